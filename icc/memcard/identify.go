package memcard

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// Identify activates the card in slot, and returns it as a memory card or a
// processor card.
//
// A reader may make up any ATR for a memory card, so activate can mistake one
// for a processor card. Every eGK offers T=1, so a card without T=1 is probed
// with reads of a memory card's first bytes. If it turns out to be a processor
// card, it is activated again, so that the probes leave no trace.
func (d Dialect) Identify(ctx context.Context, slot icc.Slot, activate func(context.Context) (icc.Card, error)) (icc.Card, error) {
	card, err := activate(ctx)
	if err != nil || !inDoubt(card) {
		return card, err
	}
	atr := slices.Clone(card.ATR())
	inserted, err := slot.State(ctx)
	if err != nil {
		card.Deactivate()
		return nil, err
	}
	// Some processor cards fall silent at class FF. A bad contact looks the same,
	// so a silent card is probed twice.
	for range 2 {
		memoryCard, err := d.probe(ctx, card.(icc.ProcessorCard))
		if memoryCard != nil {
			return stillThere(ctx, memoryCard)
		}
		card.Deactivate()
		silent := errors.Is(err, errSilentAtFF)
		if err != nil && !silent {
			return nil, err
		}
		if card, err = activate(ctx); err != nil {
			return nil, err
		}
		now, err := slot.State(ctx)
		if err == nil && (now != inserted || !bytes.Equal(card.ATR(), atr)) {
			err = icc.ErrNoCard // this is not the card that was probed
		}
		if err != nil {
			card.Deactivate()
			return nil, err
		}
		if !silent || !inDoubt(card) {
			break
		}
	}
	return card, nil
}

func inDoubt(card icc.Card) bool {
	if _, takesCommands := card.(icc.ProcessorCard); !takesCommands {
		return false
	}
	p, _ := card.ATR().Parse()
	return !slices.Contains(p.Protocols, icc.T1)
}

func transmitterOf(card icc.ProcessorCard) transmitter {
	return func(ctx context.Context, command []byte) ([]byte, error) {
		answer := make([]byte, icc.MaxShort+2)
		n, err := card.Transmit(ctx, command, answer)
		return answer[:n], err
	}
}

// stillThere checks that the card was not swapped while it was read.
func stillThere(ctx context.Context, card icc.MemoryCard) (icc.Card, error) {
	if err := card.Check(ctx); err != nil {
		card.Deactivate()
		return nil, err
	}
	return card, nil
}

var (
	errSilentAtFF = phrase.Errorf("the card fell silent at a command of class FF")
	errNoBus      = phrase.Errorf("the reader wants to be told the type of card, and the ATR does not name it")
)

// probes lists the reads that harm neither a processor card nor a chip on any
// bus, so no ACS card type is among them. Class 00 is first, because a card
// takes FF after its reset for the start of a PPS request (ISO 7816-3, 9.2).
func (d Dialect) probes() []method {
	switch d {
	case Reiner:
		return []method{plainISO, masterFile, plainPseudo}
	case OMNIKEY:
		return []method{plainISO, plainPseudo, omnikeyI2C}
	default:
		return []method{plainISO, plainPseudo}
	}
}

// probe returns the card if it is a memory card. For a processor card it
// returns nil and no error.
func (d Dialect) probe(ctx context.Context, card icc.ProcessorCard) (icc.MemoryCard, error) {
	var iso icc.Response // the answer to the last read of class 00
	var fault error      // the first silence
	for _, m := range d.probes() {
		answer, err := m.start(bind(ctx, transmitterOf(card)))
		defer clear(answer.Data)
		toReader := m.read(0, 0)[0] == readerClass
		switch {
		case errors.As(err, new(answerError)): // the set-up was refused
		case err != nil && !errors.Is(err, icc.ErrCardLost):
			return nil, err
		case err != nil && toReader:
			fault = cmp.Or(fault, errSilentAtFF)
		case err != nil: // a processor card has some answer to any command of class 00
			fault = cmp.Or(fault, err)
		case showsMemoryCard(answer.Data), toReader && readByReader(answer, iso):
			return d.readFound(ctx, m, card)
		case toReader && d == ACS && wantsCardType(answer, iso):
			return nil, unreadable(d, errNoBus)
		case !toReader:
			iso = answer
		}
	}
	return nil, fault
}

// start sets the method up and returns the answer to its first read.
func (m method) start(transmit Exchange) (icc.Response, error) {
	if err := m.prepare(transmit); err != nil {
		return icc.Response{}, err
	}
	return ask(transmit, m.read(0, byte(m.chunk)))
}

// showsMemoryCard reports whether start is the beginning of a memory card. It
// recognizes an insurance card with a damaged header by the application
// identifier in its directory.
func showsMemoryCard(start []byte) bool {
	return isHeader(start) ||
		bytes.Contains(start, []byte("\x4F\x06\xD2\x76\x00\x00\x01\x01")) ||
		bytes.Contains(start, []byte("\x4F\x06\xD2\x80\x00\x00\x01\x01"))
}

// readByReader reports whether the reader itself answered class FF with a
// chip's bytes. A processor card that ignores the class would have given the
// same bytes in class 00.
func readByReader(pseudo, iso icc.Response) bool {
	return !idle(pseudo.Data) && !bytes.Equal(pseudo.Data, iso.Data)
}

// wantsCardType reports whether READ BINARY is unknown in class 00 and "not
// allowed" in class FF. No card answers like that, but an ACS reader does until
// it is told the card type.
func wantsCardType(pseudo, iso icc.Response) bool {
	unknown := iso.Status == icc.UnknownInstruction || iso.Status == icc.UnknownClass
	return unknown && pseudo.Status&0xFF00 == icc.NotAllowed
}

// readFound reads the whole card in the way that showed it to be a memory card.
func (d Dialect) readFound(ctx context.Context, m method, card icc.ProcessorCard) (icc.MemoryCard, error) {
	memory, err := m.run(bind(ctx, transmitterOf(card)))
	switch {
	case refusal(err):
		return nil, unreadable(d, err)
	case err != nil:
		return nil, err
	case !isHeader(memory[:]):
		clear(memory[:])
		return nil, unreadable(d, errNoHeader)
	}
	return m.card(card, memory, transmitterOf(card)), nil
}
