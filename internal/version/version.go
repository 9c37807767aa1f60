// Package version holds the release number. The Makefile reads the same file
// for the DLL's resource and the packages.
package version

import (
	_ "embed"
	"strings"
)

//go:embed VERSION
var file string

// Number returns the release, such as "1.0.0".
func Number() string { return strings.TrimSpace(file) }
