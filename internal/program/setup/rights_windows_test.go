package setup

import (
	"fmt"
	"os"
	"testing"

	"golang.org/x/sys/windows"
)

func (f *folder) rights(name string) string {
	f.t.Helper()
	descriptor, err := windows.GetNamedSecurityInfo(f.at(name), windows.SE_FILE_OBJECT, windows.OWNER_SECURITY_INFORMATION|windows.DACL_SECURITY_INFORMATION)
	f.must(err)
	info, err := os.Stat(f.at(name))
	f.must(err)
	return fmt.Sprint(descriptor, info.Mode())
}

// letEveryoneIn sets an ACL that Wine can keep too, which stores it as a Unix mode.
func (f *folder) letEveryoneIn(name string) {
	descriptor, err := windows.SecurityDescriptorFromString("D:(A;;FA;;;WD)")
	f.must(err)
	list, _, err := descriptor.DACL()
	f.must(err)
	f.must(windows.SetNamedSecurityInfo(f.at(name), windows.SE_FILE_OBJECT, windows.DACL_SECURITY_INFORMATION, nil, nil, list, nil))
}

func TestTheFileKeepsItsACL(t *testing.T) {
	f := newFolder(t)
	f.write("ctorg32.dll", vendorDLL)
	f.write("ctorg32.ini", vendorSettings)
	inherited := f.rights("ctorg32.dll")
	f.letEveryoneIn("ctorg32.dll")
	f.letEveryoneIn("ctorg32.ini")
	library, settings := f.rights("ctorg32.dll"), f.rights("ctorg32.ini")
	if library == inherited {
		t.Fatalf("a new file has the same rights: %s", library)
	}
	expectRights := func(name, want string) {
		t.Helper()
		if got := f.rights(name); got != want {
			t.Errorf("%s has %s, and had %s", name, got, want)
		}
	}
	f.succeeds(f.replace("."))
	expectRights("ctorg32.dll", library)
	expectRights("ctorg32.dll.ctapi-original", library)
	f.succeeds(f.undo("."))
	expectRights("ctorg32.dll", library)
	expectRights("ctorg32.ini", settings)
}

func TestAReadOnlyFileStaysSo(t *testing.T) {
	f := newFolder(t)
	f.must(os.Chmod(f.write("ctorg32.dll", vendorDLL), 0o444))
	f.must(os.Chmod(f.write("ctorg32.ini", vendorSettings), 0o444))
	before := f.rights("ctorg32.dll")
	for _, change := range []func(string) (*Plan, error){f.replace, f.undo} {
		f.succeeds(change("."))
		if after := f.rights("ctorg32.dll"); after != before {
			t.Errorf("it has %s, and had %s", after, before)
		}
	}
}
