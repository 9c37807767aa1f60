package config

import (
	"bytes"

	"ctapi/internal/agreed"
	"ctapi/internal/textfile"
)

// isBeingSetAside knows a vendor's file by the copy that `ctapi replace` has kept of it. The
// library and this file cannot be exchanged in one step, and a kill may come between the two.
func isBeingSetAside(path string, data []byte) bool {
	kept, err := textfile.Read(path + agreed.KeptSuffix)
	return err == nil && bytes.Equal(kept, data)
}
