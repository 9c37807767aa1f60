package mobile

import (
	"testing"
	"time"

	"filippo.io/age"

	"ctapi/egk"
	"ctapi/testcard"
)

func TestARecordThatTodaysChecksRefuseStillOpens(t *testing.T) {
	identity, _ := age.GenerateX25519Identity()
	for name, change := range map[string]func(*egk.Data){
		"no insurance":    func(d *egk.Data) { d.Insurance = egk.Insurance{} },
		"impossible date": func(d *egk.Data) { d.Patient.BirthDate = "18081988" },
	} {
		card := testcard.DemoEGK()
		change(card)
		files, _ := card.Encode()
		record := Record{ReadOn: time.Now(), EGK: files}
		if record.check() == nil {
			t.Errorf("%s: it can be captured", name)
		}
		sealed, _ := record.seal(identity.Recipient())
		opened, err := unseal(sealed, identity, EGK, Record.checkStored)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		data, err := opened.Insured()
		if err != nil || !data.Malformed || data.Patient.LastName != "Testpatientin" || data.Patient.BirthDate != card.Patient.BirthDate {
			t.Errorf("%s: %+v, %v", name, data, err)
		}
	}
}
