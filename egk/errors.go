package egk

import (
	"ctapi/icc"
	"ctapi/internal/phrase"
)

// Each case in which the guide's routine aborts has its own error. No error
// holds the card's data.
var (
	// ErrNotEGK is 3.3.2: the root application or the health care application is missing.
	ErrNotEGK = phrase.Errorf("this card is no health card")
	// ErrGeneration is 3.3.2: EF.Version names no known generation.
	ErrGeneration = phrase.Errorf("the card's generation is unknown; a newer ctapi may read it")
	// ErrBlocked is 3.3.4: the health care application is deactivated.
	ErrBlocked = phrase.Errorf("the card is blocked; ask the patient for a newer card, or ask the insurer")
	// ErrOpenTransaction is 3.3.5: an update of the card was broken off.
	ErrOpenTransaction = phrase.Errorf("an update of the card was not finished, so its data are not valid; it must be updated online first")
	// ErrSchema is 3.3.5 and 3.4: the data have a version that must not be processed.
	ErrSchema = phrase.Errorf("the insurance data have a version that cannot be processed")
	// ErrCorrupt is the card's own warning, status word 6281.
	ErrCorrupt = phrase.Errorf("the card reports that its data may be corrupt")
	// ErrMalformed means that a file is not as the guide describes it.
	ErrMalformed = phrase.Errorf("the card's data are malformed")
	// ErrExchange says nothing about the card's data: a command failed, and
	// another try may work.
	ErrExchange = phrase.Errorf("the exchange with the card failed")
)

// errOutdated is the one case in which the guide has the card replaced (3.3.2).
var errOutdated = phrase.Mark(ErrNotEGK, phrase.Errorf("this health card is older than generation 1 and no longer valid; the insurer must replace the card"))

func transientFault(status icc.StatusWord) error {
	return phrase.Errorf("%w (status word %v); clean the card's contacts, insert it again and try once more", ErrExchange, status)
}

func malformed(fault phrase.Text) error {
	return phrase.Errorf("%w: %v; read the card again, and if the fault stays, ask the insurer about it", ErrMalformed, fault)
}
