//go:build linux

package lab

import (
	"encoding/binary"
	"slices"
	"sync"
	"time"

	"ctapi/icc"
	"ctapi/tests/model"
)

// Codes of ifdhandler.h.
const (
	ifdSuccess       = 0
	ifdNotSupported  = 606
	ifdPowerFailed   = 608
	ifdCommunication = 612
	ifdTimeout       = 613
	ifdPresent       = 615
	ifdNotPresent    = 616
	ifdNoSuchDevice  = 617
)

// driverTimeout is how long this driver waits for a silent reader.
const driverTimeout = time.Second

// ifdSlot answers the calls that tests/c/standins/ifd.c passes on.
type ifdSlot struct {
	*model.Reader

	mu            sync.Mutex
	events        *connection
	sent, handled uint32
	reported      int // removals that pcscd has been told of
	polled        bool
	inHand        bool // the next card is not in yet
}

func (s *ifdSlot) announce() { s.notify(true) }

func (s *ifdSlot) notify(stillInHand bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.inHand = s.inHand && stillInHand
	if s.events != nil && s.Plugged() {
		s.sent++
		_, _ = s.events.Write(binary.NativeEndian.AppendUint32(nil, s.sent))
	}
}

// settled reports whether pcscd has dealt with every event, or has let go of an unplugged reader.
func (s *ifdSlot) settled() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.Plugged() {
		return s.events == nil
	}
	return s.polled && s.handled == s.sent && !s.inHand
}

func (s *ifdSlot) serveEvents(c connection) {
	s.mu.Lock()
	s.events, s.sent, s.handled, s.polled = &c, 0, 0, false
	_, s.reported = s.Presence()
	s.mu.Unlock()
	c.reply(ifdSuccess, nil)
	for open := true; open; {
		n, _ := c.Read(c.buffer)
		open = n == 4
		s.mu.Lock()
		if s.events == &c {
			s.handled, s.polled = binary.NativeEndian.Uint32(c.buffer), open
			if !open {
				s.events = nil
			}
		}
		s.mu.Unlock()
	}
}

// presence reports each removal to pcscd, as a real driver does, since nobody
// swaps a card faster than the driver's notification.
func (s *ifdSlot) presence(toEventThread bool) int {
	present, removals := s.Presence()
	s.mu.Lock()
	missed := s.reported != removals
	if toEventThread {
		s.reported = removals
	}
	if missed && toEventThread {
		s.inHand = true
		time.AfterFunc(50*time.Millisecond, func() { s.notify(false) })
	}
	present = present && !s.inHand
	s.mu.Unlock()
	if missed || !present {
		return ifdNotPresent
	}
	return ifdPresent
}

func (s *ifdSlot) answer(request call) (int, []byte) {
	fault := model.NoFault
	if request.operation == 'T' || request.operation == 'P' && request.b == 1 {
		fault = s.Step()
	}
	switch {
	case !s.Plugged():
		return ifdNoSuchDevice, nil
	case fault == model.Silent:
		time.Sleep(driverTimeout)
		return ifdTimeout, nil
	case request.operation == 'S':
		return s.presence(request.b == 1), nil
	case request.operation == 'C':
		return s.control(byte(request.b), request.data)
	case request.operation == 'T':
		return s.transmit(request, fault)
	case request.b == 0:
		s.PowerOff()
		return ifdSuccess, nil
	}
	if atr := s.PowerOn(); atr != nil {
		return ifdSuccess, atr
	}
	return ifdPowerFailed, nil
}

func (s *ifdSlot) transmit(request call, fault model.Fault) (int, []byte) {
	if c, _ := icc.ParseCommand(request.data); c.Extended && (s.ShortOnly || request.b == 0) {
		s.Violation("an extended command", request.data)
		return ifdCommunication, nil
	}
	answer := s.Transmit(request.data)
	present, _ := s.Presence()
	switch card := s.Active(); {
	case answer == nil && !present:
		return ifdNotPresent, nil
	case answer == nil:
		return ifdCommunication, nil
	case fault == model.Short && len(answer) > 2 && card != nil && card.Memory != nil:
		answer = answer[1:]
	case fault == model.Short:
		answer = answer[:1]
	case fault == model.Oversized: // past the longest file
		answer = slices.Concat(make([]byte, 300), answer)
	}
	if len(answer) > request.room {
		return ifdCommunication, nil
	}
	return ifdSuccess, answer
}

// The features of PC/SC part 10. 0 asks for their list.
const (
	featureVerify     = 0x06
	featureModify     = 0x07
	featureDisplay    = 0x0F
	featureKey        = 0x10
	featureProperties = 0x12
)

func (s *ifdSlot) features() []byte {
	switch {
	case s.Pad == nil:
		return []byte{featureProperties}
	case s.Pad.Display:
		return []byte{featureVerify, featureModify, featureDisplay, featureKey, featureProperties}
	default:
		return []byte{featureVerify, featureModify, featureProperties}
	}
}

func (s *ifdSlot) control(feature byte, in []byte) (code int, out []byte) {
	ok := true
	switch {
	case feature == 0:
		for _, tag := range s.features() {
			out = append(out, tag, 4, 0x42, 0x33, 0x00, tag)
		}
	case !slices.Contains(s.features(), feature):
		ok = false
	case feature == featureProperties:
		if out = []byte{0x0A, 4, 0, 0, 1, 0}; s.ShortOnly {
			out[4] = 0
		}
		if s.Pad != nil && s.Pad.Display {
			out = append(out, 0x01, 2, 16, 2)
		}
	case feature == featureDisplay:
		ok = s.Pad.Show(in)
	case feature == featureKey:
		out, ok = s.Pad.Key(in)
	default:
		command, _, code := s.Pad.Secure(in)
		if out = padStatus[code]; code == 0 {
			out = s.Transmit(command)
		}
		ok = out != nil
	}
	if !ok {
		s.Violation("this control", append([]byte{feature}, in...))
		return ifdNotSupported, nil
	}
	return ifdSuccess, out
}

var padStatus = map[byte][]byte{model.PINTimeout: {0x64, 0x00}, model.PINCancelled: {0x64, 0x01}, model.PINMismatch: {0x64, 0x02}}
