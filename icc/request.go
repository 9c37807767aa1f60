package icc

import (
	"context"
	"time"
)

// Requester is a Slot whose cards other programs use too. It activates
// whichever card is there, even if State has reported another.
type Requester interface {
	// Request is Activate with two differences. It spares the reset if nobody
	// has used the card since its last one, and it waits until the deadline
	// for a card that another program holds.
	Request(ctx context.Context, deadline time.Time) (Card, error)
}

// Listed is a Requester that can spare the first look at its reader.
type Listed interface {
	Requester
	// JustListed reports whether the service has named the reader a moment ago, and
	// Request would find out about a card as quickly as State.
	JustListed() bool
}
