package client

import (
	"errors"

	"ctapi/ctbcs"
	"ctapi/egk"
	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/mobile"
	"ctapi/vkmodul"
)

// Each error of this package matches at most one of these under errors.Is. Its
// message names the cause and the remedy, and never holds patient data.
var (
	// ErrOptions means that Options name a slot or a built-in card that does not exist.
	ErrOptions = phrase.Errorf("the options are wrong")
	// ErrConfiguration means that the configuration file is faulty, or a setting in a serial terminal's menu.
	ErrConfiguration = phrase.Errorf("the configuration is faulty")
	// ErrNoReader means that the reader, its service or the rights to use it are missing.
	ErrNoReader = phrase.Errorf("the port cannot be opened")
	// ErrBusy means that another program holds the reader or the card.
	ErrBusy = icc.ErrBusy
	// ErrNoCard means that no card came before the context ended. The error also
	// wraps the context's error.
	ErrNoCard = phrase.Errorf("no card")
	// ErrUnreadable means that the card does not answer, or was pulled. Another try may work.
	ErrUnreadable = phrase.Errorf("the card cannot be read")
	// ErrRefused means that the card was read and must not be used. It also
	// wraps the reason: an error of the egk package, or a vkmodul.Violation.
	ErrRefused = phrase.Errorf("the card is refused")
	// ErrWrongKind means that the method is not for this kind of card.
	ErrWrongKind = phrase.Errorf("this is the wrong kind of card")
	// ErrLocked means that the key of a mobile store is absent or wrong, or that a mobile terminal waits for its PIN.
	ErrLocked = mobile.ErrLocked
	// ErrClosed comes from every method of a Terminal and of its cards once Close has been called.
	ErrClosed = ctbcs.ErrClosed
)

// kinds sorts the errors of readers and cards. The first that fits counts.
var kinds = []struct {
	kind   error
	causes []error
}{
	{kind: ErrNoReader, causes: []error{icc.ErrReaderLost}},
	{kind: ErrUnreadable, causes: []error{icc.ErrMute, icc.ErrCardLost, icc.ErrNoCard, egk.ErrExchange}},
	{kind: ErrRefused, causes: []error{
		egk.ErrNotEGK, egk.ErrGeneration, egk.ErrBlocked, egk.ErrOpenTransaction, egk.ErrSchema, egk.ErrCorrupt, egk.ErrMalformed,
	}},
}

// classify gives an error its kind, and leaves nil as it is.
func classify(err error) error {
	for _, kind := range []error{nil, ErrBusy, ErrLocked, ErrRefused, ErrClosed} {
		if errors.Is(err, kind) {
			return err
		}
	}
	for _, entry := range kinds {
		for _, cause := range entry.causes {
			if errors.Is(err, cause) {
				return phrase.Mark(entry.kind, err)
			}
		}
	}
	if _, broken := errors.AsType[vkmodul.Violation](err); broken {
		return phrase.Errorf("%w: %w", ErrRefused, err)
	}
	return err
}

func openingError(err error) error {
	if errors.Is(err, ErrBusy) || errors.Is(err, ErrLocked) {
		return err
	}
	return phrase.Mark(ErrNoReader, phrase.Errorf("the port cannot be opened: %w", err))
}
