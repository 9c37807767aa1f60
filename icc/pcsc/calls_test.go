package pcsc

import (
	"strings"
	"testing"
	"time"

	"ctapi/icc"
	"ctapi/tests/model"
)

func withKVK(t *testing.T, atr string) func(*notedService) {
	memory := model.Load(t, "demo:kvk").Memory
	return func(n *notedService) {
		n.atr = model.Hex(atr)
		n.answer = func(command []byte) []byte {
			return append(append([]byte{}, memory[command[3]:][:command[4]]...), 0x90, 0x00)
		}
	}
}

func inUse(n *notedService) { n.event |= stateInUse }

func nextCard(n *notedService) { n.event += 2 << 16 }

func TestCallsOfAnActivation(t *testing.T) {
	const (
		exclusive   = "connect exclusive T, unpower and reconnect exclusive T, look"
		shared      = "connect exclusive T, connect shared T, begin, unpower and reconnect shared T"
		raw         = "connect exclusive T, connect exclusive raw"
		direct      = "connect exclusive T, connect direct, begin, look"
		read        = ", transmit, transmit, look, status"
		guardedRead = ", look, transmit, look, transmit, look, status"
	)
	sharing := func(more script) script {
		more["connect exclusive T"] = append(more["connect exclusive T"], errSharingViolation)
		return more
	}
	bare, kvk := withKVK(t, "A2131091"), withKVK(t, "3B04A2131091")
	foreignCommand := func(n *notedService) { n.commands++ }
	for name, c := range map[string]struct {
		quirks      quirks
		request     bool // and not a reset
		change      func(*notedService)
		script      script
		calls       string
		want        error
		deactivated string
	}{
		"reset": {quirks: onLinux, calls: exclusive, deactivated: "unpower and disconnect"},
		"reset by a new connection": {
			quirks: exclusiveReconnectHangs, calls: "connect exclusive T, unpower and disconnect, connect exclusive unused, look",
		},
		"used between two connections": {
			quirks: exclusiveReconnectHangs, script: script{"connect exclusive unused": {errProtocolMismatch}},
			calls: "connect exclusive T, unpower and disconnect, connect exclusive unused, look, connect shared T, begin, unpower and reconnect shared T, look",
		},
		"a remote desktop refuses pcsc-lite's protocol": {
			quirks: exclusiveReconnectHangs, script: script{"connect exclusive unused": {errInvalidValue}},
			calls: "connect exclusive T, unpower and disconnect, connect exclusive unused, look, connect shared T, begin, unpower and reconnect shared T, look",
		},
		"mute at the new connection": {
			quirks: exclusiveReconnectHangs, script: script{"connect exclusive unused": {errUnresponsiveCard}},
			calls: "connect exclusive T, unpower and disconnect, connect exclusive unused", want: icc.ErrCardLost,
		},
		"left without power": {
			quirks: forgetsToPower, script: script{"connect exclusive T": {errUnpoweredCard}},
			calls: "connect exclusive T, connect direct, reset and disconnect, " + exclusive,
		},
		"reset, Windows": {quirks: onWindows, calls: exclusive},
		"unused":         {quirks: onLinux, request: true, calls: "connect exclusive unused, look"},
		"used": {
			quirks: onLinux, request: true, script: script{"connect exclusive unused": {errProtocolMismatch}},
			calls: "connect exclusive unused, " + exclusive,
		},
		"in use":     {quirks: onLinux, request: true, change: inUse, calls: exclusive},
		"no ATR yet": {quirks: onLinux, request: true, change: func(n *notedService) { n.atr = nil }, script: script{"connect exclusive T": {errNoSmartCard}}, calls: "connect exclusive T", want: icc.ErrNoCard},
		"unused, Windows": {
			quirks: onWindows, request: true, change: func(n *notedService) { n.state = cardNegotiable },
			calls: "connect direct, status, leave and reconnect exclusive T, look", deactivated: "unpower and disconnect",
		},
		"used, Windows": {quirks: onWindows, request: true, calls: "connect direct, status, unpower and reconnect exclusive T, look"},
		"direct, and commands are not counted": {
			quirks: onWindows, request: true, change: func(n *notedService) { n.state, n.uncounted = cardNegotiable, true },
			calls: "connect direct, status, leave and reconnect exclusive T, look, transmit",
		},
		"direct, and the count never moves": {
			quirks: onWindows, request: true, change: func(n *notedService) { n.commands = 0 },
			calls: "connect direct, status, unpower and reconnect exclusive T, look, transmit",
		},
		"no direct connection": {
			quirks: onWindows, request: true, script: script{"connect direct": {errSharingViolation}}, calls: "connect direct, " + exclusive,
		},
		"direct, then refused": {
			quirks: onWindows, request: true, script: script{"unpower and reconnect exclusive T": {errProtocolMismatch}},
			calls: "connect direct, status, unpower and reconnect exclusive T, leave and disconnect, " + exclusive,
		},
		"the reset fails": {
			script: script{"unpower and reconnect exclusive T": {errUnresponsiveCard}},
			calls:  "connect exclusive T, unpower and reconnect exclusive T, unpower and disconnect", want: icc.ErrCardLost,
		},
		"shared": {script: sharing(script{}), calls: shared + ", look", deactivated: "look, reset and end, leave and disconnect"},
		"shared, and not reset within the transaction": {
			script: sharing(script{"reset and end": {errResetCard}}), calls: shared + ", look",
			deactivated: "look, reset and end, reset and disconnect",
		},
		"shared, Windows": {quirks: onWindows, script: sharing(script{}), calls: shared + ", end, begin, look"},
		"a command slips in": {
			quirks: onWindows, script: sharing(script{"begin": {nil, foreignCommand}}),
			calls: shared + ", end, begin, end, leave and disconnect, look, " + exclusive,
		},
		"commands are not counted": {
			quirks: onWindows, change: func(n *notedService) { n.uncounted = true }, script: sharing(script{"begin": {nil, foreignCommand}}),
			calls: shared + ", end, begin, look, look, transmit",
		},
		"the count never moves": {
			quirks: onWindows, change: func(n *notedService) { n.commands = 0 }, script: sharing(script{}),
			calls: shared + ", end, begin, look, look, transmit",
		},
		"the count never moves, with a KVK": {
			quirks: onWindows, change: func(n *notedService) { kvk(n); n.commands = 0 }, script: sharing(script{}),
			calls: shared + ", end, begin, look" + guardedRead,
		},
		"a reset slips in": {
			script: sharing(script{"begin": {errResetCard}}),
			calls:  "connect exclusive T, connect shared T, begin, end, leave and disconnect, look, " + exclusive,
		},
		"the context breaks": {
			quirks: onLinux, request: true, script: script{"look": {errUnknownReader}},
			calls: "connect exclusive unused, look, unpower and disconnect, release, establish, look, connect exclusive unused, look",
		},
		"the context breaks twice": {
			quirks: onLinux, request: true, script: script{"look": {errUnknownReader, nil, errUnknownReader}}, want: icc.ErrReaderLost,
			calls: "connect exclusive unused, look, unpower and disconnect, release, establish, look, " +
				"connect exclusive unused, look, unpower and disconnect, release",
		},
		"the second context breaks": {
			quirks: eventBreaksContext, change: kvk, script: script{"look": {nil, errUnknownReader}},
			calls: exclusive + ", transmit, transmit, establish, look, release, establish, look, status",
		},
		"a KVK":          {change: kvk, calls: exclusive + read},
		"a KVK, swapped": {change: kvk, script: script{"transmit": {nextCard}}, calls: exclusive + ", transmit, transmit, look, unpower and disconnect", want: icc.ErrNoCard},
		"a KVK, unread":  {change: kvk, script: script{"transmit": {errResetCard}}, calls: exclusive + ", transmit, unpower and disconnect", want: icc.ErrMute},
		"raw":            {request: true, change: bare, script: script{"connect exclusive T": {errProtocolMismatch}}, calls: raw + ", look" + read},
		"raw is never a processor card": {
			change: withKVK(t, model.ATRT1), script: script{"connect exclusive T": {errUnsupportedCard}},
			calls: raw + ", unpower and reconnect exclusive raw, look" + read,
		},
		"raw and shared": {
			request: true, change: bare, script: sharing(script{"connect shared T": {errProtocolMismatch}}),
			calls: "connect exclusive T, connect shared T, connect shared raw, begin, unpower and reconnect shared raw, look" + guardedRead,
		},
		"mute": {script: script{"connect exclusive T": {errUnresponsiveCard}}, calls: "connect exclusive T", want: icc.ErrCardLost},
		"a KVK that seems mute": {
			quirks: memoryCardSeemsMute, change: kvk, script: script{"connect exclusive T": {errUnresponsiveCard}},
			calls: direct + guardedRead, deactivated: "look, end, unpower and disconnect",
		},
		"an eGK that is mute": {
			quirks: memoryCardSeemsMute, script: script{"connect exclusive T": {errUnresponsiveCard}},
			calls: direct + ", end, leave and disconnect", want: icc.ErrCardLost,
		},
		"mute, with no ATR": {
			quirks: memoryCardSeemsMute, change: withKVK(t, ""), script: script{"connect exclusive T": {errUnresponsiveCard}},
			calls: direct + ", end, leave and disconnect", want: icc.ErrCardLost,
		},
	} {
		withService(t, name, c.quirks, func(t *testing.T, service *notedService, s *slot) {
			if c.change != nil {
				c.change(service)
			}
			_, _ = s.State(t.Context())
			service.noted()
			service.script = c.script
			card, err := s.activate(t.Context(), resetRule(!c.request), time.Time{})
			expectError(t, err, c.want)
			service.expect(t, c.calls)
			if c.deactivated != "" {
				card.Deactivate()
				service.expect(t, c.deactivated)
			}
		})
	}
}

func sharedCard(t *testing.T, service *notedService, s *slot) icc.ProcessorCard {
	service.script = script{"connect exclusive T": {errSharingViolation}}
	return activeCard(t, service, s)
}

func activeCard(t *testing.T, service *notedService, s *slot) icc.ProcessorCard {
	card, err := s.Activate(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	service.noted()
	return card.(icc.ProcessorCard)
}

func TestSharedHandleIsNotUsedOnceItsCardHasGone(t *testing.T) {
	for name, change := range map[string]func(*notedService){"swapped": nextCard, "pulled": func(n *notedService) { n.event &^= statePresent }} {
		withService(t, name, 0, func(t *testing.T, service *notedService, s *slot) {
			card := sharedCard(t, service, s)
			change(service)
			_, err := card.Transmit(t.Context(), model.Hex("00B0000000"), make([]byte, 258))
			expectError(t, err, icc.ErrNoCard)
			expectError(t, card.Check(t.Context()), icc.ErrNoCard)
			_, err = card.(icc.PINPad).EnterPIN(t.Context(), icc.PINEntry{})
			expectError(t, err, icc.ErrNoCard)
			card.Deactivate()
			service.expect(t, "look, look, look, look, end, leave and disconnect")
		})
	}
	withService(t, "unplugged", 0, func(t *testing.T, service *notedService, s *slot) {
		card := activeCard(t, service, s)
		service.event = stateUnavailable
		expectError(t, card.Check(t.Context()), icc.ErrReaderLost)
	})
}

func TestOnlyAnExpiringTransactionIsKeptAlive(t *testing.T) {
	for name, c := range map[string]struct {
		quirks quirks
		take   func(*testing.T, *notedService, *slot) icc.ProcessorCard
		calls  string
	}{
		"Windows, shared":    {onWindows, sharedCard, "look, status, look, status"},
		"Windows, exclusive": {onWindows, activeCard, ""},
		"Linux, shared":      {onLinux, sharedCard, ""},
	} {
		withService(t, name, c.quirks, func(t *testing.T, service *notedService, s *slot) {
			card := c.take(t, service, s)
			time.Sleep(5 * time.Second)
			service.expect(t, c.calls)
			card.Deactivate()
			service.noted()
			time.Sleep(5 * time.Second)
			service.expect(t, "")
		})
	}
}

func TestHowLongAnotherProgramIsAwaited(t *testing.T) {
	for name, c := range map[string]struct {
		event      dword
		script     script
		wait, took time.Duration
		want       error
	}{
		"exclusive":            {event: stateExclusive, took: busyTimeout + busyPause, want: errSharingViolation},
		"as long as asked":     {event: stateExclusive, wait: time.Minute, took: time.Minute + busyPause, want: errSharingViolation},
		"a transaction":        {event: stateInUse, script: script{"connect exclusive T": {time.Minute}}, took: busyTimeout + busyPause, want: errTransaction},
		"one that ends":        {event: stateInUse, script: script{"connect exclusive T": {20 * time.Second}}, wait: time.Minute, took: 20 * time.Second},
		"a frozen reader":      {script: script{"connect exclusive T": {time.Minute}}, took: connectTimeout, want: errNoAnswer},
		"a frozen service":     {event: stateInUse, script: script{"connect exclusive T": {time.Minute}, "look": {time.Minute}}, took: busyTimeout + statusTimeout, want: errNoAnswer},
		"unplugged meanwhile":  {event: stateExclusive, script: script{"look": {errUnknownReader, errUnknownReader, errUnknownReader, errUnknownReader}}, took: busyPause, want: errUnknownReader},
		"a KVK that is silent": {script: script{"look": {withKVK(t, "3B04A2131091")}, "transmit": {time.Minute}}, took: statusTimeout, want: errNoAnswer},
	} {
		withService(t, name, 0, func(t *testing.T, service *notedService, s *slot) {
			service.event |= c.event
			_, _ = s.State(t.Context())
			service.script = c.script
			start := time.Now()
			_, err := s.Request(t.Context(), start.Add(c.wait))
			expectError(t, err, c.want)
			if time.Since(start) != c.took {
				t.Errorf("took %v, want %v", time.Since(start), c.took)
			}
		})
	}
}

func TestOnlyOneCallQueuesBehindATransaction(t *testing.T) {
	withService(t, "queue", 0, func(t *testing.T, service *notedService, s *slot) {
		inUse(service)
		_, _ = s.State(t.Context())
		service.script = script{"connect exclusive T": {time.Minute}}
		for range 3 {
			_, err := s.Activate(t.Context())
			expectError(t, err, errTransaction)
		}
		if calls := service.noted(); strings.Count(calls, "connect") != 1 {
			t.Error(calls)
		}
		time.Sleep(time.Minute)
		service.expect(t, "unpower and disconnect, release")
		activeCard(t, service, s)
	})
}

func TestRoomAndFailuresOfACommand(t *testing.T) {
	const short, extended, wildcard, driversOwn = "00A40000", "00B00000 000200", "00B00000 000000", code(0x80100016)
	for name, c := range map[string]struct {
		command string
		fault   error
		room    int
		want    error
	}{
		"no Le":                    {command: short, room: 258},
		"extended":                 {command: extended, room: 514},
		"all that there is":        {command: wildcard, room: 65535},
		"more than any host takes": {command: wildcard, fault: errInsufficientBuffer, want: icc.ErrShortBuffer},
		"more than was asked for":  {command: "00B00000 00FFFD", fault: errInsufficientBuffer, want: icc.ErrCardLost},
		"not carried":              {command: wildcard, fault: driversOwn, want: icc.ErrExtended},
		"short, and failed":        {command: short, fault: driversOwn, want: driversOwn},
		"extended, and pulled":     {command: extended, fault: errRemovedCard, want: icc.ErrNoCard},
	} {
		withService(t, name, 0, func(t *testing.T, service *notedService, s *slot) {
			card := activeCard(t, service, s)
			service.script = script{"transmit": {c.fault}}
			_, err := card.Transmit(t.Context(), model.Hex(c.command), make([]byte, icc.MaxExtended+2))
			expectError(t, err, c.want)
			if service.room != c.room || card.Protocol() != icc.T1 {
				t.Errorf("room for %d bytes under T=%d", service.room, card.Protocol())
			}
		})
	}
}

func TestStatusWordsThatADriverInvents(t *testing.T) {
	for q, want := range map[quirks]error{0: nil, inventsStatus: errInventedStatus} {
		withService(t, "6F00", q, func(t *testing.T, service *notedService, s *slot) {
			service.answer = func([]byte) []byte { return model.Hex("6F00") }
			_, err := activeCard(t, service, s).Transmit(t.Context(), model.Hex("00B0000000"), make([]byte, 258))
			expectError(t, err, want)
		})
	}
}
