package setup

import (
	"errors"
	"slices"
	"testing"

	"ctapi/client"
	"ctapi/internal/product"
)

func pathsIn(libraries []Library) (paths []string) {
	for _, library := range libraries {
		paths = append(paths, library.Path)
	}
	return paths
}

func TestBackupsStayAsTheyAre(t *testing.T) {
	backups := []string{
		"ctorg32.dll.bak", "ctorg32.dll.1", "ctorg32.dll~", "ctorg32.dll_2019", "ctorg32.bak", "ctorg32.dll.original", "CTORG32.OLD",
		"ctorg32 - Kopie.dll", "ctorg32 - Kopie (2).dll", "Kopie von ctorg32.dll", "ctorg32 - Copy.dll", "ctorg32 (2).dll",
		"ctorg32_alt.dll", "ctorg32old.dll", "ctorg32.orig.dll", "ctorg32_2019-03-01.dll", "ctorg32 01.03.2019.dll",
		"libkt.so.bak", "libkt.so.1.old", "libkt.so.20190301", "libkt.so.dpkg-old", "libkt - Kopie.so",
		"Sicherung/ctorg32.dll", "Datensicherung 2019/bin/ctorg32.dll", "BackUp/ctorg32.dll", "_alt/ctorg32.dll", "PraxisAlt/ctorg32.dll",
		"Sicherheitskopien/ctorg32.dll", "bin - Kopie/ctorg32.dll", "bin_20190301/ctorg32.dll", "$RECYCLE.BIN/ctorg32.dll",
	}
	active := []string{
		"ctorg32.dll", "bin/ctorg32.dll", "libkt.so", "libkt.so.1.2.3", "ct_org.dll", "ctbold.dll", "ctapi-20190301.dll",
		"Versicherung/ctorg32.dll", "Krankenversicherungen/ctorg32.dll", "Verwaltung/ctorg32.dll", "Goldmann/ctorg32.dll", "2024.01.15/ctorg32.dll",
	}
	f := newFolder(t)
	f.path += "/Sicherung" // what the person has named does not count
	for _, name := range slices.Concat(backups, active) {
		f.write(name, vendorDLL)
	}
	f.write("notes.bak", []byte("no library"))
	left := pathsIn(f.succeeds(f.replace(".")).Backups)
	for _, name := range active {
		f.expect(name, ourDLL)
	}
	for _, name := range backups {
		f.expect(name, vendorDLL)
		if !slices.Contains(left, f.at(name)) {
			t.Errorf("%s is not listed", name)
		}
	}
	if len(left) != len(backups) {
		t.Errorf("left: %v", left)
	}

	f.succeeds(f.replace("ctorg32 - Kopie.dll"))
	f.succeeds(f.replace("Sicherung"))
	f.expect("ctorg32 - Kopie.dll", ourDLL)
	f.expect("Sicherung/ctorg32.dll", ourDLL)
	f.succeeds(f.undo("."))
	for _, name := range slices.Concat(backups, active) {
		f.expect(name, vendorDLL)
	}
}

func TestAFolderWithBackupsAlone(t *testing.T) {
	f := newFolder(t)
	backup := f.write("Sicherung/ctorg32.dll", vendorDLL)
	_, err := f.replace(".")
	expectWords(t, err, "look like backups", backup)
}

func TestOurPackageIsNoFind(t *testing.T) {
	for _, into := range []string{"ctapi-windows/ctapi-windows/32-bit", "32-bit", "."} {
		f := newFolder(t)
		f.program = f.unpack(into, product.Version())
		f.unpack("Downloads/32-bit", "1.1.0")
		library := f.write("ctorg32.dll", vendorDLL)
		before := f.files()
		if report, err := ExamineLibrary(t.Context(), f.path, ""); err != nil || !errors.Is(report.Err(), client.ErrConfiguration) {
			t.Errorf("in %s, the package hides the vendor's library: %v", into, err)
		}
		if p := f.succeeds(f.replace(".")); !slices.Equal(pathsIn(p.Libraries), []string{library}) || len(p.Backups) > 0 {
			t.Errorf("with the package in %s, these were found: %v", into, p.Libraries)
		}
		if report, err := ExamineLibrary(t.Context(), f.path, ""); err != nil || report.Library.Path != library || len(report.Others) > 0 {
			t.Errorf("with the package in %s: %+v, %v", into, report, err)
		}
		f.succeeds(f.undo("."))
		f.expectFiles(before)
	}
}

func TestAVendorsLibraryUnderOurNameIsNoPackage(t *testing.T) {
	f := newFolder(t)
	f.unpack(".", product.Version())
	f.write("ctapi.dll", vendorDLL)
	f.succeeds(f.replace("."))
	if p := f.succeeds(f.replace(".")); len(p.Libraries) != 1 {
		t.Errorf("the second run finds %v", p.Libraries)
	}
}
