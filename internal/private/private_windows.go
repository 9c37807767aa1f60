package private

import (
	"errors"
	"os"
	"slices"
	"strings"

	"golang.org/x/sys/windows"

	"ctapi/internal/retry"
)

// Restrict takes every right to a file or folder from all but its owner, the current user, SYSTEM and
// Administrators. Backups and virus scanners need the last two, who could take the file anyway.
func Restrict(path string) error {
	user, err := Account()
	if err != nil {
		return err
	}
	owner, _, err := Owner(path)
	if err != nil {
		return err
	}
	rules := []string{"D:P"}
	for _, account := range slices.Compact([]string{user, owner, "SY", "BA"}) {
		rules = append(rules, "(A;OICI;FA;;;"+account+")")
	}
	descriptor, err := windows.SecurityDescriptorFromString(strings.Join(rules, ""))
	if err != nil {
		return err
	}
	list, _, err := descriptor.DACL()
	if err != nil {
		return err
	}
	return windows.SetNamedSecurityInfo(path, windows.SE_FILE_OBJECT,
		windows.DACL_SECURITY_INFORMATION|windows.PROTECTED_DACL_SECURITY_INFORMATION, nil, nil, list, nil)
}

// Account returns the SID under which the process runs.
func Account() (string, error) {
	user, err := windows.GetCurrentProcessToken().GetTokenUser()
	if err != nil {
		return "", err
	}
	return user.User.Sid.String(), nil
}

// Owner returns the SID that owns a file, and whether the process acts under it.
// What an elevated process makes belongs to the group Administrators.
func Owner(path string) (account string, own bool, err error) {
	descriptor, err := windows.GetNamedSecurityInfo(path, windows.SE_FILE_OBJECT, windows.OWNER_SECURITY_INFORMATION)
	if err != nil {
		return "", false, err
	}
	owner, _, err := descriptor.Owner()
	if err != nil {
		return "", false, err
	}
	if owner == nil { // FAT has no owners
		account, err = Account()
		return account, true, err
	}
	if self, err := Account(); err == nil && self == owner.String() { // Wine does not count a user as a member of itself
		return self, true, nil
	}
	own, err = windows.Token(0).IsMember(owner)
	return owner.String(), own, err
}

// SyncFolder does nothing: Windows cannot flush a folder, and NTFS journals its entries.
func SyncFolder(string) error { return nil }

// Rename moves a file, and returns when the new name is on disk.
func Rename(from, to string) error {
	source, errFrom := windows.UTF16PtrFromString(from)
	target, errTo := windows.UTF16PtrFromString(to)
	if err := errors.Join(errFrom, errTo); err != nil {
		return err
	}
	if err := retry.Change(func() error { return windows.MoveFileEx(source, target, windows.MOVEFILE_WRITE_THROUGH) }); err != nil {
		return err
	}
	// On FAT, flushing a file also writes its folder. A file that is read-only or in use cannot be opened for that.
	if file, err := os.OpenFile(to, os.O_WRONLY, 0); err == nil {
		return errors.Join(file.Sync(), file.Close())
	}
	return nil
}

// Share does nothing: on Windows, a new file inherits the rights of its folder.
func Share(_, _ string) {}
