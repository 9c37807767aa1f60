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
}

// control sends one control code, with an answer of at most a short APDU's.
type control func(code dword, in []byte) ([]byte, error)

// withControl uses the active card's connection, or else a short-lived one.
func (s *slot) withControl(ctx context.Context, timeout time.Duration, use func(control) error) error {
	if c := s.active; c != nil {
		return c.session.within(ctx, timeout, func() error {
			return inOrder(c.stillLocked, func() error { return use(c.control) })
		})
	}
	if _, err := s.State(ctx); err != nil {
		return err
	}
	return s.retryBusy(ctx, time.Time{}, func(deadline time.Time) error {
		_, err := s.contend(ctx, deadline, func(a *attempt) error {
			if err := inOrder(a.connectToReader, func() error { return a.stopWaiting(timeout) }); err != nil {
				return err
			}
			defer a.disconnect(leaveCard)
			return use(a.control)
		})
		return err
	})
}

// connectToReader makes a connection for control codes. A direct one leaves the card alone, but is exclusive on Windows.
func (c *connection) connectToReader() error {
	err := c.connect(shareDirect, 0)
	if !errors.Is(err, errSharingViolation) || c.quirks.pcscLite {
		return withoutCard(err)
	}
	if c.connectWithProtocol(shareShared) != nil {
		return errSharingViolation
	}
	return c.begin()
}

func (c *connection) control(code dword, in []byte) ([]byte, error) {
	out := make([]byte, icc.MaxShort+2)
	n, err := c.session.api.control(c.card, code, in, out)
	return out[:n], err
}

// padInfo remembers only what the reader has really said: its features, or that it does not support the query.
func (s *slot) padInfo(ctx context.Context) (*padInfo, error) {
	if s.pad != nil {
		return s.pad, nil
	}
	pad := &padInfo{Pad: secure.Pad{BareHeader: s.quirks.barePINHeader}, codes: map[byte]dword{}}
	err := s.withControl(ctx, statusTimeout, pad.query)
	if mayBeRefusal(err) || contextMayBeBroken(err) { // a broken context has the same codes, and refresh renews it
		if err = s.refresh(ctx); err == nil {
			err = s.withControl(ctx, statusTimeout, pad.query)
		}
	}
	switch {
	case err == nil, meansUnsupported(err):
		s.pad = pad
		s.client.reader.carriesExtended.Store(new(!pad.shortOnly))
	case !mayBeRefusal(err):
		return nil, err
	}
	return pad, nil
}

func (p *padInfo) query(send control) error {
	list, err := send(controlBase+controlStep*getFeatureRequest, nil)
	features, _ := tlv.Split(list)
	for _, feature := range features {
		if len(feature.Value) == 4 {
			p.codes[feature.Tag] = dword(binary.BigEndian.Uint32(feature.Value))
		}
	}
	if code, ok := p.codes[featureProperties]; ok {
		list, err = send(code, nil)
		p.noteProperties(list)
	} else if code, ok := p.codes[featurePINProperties]; ok {
		list, err = send(code, nil) // they start with wLcdLayout
		p.Prompts = len(list) >= 2 && list[0]|list[1] != 0
	}
	return err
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
	if pad.codes[feature] == 0 { // the reader has listed it before, and has now refused the query
		return nil, errUnsupportedFeature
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
	if c.quirks.isInvented(answer) {
		return 0, errInventedStatus
	}
	response, err := icc.ParseResponse(answer)
	return response.Status, err
}
