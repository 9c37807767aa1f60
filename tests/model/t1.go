package model

import "bytes"

// T1 is a card's side of the block protocol (ISO 7816-3, 11), with an XOR check byte.
type T1 struct {
	IFSC int
	Run  func(command []byte) []byte
	// WTX is how many times the card asks for more time before each answer.
	WTX       int
	Violation func(what string, block []byte)

	ifsd       int
	ours, next byte // sequence bits: of our next I-block, and of the I-block that we await
	command    []byte
	answer     []byte // not yet sent
	lastI      []byte // until it is confirmed
	waiting    int    // requests for time still to make
}

func frame(pcb byte, info ...byte) []byte {
	block := append([]byte{0, pcb, byte(len(info))}, info...)
	var sum byte
	for _, b := range block {
		sum ^= b
	}
	return append(block, sum)
}

// Receive returns the block with which the card answers one.
func (c *T1) Receive(block []byte) []byte {
	if len(block) < 4 || !bytes.Equal(frame(block[1], block[3:len(block)-1]...), block) {
		return c.refuse(1)
	}
	switch pcb, info := block[1], block[3:len(block)-1]; {
	case pcb == 0xC0:
		*c = T1{IFSC: c.IFSC, Run: c.Run, WTX: c.WTX, Violation: c.Violation}
		return frame(0xE0)
	case pcb == 0xC1 && len(info) == 1:
		c.ifsd = int(info[0])
		return frame(0xE1, info...)
	case pcb == 0xE3 && c.waiting > 0:
		c.waiting--
		return c.proceed()
	case pcb&0xC0 == 0x80 && c.waiting == 0 && c.lastI != nil:
		if pcb>>4&1 != c.ours {
			return c.lastI
		}
		if len(c.answer) > 0 {
			return c.proceed()
		}
	case pcb&0x80 == 0 && pcb>>6 == c.next && c.waiting == 0 && len(c.answer) == 0:
		if len(info) > c.IFSC {
			c.Violation("a block longer than the card's IFSC", block)
		}
		c.next, c.lastI, c.command = c.next^1, nil, append(c.command, info...)
		if pcb&0x20 != 0 {
			return frame(0x80 | c.next<<4)
		}
		c.answer, c.command, c.waiting = c.Run(c.command), nil, c.WTX
		return c.proceed()
	}
	return c.refuse(2)
}

func (c *T1) refuse(reason byte) []byte {
	if c.waiting > 0 {
		return c.proceed()
	}
	return frame(0x80 | c.next<<4 | reason)
}

func (c *T1) proceed() []byte {
	if c.waiting > 0 {
		return frame(0xC3, 2)
	}
	n, pcb := min(len(c.answer), max(c.ifsd, 32)), c.ours<<6
	if n < len(c.answer) {
		pcb |= 0x20
	}
	c.lastI, c.answer, c.ours = frame(pcb, c.answer[:n]...), c.answer[n:], c.ours^1
	return c.lastI
}
