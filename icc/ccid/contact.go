package ccid

import (
	"context"
	"errors"
	"slices"
	"time"

	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/trace"
)

// Values of bPowerSelect. The bit of class n in a set of voltages is 1<<(n-1).
const (
	voltageAuto = iota
	voltage5
	voltage3
	voltage18
)

// contact is one activation of a card.
type contact struct {
	*device
	slot    byte
	events  uint32 // the slot's event count at activation
	atr     icc.ATR
	voltage byte
	usual   cardStatus             // how the reader reports this card while it is in use
	timeout time.Duration          // for one transfer
	unwatch func() <-chan struct{} // nil unless the slot is polled for this card
}

func (c *contact) ATR() icc.ATR { return c.atr }

func (c *contact) send(ctx context.Context, kind byte, specific [3]byte, data []byte) (message, error) {
	return c.exchange(ctx, message{kind: kind, slot: c.slot, specific: specific, data: data}, c.timeout)
}

// stillThere looks only at the events that were noted so far, and so needs no
// USB transfer.
func (c *contact) stillThere() error {
	if c.eventsOf(c.slot) != c.events {
		return icc.ErrNoCard
	}
	return nil
}

func (c *contact) Check(ctx context.Context) error {
	status, err := c.status(ctx, c.slot)
	if err != nil {
		return err
	}
	// A reader cuts the power when a card is pulled, so a card that replaces it is
	// inactive.
	if status == cardAbsent || status == cardInactive && c.usual != cardInactive {
		return icc.ErrNoCard
	}
	return c.stillThere()
}

// watch polls the slot if GetSlotStatus would report a new card just as it
// reports this one. Otherwise an interrupt endpoint that stays silent could
// hide a swap.
func (c *contact) watch() {
	c.observe(c.slot, c.usual)
	if c.lag > 0 && (c.has(autoActivation) || c.usual == cardInactive) {
		c.unwatch = inBackground(c.poll)
	}
}

func (c *contact) Deactivate() {
	if c.unwatch != nil {
		<-c.unwatch()
	}
	_, _ = c.power(context.Background(), iccPowerOff, 0) // it fails only if card or reader are gone
}

func (c *contact) power(ctx context.Context, kind, voltage byte) (message, error) {
	c.noteUse()
	var data []byte
	if c.powerTimeout {
		data = make([]byte, 4) // do not wait for a card
	}
	timeout := baseTimeout
	if kind == iccPowerOn { // the reader may try each voltage and each bus without a time extension
		timeout = powerOnTimeout
	}
	return c.exchange(ctx, message{kind: kind, slot: c.slot, specific: [3]byte{voltage}, data: data}, timeout)
}

// coldReset tries each voltage until the card answers.
func (c *contact) coldReset(ctx context.Context, voltages ...byte) (err error) {
	for _, voltage := range voltages {
		var answer message
		var failed slotError
		if _, err = c.power(ctx, iccPowerOff, 0); err != nil && !errors.As(err, &failed) {
			return err
		}
		if answer, err = c.power(ctx, iccPowerOn, voltage); err == nil {
			c.atr, c.voltage = answer.data, voltage
			return nil
		}
		if !errors.As(err, &failed) || failed.card == cardAbsent {
			return err
		}
	}
	return err
}

// voltagesFor lists the voltages to try for a card of these classes. Memory
// cards need 5 V, and a reader that selects the voltage automatically may start
// lower.
func (c *contact) voltagesFor(classes byte, memoryCards bool) (voltages []byte) {
	for _, voltage := range []byte{voltage5, voltage3, voltage18} {
		if c.voltages&classes&(1<<(voltage-1)) != 0 {
			voltages = append(voltages, voltage)
		}
	}
	switch {
	case len(voltages) == 0:
		return []byte{voltageAuto}
	case !c.has(autoActivation | autoVoltage):
		return voltages
	case memoryCards:
		return append(voltages, voltageAuto)
	default:
		return append([]byte{voltageAuto}, voltages...)
	}
}

func (c *contact) activate(ctx context.Context, dialect memcard.Dialect) (icc.Card, error) {
	const anyClass, class5 = 0x07, 0x01
	err := c.coldReset(ctx, c.voltagesFor(anyClass, dialect != memcard.Generic)...)
	var failed slotError
	if errors.As(err, &failed) && failed.card != cardAbsent && failed.code != codeBusy {
		if dialect == memcard.Alcor {
			return c.readAlcor(ctx)
		}
		return nil, phrase.Errorf("%w: it does not answer; it may be upside down, or a KVK or PKV-Card, which needs a reader such as %s (%s)",
			icc.ErrMute, product.MemoryCardReaders, phrase.Of("%v", err))
	}
	if err != nil {
		return nil, err
	}
	p, _ := c.atr.Parse()
	_, memoryCard := c.atr.MemoryCard()
	mayBeMemory := p.Classes == 0 && !slices.Contains(p.Protocols, icc.T1) // Identify is about to probe it
	switch {
	case (memoryCard || mayBeMemory) && c.voltage != voltage5 && c.voltages&class5 != 0:
		err = c.coldReset(ctx, voltage5, c.voltage)
	case c.voltage != voltageAuto && p.Classes != 0 && p.Classes&(1<<(c.voltage-1)) == 0 && p.Classes&c.voltages != 0:
		err = c.coldReset(ctx, c.voltagesFor(p.Classes, true)...) // ISO 7816-3, 6.2.4
	}
	if err != nil {
		return nil, err
	}
	if _, memoryCard := c.atr.MemoryCard(); memoryCard {
		return c.readMemory(ctx, dialect)
	}
	return c.negotiate(ctx)
}

func (c *contact) readMemory(ctx context.Context, dialect memcard.Dialect) (icc.Card, error) {
	if err := c.setMemoryParameters(ctx); err != nil {
		return nil, err
	}
	card, err := dialect.ReadCard(ctx, c, func(ctx context.Context, command []byte) ([]byte, error) {
		answer, err := c.transferAPDU(ctx, command)
		trace.Answered(trace.Event{Sent: command}, answer)
		return answer, absentAsNoCard(err)
	})
	if err != nil {
		return nil, err
	}
	return c.ifStillThere(ctx, card)
}

// readAlcor finds the bus anew at each read, since the reader is switched back to processor cards in between.
func (c *contact) readAlcor(ctx context.Context) (icc.Card, error) {
	read := func(ctx context.Context) (*[icc.MemorySize]byte, error) {
		return memcard.ReadAlcor(func(payload []byte) ([]byte, error) {
			// Not cancelled, so that the reader is always switched back.
			answer, err := c.send(context.WithoutCancel(ctx), escape, [3]byte{}, payload)
			return answer.data, absentAsNoCard(err)
		}, c.slot)
	}
	memory, err := read(ctx)
	if err != nil {
		return nil, err
	}
	c.atr = append(icc.ATR{0x3B, 0x04}, memory[:4]...)
	return c.ifStillThere(ctx, memcard.Rereadable(c, memory, read))
}

func absentAsNoCard(err error) error {
	var failed slotError
	if errors.As(err, &failed) && failed.card == cardAbsent {
		return icc.ErrNoCard
	}
	return err
}

// ifStillThere returns the card unless it was pulled or swapped while it was
// read.
func (c *contact) ifStillThere(ctx context.Context, card icc.MemoryCard) (_ icc.Card, err error) {
	if c.usual, err = c.status(ctx, c.slot); err == nil {
		err = c.stillThere()
	}
	if err == nil && c.usual == cardAbsent {
		err = icc.ErrNoCard
	}
	if err != nil {
		clear(card.Memory()[:])
		return nil, err
	}
	return card, nil
}
