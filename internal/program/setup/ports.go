package setup

import (
	"context"

	"ctapi/client"
	"ctapi/insured"
	"ctapi/internal/phrase"
	"ctapi/port/config"
	"ctapi/testcard"
)

// Port is what a port number leads to.
type Port struct {
	Port    string         `json:"port"` // a number, or "default"
	Backend config.Backend `json:"backend"`
	State   phrase.Text    `json:"state"`

	usable bool
	device string // as the configuration names it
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

func (r *Report) examinePort(ctx context.Context, c *config.Config, name string, p config.Port, number uint16) {
	var state phrase.Text
	var err error
	switch p.Backend {
	case config.Virtual:
		state, err = examineVirtual(p.Slots)
		r.note(phrase.Of("port %s is virtual: its patients are not real", PortName(name)))
	case config.Mobile:
		state, err = r.examineStore(ctx, p)
	case config.Serial:
		state, err = examineTerminal(ctx, c, name, p, number)
	case config.PCSC:
		state, err = r.PCSC.resolve(p, number)
	case config.USB:
		state, err = r.USB.resolve(p, number)
	}
	if err != nil {
		state = phrase.Of("cannot be used")
		r.fault(client.ErrNoReader, phrase.Errorf("port %s: %w", PortName(name), err))
	}
	r.Ports = append(r.Ports, Port{Port: name, Backend: p.Backend, State: state, usable: err == nil, device: p.Line.Device})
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
