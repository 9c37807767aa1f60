package setup

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ctapi/mkt"
	"ctapi/port/config"
)

func TestReplacementTakesAnAttachedTerminal(t *testing.T) {
	t.Setenv("PCSCLITE_CSOCK_NAME", filepath.Join(t.TempDir(), "no-service"))
	attachedTerminals = func() []mkt.Device { return []mkt.Device{{Name: "absent-port", Model: "ORGA 900"}} }
	t.Cleanup(func() { attachedTerminals = mkt.Attached })
	folder := t.TempDir()
	library, settings := filepath.Join(folder, "ctorg32.dll"), filepath.Join(folder, "ctapi.ini")
	plan := func() *Plan {
		p := &planner{Plan: newPlan(), workplace: new(Workplace)}
		if err := p.planConfiguration(t.Context(), Library{Path: library}); err != nil {
			t.Fatal(err)
		}
		return p.Plan
	}

	p := plan()
	if err := p.Apply(); err != nil || len(p.Warnings) > 0 || p.Afterwards[0].MemoryCards != Yes {
		t.Fatalf("%v: %+v", err, p)
	}
	if c := config.Load(config.Location{Module: library}); c.Port(4).Backend != config.Serial || len(c.Faults) > 0 {
		t.Errorf("the library reads %+v", c)
	}
	undo, err := Replacement{Path: folder}.PlanUndo()
	if err == nil {
		err = undo.Apply()
	}
	if left, _ := os.ReadDir(folder); err != nil || len(left) > 0 {
		t.Errorf("undoing left %v, %v", left, err)
	}

	if err := os.WriteFile(settings, []byte("[default]\nreader = Cherry\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if p := plan(); len(p.Steps) > 0 || !strings.Contains(fmt.Sprint(p.Warnings), "ORGA 900 on absent-port will NOT be used") {
		t.Errorf("beside a configuration that names a reader: %+v", p)
	}
}

func TestOurSettingsNeverPassForTheVendors(t *testing.T) {
	for name, settings := range map[string]string{
		"only a log":    "[log]\nfile = ctapi.log\n",
		"a slip":        "[default]\nraeder = Cherry\n",
		"an unused key": "[default]\nbackend = pcsc\nbaud = 9600\n",
	} {
		inEachFormat(t, name, func(_ *testing.T, f *folder) {
			f.write("ctorg32.ini", []byte(settings))
			f.succeeds(f.undo("."))
			f.expect("ctorg32.ini", vendorSettings)
			f.expect("ctorg32.ini.ctapi-older-1", []byte(settings))
		})
		inEachFormat(t, name+", and an update", func(_ *testing.T, f *folder) {
			f.write("ctorg32.ini", []byte(settings))
			f.write("ctorg32.dll", vendorDLL)
			f.succeeds(f.replace("."))
			f.expect("ctorg32.ini", []byte(settings))
			f.expect("ctorg32.ini.ctapi-original", vendorSettings)
		})
	}
	inEachFormat(t, "the vendor's newer settings", func(_ *testing.T, f *folder) {
		newer := []byte("[Port1]\r\nBaudrate=19200\r\n")
		f.write("ctorg32.ini", newer)
		f.succeeds(f.undo("."))
		f.expect("ctorg32.ini", newer)
	})
}

func TestTheVendorsSettingsComeBackBesideOurLibrary(t *testing.T) {
	inEachFormat(t, "rewritten", func(t *testing.T, f *folder) {
		f.write("ctorg32.ini", []byte("[Port1]\r\nBaudrate=19200\r\n"))
		report, err := ExamineLibrary(t.Context(), f.path, "")
		f.must(err)
		expectWords(t, report.Notes, "may have written "+f.at("ctorg32.ini"))
		expectWords(t, f.succeeds(f.replace(".")).Warnings, "may have written "+f.at("ctorg32.ini"))
	})
}
