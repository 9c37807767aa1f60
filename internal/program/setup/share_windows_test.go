package setup

import (
	"path/filepath"
	"testing"
)

func TestNetworkPaths(t *testing.T) {
	local := t.TempDir()
	for folder, want := range map[string]bool{`\\server\Praxis\bin`: true, `\\?\UNC\server\Praxis`: true, local: false, `\\?\` + local: false} {
		if isOnNetworkDrive(folder) != want {
			t.Errorf("%s is on the network: %v", folder, !want)
		}
	}
}

func TestTheRootOfAShareIsTheFolderOfItsFiles(t *testing.T) {
	root, err := absolute(`\\server\Praxis`)
	if want := filepath.Dir(`\\server\Praxis\ctorg32.dll`); err != nil || root != want {
		t.Errorf("%s is not %s: %v", root, want, err)
	}
}
