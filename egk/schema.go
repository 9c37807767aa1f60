package egk

import (
	"math"
	"slices"
	"strings"
	"sync"

	"ctapi/internal/phrase"
)

const namespace53 = "http://ws.gematik.de/fa/vsdm/vsd/v5.3"

// optionalIn53 has the elements that 5.2.0 requires and 5.3.0 does not, which is their only difference.
// withoutEmpty needs each element listed after its children.
var optionalIn53 = []string{"Geschlecht", "Beginn", "Kostentraegerlaendercode", "Versichertenart", "Zusatzinfos_Abrechnung_GKV", "Zusatzinfos"}

// rule is what the schemas say of one element.
type rule struct {
	name       string
	requiredIn []version
	// most is how often the element may occur, if that is more than once.
	most    map[version]int
	isDate  bool
	hasText bool
	// choice has the children of which there must be exactly one.
	choice   []string
	children []rule
}

// The sets of schemas that require an element. The schema of 5.1.0 is known from classes that were
// generated from it. Some elements that it requires are optional here, since nothing depends on them.
var (
	inAll      = []version{schema51, schema52, schema53, schemaPKV}
	notIn53    = []version{schema51, schema52, schemaPKV}
	in52AndPKV = []version{schema52, schemaPKV}
	from52     = []version{schema52, schema53}
	only52     = []version{schema52}
	onlyPKV    = []version{schemaPKV}
	optional   []version
)

func node(name string, requiredIn []version, children ...rule) rule {
	return rule{name: name, requiredIn: requiredIn, children: children}
}

func dateNode(name string, requiredIn []version) rule {
	return rule{name: name, requiredIn: requiredIn, isDate: true}
}

// nonEmptyNode is an element that must have text, since it identifies the patient or the insurer.
func nonEmptyNode(name string) rule { return rule{name: name, requiredIn: inAll, hasText: true} }

func (r rule) upTo(most int, schema version) rule {
	r.most = map[version]int{schema: most}
	return r
}

// documentRules has the rules for what each root holds. They are built on first use, since most hosts never need them.
var documentRules = sync.OnceValue(func() map[string][]rule {
	countryRule := node("Land", inAll, node("Wohnsitzlaendercode", inAll))

	personRule := node("Person", inAll,
		dateNode("Geburtsdatum", inAll), node("Vorname", inAll), nonEmptyNode("Nachname"), node("Geschlecht", notIn53),
		node("Vorsatzwort", optional), node("Namenszusatz", optional), node("Titel", optional),
		node("PostfachAdresse", optional, node("Postleitzahl", optional), node("Ort", inAll), node("Postfach", inAll), countryRule),
		node("StrassenAdresse", optional, node("Postleitzahl", optional), node("Ort", inAll), countryRule,
			node("Strasse", optional), node("Hausnummer", optional), node("Anschriftenzusatz", optional)),
	)

	coverRule := node("Versicherungsschutz", inAll,
		dateNode("Beginn", notIn53), dateNode("Ende", optional),
		node("Kostentraeger", inAll,
			nonEmptyNode("Kostentraegerkennung"), node("Kostentraegerlaendercode", notIn53), node("Name", inAll),
			node("AbrechnenderKostentraeger", optional,
				nonEmptyNode("Kostentraegerkennung"), node("Kostentraegerlaendercode", in52AndPKV), node("Name", inAll))),
	)

	statutoryRule := node("ZusatzinfosGKV", from52,
		node("Rechtskreis", optional), node("Versichertenart", notIn53), node("Versichertenstatus_RSA", optional),
		node("Zusatzinfos_Abrechnung_GKV", only52,
			node("Kostenerstattung", optional,
				node("AerztlicheVersorgung", from52), node("ZahnaerztlicheVersorgung", from52),
				node("StationaererBereich", from52), node("VeranlassteLeistungen", from52)),
			node("Kostenerstattung_ambulant", optional), node("Kostenerstattung_stationaer", optional),
			node("WOP", from52)),
	)

	roomRule := rule{
		name:     "WahlleistungUnterkunft",
		children: []rule{node("ArtWahlleistungUnterkunft", onlyPKV)},
		choice:   []string{"HoechstbetragWahlleistungUnterkunft", "ProzentwertWahlleistungUnterkunft"},
	}

	hospitalRule := node("StationaereLeistungen", optional,
		node("TeilnahmeClinicCardVerfahren", optional),
		roomRule.upTo(3, schemaPKV),
		node("WahlleistungAerztlicheBehandlung", optional,
			node("ArtWahlleistungAerztlicheBehandlung", onlyPKV), node("ProzentwertWahlleistungAerztlicheBehandlung", optional)),
		node("AllgemeineKrankenhausleistungen", optional),
		node("Stationaere_Wahlleistung_Unterkunft", optional), node("Prozentwert_Wahlleistung_Unterkunft", optional),
		node("HoechstsatzWahlleistungUnterkunft", optional), node("Stationaere_Wahlleistung_aerztliche_Behandlung", optional),
		node("Prozentwert_Wahlleistung_aerztliche_Behandlung", optional), node("Teilnahme_ClinicCard_Verfahren", optional),
	).upTo(math.MaxInt, schema51)

	privateRule := node("ZusatzinfosPKV", onlyPKV,
		node("Tarifart", onlyPKV), node("PKV_Verbandstarif", optional),
		node("Beihilfeberechtigung", optional, node("Kennzeichnung", optional)), node("KVB_PBeaK", optional), hospitalRule,
	)

	return map[string][]rule{
		pdRoot: {node("Versicherter", inAll, nonEmptyNode("Versicherten_ID"), personRule)},
		vdRoot: {node("Versicherter", inAll, coverRule, node("Zusatzinfos", notIn53, statutoryRule, privateRule))},
		gvdRoot: {
			node("Zuzahlungsstatus", from52, node("Status", inAll), dateNode("Gueltig_bis", optional)),
			node(groupIn52, optional), node("DMP_Kennzeichnung", optional),
			node("Selektivvertraege", from52, node("Aerztlich", from52), node("Zahnaerztlich", from52), node("Art", optional)),
			node("RuhenderLeistungsanspruch", optional, dateNode("Beginn", from52), dateNode("Ende", optional), node("ArtDesRuhens", from52)),
		},
	}
})

// checkElements finds missing and repeated elements, and forbidden dates. It
// passes over unknown elements, which fill no field. Its messages take names
// from the rules, and so never quote the document.
func checkElements(f file, root *element, schema version) error {
	return checkChildren(f, root, schema, documentRules()[root.Name.Local])
}

func checkChildren(f file, parent *element, schema version, rules []rule) error {
	for _, r := range rules {
		found := parent.named(r.name)
		switch {
		case len(found) == 0 && slices.Contains(r.requiredIn, schema):
			return malformed(phrase.Of("%s lacks the element %s", f.name, r.name))
		case len(found) > max(1, r.most[schema]):
			return malformed(phrase.Of("%s repeats the element %s", f.name, r.name))
		}
		for _, e := range found {
			if err := r.check(f, e, schema); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r rule) check(f file, e *element, schema version) error {
	text := strings.TrimSpace(string(e.text))
	chosen := 0
	for _, name := range r.choice {
		chosen += len(e.named(name))
	}
	switch {
	case r.choice != nil && chosen != 1:
		return malformed(phrase.Of("%s needs exactly one of the elements %s", f.name, strings.Join(r.choice, ", ")))
	case r.hasText && text == "":
		return malformed(phrase.Of("%s has nothing in the element %s", f.name, r.name))
	case r.isDate && !dateDigits().MatchString(text):
		return malformed(phrase.Of("%s has no date of the form YYYYMMDD in the element %s", f.name, r.name))
	}
	return checkChildren(f, e, schema, r.children)
}
