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
)

// Staging ends the name under which a file is written, before it gets its own.
const Staging = ".ctapi-new"

// limit is the size of the largest file that is read.
const limit = 256 << 20

// Content is a regular file, or a symbolic link.
type Content struct {
	Data []byte
	Link string
	// Like is the file whose rights and owner a copy gets. If it is nil, everyone may read the copy.
	Like fs.FileInfo
	// Modified is the time of the last change. If it is zero, that is now.
	Modified time.Time
}

// Read returns what is at path, and does not follow a link.
func Read(path string) (Content, error) {
	info, err := os.Lstat(path)
	if err != nil {
		return Content{}, err
	}
	content := Content{Like: info, Modified: info.ModTime()}
	switch {
	case info.Mode()&fs.ModeSymlink != 0:
		content.Link, err = os.Readlink(path)
	case !info.Mode().IsRegular():
		err = phrase.Errorf("%s is not a regular file", path)
	case info.Size() > limit:
		err = phrase.Errorf("%s is larger than the limit of 256 MB", path)
	default:
		content.Data, err = os.ReadFile(path)
	}
	return content, err
}

// Exists reports whether anything is at path, be it a link that leads nowhere.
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
	staged := path + Staging
	if err := Remove(staged); err != nil { // left by a run that was killed
		return err
	}
	err := write(staged, content)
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
		return os.Symlink(content.Link, path)
	}
	if err := private.Create(path, content.Data); err != nil {
		return err
	}
	mode := fs.FileMode(0o644)
	if content.Like != nil {
		mode = content.Like.Mode().Perm()
		takeOwner(path, content.Like)
	}
	// File systems without rights or times refuse these, and the bytes are what counts.
	_ = os.Chtimes(path, time.Time{}, content.Modified)
	_ = os.Chmod(path, mode)
	return nil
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
	case isAny(err, inUse):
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

func isAny(err error, targets []error) bool {
	for _, target := range targets {
		if errors.Is(err, target) {
			return true
		}
	}
	return false
}
