package mkt

import "testing"

// reachable returns the states to which any events can lead from this one.
func reachable(from linkState) map[linkState]bool {
	states := map[linkState]bool{from: true}
	for range transitions {
		for state := range states {
			for event := range fault + 1 {
				states[state.after(event)] = true
			}
		}
	}
	return states
}

func TestATerminalThatFirstAnswersResynchIsNeverReset(t *testing.T) {
	for state := range reachable(unopened.after(resynchAnswered)) {
		if state.triesReset() {
			t.Errorf("state %d tries RESET CT", state)
		}
	}
}

func TestATerminalThatFirstAnswersResetIsTriedBothWaysAfterAFault(t *testing.T) {
	for state := range reachable(unopened.after(resetAnswered)) {
		if next := state.after(fault); !next.triesResynch() || !next.triesReset() {
			t.Errorf("state %d leads to %d", state, next)
		}
	}
}

func TestOnlyAnAnsweredOpeningOpensTheLink(t *testing.T) {
	states := reachable(unopened)
	if len(states) != len(transitions) {
		t.Errorf("only %v can be reached", states)
	}
	for state := range states {
		for event := range fault + 1 {
			opening := event == resynchAnswered && state.triesResynch() || event == resetAnswered && state.triesReset()
			switch open := state.after(event).isOpen(); {
			case !state.isOpen() && open != opening, open && (event == fault || event == possibleRestart):
				t.Errorf("state %d is open after event %d: %t", state, event, open)
			}
		}
	}
}
