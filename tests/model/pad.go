package model

import (
	"bytes"
	"sync"
)

// Pad is a keypad, and perhaps a display. It builds PIN blocks from the data
// of PC_to_RDR_Secure as CCID 1.1, 6.1.11, describes.
type Pad struct {
	Display    bool
	AllIndexes bool // it wants all three message indexes, also for no messages

	mu      sync.Mutex
	entries []string
	timeout byte
	rows    [2]string
}

// Cancel is the entry that presses the cancel key.
const Cancel = "\x1B"

// Errors of PC_to_RDR_Secure.
const (
	PINTimeout   = 0xF0
	PINCancelled = 0xEF
	PINMismatch  = 0xC0
	badStructure = 0x0A
)

// Type queues what the user will enter: whole PINs, or single keys. Once they are used up, the time runs out.
func (p *Pad) Type(entries ...string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.entries = entries
}

// Timeout is bTimeOut of the last structure.
func (p *Pad) Timeout() byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.timeout
}

// Rows is what the display shows.
func (p *Pad) Rows() [2]string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.rows
}

func (p *Pad) next() (entry string, ok bool) {
	if len(p.entries) == 0 {
		return "", false
	}
	entry, p.entries = p.entries[0], p.entries[1:]
	return entry, true
}

// Show takes the structure of FEATURE_WRITE_DISPLAY.
func (p *Pad) Show(s []byte) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(s) < 7 || s[2] != 0 || s[3] > 1 || int(s[6]) != len(s)-7 || len(bytes.Runes(s[7:])) > 16 {
		return false
	}
	p.rows[s[3]] = string(s[7:])
	return true
}

// Key takes the structure of FEATURE_GET_KEY.
func (p *Pad) Key(s []byte) (key []byte, ok bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(s) != 5 || s[0] == 0 || s[1] != 0 || s[2] > 2 || s[3] > 15 || s[4] > 1 {
		return nil, false
	}
	entry, _ := p.next()
	return []byte(entry), true
}

type pinFormat struct{ format, block, length byte }

// Secure returns the command for the card and the T=1 prologue, or the code of an error.
func (p *Pad) Secure(s []byte) (command, prologue []byte, code byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(s) < 19 || s[0] > 1 {
		return nil, nil, badStructure
	}
	modify, f, offsets, rest := s[0] == 1, pinFormat{s[2], s[3], s[4]}, []byte{0}, s[5:]
	p.timeout = s[1]
	if modify {
		offsets, rest = rest[:2], rest[2:]
	}
	most, least, rest := int(rest[0]), int(rest[1]), rest[2:]
	if modify {
		if rest[0] != 0x03 { // the current PIN, and the new one twice
			return nil, nil, badStructure
		}
		rest = rest[1:]
	}
	validation, messages, rest := rest[0], rest[1], rest[5:]
	if modify && p.AllIndexes {
		rest = rest[2:]
	} else if modify && messages != 0 {
		rest = rest[1+messages/3:]
	}
	wantMessages := byte(0)
	if p.Display {
		wantMessages = byte(2*len(offsets) - 1)
	}
	if validation != 0x02 || messages != wantMessages || least < 1 || least > most || len(rest) < 7 {
		return nil, nil, badStructure
	}
	pins, code := p.ask(len(offsets), least, most)
	if code != 0 {
		return nil, nil, code
	}
	prologue, command = rest[:3], bytes.Clone(rest[3:])
	for i, pin := range pins {
		if command = f.insert(command, int(offsets[i]), pin); command == nil {
			return nil, nil, badStructure
		}
	}
	return command, prologue, 0
}

func (p *Pad) ask(count, least, most int) (pins []string, code byte) {
	for len(pins) < 2*count-1 {
		switch pin, ok := p.next(); {
		case pin == Cancel:
			return nil, PINCancelled
		case !ok || len(pin) < least || len(pin) > most: // the OK key has no effect
			return nil, PINTimeout
		default:
			pins = append(pins, pin)
		}
	}
	if count == 2 && pins[1] != pins[2] {
		return nil, PINMismatch
	}
	return pins[:count], 0
}

// insert returns nil if the PIN does not fit.
func (f pinFormat) insert(command []byte, offset int, pin string) []byte {
	inUnits := func(value, inBytes byte) int { return int(value&0x0F) * map[bool]int{true: 8, false: 1}[inBytes != 0] }
	digitBits, size := map[byte]int{1: 4, 2: 8}[f.format&0x07], int(f.block&0x0F)
	start := 8*(5+offset) + inUnits(f.format>>3, f.format&0x80)
	if size == 0 { // the PIN is appended
		command = append(command, 0)[:max(5, len(command))]
		start, size = 8*len(command), (len(pin)*digitBits+7)/8
		command = append(command, bytes.Repeat([]byte{0xFF}, size)...)
		command[4] = byte(len(command) - 5)
	}
	if digitBits == 0 || len(pin)*digitBits > 8*size || start/8+size > len(command) || int(command[4]) != len(command)-5 {
		return nil
	}
	put := func(at, bits int, value byte) {
		for i := range bits {
			mask := byte(0x80) >> ((at + i) % 8)
			if command[(at+i)/8] &^= mask; value>>(bits-1-i)&1 != 0 {
				command[(at+i)/8] |= mask
			}
		}
	}
	put(8*(5+offset)+inUnits(f.length, f.length&0x10), int(f.block>>4), byte(len(pin)))
	for i, digit := range []byte(pin) {
		put(start+i*digitBits, digitBits, digit)
	}
	return command
}
