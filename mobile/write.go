package mobile

import (
	"crypto/rand"
	"fmt"
	"strings"
	"time"
)

// A file is first written under a temporary name in the work folder, and then
// renamed. That temporary file is called a part.
const (
	partSuffix = ".new"
	// oldPartSuffix is the suffix of releases up to 1.2.0. Ours differs, because
	// those releases may delete a part with that suffix. Release 1.2.0 may also
	// delete the record to which it is renamed meanwhile.
	oldPartSuffix = ".part"
)

func isPart(name string) bool {
	return strings.HasSuffix(name, partSuffix) || strings.HasSuffix(name, oldPartSuffix)
}

// writersLock lets writers and recoveries take turns, which avoids repeats. No
// record's safety depends on it.
const writersLock = "writers"

// lockForWriting waits for its turn. It goes on without the lock if the drive has none, or if the holder
// hangs: the worst outcome then is that a card is stored twice.
func (s *Store) lockForWriting() (unlock func()) {
	const pause, timeout = 20 * time.Millisecond, 10 * time.Second
	for waited := time.Duration(0); waited < timeout; waited += pause {
		unlock, err := s.tryLock(writersLock)
		if unlock != nil {
			return unlock
		}
		if err != nil {
			break
		}
		time.Sleep(pause)
	}
	return func() {}
}

// writeRecord gives a sealed record the next number. The kind may be unknown.
func (s *Store) writeRecord(sealed []byte, kind Kind) (Entry, error) {
	number, err := s.newNumber() // unlike the clock, it never runs backwards
	if err != nil {
		return Entry{}, err
	}
	name := fmt.Sprintf("%0*d-%s", numberDigits, number, strings.ToLower(rand.Text()[:16]))
	if kind != "" {
		name += "." + string(kind)
	}
	entry := Entry{Name: name + recordSuffix, Kind: kind}
	return entry, s.write(sealed, recordsFolder, entry.Name)
}

// write makes a file that appears whole or not at all.
func (s *Store) write(data []byte, subfolder, name string) error {
	for _, folder := range []string{workFolder, subfolder} {
		if _, err := s.subfolder(folder); err != nil {
			return err
		}
	}
	part, target := s.path(workFolder, rand.Text()+"-"+name+partSuffix), s.path(subfolder, name)
	if err := s.disk.create(part, data); err != nil {
		return err
	}
	err := s.disk.rename(part, target)
	if err != nil {
		s.abandonPart(part)
	}
	return err
}
