package mobile

import "ctapi/insured"

// Insured returns what the record's card says, judged for today.
func (r Record) Insured() (*insured.Data, error) {
	if r.EGK != nil {
		return insured.FromEGK(r.EGK)
	}
	return insured.FromMemoryCard(r.Template)
}
