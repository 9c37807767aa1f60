package setup

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// isShared reports whether other computers see this folder too, because it is on a network file system.
func isShared(folder string) bool {
	folder, err := filepath.EvalSymlinks(folder)
	mounts, _ := os.ReadFile("/proc/self/mounts") // without it nothing is known
	return err == nil && isOnNetworkMount(folder, string(mounts))
}

var (
	networkFileSystems = []string{"nfs", "nfs4", "cifs", "smb3", "9p", "virtiofs", "vboxsf", "ceph", "afs", "davfs", "fuse.gvfsd-fuse"}
	// networkSource is //server/share or server:/folder, whatever the file system.
	networkSource = regexp.MustCompile(`^(//[^/]|[^/]+:)`)
	octalEscape   = regexp.MustCompile(`\\[0-7]{3}`)
)

// isOnNetworkMount takes a table in the form of fstab(5). A later mount hides an earlier one.
func isOnNetworkMount(folder, mounts string) (remote bool) {
	for line := range strings.Lines(mounts) {
		fields := strings.Fields(line)
		if len(fields) < 3 {
			continue
		}
		point := octalEscape.ReplaceAllStringFunc(fields[1], func(escape string) string {
			code, _ := strconv.ParseUint(escape[1:], 8, 8)
			return string([]byte{byte(code)})
		})
		if isWithin(point, folder) {
			remote = slices.Contains(networkFileSystems, fields[2]) || networkSource.MatchString(fields[0])
		}
	}
	return remote
}
