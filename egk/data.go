package egk

import "time"

// In the struct tags, `form` is the schema's restriction as a regular expression.

// Data is every element of VSD 5.1.0, 5.2.0 and 5.3.0, and of the PKV schema 1.0.0.
type Data struct {
	Schema    string    // CDM_VERSION, such as "5.2.0"
	Updated   time.Time // from EF.StatusVD, which names no time zone
	Patient   Patient
	Insurance Insurance
	Protected *Protected // nil if EF.VD holds no readable copy
	// ProtectedUnreadable means that EF.VD holds a copy of the protected data, and that it is malformed.
	ProtectedUnreadable bool `json:",omitempty"`
}

// Patient is the personal data (Persönliche Versichertendaten, PD).
type Patient struct {
	InsuredID  string   `xml:"Versicherter>Versicherten_ID" json:"insured_id" form:"[A-Z][0-9]{9}"`
	BirthDate  Date     `xml:"Versicherter>Person>Geburtsdatum" json:"birth_date,omitempty"`
	FirstName  string   `xml:"Versicherter>Person>Vorname" json:"first_name" form:".{1,45}"`
	LastName   string   `xml:"Versicherter>Person>Nachname" json:"last_name" form:".{1,45}"`
	Sex        string   `xml:"Versicherter>Person>Geschlecht" json:"sex,omitempty" form:"[A-Z]"`
	NamePrefix string   `xml:"Versicherter>Person>Vorsatzwort,omitempty" json:"name_prefix,omitempty" form:".{1,20}"`
	NameAffix  string   `xml:"Versicherter>Person>Namenszusatz,omitempty" json:"name_affix,omitempty" form:".{1,20}"`
	Title      string   `xml:"Versicherter>Person>Titel,omitempty" json:"title,omitempty" form:".{1,20}"`
	PostBox    *PostBox `xml:"Versicherter>Person>PostfachAdresse,omitempty" json:"post_box,omitempty"`
	Address    *Address `xml:"Versicherter>Person>StrassenAdresse,omitempty" json:"address,omitempty"`
}

// Address is a street address (StrassenAdresse).
type Address struct {
	Postcode    string `xml:"Postleitzahl,omitempty" json:"postcode,omitempty" form:".{1,10}"`
	Town        string `xml:"Ort" json:"town" form:".{0,40}"`
	Country     string `xml:"Land>Wohnsitzlaendercode" json:"country,omitempty" form:".{0,3}"`
	Street      string `xml:"Strasse,omitempty" json:"street,omitempty" form:".{1,46}"`
	HouseNumber string `xml:"Hausnummer,omitempty" json:"house_number,omitempty" form:".{1,9}"`
	Addition    string `xml:"Anschriftenzusatz,omitempty" json:"addition,omitempty" form:".{1,40}"`
}

// PostBox is a post office box (PostfachAdresse).
type PostBox struct {
	Postcode string `xml:"Postleitzahl,omitempty" json:"postcode,omitempty" form:".{1,10}"`
	Town     string `xml:"Ort" json:"town" form:".{0,40}"`
	Number   string `xml:"Postfach" json:"number" form:".{0,8}"`
	Country  string `xml:"Land>Wohnsitzlaendercode" json:"country,omitempty" form:".{0,3}"`
}

// Insurance is the general insurance data (Allgemeine Versicherungsdaten, VD).
type Insurance struct {
	Start     Date       `xml:"Versicherter>Versicherungsschutz>Beginn" json:"start,omitempty"`
	End       Date       `xml:"Versicherter>Versicherungsschutz>Ende,omitempty" json:"end,omitempty"`
	Insurer   Insurer    `xml:"Versicherter>Versicherungsschutz>Kostentraeger" json:"insurer"`
	Statutory *Statutory `xml:"Versicherter>Zusatzinfos>ZusatzinfosGKV,omitempty" json:"statutory,omitempty"`
	Private   *Private   `xml:"Versicherter>Zusatzinfos>ZusatzinfosPKV,omitempty" json:"private,omitempty"`
}

// Insurer is who bears the costs (Kostenträger). Billing is set if another
// insurer is billed.
type Insurer struct {
	Number  string   `xml:"Kostentraegerkennung" json:"number" form:"[0-9]{1,9}"`
	Country string   `xml:"Kostentraegerlaendercode" json:"country,omitempty" form:".{0,3}"`
	Name    string   `xml:"Name" json:"name" form:".{0,45}"`
	Billing *Insurer `xml:"AbrechnenderKostentraeger,omitempty" json:"billing,omitempty"`
}

// Statutory is the part for statutory insurance (ZusatzinfosGKV). The
// reimbursement fields must not be evaluated (table 3).
type Statutory struct {
	LegalArea     string         `xml:"Rechtskreis,omitempty" json:"legal_area,omitempty" only:"5.1.0"`
	InsuredKind   string         `xml:"Versichertenart" json:"insured_kind,omitempty" form:"[0-9]"`
	RiskStatus    string         `xml:"Versichertenstatus_RSA,omitempty" json:"risk_status,omitempty" only:"5.1.0"`
	Reimbursement *Reimbursement `xml:"Zusatzinfos_Abrechnung_GKV>Kostenerstattung,omitempty" json:"reimbursement,omitempty"`
	Outpatient    *Flag          `xml:"Zusatzinfos_Abrechnung_GKV>Kostenerstattung_ambulant,omitempty" json:"reimbursement_outpatient,omitempty" only:"5.1.0"`
	Inpatient     *Flag          `xml:"Zusatzinfos_Abrechnung_GKV>Kostenerstattung_stationaer,omitempty" json:"reimbursement_inpatient,omitempty" only:"5.1.0"`
	WOP           string         `xml:"Zusatzinfos_Abrechnung_GKV>WOP,omitempty" json:"wop,omitempty" form:"[0-9]{2}"`
}

// Reimbursement says where the patient pays first (Kostenerstattung).
type Reimbursement struct {
	Medical    Flag `xml:"AerztlicheVersorgung" json:"medical"`
	Dental     Flag `xml:"ZahnaerztlicheVersorgung" json:"dental"`
	Inpatient  Flag `xml:"StationaererBereich" json:"inpatient"`
	Prescribed Flag `xml:"VeranlassteLeistungen" json:"prescribed"`
}

// Private is the part for private insurance (ZusatzinfosPKV).
type Private struct {
	Tariff            string     `xml:"Tarifart,omitempty" json:"tariff,omitempty" form:"[0-9]{1,2}"`
	AssociationTariff string     `xml:"PKV_Verbandstarif,omitempty" json:"association_tariff,omitempty" only:"5.1.0"`
	Aid               *Aid       `xml:"Beihilfeberechtigung,omitempty" json:"aid,omitempty"`
	CivilServiceFund  string     `xml:"KVB_PBeaK,omitempty" json:"civil_service_fund,omitempty" form:"[0-9]{1,2}"`
	Hospital          []Hospital `xml:"StationaereLeistungen,omitempty" json:"hospital,omitempty"`
}

// Aid is a civil servant's right to state aid (Beihilfeberechtigung).
type Aid struct {
	Code string `xml:",chardata" json:"code,omitempty" form:"[0-9]{0,2}"`
	Mark string `xml:"Kennzeichnung,omitempty" json:"mark,omitempty" only:"5.1.0"`
}

// Hospital is the cover in hospital (StationaereLeistungen). VSD 5.1.0 repeats
// the element and has the flat fields; the PKV schema has it once.
type Hospital struct {
	ClinicCard     *Flag      `xml:"TeilnahmeClinicCardVerfahren,omitempty" json:"clinic_card,omitempty"`
	Rooms          []Room     `xml:"WahlleistungUnterkunft,omitempty" json:"rooms,omitempty"`
	Treatment      *Treatment `xml:"WahlleistungAerztlicheBehandlung,omitempty" json:"treatment,omitempty"`
	GeneralPercent string     `xml:"AllgemeineKrankenhausleistungen,omitempty" json:"general_percent,omitempty" form:"[0-9]{1,3}"`

	RoomKind         string `xml:"Stationaere_Wahlleistung_Unterkunft,omitempty" json:"room_kind,omitempty" only:"5.1.0"`
	RoomPercent      string `xml:"Prozentwert_Wahlleistung_Unterkunft,omitempty" json:"room_percent,omitempty" only:"5.1.0"`
	RoomMaximum      string `xml:"HoechstsatzWahlleistungUnterkunft,omitempty" json:"room_maximum,omitempty" only:"5.1.0"`
	TreatmentKind    string `xml:"Stationaere_Wahlleistung_aerztliche_Behandlung,omitempty" json:"treatment_kind,omitempty" only:"5.1.0"`
	TreatmentPercent string `xml:"Prozentwert_Wahlleistung_aerztliche_Behandlung,omitempty" json:"treatment_percent,omitempty" only:"5.1.0"`
	ClinicCardCode   string `xml:"Teilnahme_ClinicCard_Verfahren,omitempty" json:"clinic_card_code,omitempty" only:"5.1.0"`
}

// Room is a choice of room, with either a maximum in euros a day or a percentage.
type Room struct {
	Kind    string `xml:"ArtWahlleistungUnterkunft" json:"kind" form:"[0-9]{1,2}"`
	Maximum string `xml:"HoechstbetragWahlleistungUnterkunft,omitempty" json:"maximum,omitempty" form:"[0-9]{1,5}"`
	Percent string `xml:"ProzentwertWahlleistungUnterkunft,omitempty" json:"percent,omitempty" form:"[0-9]{1,3}"`
}

// Treatment is a choice of doctor in hospital.
type Treatment struct {
	Kind    string `xml:"ArtWahlleistungAerztlicheBehandlung" json:"kind" form:"[0-9]{1,2}"`
	Percent string `xml:"ProzentwertWahlleistungAerztlicheBehandlung,omitempty" json:"percent,omitempty" form:"[0-9]{1,3}"`
}

// Protected is the protected data (Geschützte Versichertendaten, GVD).
// Copayment, Contracts and Suspension must not be evaluated (table 3).
type Protected struct {
	Copayment    *Copayment  `xml:"Zuzahlungsstatus,omitempty" json:"copayment,omitempty"`
	SpecialGroup string      `xml:"BesonderePersonengruppe,omitempty" json:"special_group,omitempty" form:"[0-9]{1,2}"`
	Programme    string      `xml:"DMP_Kennzeichnung,omitempty" json:"dmp,omitempty" form:"[0-9]{1,2}"`
	Contracts    *Contracts  `xml:"Selektivvertraege,omitempty" json:"selective_contracts,omitempty"`
	Suspension   *Suspension `xml:"RuhenderLeistungsanspruch,omitempty" json:"suspension,omitempty"`
}

// Copayment says whether the patient is exempt (Zuzahlungsstatus).
type Copayment struct {
	Exempt Flag `xml:"Status" json:"exempt"`
	Until  Date `xml:"Gueltig_bis,omitempty" json:"until,omitempty"`
}

// Contracts are selective contracts (Selektivverträge).
type Contracts struct {
	Medical string `xml:"Aerztlich" json:"medical" form:"[0-9]"`
	Dental  string `xml:"Zahnaerztlich" json:"dental" form:"[0-9]"`
	Kinds   string `xml:"Art,omitempty" json:"kinds,omitempty" form:"[01]{4}"`
}

// Suspension is a time without a right to benefits (Ruhender Leistungsanspruch).
type Suspension struct {
	Start Date   `xml:"Beginn" json:"start"`
	End   Date   `xml:"Ende,omitempty" json:"end,omitempty"`
	Kind  string `xml:"ArtDesRuhens" json:"kind" form:"[0-9]"`
}
