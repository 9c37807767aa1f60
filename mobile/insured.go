package mobile

import "ctapi/insured"

// Insured returns what the record's card says, judged for today. An eGK that
// Store.Add would refuse is shown as far as it decodes.
func (r Record) Insured() (*insured.Data, error) {
	if r.EGK != nil {
		return insured.FromStoredEGK(r.EGK)
	}
	return insured.FromMemoryCard(r.Template)
}
