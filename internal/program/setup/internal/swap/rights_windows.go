package swap

import (
	"errors"
	"os"
	"sync"

	"golang.org/x/sys/windows"
)

const ownerAndGroup = windows.OWNER_SECURITY_INFORMATION | windows.GROUP_SECURITY_INFORMATION

// copyRights sets only what differs, since a share that grants "Change" lets nobody set an ACL.
// Only an administrator can give a file away. Without that it keeps its new owner, and the ACL still lets the old one in.
func copyRights(from, to string) error {
	if err := copyAttributes(from, to); err != nil {
		return &os.PathError{Op: "chmod", Path: to, Err: err}
	}
	if err := copySecurity(from, to, windows.DACL_SECURITY_INFORMATION, windows.WRITE_DAC); err != nil {
		return &os.PathError{Op: "set ACL", Path: to, Err: err}
	}
	allowAnyOwner()
	_ = copySecurity(from, to, ownerAndGroup, windows.WRITE_OWNER)
	return nil
}

func copyAttributes(from, to string) error {
	const copied = windows.FILE_ATTRIBUTE_READONLY | windows.FILE_ATTRIBUTE_HIDDEN | windows.FILE_ATTRIBUTE_SYSTEM
	source, target := windows.StringToUTF16Ptr(from), windows.StringToUTF16Ptr(to) // both exist, so neither holds a zero
	want, errWant := windows.GetFileAttributes(source)
	have, errHave := windows.GetFileAttributes(target)
	if err := errors.Join(errWant, errHave); err != nil || want&copied == have&copied {
		return err
	}
	return windows.SetFileAttributes(target, have&^copied|want&copied|windows.FILE_ATTRIBUTE_ARCHIVE)
}

// copySecurity copies parts of a security descriptor as they are.
// SetNamedSecurityInfo would inherit anew, and so drop the entries that a file has brought from another folder.
func copySecurity(from, to string, parts windows.SECURITY_INFORMATION, access uint32) error {
	want, err := windows.GetNamedSecurityInfo(from, windows.SE_FILE_OBJECT, parts)
	if isAny(err, []error{windows.ERROR_NOT_SUPPORTED, windows.ERROR_INVALID_FUNCTION}) { // a file system without rights
		return nil
	}
	if err != nil || want == nil {
		return err
	}
	have, err := windows.GetNamedSecurityInfo(to, windows.SE_FILE_OBJECT, parts)
	if err != nil || have != nil && want.String() == have.String() {
		return err
	}
	if control, _, _ := want.Control(); control&windows.SE_DACL_AUTO_INHERITED != 0 { // that flag is stored only on request
		if err := want.SetControl(windows.SE_DACL_AUTO_INHERIT_REQ, windows.SE_DACL_AUTO_INHERIT_REQ); err != nil {
			return err
		}
	}
	const shareAll = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	file, err := windows.CreateFile(windows.StringToUTF16Ptr(to), access|windows.READ_CONTROL, shareAll, nil,
		windows.OPEN_EXISTING, windows.FILE_FLAG_BACKUP_SEMANTICS, 0)
	if err != nil {
		return err
	}
	defer func() { _ = windows.CloseHandle(file) }()
	return windows.SetKernelObjectSecurity(file, parts, want)
}

// allowAnyOwner turns on the privilege for that, which an administrator's process holds switched off.
var allowAnyOwner = sync.OnceFunc(func() {
	var token windows.Token
	if windows.OpenProcessToken(windows.CurrentProcess(), windows.TOKEN_ADJUST_PRIVILEGES, &token) != nil {
		return
	}
	defer token.Close()
	wanted := windows.Tokenprivileges{PrivilegeCount: 1}
	wanted.Privileges[0].Attributes = windows.SE_PRIVILEGE_ENABLED
	if windows.LookupPrivilegeValue(nil, windows.StringToUTF16Ptr("SeRestorePrivilege"), &wanted.Privileges[0].Luid) == nil {
		_ = windows.AdjustTokenPrivileges(token, false, &wanted, 0, nil, nil) // any other account lacks it
	}
})

// copyOwnerOfLink does nothing, since a link's owner grants nothing.
func copyOwnerOfLink(string, string) {}
