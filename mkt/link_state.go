package mkt

// linkState says whether both sides agree on T=1's sequence numbers, and how to
// restore that. Most terminals are opened by RESYNCH. medMobile and eHealth500
// ignore that, and are opened by a RESET CT.
type linkState int

const (
	// unopened has had no answer yet. It tries RESYNCH first, and then RESET CT.
	unopened linkState = iota

	// A terminal whose first answer was to RESYNCH is never opened by RESET CT, which would deactivate its cards.
	openByResynch
	needsResynch

	// A terminal counts as one that needs RESET CT once a command has worked after
	// such an opening.
	openByReset
	needsReset

	// Until then, and after each fault, it could be of either kind: one that misses our RESYNCH while it
	// starts may answer the RESET CT, and one that ignores RESYNCH may ask for it after a restart.
	triedReset
	triedResynch
	needsEither
)

type linkEvent int

const (
	resynchAnswered linkEvent = iota
	resetAnswered
	commandAnswered
	// strayBytes are bytes that nobody has asked for: a late or repeated block, or
	// the effect of a restart.
	strayBytes
	// possibleRestart is a host's RESET CT, before which the terminal may have been switched off and on.
	possibleRestart
	// fault is an opening or a command that has failed, or a port that is gone.
	fault
)

// after is the only way in which the state changes. An event that a state does not list leaves it as it is.
func (s linkState) after(event linkEvent) linkState {
	if next, changes := transitions[s][event]; changes {
		return next
	}
	return s
}

var transitions = [...]map[linkEvent]linkState{
	unopened:      {resynchAnswered: openByResynch, resetAnswered: triedReset},
	openByResynch: {strayBytes: needsResynch, possibleRestart: needsResynch, fault: needsResynch},
	needsResynch:  {resynchAnswered: openByResynch},
	openByReset:   {possibleRestart: needsReset, fault: needsEither},
	needsReset:    {resetAnswered: openByReset, fault: needsEither},
	triedReset:    {commandAnswered: openByReset, possibleRestart: needsEither, fault: needsEither},
	triedResynch:  {strayBytes: needsEither, possibleRestart: needsEither, fault: needsEither},
	needsEither:   {resynchAnswered: triedResynch, resetAnswered: triedReset},
}

func (s linkState) triesResynch() bool { return s.after(resynchAnswered) != s }
func (s linkState) triesReset() bool   { return s.after(resetAnswered) != s }
func (s linkState) isOpen() bool       { return !s.triesResynch() && !s.triesReset() }
