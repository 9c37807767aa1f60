package model

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/internal/tlv"
	"ctapi/testcard"
	"ctapi/vkmodul"
)

// The stamp that the mobile model puts on each record.
const (
	StampDate     = "2026-03-17"
	StampApproval = "MODEL-0001"
)

// Invented approval numbers that fill the field of the first and of the second generation.
const (
	Approval27 = "ZLS_mobKT_MODEL_000001_0001"
	Approval37 = "ZLS_mobKT_MODEL_000002_0002_0003_0004"
)

// Padded fills up an approval number to the width of its field.
func Padded(number string, width int, padding byte) string {
	return number + string(bytes.Repeat([]byte{padding}, width-len(number)))
}

// LongestKVK returns a card whose template leaves no room for a stamp of 27 characters in a short answer.
func LongestKVK() *Card {
	contents, err := testcard.MemoryCard(vkmodul.Fields{
		InsurerName: "Erfundene Testkasse Nordwest", InsurerNumber: "9999999", VKNR: "00038",
		InsuredNumber: "123456789012", Status: "1000", StatusAddition: "100",
		Title: "Prof. Dr.", FirstName: "Maximiliane", NameAffix: "von zu", LastName: "Testpatientin-Langenhausener", BirthDate: "29021964",
		Street: "Lange Beispielstraße 1234 ab", Country: "A", Postcode: "0001", Town: "Musterstadt am Testse", ValidUntil: "1239",
	})
	if err != nil {
		panic(err)
	}
	return &Card{Contents: contents}
}

// Stamped returns a record's file with the usual stamp: a KVK's template, or an eGK's EF.StatusVD.
func (c *Card) Stamped() []byte { return Habits{}.Record(c) }

// Record returns that file as a mobile terminal with these habits delivers it.
func (h Habits) Record(c *Card) []byte {
	stamp := tlv.Append([]byte("\x91\x0817032026"), 0x92, []byte(cmp.Or(h.Approval, StampApproval)))
	stamp = append(stamp, 0x93, 1)
	stamp = append(stamp, tlv.XOR(stamp))
	if c.Memory == nil {
		return slices.Concat(tlv.Append(nil, 0xA0, c.Files[virtual.FileStatusVD]), stamp)
	}
	data := c.Template()
	if h.FixedFormat {
		data = c.FixedFormat()
	}
	if h.UnstampedKVK {
		stamp = nil
	}
	return slices.Concat(data, stamp)
}

// FixedFormat returns a memory card's fields without tags and
// at fixed widths, and then a checksum. The padding with blanks is a guess.
func (c *Card) FixedFormat() (data []byte) {
	template, _, _ := tlv.Next(c.Template())
	objects, _ := tlv.Split(template.Value)
	values := map[byte][]byte{}
	for _, object := range objects {
		values[object.Tag] = object.Value
	}
	widths := []int{28, 7, 12, 5, 4, 3, 15, 28, 15, 28, 8, 28, 3, 7, 23, 4}
	for i, tag := range Hex("80 81 82 8F 83 90 84 85 86 87 88 89 8A 8B 8C 8D") {
		data = fmt.Appendf(data, "%-*s", widths[i], values[tag])
	}
	return append(data, tlv.XOR(data))
}

const insReadNextPart = 0xB1

// recordCommand knows table 1 of gematik's implementation guide, and the habits.
func (m *Terminal) recordCommand(s *terminalSlot, command []byte) []byte {
	c, wellFormed := icc.ParseCommand(command)
	isKVK := s.card.Memory != nil
	switch {
	case !wellFormed:
		return Hex("67 00")
	case c.INS == icc.InsSelect:
		s.selected = isKVK && bytes.Equal(c.Data, Hex("D27600000101")) || !isKVK && bytes.Equal(c.Data, Hex("D27600000102"))
		if !s.selected {
			return Hex("6A 82")
		}
		return success
	case c.INS == insReadNextPart && len(s.rest) > 0:
		return m.nextPart(s)
	case c.INS != icc.InsReadBinary && c.INS != icc.InsEraseBinary:
		return unknown
	case m.locked:
		return Hex("69 00")
	case c.INS == icc.InsEraseBinary && m.sent:
		m.records, m.sent = m.records[1:], false
		*s = terminalSlot{}
		return success
	case !s.selected, c.INS == icc.InsEraseBinary:
		return notReady
	case isKVK:
		return m.readKVKRecord(s, c)
	}
	return m.readEGKRecord(s, c)
}

func (m *Terminal) readKVKRecord(s *terminalSlot, c icc.Command) []byte {
	switch {
	case m.LongKVK == ByOffset && c.Extended:
		return Hex("67 00")
	case m.LongKVK != ByOffset && (c.P1 != 0 || c.P2 != 0):
		return Hex("6B 00")
	}
	m.sent = true
	record := m.Record(s.card)
	if m.LongKVK == AllAtOnce {
		return append(record, 0x62, 0x82)
	}
	response := vkmodul.ReadBinary(record, c)
	if len(response.Data) == c.Ne {
		response.Status = icc.Success
	}
	return response.Append(nil)
}

func (m *Terminal) readEGKRecord(s *terminalSlot, c icc.Command) []byte {
	switch {
	case c.P2 != 0:
		return Hex("6B 00")
	case c.P1 == 0x8C:
		return append(m.Record(s.card), success...)
	case c.P1 != 0x81 && c.P1 != 0x82:
		return Hex("6A 82")
	case !c.Extended:
		return Hex("67 00")
	case c.P1 == 0x81:
		s.rest = s.card.Files[virtual.FilePD]
	default:
		s.rest, m.sent = s.card.Files[virtual.FileVD], true
	}
	return m.nextPart(s)
}

func (m *Terminal) nextPart(s *terminalSlot) []byte {
	part := s.rest[:min(len(s.rest), cmp.Or(m.PartSize, icc.MaxExtended))]
	s.rest = s.rest[len(part):]
	return slices.Concat(part, success)
}
