package icc

import (
	"context"
	"time"
)

// Requester is a Slot whose cards other programs use too. Once State has
// reported a card, the slot activates whichever card it holds at the time of
// the call.
type Requester interface {
	// Request is Activate with two differences. It skips the reset if nobody has
	// used the card since its last reset, and it waits until the deadline for a
	// card that another program holds.
	Request(ctx context.Context, deadline time.Time) (Card, error)
}

// Listed is kept so that programs written for release 1.2.0 compile.
//
// Deprecated: No slot implements it, and no terminal uses it.
type Listed interface {
	Requester
	JustListed() bool
}
