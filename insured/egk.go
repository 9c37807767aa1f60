package insured

import (
	"strings"
	"time"

	"ctapi/egk"
)

// schemaOfGeneration1 is on no later card (gematik's guide, table 9). It marks
// an outdated card where the generation is unknown, as from a mobile terminal.
const schemaOfGeneration1 = "5.1."

// FromEGK decodes the files of an eGK. The errors are those of the egk package.
func FromEGK(files *egk.Files) (*Data, error) {
	decoded, err := files.Decode()
	if err != nil {
		return nil, err
	}
	return fromDecoded(files, decoded), nil
}

// FromStoredEGK is FromEGK for files that were accepted and stored earlier. If
// they fail today's checks, it gives what they hold, and sets Malformed.
func FromStoredEGK(files *egk.Files) (*Data, error) {
	if d, err := FromEGK(files); err == nil {
		return d, nil
	}
	decoded, err := files.DecodeStored()
	if err != nil {
		return nil, err
	}
	d := fromDecoded(files, decoded)
	d.Malformed = true
	return d, nil
}

func fromDecoded(files *egk.Files, decoded *egk.Data) *Data {
	d := &Data{
		Type:    EGK,
		Card:    Card{Generation: files.Generation, Serial: files.Serial, Schema: decoded.Schema},
		Patient: Patient(decoded.Patient),
		Insurance: Insurance{
			Start:     decoded.Insurance.Start,
			End:       decoded.Insurance.End,
			Insurer:   decoded.Insurance.Insurer,
			Statutory: decoded.Insurance.Statutory,
			Private:   decoded.Insurance.Private,
		},
		Protected:           decoded.Protected,
		ProtectedUnreadable: decoded.ProtectedUnreadable,
		NotForUse:           notForUse(decoded),
		Outdated:            files.Generation.Outdated() || strings.HasPrefix(decoded.Schema, schemaOfGeneration1),
	}
	if !decoded.Updated.IsZero() {
		d.Card.Updated = decoded.Updated.Format(UpdatedLayout)
	}
	d.mapBilling()
	d.checkCover(time.Now())
	return d
}

// notForUse names the fields present that table 3 of gematik's guide forbids evaluating.
func notForUse(decoded *egk.Data) []string {
	paths := []string{}
	mark := func(present bool, path string) {
		if present {
			paths = append(paths, path)
		}
	}
	if s := decoded.Insurance.Statutory; s != nil {
		mark(s.Reimbursement != nil, "insurance.statutory.reimbursement")
		mark(s.Outpatient != nil, "insurance.statutory.reimbursement_outpatient")
		mark(s.Inpatient != nil, "insurance.statutory.reimbursement_inpatient")
	}
	if p := decoded.Protected; p != nil {
		mark(p.Copayment != nil, "protected.copayment")
		mark(p.Contracts != nil, "protected.selective_contracts")
		mark(p.Suspension != nil, "protected.suspension")
	}
	return paths
}
