package setup

import (
	"slices"
	"strconv"

	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/port/config"
)

// Prospect is what will be read on a port once our library is in place.
type Prospect struct {
	// Configuration is the file that the library will read, if there is one.
	Configuration string `json:"configuration,omitempty"`
	// Port is a number, or "default" for every number that the configuration does not name.
	Port        string      `json:"port"`
	Device      phrase.Text `json:"device"`
	EGK         Support     `json:"egk"`
	MemoryCards Support     `json:"memory_cards"`

	isRest bool // it is the default beside ports with sections of their own
}

// Describe names the port.
func (p Prospect) Describe() phrase.Text {
	switch {
	case p.Port != defaultPort:
		return phrase.Of("port %s", p.Port)
	case p.isRest:
		return phrase.Of("any other port number")
	default:
		return phrase.Of("any port number")
	}
}

// warnsInAPlan are the notes of a report that matter before a replacement.
var warnsInAPlan = []Code{codeVendorSettings, codeHidden}

// addProspects adds which cards a library will read under the configuration
// that r describes.
func (p *Plan) addProspects(c *config.Config, r *Report) {
	for _, port := range r.Ports {
		if port.settings.Optional && !port.usable && slices.ContainsFunc(r.Ports, Port.takesCards) {
			continue
		}
		for _, prospect := range r.prospects(c, port) {
			prospect.Configuration, prospect.isRest = c.Path, len(c.Ports) > 0
			if len(c.Faults) > 0 { // then no port opens
				prospect.EGK = No
				prospect.MemoryCards = No
			}
			p.Afterwards = append(p.Afterwards, prospect)
			p.warnOfLoss(prospect)
		}
		if port.Backend == config.Virtual {
			p.warn(codeVirtual, phrase.Of("%s makes port %s virtual, so the software would get invented patients there.", c.Path, PortName(port.Port)))
		}
	}
	for _, finding := range r.Findings {
		if finding.Kind == "fault" || slices.Contains(warnsInAPlan, finding.Code) {
			p.warn(finding.Code, finding.Message)
		}
	}
}

func (r *Report) prospects(c *config.Config, port Port) []Prospect {
	driver, hasReaders := map[config.Backend]Driver{config.PCSC: r.PCSC, config.USB: r.USB}[port.Backend]
	switch {
	case !port.usable:
		return []Prospect{{Port: port.Port, Device: phrase.Of("none"), EGK: No, MemoryCards: No}}
	case port.Backend == config.Serial && port.settings.Line.Device == "" && len(r.Terminals) == 0: // a COM port that only the software knows
		return []Prospect{{Port: port.Port, Device: port.State, EGK: Unknown, MemoryCards: Unknown}}
	case !hasReaders:
		return []Prospect{{Port: port.Port, Device: port.State, EGK: Yes, MemoryCards: Yes}}
	}
	isMeant := func(number uint16) bool {
		_, named := c.Ports[number]
		return strconv.Itoa(int(number)) == port.Port || port.Port == defaultPort && !named
	}
	var prospects []Prospect
	for _, reader := range driver.Readers {
		if at := slices.IndexFunc(reader.Ports, isMeant); at >= 0 {
			number := strconv.Itoa(int(reader.Ports[at]))
			prospects = append(prospects, Prospect{Port: number, Device: phrase.Verbatim(reader.Name), EGK: Yes, MemoryCards: reader.MemoryCards})
		}
	}
	if len(prospects) == 1 {
		prospects[0].Port = port.Port
	}
	return prospects
}

func (p *Plan) warnOfLoss(prospect Prospect) {
	switch {
	case prospect.EGK == No:
		p.warn(codeNoCards, phrase.Of("As things stand, NO card will be read on %v.", prospect.Describe()))
	case prospect.EGK != Yes:
		p.warn(codeCardsUncertain, phrase.Of("No known terminal is attached, so it is not certain that any card will be read on %v.", prospect.Describe()))
	case prospect.MemoryCards == No:
		p.warn(codeNoMemoryCards, phrase.Of("KVK and PKV-Card will NOT be read on %v. A test with an eGK will pass, but the cards of most private patients will fail. "+
			"They need a reader such as %v.", prospect.Device, product.MemoryCardReaders))
	case prospect.MemoryCards != Yes:
		p.warn(codeMemoryUncertain, phrase.Of("KVK and PKV-Card may not be read on %v. An eGK does not show this: put a private patient's card in, and run this again.", prospect.Device))
	}
}
