package pcsc

import "strings"

// isPCSCLite tells the service by the form of a reader's name. The system that we run on does not
// tell it: in a remote session, Windows passes each call to the thin client's service.
func isPCSCLite(reader string) bool {
	_, _, _, numbered := splitName(reader)
	return numbered
}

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
