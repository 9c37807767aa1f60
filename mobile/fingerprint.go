package mobile

import (
	"crypto/sha256"
	"slices"
)

// Fingerprint is equal for two records of the same card, unless the insurer has
// updated the card between them. It is patient data: keep it in memory only.
type Fingerprint [sha256.Size]byte

// Fingerprint leaves out the day on which the card was read.
func (r Record) Fingerprint() Fingerprint {
	data := slices.Clone(r.Template)
	if r.EGK != nil {
		data = slices.Concat(r.EGK.PD, r.EGK.VD)
	}
	defer clear(data)
	return sha256.Sum256(data)
}
