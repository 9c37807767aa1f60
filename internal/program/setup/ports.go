package setup

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"

	"ctapi/client"
	"ctapi/insured"
	"ctapi/internal/phrase"
	"ctapi/port"
	"ctapi/port/config"
	"ctapi/testcard"
)

// Port is what a port number leads to.
type Port struct {
	Port    string         `json:"port"` // a number, or "default"
	Backend config.Backend `json:"backend"`
	State   phrase.Text    `json:"state"`

	usable   bool
	settings PortSettings
}

// takesCards is false for a store and a mobile terminal, which only hand over what was read elsewhere.
func (p Port) takesCards() bool {
	return p.usable && p.Backend != config.Mobile && !p.settings.Line.Mobile
}

// PortSettings is one of a configuration's ports.
type PortSettings struct {
	config.Port
	// Name is the number, or "default" for all numbers without a section.
	Name string
	// Number is one that leads to these settings.
	Number uint16
	// Optional is set for the default of a file that has sections for other ports
	// but no [default]. The software may use only those ports, so it is no fault
	// if the default has no reader.
	Optional bool
}

// PortsOf returns every port of a configuration in order, and then the default, which always exists.
func PortsOf(c *config.Config) (ports []PortSettings) {
	for _, number := range slices.Sorted(maps.Keys(c.Ports)) {
		ports = append(ports, PortSettings{Port: c.Ports[number], Name: strconv.Itoa(int(number)), Number: number})
	}
	return append(ports, PortSettings{Port: c.Default, Name: defaultPort, Number: freeNumber(c), Optional: len(c.Ports) > 0 && !c.HasDefault})
}

// freeNumber returns the lowest port number from 1 on that has no section.
func freeNumber(c *config.Config) uint16 {
	number := uint16(1)
	for ; number < math.MaxUint16; number++ {
		if _, hasSection := c.Ports[number]; !hasSection {
			break
		}
	}
	return number
}

// defaultPort stands for every number that the configuration does not name.
const defaultPort = "default"

// PortName is a port's number, or the word for [default].
func PortName(port string) phrase.Text {
	if port == defaultPort {
		return phrase.Of("default")
	}
	return phrase.Verbatim(port)
}

func (r *Report) examinePort(ctx context.Context, p PortSettings) {
	state, err := r.stateOf(ctx, p)
	if _, hasZero := r.config.Ports[0]; errors.Is(err, port.ErrNoMatch) && p.Name == defaultPort && !p.Optional && !hasZero {
		p.Number = 0 // sections have taken every reader's number, so only port 0 is left
		state, err = r.stateOf(ctx, p)
	}
	if err != nil {
		state = phrase.Of("cannot be used")
	}
	if err != nil && !p.Optional {
		r.fault(codePortUnusable, client.ErrNoReader, onPort(p.Name, err))
	}
	r.Ports = append(r.Ports, Port{Port: p.Name, Backend: p.Backend, State: state, usable: err == nil, settings: p})
}

func (r *Report) stateOf(ctx context.Context, p PortSettings) (phrase.Text, error) {
	switch p.Backend {
	case config.Virtual:
		r.note(codeVirtual, phrase.Of("port %s is virtual: its patients are not real", PortName(p.Name)))
		return examineVirtual(p.Slots)
	case config.Mobile:
		return r.examineStore(ctx, p.Port)
	case config.Serial:
		return examineTerminal(ctx, r.config, p)
	case config.USB:
		return r.USB.resolve(p.Port, p.Number)
	default:
		return r.PCSC.resolve(p.Port, p.Number)
	}
}

func onPort(name string, err error) error {
	if name == defaultPort {
		return phrase.Errorf("port default: %w", err)
	}
	return phrase.Errorf("port %s: %w", name, err)
}

func examineVirtual(cards []string) (phrase.Text, error) {
	var states []phrase.Text
	for _, card := range cards {
		source := testcard.Source(card)
		if source.Stamp() == "" {
			states = append(states, phrase.Of("%s (not there, so the slot is empty)", card))
			continue
		}
		contents, err := source.Load()
		if err != nil {
			return phrase.Text{}, err
		}
		kind := phrase.Verbatim(insured.EGK.Name())
		if contents.Memory != nil {
			kind = describeMemory(contents.Memory)
		}
		states = append(states, phrase.Of("%s (%v)", card, kind))
	}
	return phrase.Join("; ", states...), nil
}
