package setup

import (
	"strings"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/registry"
)

// shareOf returns the share that this user has mapped to a drive such as "Z:" for every logon, if any.
func shareOf(drive string) string {
	letter, isLetter := strings.CutSuffix(drive, ":")
	if !isLetter {
		return ""
	}
	key, err := registry.OpenKey(registry.CURRENT_USER, `Network\`+letter, registry.QUERY_VALUE)
	if err != nil {
		return ""
	}
	defer key.Close()
	share, _, _ := key.GetStringValue("RemotePath")
	return share
}

func isElevated() bool { return windows.GetCurrentProcessToken().IsElevated() }
