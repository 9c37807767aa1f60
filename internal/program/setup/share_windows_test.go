package setup

import "testing"

func TestNetworkPaths(t *testing.T) {
	local := t.TempDir()
	for folder, want := range map[string]bool{`\\server\Praxis\bin`: true, `\\?\UNC\server\Praxis`: true, local: false, `\\?\` + local: false} {
		if isOnNetworkDrive(folder) != want {
			t.Errorf("%s is on the network: %v", folder, !want)
		}
	}
}
