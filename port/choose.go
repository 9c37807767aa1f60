package port

import (
	"cmp"
	"slices"
	"strings"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/phrase"
)

// posers are parts of the names of tokens and virtual cards that pose as readers.
var posers = []string{"windows hello", "microsoft virtual smart card", "tpm", "uicc", "yubikey", "yubico", "nitrokey"}

var errNoReader = phrase.Errorf("no card reader is attached; attach one, or see `ctapi doctor`")

// Readers returns the names of the readers that get a port number, in its order.
// Contactless and SAM interfaces get one only if there is nothing better.
func Readers(attached []icc.SlotInfo) (readers []string) {
	slots := slices.DeleteFunc(inOrder(attached), func(slot icc.SlotInfo) bool {
		return slices.ContainsFunc(posers, func(part string) bool { return contains(slot.Name, part) })
	})
	for _, slot := range slots {
		if sideOf(slot.Name) == sideOf(slots[0].Name) && !slices.Contains(readers, slot.Reader) {
			readers = append(readers, slot.Reader)
		}
	}
	return readers
}

// inOrder sorts by name, with contact slots first.
func inOrder(slots []icc.SlotInfo) []icc.SlotInfo {
	return slices.SortedFunc(slices.Values(slots), func(a, b icc.SlotInfo) int {
		return cmp.Or(cmp.Compare(sideOf(a.Name), sideOf(b.Name)), cmp.Compare(a.Name, b.Name))
	})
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
		found := slices.IndexFunc(attached, func(s icc.SlotInfo) bool { return contains(s.Name, part) && !slices.Contains(chosen, s) })
		if found < 0 {
			return nil, phrase.Errorf("no free reader has %q in its name; attach it, or take a name from `ctapi doctor`", part)
		}
		chosen = append(chosen, attached[found])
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

// numbered gives a lone reader for every number, since clients pass 0, 1, COM numbers, 80 or 8192.
func numbered(readers []string, number uint16) (string, error) {
	switch index := max(int(number), 1) - 1; {
	case len(readers) == 0:
		return "", errNoReader
	case len(readers) == 1:
		return readers[0], nil
	case index < len(readers):
		return readers[index], nil
	default:
		return "", phrase.Errorf("there is no port %d among %d readers; use a number from `ctapi doctor`, or add a section [port %[1]d] with `reader`",
			number, len(readers))
	}
}
