package mobile

import (
	"errors"
	"io/fs"
	"os"
	"time"

	"github.com/gofrs/flock"

	"ctapi/internal/private"
	"ctapi/internal/retry"
)

// tryLock locks a file of the work folder. It gives nil if another process has the lock.
func (s *Store) tryLock(name string) (*flock.Flock, error) {
	if _, err := s.subfolder(workFolder); err != nil {
		return nil, err
	}
	path := s.path(workFolder, name)
	attempt := func(access int) (held *flock.Flock, err error) {
		err = retry.Open(func() error {
			lock := flock.New(path, flock.SetFlag(os.O_CREATE|access))
			locked, err := lock.TryLock()
			if locked {
				held = lock
				private.Share(path, s.folder)
			}
			return err
		})
		return held, err
	}
	// NFS locks only a file that is open for writing.
	lock, err := attempt(os.O_RDWR)
	if errors.Is(err, fs.ErrPermission) {
		time.Sleep(shareDelay)
		lock, err = attempt(os.O_RDWR)
	}
	if errors.Is(err, fs.ErrPermission) { // release 1.1.0 made locks that other accounts can only read
		if lock, errReadOnly := attempt(os.O_RDONLY); errReadOnly == nil {
			return lock, nil
		}
	}
	return lock, err
}

// shareDelay is how long another account is given to share a lock that it has just made.
const shareDelay = 100 * time.Millisecond
