package client

import (
	"bytes"
	"errors"
	"time"

	"ctapi/ctbcs"
	"ctapi/egk"
	"ctapi/icc"
	"ctapi/insured"
	"ctapi/internal/bcs"
	"ctapi/internal/fixedformat"
	"ctapi/internal/phrase"
	"ctapi/internal/tlv"
	"ctapi/mobile"
)

// Card is an activated card. It is read only once, no matter how many of its
// methods are called.
type Card struct {
	terminal   *Terminal
	memoryCard bool
	record     *mobile.Record
	stamp      *mobile.Stamp // set if a mobile terminal played the card back with one
}

var errReleased = phrase.Errorf("%w: it has been released", icc.ErrCardLost)

// Read returns the patient and their insurance.
func (c *Card) Read() (*insured.Data, error) {
	record, err := c.Record()
	if err != nil {
		return nil, err
	}
	data, err := c.decode(record)
	if err != nil {
		return nil, classify(err)
	}
	if c.stamp != nil {
		data.Recorded(c.stamp.ReadOn, c.stamp.ApprovalNumber)
	}
	return data, nil
}

// decode refuses a malformed card. A mobile terminal's record is shown as far as it decodes, since its card is no longer at hand.
func (c *Card) decode(record mobile.Record) (*insured.Data, error) {
	if record.EGK != nil && !c.terminal.mobile {
		return insured.FromEGK(record.EGK)
	}
	return record.Insured()
}

// Documents returns the XML documents of an eGK. With ErrRefused it still gives
// those that unpack, which helps to find the fault. Only Read tells whether they may be used.
func (c *Card) Documents() (egk.Documents, error) {
	if c.terminal.closed() {
		return egk.Documents{}, ErrClosed
	}
	if c.memoryCard {
		return egk.Documents{}, phrase.Errorf("%w: a memory card holds no XML", ErrWrongKind)
	}
	record, err := c.Record()
	if errors.Is(err, ErrRefused) && !c.terminal.mobile {
		documents, _ := egk.Salvage(c.send).Documents()
		return documents, err
	}
	if err != nil {
		return egk.Documents{}, err
	}
	documents, err := record.EGK.Documents()
	return documents, classify(err)
}

// Record returns the card's bytes in the form that a mobile store takes.
// Its ReadOn is zero for a KVK that a mobile terminal has stored without a stamp.
func (c *Card) Record() (mobile.Record, error) {
	if c.terminal.closed() {
		return mobile.Record{}, ErrClosed
	}
	if c.record == nil {
		if err := c.readRecord(); err != nil {
			return mobile.Record{}, classify(err)
		}
	}
	return *c.record, nil
}

// Release deactivates the card, so that other programs can have it.
func (c *Card) Release() {
	if c.active() {
		c.terminal.release()
	}
}

// active is false once the terminal may have activated another card.
func (c *Card) active() bool { return c.terminal.card == c }

func (c *Card) readRecord() (err error) {
	record := mobile.Record{ReadOn: time.Now()}
	switch {
	case c.memoryCard:
		record.Template, err = c.readTemplate()
	case c.terminal.mobile:
		record.EGK, err = egk.ReadMobile(c.send)
	default:
		record.EGK, err = egk.Read(c.send)
	}
	if err == nil && c.terminal.mobile {
		err = c.takeStamp(&record)
	}
	if err == nil {
		c.record = &record
	}
	return err
}

// takeStamp moves a mobile terminal's stamp out of the record, which then holds
// only the card's own bytes.
func (c *Card) takeStamp(record *mobile.Record) error {
	stamped := &record.Template
	if record.EGK != nil {
		stamped = &record.EGK.StatusVD
	}
	plain, stamp, err := mobile.CutStamp(*stamped)
	if err == nil {
		*stamped, record.ReadOn, c.stamp = plain, stamp.ReadOn, &stamp
		return nil
	}
	// A stamp is prescribed for the eGK alone, and a KVK's template has a checksum of its own.
	_, rest, errTemplate := tlv.Next(record.Template)
	if errTemplate != nil {
		return err
	}
	if len(bytes.Trim(rest, " \x00")) > 0 {
		c.terminal.warn(phrase.Errorf("%w, so the day of reading is unknown", err))
	}
	record.Template, record.ReadOn = record.Template[:len(record.Template)-len(rest)], time.Time{}
	return nil
}

func (c *Card) readTemplate() ([]byte, error) {
	response, err := c.send(bcs.SelectKVK.Bytes())
	if err == nil && response.Status == icc.Success {
		response, err = c.send(icc.Command{INS: icc.InsReadBinary, Ne: icc.MaxShort}.Bytes())
	}
	if err == nil && c.terminal.mobile && response.Status == icc.Success && len(response.Data) == icc.MaxShort {
		response, err = c.readLongRecord(response)
	}
	switch {
	case err != nil:
	case response.Cause != nil:
		err = phrase.Errorf("%w: %w", ErrRefused, response.Cause)
	case response.Status != icc.Success && response.Status != icc.EndOfFile:
		err = phrase.Errorf("%w: the terminal answers %v, so it is no KVK or PKV-Card, or a damaged one", ErrRefused, response.Status)
	case c.terminal.onSerialPort() && fixedformat.Is(response.Data):
		err = errFixedFormat
	default:
		return bcs.WithoutHeader(response.Data)
	}
	return nil, err
}

// send is an egk.Card.
func (c *Card) send(command []byte) (icc.Response, error) {
	if !c.active() {
		return icc.Response{}, errReleased
	}
	address := ctbcs.Address(c.terminal.slot)
	if c.terminal.slot == 1 {
		address = ctbcs.FirstSlot
	}
	if c.terminal.onSerialPort() {
		return c.terminal.sendOverSerialPort(address, command)
	}
	response, err := c.terminal.sendBytes(address, command, icc.MaxExtended)
	if errors.Is(response.Cause, mobile.ErrLocked) {
		return icc.Response{}, response.Cause
	}
	return response, err
}
