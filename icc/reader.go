// Package icc defines the interfaces of readers and chip cards (integrated
// circuit cards). Its subpackages implement them.
//
// It is not meant for outside use: other programs need only [ctapi/client] and [ctapi/insured].
package icc

import (
	"context"

	"ctapi/internal/phrase"
)

// Readers wrap one of these errors, with the cause and its remedy.
var (
	// ErrNoCard means that the slot is empty, or that the card left it before the call.
	ErrNoCard = phrase.Errorf("the card is not in the slot")
	// ErrMute means that a card could not be activated.
	ErrMute = phrase.Errorf("the card cannot be read")
	// ErrCardLost means that an active card was pulled during the call, was reset or fell silent.
	ErrCardLost = phrase.Errorf("contact with the card was lost")
	// ErrExtended is the ErrCardLost of an extended command, which the reader may be unable to carry.
	ErrExtended = phrase.Errorf("%w on a command with extended lengths", ErrCardLost)
	// ErrContactless is the ErrMute that a program reports if ATR.ContactlessEGK
	// is true. No reader returns it.
	ErrContactless = phrase.Mark(ErrMute, phrase.Errorf("the eGK lies on a contactless reader, where it shows no data; put it in a contact slot"))
	// ErrBusy means that someone else holds the reader.
	ErrBusy = phrase.Errorf("the reader is in use")
	// ErrReaderLost means that the reader or its service is gone. A later call looks for it again.
	ErrReaderLost = phrase.Errorf("the reader is out of reach")
	// ErrShortBuffer means that an answer does not fit the caller's buffer.
	ErrShortBuffer = phrase.Errorf("the answer is larger than the buffer")
)

// SlotInfo names a slot of an attached reader.
type SlotInfo struct {
	Name   string
	Reader string // the same for all slots of one device
}

// State is what a slot holds.
type State struct {
	Present bool
	// Epoch changes at each insertion and removal, and so reveals a swap.
	Epoch uint32
}

// Slot is a place for one card. Name may be called at any time. The other
// methods, and those of its card, must be called by one goroutine at a time.
type Slot interface {
	Name() string
	State(ctx context.Context) (State, error)
	// Wait returns when the state differs from seen, or with the error of ctx.
	Wait(ctx context.Context, seen State) (State, error)
	// Activate resets the card that State last reported and holds it exclusively.
	// The result is a MemoryCard, a ProcessorCard or a Recording.
	Activate(ctx context.Context) (Card, error)
}

// Card is one activation of a card. It never carries over to another card.
type Card interface {
	ATR() ATR
	// Check returns nil if this card is still in the slot and active.
	Check(ctx context.Context) error
	// Deactivate powers the card down and wipes what was read.
	Deactivate()
}

// MemorySize is the capacity of a health insurance memory card.
const MemorySize = 256

// MemoryCard was read whole when it was activated. It takes no commands, so
// none can write to it.
type MemoryCard interface {
	Card
	Memory() *[MemorySize]byte
}

// ProcessorCard takes commands.
type ProcessorCard interface {
	Card
	Protocol() Protocol
	// CarriesExtended is false if the reader is known to take short lengths only.
	CarriesExtended(ctx context.Context) bool
	// Transmit sends one command, and returns the length of the answer in response.
	Transmit(ctx context.Context, command, response []byte) (int, error)
}

// Recording is a card that was read earlier and is now played back.
type Recording interface {
	Card
	// Answer answers a command. If data and status word are longer than room, it
	// returns ErrShortBuffer and counts nothing as delivered.
	Answer(command []byte, room int) (Response, error)
}

// Protocol is a transmission protocol of ISO 7816-3.
type Protocol byte

// The protocols of processor cards.
const (
	T0 Protocol = 0
	T1 Protocol = 1
)
