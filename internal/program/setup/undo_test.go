package setup

import (
	"debug/pe"
	"encoding/binary"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"ctapi/internal/program/setup/internal/testdll"
)

// formats leave ctorg32.dll and its settings replaced.
var formats = map[string]func(f *folder, original []byte){
	"today": func(f *folder, original []byte) {
		f.write("ctorg32.dll", original)
		f.write("ctorg32.ini", vendorSettings)
		f.succeeds(f.replace("."))
	},
	// The names are spelled out, since they are on people's disks.
	"release 1.1.0": func(f *folder, original []byte) {
		longAgo := time.Date(2014, 3, 1, 0, 0, 0, 0, time.UTC)
		f.must(os.Chtimes(f.write("ctorg32.dll.ctapi-original", original), longAgo, longAgo))
		f.must(os.Chtimes(f.write("ctorg32.ini.ctapi-original", vendorSettings), longAgo, longAgo))
		f.write("ctorg32.dll", ourDLLOf("1.1.0"))
	},
}

func inEachFormat(t *testing.T, name string, test func(t *testing.T, f *folder)) {
	for format, replace := range formats {
		t.Run(format+"/"+name, func(t *testing.T) {
			f := newFolder(t)
			replace(f, vendorDLL)
			test(t, f)
		})
	}
}

func TestUndoLeavesOnlyTheVendorsFiles(t *testing.T) {
	inEachFormat(t, "whole", func(_ *testing.T, f *folder) {
		f.succeeds(f.undo("."))
		f.expectFiles(map[string]string{"ctorg32.dll": string(vendorDLL), "ctorg32.ini": string(vendorSettings), "ctapi.ini": string(f.read("ctapi.ini"))})
	})
}

func TestUndoPutsBackNothingBroken(t *testing.T) {
	for name, damage := range map[string]struct {
		file string
		left []byte
	}{
		"emptied":             {file: "ctorg32.dll"},
		"cut in half":         {file: "ctorg32.dll", left: vendorDLL[:len(vendorDLL)/2]},
		"one byte short":      {file: "ctorg32.dll", left: vendorDLL[:len(vendorDLL)-1]},
		"wiped":               {file: "ctorg32.dll", left: make([]byte, len(vendorDLL))},
		"a scanner's text":    {file: "ctorg32.dll", left: []byte("This file was moved to the quarantine.")},
		"overwritten by ours": {file: "ctorg32.dll", left: ourDLL},
		"settings emptied":    {file: "ctorg32.ini"},
	} {
		inEachFormat(t, name, func(t *testing.T, f *folder) {
			f.write(damage.file+".ctapi-original", damage.left)
			before := f.files()
			_, err := f.undo(".")
			expectWords(t, err, "nothing was changed", damage.file+".ctapi-original, is damaged")
			f.expectFiles(before)
			report, err := ExamineLibrary(t.Context(), f.path, "")
			f.must(err)
			expectWords(t, report.Notes, "is damaged")
		})
	}
}

func TestUndoNoticesOneChangedByte(t *testing.T) {
	f := newFolder(t)
	formats["today"](f, vendorDLL)
	// Someone has opened the readme, and saved it as UTF-16.
	readme, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune(string(f.read("ctorg32.dll.ctapi-readme.txt")))))
	f.write("ctorg32.dll.ctapi-readme.txt", readme)
	plan, err := f.replacement(".").PlanUndo()
	f.must(err)
	f.write("ctorg32.dll.ctapi-original", append(slices.Clone(vendorDLL[:len(vendorDLL)-1]), 1)) // while the person reads the plan
	before := f.files()
	expectWords(t, plan.Apply(), "its bytes have changed")
	f.expectFiles(before)
}

func TestAWrongChecksumCountsOnlyAfterAWrite(t *testing.T) {
	const checksumAt = 0x44 + 20 + 64
	patched := slices.Clone(vendorDLL)
	patched[checksumAt] = 1
	f := newFolder(t)
	formats["release 1.1.0"](f, patched)
	expectWords(t, f.succeeds(f.replacement(".").PlanUndo()).Warnings, "only its structure")
	f.write("ctorg32.dll.ctapi-original", patched)
	_, err := f.undo(".")
	expectWords(t, err, "its bytes have changed")
}

func TestUndoNamesWhatItCouldNotRestore(t *testing.T) {
	inEachFormat(t, "one of two", func(t *testing.T, f *folder) {
		f.write("plugins/second.dll", vendorDLL)
		f.succeeds(f.replace("plugins"))
		f.must(os.Remove(f.at("ctorg32.dll.ctapi-original")))
		ours := f.read("ctorg32.dll")
		_, err := f.undo(".")
		expectWords(t, err, "only a part", f.at("ctorg32.dll")+" cannot be restored", "is gone")
		f.expect("plugins/second.dll", vendorDLL)
		f.expect("ctorg32.dll", ours)
		f.expect("ctorg32.ini.ctapi-original", vendorSettings)

		f.write("ctorg32.dll.ctapi-original", vendorDLL) // from the quarantine
		f.succeeds(f.undo("."))
		f.expect("ctorg32.ini", vendorSettings)
	})
	f := newFolder(t)
	formats["today"](f, vendorDLL)
	f.must(os.Remove(f.at("ctorg32.ini.ctapi-original")))
	_, err := f.undo(".")
	expectWords(t, err, "ctorg32.ini cannot be restored", "ctorg32.dll stays as it is")
}

func TestOurOwnCopyIsDamagedOrGone(t *testing.T) {
	for name, damage := range map[string]func(path string) error{
		"gone":      os.Remove,
		"emptied":   func(path string) error { return os.Truncate(path, 0) },
		"cut short": func(path string) error { return os.Truncate(path, 800) },
	} {
		inEachFormat(t, name, func(t *testing.T, f *folder) {
			f.must(damage(f.at("ctorg32.dll")))
			report, err := ExamineLibrary(t.Context(), f.path, "")
			f.must(err)
			expectWords(t, report.Err(), "ctorg32.dll is damaged or gone")
			f.succeeds(f.replace("."))
			f.expect("ctorg32.dll", ourDLL)
			f.must(damage(f.at("ctorg32.dll")))
			f.succeeds(f.undo("."))
			f.expect("ctorg32.dll", vendorDLL)
		})
	}
}

func TestUndoLeavesAnotherFileAndSaysSo(t *testing.T) {
	inEachFormat(t, "no CT-API library", func(t *testing.T, f *folder) {
		f.write("ctorg32.dll", testdll.File{Exports: []string{"other"}}.Bytes())
		before := f.files()
		_, err := f.undo(".")
		expectWords(t, err, "another file has taken its place")
		f.expectFiles(before)
	})
}

func TestTheWayBackByHand(t *testing.T) {
	inEachFormat(t, "after a second run", func(t *testing.T, f *folder) {
		f.succeeds(f.replace("."))
		for _, name := range []string{"ctorg32.dll", "ctorg32.ini"} {
			readme := string(f.read(name + ".ctapi-readme.txt"))
			expectWords(t, readme, "\uFEFFZurück", "\r\n", "SHA-256", strings.ReplaceAll(`Benennen Sie "X.ctapi-original" in "X" um.`, "X", name),
				strings.ReplaceAll(`Rename "X.ctapi-original" to "X".`, "X", name))
			f.must(os.Rename(f.at(name+".ctapi-original"), f.at(name)))
		}
		f.succeeds(f.undo("."))
		if files := f.files(); len(files) != 3 || files["ctorg32.dll"] != string(vendorDLL) {
			t.Errorf("%d files are left", len(files))
		}
	})
	f := newFolder(t)
	before := f.files()
	addition := f.replacement(".")
	addition.Name, addition.Bits = "added.dll", 32
	f.succeeds(applied(addition.Plan(t.Context())))
	expectWords(t, string(f.read("added.dll.ctapi-readme.txt")), `Löschen Sie "added.dll".`, `Delete "added.dll".`)
	f.must(os.Remove(f.at("added.dll")))
	expectWords(t, f.succeeds(f.undo(".")).Steps, "is gone already")
	f.expectFiles(before)

	formats["today"](f, vendorDLL)
	f.write("ctorg32.dll", vendorDLL) // copied, or installed anew
	expectWords(t, f.succeeds(f.undo(".")).Steps, "ctorg32.dll.ctapi-original, since the vendor's file is back already")
}

func TestTheWayBackByHandWithADamagedOriginal(t *testing.T) {
	f := newFolder(t)
	formats["today"](f, vendorDLL)
	damaged := append(slices.Clone(vendorDLL[:len(vendorDLL)-1]), 1)
	f.write("ctorg32.dll.ctapi-original", damaged)
	f.write("ctorg32.dll", damaged)
	before := f.files()
	_, err := f.undo(".")
	expectWords(t, err, "its bytes have changed")
	f.expectFiles(before)

	f.must(os.Remove(f.at("ctorg32.dll.ctapi-original")))
	expectWords(t, f.succeeds(f.undo(".")).Warnings, "ctorg32.dll is not the file that was set aside")
}

func TestAnUpgradeNotesTheHashWithoutAWarning(t *testing.T) {
	f := newFolder(t)
	formats["release 1.1.0"](f, vendorDLL)
	f.expectCodes(f.succeeds(f.replace(".")).Findings, codeVirtual)
	expectWords(t, string(f.read("ctorg32.dll.ctapi-readme.txt")), "SHA-256")
}

func TestAPackedDLLGoesAndComesBack(t *testing.T) {
	packed := testdll.File{Exports: inOrderOfUse, Header: func(h *pe.FileHeader) { h.PointerToSymbolTable, h.NumberOfSymbols = 1<<20, 900 }}.Bytes()
	f := newFolder(t)
	formats["today"](f, packed)
	f.expect("ctorg32.dll", ourDLL)
	f.succeeds(f.undo("."))
	f.expect("ctorg32.dll", packed)
}

func TestAnUpdateOverwritesOneOfTwo(t *testing.T) {
	f := newFolder(t)
	f.write("second.dll", vendorDLL)
	formats["today"](f, vendorDLL)
	f.write("ctorg32.dll", testdll.File{Exports: inOrderOfUse, Text: "newer"}.Bytes())
	examine := func() *Report {
		report, err := ExamineLibrary(t.Context(), f.path, "")
		f.must(err)
		return report
	}
	expectWords(t, examine().Faults, "ctorg32.dll is the vendor's again")
	f.succeeds(f.undo("ctorg32.dll")) // now it is meant to be the vendor's
	if report := examine(); len(report.Others) > 0 || report.Library.Path != f.at("second.dll") {
		t.Errorf("after going back: %+v", report)
	}
}
