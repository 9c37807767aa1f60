// Package swap changes files in steps, each of which happens whole or not at all.
package swap

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"time"

	"ctapi/internal/phrase"
	"ctapi/internal/private"
	"ctapi/internal/retry"
)

// Staging ends the name under which a file is written, before it gets its own.
const Staging = ".ctapi-new"

// limit is the size of the largest file that is read.
const limit = 256 << 20

// Content is a regular file, or a symbolic link.
type Content struct {
	Data []byte
	Link string
	// RightsOf names the file whose owner, mode and ACL a copy gets. If that is no regular file, everyone may read the copy.
	RightsOf string
	// Modified is the time of the last change. If it is zero, that is now.
	Modified time.Time
}

// Read returns what is at path, and does not follow a link.
func Read(path string) (Content, error) {
	info, err := os.Lstat(path)
	if err != nil {
		return Content{}, err
	}
	content := Content{RightsOf: path, Modified: info.ModTime()}
	switch {
	case info.Mode()&fs.ModeSymlink != 0:
		content.Link, err = os.Readlink(path)
	case !info.Mode().IsRegular():
		err = phrase.Errorf("%s is not a regular file", path)
	case info.Size() > limit:
		err = phrase.Errorf("%s is larger than the limit of 256 MB", path)
	default:
		err = retry.Open(func() (err error) {
			content.Data, err = os.ReadFile(path)
			return err
		})
	}
	return content, err
}

// Exists reports whether anything is at path, even a broken link.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Same reports whether both paths hold the same bytes, or the same link.
func Same(path, other string) bool {
	first, errFirst := Read(path)
	second, errSecond := Read(other)
	return errFirst == nil && errSecond == nil && first.Link == second.Link && bytes.Equal(first.Data, second.Data)
}

// Copy puts a copy of one file in the place of another.
func Copy(from, to string) error {
	content, err := Read(from)
	if err != nil {
		return err
	}
	return Put(to, content)
}

// Put makes a file, or takes the place of one. At every moment the path holds the old content or the new.
func Put(path string, content Content) error {
	return PutIf(path, content, func() error { return nil })
}

// PutIf is Put with a last check, made when the new content is on the disk and only the renaming is left.
func PutIf(path string, content Content, check func() error) error {
	staged := path + Staging
	if err := Remove(staged); err != nil { // left by a run that was killed
		return err
	}
	err := write(staged, content)
	if err == nil {
		err = check()
	}
	if err == nil {
		err = Move(staged, path)
	}
	if err != nil {
		_ = Remove(staged) // the next run tries again
	}
	return err
}

func write(path string, content Content) error {
	if content.Link != "" {
		if err := os.Symlink(content.Link, path); err != nil {
			return err
		}
		copyOwnerOfLink(content.RightsOf, path)
		return nil
	}
	if err := private.Create(path, content.Data); err != nil {
		return err
	}
	written, err := Read(path)
	if err != nil {
		return err
	}
	if !bytes.Equal(written.Data, content.Data) {
		return phrase.Errorf("%s does not hold what was just written to it; check the drive and the virus scanner", path)
	}
	// File systems without times or rights refuse these two, and lock nobody out.
	_ = os.Chtimes(path, time.Time{}, content.Modified)
	if !isRegular(content.RightsOf) {
		_ = os.Chmod(path, 0o644)
	}
	return CopyRights(content.RightsOf, path)
}

// CopyRights gives one regular file the owner, mode and ACL of another. It does nothing for links and missing files.
func CopyRights(from, to string) error {
	if !isRegular(from) || !isRegular(to) {
		return nil
	}
	err := copyRights(from, to)
	if errors.Is(err, fs.ErrPermission) {
		return phrase.Errorf("this account cannot give a new file the owner and the rights of %s, so %v", from, gainRights)
	}
	return err
}

func isRegular(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.Mode().IsRegular()
}

// Remove deletes a file. One that is not there is no fault.
func Remove(path string) error {
	if !Exists(path) {
		return nil
	}
	if err := private.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// WithRemedy adds to a failed change of a file what to do about it.
func WithRemedy(err error) error {
	switch {
	case err == nil:
		return nil
	case IsInUse(err):
		return phrase.Errorf("%w; a program is using the file, so close the practice software on every PC that starts it from this folder, and try again", err)
	case isAny(err, diskFull):
		return phrase.Errorf("%w; make room on the disk, and try again", err)
	case isAny(err, readOnly):
		return phrase.Errorf("%w; the drive is write-protected, so run this where it can be written", err)
	case errors.Is(err, fs.ErrPermission):
		return phrase.Errorf("%w; this account may not change the folder, so %v", err, gainRights)
	}
	return err
}

// IsInUse reports whether a change has failed because a program holds the file.
func IsInUse(err error) bool { return isAny(err, inUse) }

func isAny(err error, targets []error) bool {
	for _, target := range targets {
		if errors.Is(err, target) {
			return true
		}
	}
	return false
}
