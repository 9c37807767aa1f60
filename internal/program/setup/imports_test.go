package setup

import (
	"cmp"
	"testing"

	"ctapi/internal/program/setup/internal/testdll"
)

func TestImportsByNumber(t *testing.T) {
	all := []uint16{1, 2, 3}
	for name, c := range map[string]struct {
		exports         []string
		program, named  string
		from            string
		numbers         []uint16
		style           testdll.Style
		refusalMentions string
	}{
		"other numbers":         {refusalMentions: "number 1 is CT_init in the vendor's library but CT_close in ctapi"},
		"by Borland's linker":   {style: testdll.Borland, refusalMentions: "number 1"},
		"delayed":               {style: testdll.Delayed, refusalMentions: "number 1"},
		"by Visual C++ 6":       {style: testdll.DelayedByVisualC6, refusalMentions: "number 1"},
		"from a plug-in":        {program: "bin/module/karte.ocx", refusalMentions: "karte.ocx"},
		"named like a backup":   {program: "bin/PraxisArchiv.exe", refusalMentions: "PraxisArchiv.exe"},
		"the DLL is named":      {named: "bin/ctorg32.dll", refusalMentions: "number 1"},
		"one folder above":      {program: "praxis.exe", named: "bin/ctorg32.dll", refusalMentions: "number 1"},
		"its folder is named":   {program: "praxis.exe", named: "bin", refusalMentions: "number 1"},
		"a nameless function":   {exports: append(inAlphabet[:3:3], ""), numbers: []uint16{4}, refusalMentions: "number 4 is no known function"},
		"our numbers":           {exports: inAlphabet},
		"decorated, and ours":   {exports: []string{"_CT_close@4", "_CT_data@28", "_CT_init@8"}},
		"only a number of ours": {numbers: []uint16{2}},
		"from another DLL":      {from: "other.dll"},
		"by a backup":           {program: "Sicherung/praxis.exe"},
	} {
		t.Run(name, func(t *testing.T) {
			if c.exports == nil {
				c.exports = inOrderOfUse
			}
			if c.numbers == nil {
				c.numbers = all
			}
			f := newFolder(t)
			f.write("a-first.dll", vendorDLL)
			f.write("bin/ctorg32.dll", testdll.File{Exports: c.exports}.Bytes())
			f.write(cmp.Or(c.program, "bin/praxis.exe"), testdll.File{From: cmp.Or(c.from, "CTORG32.DLL"), Numbers: c.numbers, Style: c.style}.Bytes())
			before := f.files()
			_, err := f.replace(c.named)
			if c.refusalMentions == "" {
				f.must(err)
				f.expect("bin/ctorg32.dll", ourDLL)
				return
			}
			expectWords(t, err, c.refusalMentions)
			f.expectFiles(before)
		})
	}
}

func TestImportsByNumberFromALibraryElsewhere(t *testing.T) {
	f := newFolder(t)
	f.write("praxis.exe", testdll.File{From: "ctelsewhere.dll", Numbers: []uint16{1}}.Bytes())
	addition := f.replacement(".")
	addition.Name = "ctelsewhere.dll"
	_, err := addition.Plan(t.Context())
	expectWords(t, err, "by number")
}

func TestNumbersThatAnEarlierReleaseHasMixedUp(t *testing.T) {
	f := newFolder(t)
	formats["release 1.1.0"](f, vendorDLL)
	f.write("praxis.exe", testdll.File{From: "ctorg32.dll", Numbers: []uint16{1}}.Bytes())
	report, err := ExamineLibrary(t.Context(), f.path, "")
	f.must(err)
	expectWords(t, report.Err(), "number 1 is CT_init", "--undo")
	_, err = f.replace(".")
	expectWords(t, err, "number 1 is CT_init")
}
