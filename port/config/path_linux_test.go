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
