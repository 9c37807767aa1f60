package setup

import (
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/registry"
)

// isShared reports whether other computers see this folder too: it is on a share, or this computer shares it.
func isShared(folder string) bool {
	resolved, err := filepath.EvalSymlinks(folder)
	if err != nil {
		resolved = folder
	}
	return isOnNetworkDrive(folder) || isOnNetworkDrive(resolved) ||
		slices.ContainsFunc(ownShares(), func(share string) bool { return isWithin(share, resolved) })
}

func isOnNetworkDrive(folder string) bool {
	folder = strings.TrimPrefix(strings.Replace(folder, `\\?\UNC\`, `\\`, 1), `\\?\`)
	root, err := windows.UTF16PtrFromString(filepath.VolumeName(folder) + `\`)
	return strings.HasPrefix(folder, `\\`) || err == nil && windows.GetDriveType(root) == windows.DRIVE_REMOTE
}

// ownShares returns the folders that this computer shares. Windows's own, such as C$, are not among them.
func ownShares() (folders []string) {
	key, err := registry.OpenKey(registry.LOCAL_MACHINE, `SYSTEM\CurrentControlSet\Services\LanmanServer\Shares`, registry.QUERY_VALUE)
	if err != nil {
		return nil
	}
	defer key.Close()
	names, _ := key.ReadValueNames(0) // what cannot be read gives no warning
	for _, name := range names {
		settings, _, _ := key.GetStringsValue(name)
		for _, setting := range settings {
			if folder, isPath := strings.CutPrefix(setting, "Path="); isPath {
				folders = append(folders, folder)
			}
		}
	}
	return folders
}
