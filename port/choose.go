package port

import (
	"cmp"
	"slices"
	"strings"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/phrase"
)

// tokenNames are parts of the names of tokens, virtual cards and other devices that the service lists as readers.
var tokenNames = []string{
	"windows hello", "microsoft virtual smart card", "tpm", "uicc", "yubikey", "yubico", "nitrokey",
	"aks ifdh", "aks vr ", // SafeNet's client always lists these
	"nxp pr533", // in signotec's signature pads
}

func isToken(slot icc.SlotInfo) bool { return containsAny(slot.Name, tokenNames) }

// ErrNoMatch means that no attached reader fits a port's number or settings.
var ErrNoMatch = phrase.Errorf("no reader fits this port")

// Readers returns the names of the readers that get a port number, in the order
// of those numbers. Contactless and SAM interfaces get one only if there is
// nothing better. If exactly one reader has contacts, the others get none.
func Readers(attached []icc.SlotInfo) []string {
	slots := slices.DeleteFunc(inOrder(attached), isToken)
	var readers, withContacts []string
	for _, slot := range slots {
		if sideOf(slot.Name) != sideOf(slots[0].Name) || slices.Contains(readers, slot.Reader) {
			continue
		}
		readers = append(readers, slot.Reader)
		if hasContacts(slot.Name) {
			withContacts = append(withContacts, slot.Reader)
		}
	}
	if len(withContacts) == 1 {
		return withContacts
	}
	return readers
}

// inOrder sorts by name, with contact slots first.
func inOrder(slots []icc.SlotInfo) []icc.SlotInfo {
	return slices.SortedFunc(slices.Values(slots), func(a, b icc.SlotInfo) int {
		return cmp.Or(cmp.Compare(sideOf(a.Name), sideOf(b.Name)), cmp.Compare(a.Name, b.Name))
	})
}

// containsAny reports whether name contains one of parts, which must be in
// lower case.
func containsAny(name string, parts []string) bool {
	name = strings.ToLower(name)
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(name, part) })
}

func contains(name, part string) bool {
	return strings.Contains(strings.ToLower(name), strings.ToLower(part))
}

// Choose returns a port's slots. wanted is config.Port.Slots.
func Choose(attached []icc.SlotInfo, wanted []string, number uint16) ([]icc.SlotInfo, error) {
	attached = inOrder(attached)
	var chosen []icc.SlotInfo
	for i, part := range wanted {
		if i == 0 && part == "" {
			reader, err := numbered(Readers(attached), number)
			if err != nil {
				return nil, err
			}
			chosen = append(chosen, attached[slices.IndexFunc(attached, func(s icc.SlotInfo) bool { return s.Reader == reader })])
			continue
		}
		named := slices.DeleteFunc(slices.Clone(attached), func(s icc.SlotInfo) bool { return !contains(s.Name, part) || slices.Contains(chosen, s) })
		if len(named) == 0 {
			return nil, phrase.Mark(ErrNoMatch, phrase.Errorf("no free reader has %q in its name; attach it, or correct the name", part))
		}
		withContacts := slices.IndexFunc(named, func(s icc.SlotInfo) bool { return hasContacts(s.Name) })
		chosen = append(chosen, named[max(withContacts, 0)])
	}
	if len(wanted) == 1 { // unless the configuration says otherwise, a reader brings its other slots
		for _, slot := range attached {
			if slot != chosen[0] && slot.Reader == chosen[0].Reader && contains(slot.Name, wanted[0]) && len(chosen) < ctbcs.MaxSlots {
				chosen = append(chosen, slot)
			}
		}
	}
	return chosen, nil
}

// numbered returns the reader of a port number. A single reader serves every
// number, since clients pass 0, 1, COM numbers, 80 or 8192.
func numbered(readers []string, number uint16) (string, error) {
	switch index := max(int(number), 1) - 1; {
	case len(readers) == 0:
		return "", phrase.Mark(ErrNoMatch, phrase.Errorf("no card reader is attached; attach one"))
	case len(readers) == 1:
		return readers[0], nil
	case index < len(readers):
		return readers[index], nil
	default:
		return "", phrase.Mark(ErrNoMatch,
			phrase.Errorf("there is no port %d among %d readers; use a lower number, or add a section [port %[1]d] with `reader`", number, len(readers)))
	}
}
