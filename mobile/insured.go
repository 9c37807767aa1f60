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

// ReadInsured is Read and then Record.Insured, but decodes the card once and not twice.
func (s *Store) ReadInsured(entry Entry, key Key) (Record, *insured.Data, error) {
	var data *insured.Data
	record, _, err := s.read(entry, key, func(record Record) (err error) {
		data, err = record.Insured()
		return err
	})
	if err != nil {
		return Record{}, nil, err
	}
	return record, data, nil
}
