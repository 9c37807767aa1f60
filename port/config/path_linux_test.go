package config

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAStoreWithADollarInItsNameStaysWhereItIs(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("CTAPI_DESK", "Empfang")
	store := filepath.Join(folder, "daten$CTAPI_DESK")
	if err := os.Mkdir(store, 0o700); err != nil {
		t.Fatal(err)
	}
	p := Parse(filepath.Join(folder, "ctapi.ini"), []byte("backend = mobile\nstore = daten$CTAPI_DESK\nkey = $CTAPI_DESK.key")).Port(1)
	if p.Store != store || p.Key != filepath.Join(folder, "Empfang.key") {
		t.Errorf("the store is %s, and the key %s", p.Store, p.Key)
	}
}

func TestVariablesThatTheLibraryCannotSeeAreNoted(t *testing.T) {
	t.Setenv("GOOGLE_DRIVE", "/drive")
	if c := Parse("/etc/f", []byte("[log]\nfile = $GOOGLE_DRIVE/a.log")); c.Log.File != "/etc/$GOOGLE_DRIVE/a.log" || len(c.Unused) != 1 {
		t.Errorf("the log is %s, with the notes %v", c.Log.File, c.Unused)
	}
}
