package config

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

func TestKeysAboveAnySectionAreTheDefault(t *testing.T) {
	for _, text := range []string{
		"default_wait = 60\nreader = Cherry", "; desk\ndefault_wait = 60\nreader = Cherry\n[port 2]\n[log]", "default_wait = 60\n[log]\n[default]\nreader = Cherry",
	} {
		c := Parse("f", []byte(text))
		if p := c.Port(1); len(c.Faults) > 0 || !c.HasDefault || p.DefaultWait != time.Minute || p.Slots[0] != "Cherry" {
			t.Errorf("%q: %+v", text, c)
		}
	}
}

func TestAVendorsFileIsPassedOver(t *testing.T) {
	for _, c := range []struct {
		library, text string
		vendors       bool
	}{
		{library: "ctorg32", text: "[Terminal]\nBaud=9600", vendors: true},
		{library: "ctorg32", text: "Version=3\n[COM1]\nreader=1\nnot a key\n[Logging]\n[Settings]", vendors: true},
		{library: "ctorg32", text: "[Terminal]\n[port 1]"},
		{library: "ctorg32", text: "[prot 1]"},
		{library: "ctorg32", text: "[Ports]"},
		{library: "ctorg32", text: "[deflaut]"},
		{library: "ctorg32", text: "[Terminal]\n[logs]"},
		{library: "ctorg32", text: "raeder = Cherry\n[Terminal]"},
		{library: "ctorg32", text: "Version=3"},
		{library: "ctorg32"},
		{library: "ctapi", text: "[Terminal]"},
		{library: "libctapi", text: "[Terminal]"},
	} {
		folder := t.TempDir()
		own, shared := filepath.Join(folder, c.library+".ini"), filepath.Join(folder, "ctapi.ini")
		if os.WriteFile(shared, nil, 0o600) != nil || os.WriteFile(own, []byte(c.text), 0o600) != nil {
			t.Fatal("the files cannot be written")
		}
		got := Load(Location{Module: filepath.Join(folder, c.library+".dll")})
		passedOver := got.Path == shared && slices.Equal(got.PassedOver, []string{own})
		if passedOver != c.vendors || !passedOver && got.Path != own {
			t.Errorf("%+v: got %+v", c, got)
		}
		if named := Load(Location{Named: own}); named.Path != own {
			t.Errorf("%+v is passed over although it was named", c)
		}
	}
}

func TestHomeAndVariablesInPaths(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	for value, want := range map[string]string{`~\logs/a.log`: filepath.Join(home, "logs", "a.log"), "~": home, "~a.log": filepath.Join("etc", "~a.log")} {
		if c := Parse("etc/f", []byte("[log]\nfile = "+value)); c.Log.File != want {
			t.Errorf("%s: got %s, want %s", value, c.Log.File, want)
		}
	}
	t.Setenv("CTAPI_DESK", "Empfang")
	for system, c := range map[string]struct{ value, want string }{
		"windows": {`\\pc\c$\%CTAPI_DESK%\100%\%CTAPI_UNSET%\$CTAPI_DESK`, `\\pc\c$\Empfang\100%\%CTAPI_UNSET%\$CTAPI_DESK`},
		"linux":   {"c$/$CTAPI_DESK/${CTAPI_DESK}2/$5/$CTAPI_UNSET/%CTAPI_DESK%", "c$/Empfang/Empfang2/$5/$CTAPI_UNSET/%CTAPI_DESK%"},
	} {
		s := settings{Config: new(Config)}
		if got := s.expandVariables(entry{value: c.value}, system); got != c.want || len(s.Unused) != 1 {
			t.Errorf("%s: got %s, %v", system, got, s.Unused)
		}
	}
	t.Setenv("HOME", "")
	t.Setenv("USERPROFILE", "")
	if c := Parse("f", []byte("[log]\nfile = ~/a.log")); len(c.Faults) != 1 {
		t.Errorf("without a home: %+v", c)
	}
}
