package egk_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"ctapi/egk"
)

// documents51 returns PD, VD and GVD with every element of VSD 5.1.0, given one of the two parts below.
func documents51(part string) [3]string {
	const country = `<Land><Wohnsitzlaendercode>D</Wohnsitzlaendercode></Land>`
	return [3]string{
		pdWith(`CDM_VERSION="5.1.0"`, `<Geburtsdatum>19500717</Geburtsdatum><Vorname>Erika</Vorname><Nachname>Berg</Nachname>
			<Geschlecht>W</Geschlecht><Vorsatzwort>von</Vorsatzwort><Namenszusatz>Baronin</Namenszusatz><Titel>Dr.</Titel>
			<PostfachAdresse><Postleitzahl>00001</Postleitzahl><Ort>Musterstadt</Ort><Postfach>12</Postfach>`+country+`</PostfachAdresse>
			<StrassenAdresse><Postleitzahl>00002</Postleitzahl><Ort>Musterdorf</Ort>`+country+`
			<Strasse>Weg</Strasse><Hausnummer>1</Hausnummer><Anschriftenzusatz>Hof</Anschriftenzusatz></StrassenAdresse>`),
		`<UC_AllgemeineVersicherungsdatenXML CDM_VERSION="5.1.0"><Versicherter><Versicherungsschutz><Beginn>20110101</Beginn><Ende>20151231</Ende>
			<Kostentraeger><Kostentraegerkennung>109999999</Kostentraegerkennung><Kostentraegerlaendercode>D</Kostentraegerlaendercode><Name>Kasse</Name>
			<AbrechnenderKostentraeger><Kostentraegerkennung>109999998</Kostentraegerkennung><Name>Kasse Ost</Name></AbrechnenderKostentraeger>
			</Kostentraeger></Versicherungsschutz><Zusatzinfos>` + part + `</Zusatzinfos></Versicherter></UC_AllgemeineVersicherungsdatenXML>`,
		`<UC_GeschuetzteVersichertendatenXML CDM_VERSION="5.1.0"><Zuzahlungsstatus><Status>1</Status><Gueltig_bis>20121231</Gueltig_bis></Zuzahlungsstatus>
			<Besondere_Personengruppe>4</Besondere_Personengruppe><DMP_Kennzeichnung>2</DMP_Kennzeichnung></UC_GeschuetzteVersichertendatenXML>`,
	}
}

const (
	statutory51 = `<ZusatzinfosGKV><Rechtskreis>9</Rechtskreis><Versichertenart>5</Versichertenart><Versichertenstatus_RSA>1</Versichertenstatus_RSA>
		<Zusatzinfos_Abrechnung_GKV><Kostenerstattung_ambulant>1</Kostenerstattung_ambulant>
		<Kostenerstattung_stationaer>0</Kostenerstattung_stationaer><WOP>72</WOP></Zusatzinfos_Abrechnung_GKV></ZusatzinfosGKV>`
	private51 = `<ZusatzinfosPKV><PKV_Verbandstarif>01</PKV_Verbandstarif><Beihilfeberechtigung> <Kennzeichnung>02</Kennzeichnung> </Beihilfeberechtigung>
		<StationaereLeistungen><Stationaere_Wahlleistung_Unterkunft>1</Stationaere_Wahlleistung_Unterkunft>
		<Prozentwert_Wahlleistung_Unterkunft>50</Prozentwert_Wahlleistung_Unterkunft><HoechstsatzWahlleistungUnterkunft>99.50</HoechstsatzWahlleistungUnterkunft>
		<Stationaere_Wahlleistung_aerztliche_Behandlung>2</Stationaere_Wahlleistung_aerztliche_Behandlung>
		<Prozentwert_Wahlleistung_aerztliche_Behandlung>30</Prozentwert_Wahlleistung_aerztliche_Behandlung>
		<Teilnahme_ClinicCard_Verfahren>0</Teilnahme_ClinicCard_Verfahren></StationaereLeistungen>
		<StationaereLeistungen><Teilnahme_ClinicCard_Verfahren>1</Teilnahme_ClinicCard_Verfahren></StationaereLeistungen></ZusatzinfosPKV>`
)

func TestEveryElementOf51(t *testing.T) {
	yes, no := egk.Flag(true), egk.Flag(false)
	for part, want := range map[string]egk.Insurance{
		statutory51: {Statutory: &egk.Statutory{LegalArea: "9", InsuredKind: "5", RiskStatus: "1", Outpatient: &yes, Inpatient: &no, WOP: "72"}},
		private51: {Private: &egk.Private{AssociationTariff: "01", Aid: &egk.Aid{Mark: "02"}, Hospital: []egk.Hospital{
			{RoomKind: "1", RoomPercent: "50", RoomMaximum: "99.50", TreatmentKind: "2", TreatmentPercent: "30", ClinicCardCode: "0"}, {ClinicCardCode: "1"},
		}}},
	} {
		want.Start, want.End = "2011-01-01", "2015-12-31"
		want.Insurer = egk.Insurer{Number: "109999999", Country: "D", Name: "Kasse", Billing: &egk.Insurer{Number: "109999998", Name: "Kasse Ost"}}
		protected := &egk.Protected{Copayment: &egk.Copayment{Exempt: true, Until: "2012-12-31"}, SpecialGroup: "4", Programme: "2"}
		data, err := filesOf(documents51(part)).Decode()
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, data.Insurance) + cmp.Diff(protected, data.Protected); diff != "" || data.Validate() != nil {
			t.Error(diff, data.Validate())
		}
		layout := regexp.MustCompile(`\s*(<[^>]*>)\s*`)
		for i, written := range documentsOf(t, data) {
			_, written, _ = strings.Cut(written, `CDM_VERSION="5.1.0">`)
			if _, read, _ := strings.Cut(documents51(part)[i], `CDM_VERSION="5.1.0">`); written != layout.ReplaceAllString(read, "$1") {
				t.Errorf("it is written as %s", written)
			}
		}
	}
}

func TestEachOptionalElementOf51MayBeLeftOut(t *testing.T) {
	for _, name := range []string{
		"Vorsatzwort", "Namenszusatz", "Titel", "PostfachAdresse", "StrassenAdresse", "Strasse", "Hausnummer", "Anschriftenzusatz",
		"Ende", "AbrechnenderKostentraeger", "WOP", "Beihilfeberechtigung", "StationaereLeistungen",
		"Stationaere_Wahlleistung_Unterkunft", "Prozentwert_Wahlleistung_Unterkunft", "HoechstsatzWahlleistungUnterkunft",
		"Stationaere_Wahlleistung_aerztliche_Behandlung", "Prozentwert_Wahlleistung_aerztliche_Behandlung",
		"Zuzahlungsstatus", "Gueltig_bis", "Besondere_Personengruppe", "DMP_Kennzeichnung",
	} {
		element, dropped := regexp.MustCompile("(?s)<"+name+">.*</"+name+">"), false
		for _, part := range []string{statutory51, private51} {
			docs := documents51(part)
			dropped = dropped || slices.ContainsFunc(docs[:], element.MatchString)
			for i := range docs {
				docs[i] = element.ReplaceAllString(docs[i], "")
			}
			if data, err := filesOf(docs).Decode(); err != nil || data.Protected == nil {
				t.Errorf("without %s: %+v, %v", name, data, err)
			}
		}
		if !dropped {
			t.Errorf("no document has %s", name)
		}
	}
}

func TestAYesOrNoOf51IsAnyDigit(t *testing.T) {
	yes, no := egk.Flag(true), egk.Flag(false)
	for text, want := range map[string]*egk.Flag{"0": &no, "+01": &yes, "9": nil} {
		docs := documents51(strings.Replace(statutory51, "ambulant>1<", "ambulant>"+text+"<", 1))
		docs[2] = strings.Replace(docs[2], "<Status>1<", "<Status>"+text+"<", 1)
		data, err := filesOf(docs).Decode()
		if err != nil || data.Protected == nil {
			t.Fatalf("%q: %+v, %v", text, data, err)
		}
		var exempt *egk.Flag
		if data.Protected.Copayment != nil {
			exempt = &data.Protected.Copayment.Exempt
		}
		if diff := cmp.Diff(want, data.Insurance.Statutory.Outpatient) + cmp.Diff(want, exempt); diff != "" {
			t.Errorf("%q: %s", text, diff)
		}
	}
}
