package icc

import (
	"context"
	"time"
)

// Requester is a Slot whose cards other programs use too. If State has reported
// a card, it activates whichever is there by then.
type Requester interface {
	// Request is Activate with two differences. It spares the reset if nobody
	// has used the card since its last one, and it waits until the deadline
	// for a card that another program holds.
	Request(ctx context.Context, deadline time.Time) (Card, error)
}

// Listed is kept so that programs written for release 1.2.0 compile.
//
// Deprecated: No slot is one, and no terminal asks for it.
type Listed interface {
	Requester
	JustListed() bool
}
