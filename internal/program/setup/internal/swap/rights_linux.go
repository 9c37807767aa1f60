package swap

import (
	"bytes"
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// aclAttributes are the extended attributes that hold an ACL: POSIX's, and those of NFS 4 and of Samba.
var aclAttributes = []string{"system.posix_acl_access", "system.nfs4_acl", "security.NTACL"}

// copyRights sets only what differs, since a file system without owners or modes refuses to set them.
func copyRights(from, to string) error {
	var want, have unix.Stat_t
	if err := errors.Join(unix.Stat(from, &want), unix.Stat(to, &have)); err != nil {
		return &os.PathError{Op: "stat", Path: to, Err: err}
	}
	if want.Uid != have.Uid || want.Gid != have.Gid {
		if err := os.Chown(to, int(want.Uid), int(want.Gid)); err != nil {
			return err
		}
	}
	if want.Mode != have.Mode {
		if err := unix.Chmod(to, want.Mode&^unix.S_IFMT); err != nil {
			return &os.PathError{Op: "chmod", Path: to, Err: err}
		}
	}
	for _, name := range aclAttributes {
		if err := copyAttribute(from, to, name); err != nil {
			return &os.PathError{Op: "setxattr", Path: to, Err: err}
		}
	}
	_ = copyAttribute(from, to, "security.selinux") // where the policy forbids it, the folder's label applies
	return nil
}

// copyAttribute also removes one that the first file lacks, such as an ACL that the second has inherited.
func copyAttribute(from, to, name string) error {
	want, errWant := attribute(from, name)
	have, errHave := attribute(to, name)
	switch err := errors.Join(errWant, errHave); {
	case err != nil || bytes.Equal(want, have):
		return err
	case want == nil:
		return unix.Removexattr(to, name)
	default:
		return unix.Setxattr(to, name, want, 0)
	}
}

// attribute is nil if the file or its file system has none of this name.
func attribute(path, name string) ([]byte, error) {
	const largest = 64 << 10 // XATTR_SIZE_MAX
	value := make([]byte, largest)
	size, err := unix.Getxattr(path, name, value)
	if errors.Is(err, unix.ENODATA) || errors.Is(err, unix.ENOTSUP) {
		return nil, nil
	}
	return value[:max(size, 0)], err
}

// copyOwnerOfLink may fail, since a link's owner grants nothing.
func copyOwnerOfLink(from, to string) {
	var status unix.Stat_t
	if unix.Lstat(from, &status) == nil {
		_ = os.Lchown(to, int(status.Uid), int(status.Gid))
	}
}
