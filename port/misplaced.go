package port

import (
	"context"

	"ctapi/icc"
	"ctapi/icc/pcsc"
	"ctapi/internal/phrase"
)

// MisplacedCard is for a PC/SC slot that has stayed empty. If another reader holds a card, it returns an
// error that names that reader, and otherwise nil. It activates no card, and so disturbs no other program.
func MisplacedCard(ctx context.Context, emptySlot string) error {
	driver, err := pcsc.NewDriver()
	if err != nil {
		return nil //nolint:nilerr // without the service no card is known
	}
	defer driver.Close()
	attached, _ := driver.Slots(ctx)
	for _, other := range inOrder(attached) {
		if other.Name == emptySlot || isToken(other) || sideOf(other.Name) == samSide {
			continue
		}
		switch atr, present := driver.Peek(ctx, other.Name); {
		case atr.ContactlessEGK():
			return phrase.Errorf("%s: %w", other.Name, icc.ErrContactless)
		case present && !hasContacts(emptySlot):
			return phrase.Errorf("%s holds a card, but this port reads %s, which is contactless; set `reader`", other.Name, emptySlot)
		case present:
			return phrase.Errorf("%s holds a card, but this port reads %s; move the card there, or set `reader`", other.Name, emptySlot)
		}
	}
	return nil
}
