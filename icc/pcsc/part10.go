package pcsc

import (
	"context"
	"encoding/binary"
	"errors"
	"time"

	"ctapi/icc"
	"ctapi/icc/internal/secure"
	"ctapi/internal/phrase"
	"ctapi/internal/tlv"
)

// PC/SC part 10: the control code that lists a reader's features, and their tags.
const (
	getFeatureRequest = 3400

	featureVerifyPIN     = 0x06
	featureModifyPIN     = 0x07
	featurePINProperties = 0x0A
	featureWriteDisplay  = 0x0F
	featureGetKey        = 0x10
	featureProperties    = 0x12

	propertyLCDLayout  = 0x01
	propertyMinPINSize = 0x06
	propertyMaxPINSize = 0x07
	propertyMaxAPDU    = 0x0A
)

// padInfo is what a reader says of itself.
type padInfo struct {
	secure.Pad
	codes     map[byte]dword // the control code of each feature
	shortOnly bool
	refused   bool // with a code that we do not know
}

// control sends one control code, with an answer of at most a short APDU's.
type control func(code dword, in []byte) ([]byte, error)

// withControl uses the active card's connection, or else a brief one.
func (s *slot) withControl(ctx context.Context, timeout time.Duration, use func(control) error) error {
	if c := s.active; c != nil {
		return c.session.within(ctx, timeout, func(context handle) error {
			if c.inTransaction() {
				if err := c.stillThere(context); err != nil {
					return err
				}
			}
			return use(c.control)
		})
	}
	if _, err := s.State(ctx); err != nil {
		return err
	}
	return s.retryBusy(ctx, time.Time{}, func(connecting time.Duration) error {
		c := &connection{slot: s, session: s.client.current(), reader: s.Name()}
		if err := s.contend(ctx, c.session, connecting, c.connectToReader); err != nil {
			return err
		}
		return s.contend(ctx, c.session, timeout, func(handle) error {
			defer c.disconnect(leaveCard)
			return use(c.control)
		})
	})
}

// connectToReader makes a connection for control codes, which leaves the card alone if it can.
func (c *connection) connectToReader(context handle) error {
	err := c.connect(context, shareDirect, 0)
	if !errors.Is(err, errSharingViolation) || !c.slot.quirks.has(directIsExclusive) {
		return withoutCard(err)
	}
	if err := c.connectWithProtocol(context, shareShared); err != nil {
		return errSharingViolation
	}
	return c.dropAfter(c.begin())
}

func (c *connection) control(code dword, in []byte) ([]byte, error) {
	out := make([]byte, icc.MaxShort+2)
	n, err := c.session.api.control(c.card, code, in, out)
	return out[:n], err
}

func (s *slot) padInfo(ctx context.Context) (*padInfo, error) {
	if s.pad != nil {
		return s.pad, nil
	}
	pad, err := s.askForPad(ctx)
	if contextMayBeBroken(err) && s.active == nil { // the next call has a new context
		pad, err = s.askForPad(ctx)
	}
	if err != nil {
		return nil, err
	}
	pad.BareHeader = s.quirks.has(barePINHeader)
	s.pad = pad
	return pad, nil
}

func (s *slot) askForPad(ctx context.Context) (*padInfo, error) {
	pad := &padInfo{codes: map[byte]dword{}}
	if err := s.withControl(ctx, statusTimeout, pad.query); err != nil || !pad.refused {
		return pad, err
	}
	// A driver's refusal and a broken service can have the same code. Only the service fails a second call too.
	if c := s.active; c != nil {
		return pad, c.session.within(ctx, statusTimeout, c.stillThere)
	}
	session := s.client.current()
	return pad, session.within(ctx, statusTimeout, func(context handle) error {
		_, _, err := look(session.api, context, s.Name())
		return err
	})
}

// query takes a refusal as "no features": that is how drivers without part 10 answer.
func (p *padInfo) query(send control) error {
	list, err := send(controlBase+controlStep*getFeatureRequest, nil)
	if errors.Is(err, icc.ErrReaderLost) && !errors.Is(err, errInvalidValue) || errors.Is(err, icc.ErrNoCard) {
		return err
	}
	_, p.refused = unknownCode(err)
	features, _ := tlv.Split(list)
	for _, feature := range features {
		if len(feature.Value) == 4 {
			p.codes[feature.Tag] = dword(binary.BigEndian.Uint32(feature.Value))
		}
	}
	if code, ok := p.codes[featureProperties]; ok {
		list, _ = send(code, nil)
		p.noteProperties(list)
	} else if code, ok := p.codes[featurePINProperties]; ok {
		properties, _ := send(code, nil) // they start with wLcdLayout
		p.Prompts = len(properties) >= 2 && properties[0]|properties[1] != 0
	}
	return nil
}

func (p *padInfo) noteProperties(list []byte) {
	properties, _ := tlv.Split(list)
	for _, property := range properties {
		var padded [4]byte
		copy(padded[:], property.Value)
		switch value := binary.LittleEndian.Uint32(padded[:]); property.Tag {
		case propertyLCDLayout:
			p.Prompts = value != 0
		case propertyMinPINSize:
			p.MinDigits = int(padded[0])
		case propertyMaxPINSize:
			p.MaxDigits = int(padded[0])
		case propertyMaxAPDU:
			p.shortOnly = value <= icc.MaxShort
		}
	}
}

func (s *slot) Features(ctx context.Context) (icc.Features, error) {
	pad, err := s.padInfo(ctx)
	if err != nil {
		return icc.Features{}, readerFault(err)
	}
	has := func(feature byte) bool { return pad.codes[feature] != 0 }
	return icc.Features{
		VerifyPIN: has(featureVerifyPIN), ModifyPIN: has(featureModifyPIN),
		Display:  pad.Prompts || has(featureWriteDisplay),
		ShowText: has(featureWriteDisplay), ReadKeys: has(featureGetKey),
	}, nil
}

// readerFault is for calls that involve no card, so that no failure is a card's.
func readerFault(err error) error {
	if errors.Is(err, icc.ErrCardLost) || errors.Is(err, icc.ErrNoCard) {
		return phrase.Errorf("%w: it refused a keypad or display function (%v)", icc.ErrReaderLost, err)
	}
	return err
}

func (s *slot) useFeature(ctx context.Context, timeout time.Duration, feature byte, in func(secure.Pad) []byte) ([]byte, error) {
	pad, err := s.padInfo(ctx)
	if err != nil {
		return nil, err
	}
	var out []byte
	structure := in(pad.Pad)
	err = s.withControl(ctx, timeout, func(send control) (err error) {
		out, err = send(pad.codes[feature], structure)
		return err
	})
	if err != nil {
		return nil, err
	}
	return out, nil
}

func (s *slot) Show(ctx context.Context, row int, text string) error {
	_, err := s.useFeature(ctx, statusTimeout, featureWriteDisplay, func(secure.Pad) []byte {
		// wDisplayTime (until replaced), bPosX, bPosY, wLangId (German), bStringLength
		return append([]byte{0, 0, 0, byte(row), 0x07, 0x04, byte(len(text))}, text...)
	})
	return readerFault(err)
}

func (s *slot) ReadKey(ctx context.Context, wait time.Duration, echo icc.Echo, row, column int) (icc.Key, error) {
	key, err := s.useFeature(ctx, wait+connectTimeout, featureGetKey, func(secure.Pad) []byte {
		// wWaitTime, bMode, bPosX, bPosY
		return []byte{byte(wait / time.Second), 0, byte(echo), byte(column), byte(row)}
	})
	if len(key) == 0 {
		return icc.KeyNone, readerFault(err)
	}
	return icc.Key(key[0]), nil
}

func (c processorCard) EnterPIN(ctx context.Context, entry icc.PINEntry) (icc.StatusWord, error) {
	feature := byte(featureVerifyPIN)
	if entry.Modifies() {
		feature = featureModifyPIN
	}
	answer, err := c.slot.useFeature(ctx, secure.Timeout(entry), feature, func(pad secure.Pad) []byte {
		return secure.Part10(entry, pad)
	})
	if err != nil {
		return 0, err
	}
	if c.slot.quirks.isInvented(answer) {
		return 0, errInventedStatus
	}
	response, err := icc.ParseResponse(answer)
	return response.Status, err
}
