package vkmodul

import (
	"fmt"

	"ctapi/icc"
	"ctapi/internal/din66003"
	"ctapi/internal/phrase"
)

// Origin says who made a card. None of it is personal (card 5.3).
type Origin struct {
	Bus          icc.Bus
	Chip         Code // card 6.2.5
	Fabricator   Code // card 6.2.6
	Personalizer Code // card 6.2.7
}

// Code is a value from the card with its meaning, which is empty if the value is not registered.
type Code struct{ Value, Meaning string }

// Origin reads the header, whether or not the card passes the checks. The codes
// are empty if the maker's data object is missing: its place may then hold anything.
func (image *Image) Origin() Origin {
	if image[addressChip-2] != 0x46 || image[addressChip-1] != 0x0B {
		return Origin{Bus: icc.BusOf(image[0])}
	}
	chip := fmt.Sprintf("% X", image[addressChip:addressFabricator])
	fabricator := din66003.Decode(image[addressFabricator:addressSerial])
	personalizer := image[addressPersonalizer]
	return Origin{
		Bus:          icc.BusOf(image[0]),
		Chip:         Code{Value: chip, Meaning: chips[chip]},
		Fabricator:   Code{Value: fabricator, Meaning: fabricators[fabricator]},
		Personalizer: Code{Value: fmt.Sprintf("%02X", personalizer), Meaning: personalizers[personalizer]},
	}
}

// In these tables, phrase.Label marks the entries that need a translation.

var chips = map[string]string{
	"81 05": string(phrase.Label("Siemens SLE 4432 or Infineon SLE 5532")),
	"81 07": "Siemens SLE 4418-K",
	"81 15": string(phrase.Label("Siemens SLE 4442 or Infineon SLE 5542")),
	"82 01": "Philips OM8305-2U",
	"82 05": "Philips PCB 2032",
	"82 15": "Philips PCB 2042",
	"83 01": "Atmel AT24C02",
	"84 01": "Motorola MCM 2814",
	"84 02": "Motorola MCM 2814 ATR",
	"85 01": "National Semiconductor NM24C02",
	"86 01": "SGS Thomson ST24C02A",
	"86 02": "SGS Thomson ST14C02",
	"87 01": "Xicor X24026A",
	"88 01": "Exel/Rohm XLS24C02",
	"89 01": "Catalyst CAT24C02",
	"90 01": "De La Rue/Microchip 24C02SC",
	"91 01": "AdvanIDe/Microchip 24LC02SC",
	"92 01": "ACIG/Fudan FM24C02",
	"93 01": "AdvanIDe/Microchip 24LC02B",
}

var fabricators = map[string]string{
	"ATA_C": "Austria Card",
	"DEDCD": "DataCard Deutschland",
	"DED_C": "DATACOLOR Computerformulare",
	"DEFDS": "FD Datentechnik und -Systeme",
	"DEG+D": "Giesecke & Devrient",
	"DEGCI": string(phrase.Label("Gemplus Card International, Germany")),
	"DEGHP": "GHP Card Systems",
	"DEMCC": "ComCard",
	"DEN_I": "Novacard Informationssysteme",
	"DEODS": "R. Oldenburg Datensysteme",
	"DEO_K": "Sagem Orga",
	"DEPAV": "PAV Card",
	"DEPPC": "PPC Card Systems",
	"DES_B": "Schury-Bull CP8",
	"DES_S": "SIK-SENTEL",
	"DEU_C": "UNIQA Chipkartensysteme",
	"DEW_D": "Winter Druckerzeugnisse",
	"FRBC8": "Bull CP8",
	"FRGCI": string(phrase.Label("Gemplus Card International, France")),
	"FRPCS": string(phrase.Label("De La Rue Card Systems or Philips Communication Systems")),
	"FRS_T": "Schlumberger Technologies",
}

var personalizers = map[byte]string{
	0x00: string(phrase.Label("the card's maker")),
	0x01: string(phrase.Label("the issuing insurer")),
	0x02: "DATACOLOR Computerformulare",
	0x03: "DataCard Deutschland",
	0x04: "Drescher",
	0x05: "FD Datentechnik und -Systeme",
	0x06: string(phrase.Label("Gemplus Card International, Germany")),
	0x07: "Giesecke & Devrient",
	0x08: "Horn Service",
	0x0A: "ComCard",
	0x0B: "Novacard Informationssysteme",
	0x0D: "Orga Kartensysteme",
	0x0E: "PAV Card",
	0x0F: "R. Oldenburg Datensysteme",
	0x10: "PPC Card Systems",
	0x11: "SIK-SENTEL",
	0x12: "Schlumberger Technologies",
	0x13: "Schury-Bull CP8",
	0x14: "systemform Datenbelege",
	0x15: "UNIQA Chipkartensysteme",
	0x16: "W. Kohlhammer Compunication",
	0x17: "Winter Druckerzeugnisse",
	0x18: "EDV + Formular Verlag Adel Kassem",
	0x19: "GHP Card Systems",
	0x1A: "Austria Card",
	0x1B: "PPC Card Systems, Groningen",
}
