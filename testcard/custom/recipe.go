// Package custom makes test cards to order: of a given patient, or such that they break a rule.
// It stands apart from testcard because the library needs neither it nor its tables of characters.
package custom

import (
	"cmp"
	"errors"
	"strings"

	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/insured"
	"ctapi/internal/phrase"
	"ctapi/testcard"
	"ctapi/vkmodul"
)

// ErrRecipe is what every error of New wraps: no card can be made as asked.
var ErrRecipe = phrase.Errorf("no such card can be made")

// Recipe says what card to make. What it leaves open belongs to an invented patient.
type Recipe struct {
	// Type is KVK if neither it nor From names one.
	Type insured.Type
	// From is JSON as `ctapi read --json` prints it. From another type of
	// card, only name, birth date and address carry over.
	From []byte
	// Fields take the place of those in From.
	Fields map[Field]string
	// Private gives an eGK the private insurers' schema.
	Private bool
	// Bus is a memory card's, and icc.TwoWire if it is zero.
	Bus icc.Bus
	// Break is one of Rules, which the card then breaks.
	Break string
}

// Card is a card that has been made.
type Card struct {
	Type     insured.Type
	Contents virtual.Contents
}

// New makes a card. Save writes it to disk.
func New(recipe Recipe) (Card, error) {
	d, err := recipe.draft()
	if err != nil {
		return Card{}, phrase.Mark(ErrRecipe, err)
	}
	card := Card{Type: d.Type}
	if d.Type == insured.EGK {
		card.Contents, err = recipe.makeEGK(d)
	} else {
		card.Contents, err = recipe.makeMemoryCard(d)
	}
	if err != nil {
		return Card{}, phrase.Mark(ErrRecipe, err)
	}
	return card, nil
}

func (r Recipe) draft() (draft, error) {
	given, err := parseDraft(r.From)
	if err != nil {
		return draft{}, err
	}
	kind := cmp.Or(insured.Type(strings.ToLower(string(r.Type))), given.Type, insured.KVK)
	if kind.Name() == "" {
		return draft{}, phrase.Errorf("unknown type %q; use kvk, pkv or egk", r.Type)
	}
	if r.Private && kind != insured.EGK {
		return draft{}, phrase.Errorf("--private is for --type egk; a private memory card is --type pkv")
	}
	d := given
	if kind != given.Type {
		if d, err = defaultDraft(kind, r.Private); err != nil {
			return draft{}, err
		}
		d.takePerson(given)
	}
	return d, d.set(r.Fields)
}

func (r Recipe) makeEGK(d draft) (virtual.Contents, error) {
	data, err := d.egkData()
	if err != nil {
		return virtual.Contents{}, err
	}
	if err := data.Validate(); err != nil {
		return virtual.Contents{}, err
	}
	contents, err := testcard.EGK(data)
	if err != nil || r.Break == "" {
		return contents, err
	}
	return contents, breakEGK(&contents, r.Break)
}

func (r Recipe) makeMemoryCard(d draft) (virtual.Contents, error) {
	fields, err := d.memoryFields()
	if err != nil {
		return virtual.Contents{}, err
	}
	contents, err := testcard.MemoryCard(fields.Shortened())
	if violation, broken := errors.AsType[vkmodul.Violation](err); broken {
		return contents, phrase.Errorf("%v (tag %v): %v; correct it, or use --break %s for a card that is refused",
			placeOfTag(violation.Tag), violation.Tag, phrase.Label(violation.Rule.Fault()), violation.Rule)
	}
	if err == nil && r.Break != "" {
		err = breakMemoryCard((*vkmodul.Image)(contents.Memory), vkmodul.Rule(r.Break))
	}
	if err == nil {
		contents.Memory[0] = byte(cmp.Or(r.Bus, icc.TwoWire))<<4 | 0x02
	}
	return contents, err
}
