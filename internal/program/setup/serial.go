package setup

import (
	"context"
	"fmt"
	"log/slog"
	"runtime"
	"slices"
	"strings"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/internal/program/setup/internal/executable"
	"ctapi/mkt"
	"ctapi/port"
	"ctapi/port/config"
)

// Terminal is an attached terminal that is known by its USB id.
type Terminal struct {
	Model  string `json:"model"`
	USBID  string `json:"usb_id"`
	Device string `json:"device"`
	// Ports are those of Report.Ports that lead to it.
	Ports []string `json:"ports"`
	// Lines are what to add to the configuration, if no port leads to it.
	Lines []string `json:"lines,omitempty"`
}

// listTerminals opens no port, since one that nobody has chosen may belong to another program.
func (r *Report) listTerminals(c *config.Config) {
	r.Terminals = []Terminal{}
	attached := attachedTerminals()
	sections := freeSections(c, len(attached))
	for _, device := range attached {
		terminal := Terminal{Model: device.Model, USBID: device.USBID, Device: device.Name, Ports: []string{}}
		for _, p := range r.Ports {
			if p.leadsTo(c, device, len(attached) == 1) {
				terminal.Ports = append(terminal.Ports, p.Port)
			}
		}
		if len(terminal.Ports) == 0 {
			terminal.Lines = []string{sections[0], "backend = serial", "device = " + device.Name}
			sections = sections[1:]
		}
		r.Terminals = append(r.Terminals, terminal)
	}
}

// freeSections returns headings that the file does not have yet.
func freeSections(c *config.Config, count int) (sections []string) {
	if count == 1 && !c.HasDefault {
		return []string{"[default]"}
	}
	for number := uint16(1); len(sections) < count; number++ {
		if _, taken := c.Ports[number]; !taken {
			sections = append(sections, fmt.Sprintf("[port %d]", number))
		}
	}
	return sections
}

func (p Port) leadsTo(c *config.Config, device mkt.Device, alone bool) bool {
	switch {
	case p.Backend != config.Serial:
		return false
	case p.settings.Line.Device != "":
		return device.Is(p.settings.Line.Device)
	case runtime.GOOS != executable.Windows:
		return alone
	case p.Port != defaultPort:
		return device.Is("COM" + p.Port)
	}
	for number := range c.Ports { // [default] stands for every other COM number
		if device.Is(fmt.Sprint("COM", number)) {
			return false
		}
	}
	return true
}

// examineTerminal asks only for the terminal's status, which leaves a mobile one's records alone.
func examineTerminal(ctx context.Context, c *config.Config, p PortSettings) (phrase.Text, error) {
	switch {
	case len(c.Faults) > 0: // a mistyped key could lead to another device
		return phrase.Of("not opened, since the configuration is faulty"), nil
	case runtime.GOOS == executable.Windows && p.Name == defaultPort && p.Line.Device == "":
		return phrase.Of("the COM port whose number the software passes; not opened"), nil
	}
	opened, err := port.Open(ctx, port.Request{Port: p.Port, Number: p.Number, Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		return phrase.Text{}, err
	}
	defer opened.Close()
	maker, err := terminalStatus(opened, tagMaker)
	if err != nil {
		return phrase.Text{}, err
	}
	slots, err := terminalStatus(opened, tagCards)
	line := phrase.Of("%s at %d baud", opened.Line.Device, opened.Line.Baud)
	return phrase.Join("; ", slices.Concat([]phrase.Text{line, describeMaker(maker)}, describeSlots(slots))...), err
}

// The objects of GET STATUS.
const (
	tagMaker = 0x46
	tagCards = 0x80
)

// terminalStatus returns an object's value, or nothing if the terminal has none.
func terminalStatus(terminal port.Terminal, tag byte) ([]byte, error) {
	buffer := make([]byte, icc.MaxShort+2)
	result, err := terminal.Exchange(ctbcs.CardTerminal, []byte{0x20, 0x13, 0x00, tag, 0x00}, buffer)
	if err != nil || result.Status != icc.Success {
		return nil, err
	}
	value := buffer[:result.Length-2]
	if len(value) >= 2 && value[0] == tag { // some terminals leave out tag and length
		value = value[2:]
	}
	return value, nil
}

// describeMaker gives maker, type and version, which have five characters each. What follows them is the vendor's own.
func describeMaker(value []byte) phrase.Text {
	const width, fields = 5, 3
	var words []string
	for field := range slices.Chunk(value[:min(len(value), width*fields)], width) {
		words = append(words, strings.FieldsFunc(string(field), func(r rune) bool { return r <= ' ' || r > '~' })...)
	}
	return phrase.Verbatim(strings.Join(words, " "))
}

func describeSlots(states []byte) (slots []phrase.Text) {
	const cardPresent = 0x01
	for i, state := range states[:min(len(states), ctbcs.MaxSlots)] {
		if state&cardPresent != 0 {
			slots = append(slots, phrase.Of("slot %d holds a card", i+1))
		} else {
			slots = append(slots, phrase.Of("slot %d is empty", i+1))
		}
	}
	return slots
}
