// Package custom makes test cards to order: of a given patient, or such that they break a rule.
// It stands apart from testcard because the library needs neither it nor its tables of characters.
//
// It is not meant for outside use: other programs need only [ctapi/client] and [ctapi/insured].
package custom

import (
	"cmp"
	"encoding/hex"
	"errors"
	"slices"
	"strings"

	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/insured"
	"ctapi/internal/phrase"
	"ctapi/internal/tlv"
	"ctapi/testcard"
	"ctapi/vkmodul"
)

// ErrRecipe is what every error of New wraps: no card can be made as asked.
var ErrRecipe = phrase.Errorf("no such card can be made")

// Recipe says what card to make. Fields that it leaves open are those of an
// invented patient.
type Recipe struct {
	// Type is KVK if neither it nor From names one.
	Type insured.Type
	// From is JSON as `ctapi read --json` prints it, or a part of that. If it
	// describes another type of card, only name, birth date and address carry
	// over.
	From []byte
	// Fields take the place of those in From.
	Fields map[Field]string
	// Private gives an eGK the private insurers' schema.
	Private bool
	// Schema makes an eGK with this version of the data: 5.2.0, the short record 5.3.0, or 1.0.0 for Private.
	Schema string
	// Bus is a memory card's, and icc.TwoWire if it is zero.
	Bus icc.Bus
	// Break is one of Rules, which the card then breaks.
	Break string
	// Padded makes an eGK whose EF.PD and EF.VD are filled up with zeros to their sizes on a real card.
	Padded bool
}

// Card is a card that has been made.
type Card struct {
	Type     insured.Type
	Contents virtual.Contents
	// Notes say where the card departs from the recipe, such as in a character that it cannot hold.
	Notes []phrase.Text
	// Personal means that the card was made from JSON, which may be a real patient's.
	Personal bool
	// Broken is the rule that it breaks, as Rules spells it.
	Broken string
}

// Save writes the card at a path that is still free. Only its owner can read a personal one.
func (c Card) Save(path string) error {
	if c.Personal {
		return testcard.SavePrivately(path, c.Contents)
	}
	return testcard.Save(path, c.Contents)
}

// New makes a card.
func New(recipe Recipe) (Card, error) {
	if err := recipe.normalize(); err != nil {
		return Card{}, phrase.Mark(ErrRecipe, err)
	}
	// If the JSON is enough for a card, nothing is added to it, so that a copy gains no field that its original lacks.
	card, err := recipe.make(false)
	if err != nil && recipe.From != nil {
		card, err = recipe.make(true)
		card.Notes = append(card.Notes, phrase.Of("The fields that --from leaves open belong to an invented patient."))
	}
	if err != nil {
		return Card{}, phrase.Mark(ErrRecipe, err)
	}
	return card, nil
}

func (r *Recipe) normalize() error {
	r.Break = strings.ToLower(r.Break)
	r.Type = insured.Type(strings.ToLower(string(r.Type)))
	if strings.Count(r.Schema, ".") == 1 {
		r.Schema += ".0"
	}
	if r.Schema != "" || r.Padded {
		r.Type = cmp.Or(r.Type, insured.EGK)
	}
	switch {
	case r.Type != "" && r.Type.Name() == "":
		return phrase.Errorf("unknown type %q; use kvk, pkv or egk", r.Type)
	case r.Private && r.Type != insured.EGK:
		return phrase.Errorf("--private is for --type egk; a private memory card is --type pkv")
	case r.Schema != "" && r.Type != insured.EGK:
		return phrase.Errorf("--schema is for an eGK; a memory card has none")
	case r.Padded && r.Type != insured.EGK:
		return phrase.Errorf("--padded is for an eGK; a memory card always has its full size")
	case r.Schema != "" && !slices.Contains(Schemas(), r.Schema):
		return phrase.Errorf("unknown schema %q; use one of %s", r.Schema, strings.Join(Schemas(), ", "))
	case r.Private && r.Schema != "" && r.Schema != privateSchema:
		return phrase.Errorf("--private means schema %s; leave out --schema", privateSchema)
	case r.Private:
		r.Schema = privateSchema
	}
	return nil
}

// Schemas returns all that Recipe.Schema takes.
func Schemas() []string { return []string{statutorySchema, shortSchema, privateSchema} }

func (r Recipe) make(completing bool) (Card, error) {
	d, err := r.start(completing)
	if err != nil {
		return Card{}, err
	}
	d.Card.Schema = cmp.Or(r.Schema, d.Card.Schema)
	if err := d.set(r.Fields); err != nil {
		return Card{}, err
	}
	if err := errors.Join(d.readDates(), d.transliterate()); err != nil {
		return Card{}, err
	}
	card := Card{Type: d.Type, Notes: d.notes, Personal: r.From != nil, Broken: r.Break}
	if d.Type == insured.EGK {
		card.Contents, err = r.makeEGK(d)
	} else {
		card.Contents, err = r.makeMemoryCard(d)
	}
	return card, err
}

// start returns the draft before Fields are set.
func (r Recipe) start(completing bool) (draft, error) {
	if r.From == nil {
		return invented(cmp.Or(r.Type, insured.KVK), r.Schema)
	}
	var given draft
	err := given.decode(r.From)
	given.Type = cmp.Or(given.Type, r.Type, insured.KVK)
	if err == nil && completing {
		given, err = given.completed(r.From, r.Schema)
	}
	if err != nil || r.Type == "" || r.Type == given.Type {
		return given, err
	}
	d, err := invented(r.Type, r.Schema)
	if err == nil {
		d.takePerson(given)
	}
	return d, err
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
	if err == nil && d.Card.Serial != "" {
		contents.Files[virtual.FileGDO], err = serialFile(d.Card.Serial)
	}
	if err == nil && r.Padded {
		err = pad(contents.Files)
	}
	if err != nil || r.Break == "" {
		return contents, err
	}
	return contents, breakEGK(&contents, r.Break)
}

// realSizes are what hosts that read in fixed blocks expect.
var realSizes = map[virtual.File]int{virtual.FilePD: 850, virtual.FileVD: 1250}

func pad(files map[virtual.File][]byte) error {
	for file, size := range realSizes {
		if len(files[file]) > size {
			return phrase.Errorf("the data do not fit the files of a real eGK; shorten a field, or leave out --padded")
		}
		files[file] = append(files[file], make([]byte, size-len(files[file]))...)
	}
	return nil
}

func serialFile(serial string) ([]byte, error) {
	const tagICCSN, longest = 0x5A, 127
	digits, err := hex.DecodeString(serial)
	if err != nil || len(digits) > longest {
		return nil, phrase.Errorf("card.serial must be an even number of digits; an eGK has 20")
	}
	return tlv.Append(nil, tagICCSN, digits), nil
}

func (r Recipe) makeMemoryCard(d draft) (virtual.Contents, error) {
	fields, err := d.memoryFields()
	if err != nil {
		return virtual.Contents{}, err
	}
	contents, err := testcard.MemoryCard(fields.Shortened())
	if violation, broken := errors.AsType[vkmodul.Violation](err); broken {
		return contents, phrase.Errorf("%v: %v; correct it, or use --break %s for a card that is refused",
			placeOfTag(violation.Tag), phrase.Label(violation.Rule.Fault()), violation.Rule)
	}
	if err == nil && r.Break != "" {
		err = breakMemoryCard((*vkmodul.Image)(contents.Memory), vkmodul.Rule(r.Break))
	}
	if err == nil {
		contents.Memory[0] = byte(cmp.Or(r.Bus, icc.TwoWire))<<4 | 0x02
	}
	return contents, err
}
