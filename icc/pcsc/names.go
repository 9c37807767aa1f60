package pcsc

import (
	"strings"
	"sync"
)

// perReader is what the process remembers under readers' names.
type perReader[Value any] struct{ values sync.Map }

func (p *perReader[Value]) Load(reader string) (value Value, found bool) {
	stored, _ := p.values.Load(reader)
	value, found = stored.(Value)
	return value, found
}

func (p *perReader[Value]) Store(reader string, value Value) { p.values.Store(reader, value) }

func (p *perReader[Value]) Delete(reader string) { p.values.Delete(reader) }

// splitName takes pcsc-lite's "model 00 01" apart. Windows' own names have one number, which names no slot.
func splitName(name string) (model, index, slot string, ok bool) {
	const numbers = len(" 00 00")
	n := len(name) - numbers
	if n < 0 || name[n] != ' ' || name[n+3] != ' ' ||
		strings.Trim(name[n:], " 0123456789ABCDEF") != "" {
		return "", "", "", false
	}
	return name[:n], name[n+1 : n+3], name[n+4:], true
}

// withoutIndex leaves out the number that can change on replugging.
func withoutIndex(name string) string {
	if model, _, slot, ok := splitName(name); ok {
		return model + " " + slot
	}
	return strings.TrimRight(name, "0123456789")
}
