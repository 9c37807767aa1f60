package ccid

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/internal/tlv"
	"ctapi/tests/model"
)

const (
	powerOff = "63 000000 > 81 010000"
	mute     = "80 41FE00"

	memoryATR = "3B04 A2131091"
	t0ATR     = "3B00"
)

// reset is a cold reset at a voltage, with the card's ATR or another answer.
func reset(voltage byte, answer string) []string {
	if strings.HasPrefix(answer, "3") {
		answer = "80 000000" + answer
	}
	return []string{powerOff, fmt.Sprintf("62 %02X0000 > %s", voltage, answer)}
}

func withCheckByte(atr string) string {
	return fmt.Sprintf("%s %02X", atr, tlv.XOR(model.Hex(atr)[1:]))
}

func ofClasses(classes byte) string { return withCheckByte(fmt.Sprintf("3B 80 81 1F %02X", classes)) }

func join(parts ...any) (steps []string) {
	for _, part := range parts {
		if one, ok := part.(string); ok {
			part = []string{one}
		}
		steps = append(steps, part.([]string)...)
	}
	return steps
}

type activationCase struct {
	reader  descriptor
	dialect memcard.Dialect // generic if empty
	steps   []string
	want    string
}

func runActivations(t *testing.T, cases map[string]activationCase) {
	for name, c := range cases {
		overWire(t, name, c.reader, c.steps, func(t *testing.T, contact *contact) {
			card, err := contact.activate(t.Context(), c.dialect.For(""))
			got := kindOf(absentAsNoCard(err))
			if processor, ok := card.(icc.ProcessorCard); ok && err == nil {
				got = fmt.Sprint("T=", processor.Protocol())
			} else if err == nil {
				got = fmt.Sprint("memory ", card.ATR())
			}
			if got != c.want {
				t.Errorf("%s (%v), want %s", got, err, c.want)
			}
		})
	}
}

func TestOrderOfVoltages(t *testing.T) {
	negotiates := withFeatures(autoNegotiation)
	manual, automatic := plainReader(negotiates, withVoltages(7)), plainReader(negotiates, withVoltages(7), withFeatures(autoVoltage))
	lowOnly := plainReader(negotiates, withVoltages(6))
	t1 := withCheckByte("3B 80 01")
	runActivations(t, map[string]activationCase{
		"each in turn":          {reader: manual, steps: join(reset(1, mute), reset(2, mute), reset(3, t1)), want: "T=1"},
		"only the reader's":     {reader: plainReader(withVoltages(4)), steps: reset(3, mute), want: "mute"},
		"none declared":         {reader: plainReader(withVoltages(0)), steps: reset(0, mute), want: "mute"},
		"its own choice first":  {reader: automatic, steps: reset(0, ofClasses(2)), want: "T=1"},
		"automatic activation":  {reader: plainReader(negotiates, withFeatures(autoActivation)), steps: reset(0, t1), want: "T=1"},
		"5 V first for a KVK":   {reader: automatic, dialect: memcard.ACS, steps: join(reset(1, mute), reset(2, mute), reset(3, mute), reset(0, t1)), want: "T=1"},
		"5 V after a KVK's ATR": {reader: automatic, steps: join(reset(0, memoryATR), reset(1, t1)), want: "T=1"},
		"5 V for a T=0 card":    {reader: automatic, steps: join(reset(0, t0ATR), reset(1, mute), reset(0, t0ATR)), want: "T=0"},
		"not if it names 3 V":   {reader: automatic, steps: reset(0, withCheckByte("3B 80 80 1F 02")), want: "T=0"},
		"not twice":             {reader: manual, steps: reset(1, t0ATR), want: "T=0"},
		"not without 5 V":       {reader: lowOnly, steps: reset(2, t0ATR), want: "T=0"},
		"the card's class":      {reader: manual, steps: join(reset(1, ofClasses(6)), reset(2, ofClasses(6))), want: "T=1"},
		"it is at its class":    {reader: lowOnly, steps: reset(2, ofClasses(2)), want: "T=1"},
		"no class in common":    {reader: lowOnly, steps: reset(2, ofClasses(1)), want: "T=1"},
		"mute at its class":     {reader: manual, steps: join(reset(1, ofClasses(2)), reset(2, mute)), want: "card lost"},
		"pulled":                {reader: manual, steps: reset(1, "80 42FE00"), want: "no card"},
		"busy":                  {reader: plainReader(), steps: reset(1, "80 41E000"), want: "busy"},
		"unplugged":             {reader: manual, steps: reset(1, "gone"), want: "reader lost"},
		"unplugged before":      {reader: manual, steps: join("63 000000 > gone"), want: "reader lost"},
		"power-off is refused":  {reader: manual, steps: join("63 000000 > 81 41FE00", reset(1, t1)[1]), want: "T=1"},
		"a slow power-on":       {reader: manual, steps: reset(1, "9s, 80 000000"+t1), want: "T=1"},
	})
}

func TestAgreeingOnAProtocol(t *testing.T) {
	t1, both, fast := withCheckByte("3B 80 01"), withCheckByte("3B 80 80 01"), withCheckByte("3B 90 12 01")
	only := func(protocols uint32) func(*descriptor) { return func(d *descriptor) { d.protocols = protocols } }
	negotiates, quick := plainReader(withFeatures(autoNegotiation)), plainReader(func(d *descriptor) { d.rate = 1e6 })
	const setT0, setT1, setFast, ask = "61 000000 1100000A00 > ", "61 010000 1110004D002000 > ", "61 010000 1210004D002000 > ", "6C 000000 > "
	const taken, ppsFast = "82 000000", "6F 000000 FF1112FC > 80 000000 FF1112FC"
	runActivations(t, map[string]activationCase{
		"T=1 is preferred":   {reader: plainReader(), steps: join(reset(1, both), "6F 000000 FF01FE > 80 000000 FF01FE", setT1+taken), want: "T=1"},
		"a reader of T=0":    {reader: plainReader(only(1)), steps: join(reset(1, both), setT0+taken), want: "T=0"},
		"no T=1 in reader":   {reader: plainReader(only(1)), steps: reset(1, t1), want: "mute"},
		"no T=0 in reader":   {reader: plainReader(only(2)), steps: reset(1, t0ATR), want: "mute"},
		"inverse, with CRC":  {reader: plainReader(), steps: join(reset(1, withCheckByte("3F 80 81 41 01")), "61 010000 1113004D002000 > "+taken), want: "T=1"},
		"no faster":          {reader: quick, steps: join(reset(1, withCheckByte("3B 90 32 01")), setT1+taken), want: "T=1"},
		"specific mode":      {reader: quick, steps: join(reset(1, withCheckByte("3B 90 12 11 01")), setFast+taken), want: "T=1"},
		"a field is refused": {reader: plainReader(), steps: join(reset(1, t1), setT1+"82 400700"), want: "T=1"},
		"a fault":            {reader: plainReader(), steps: join(reset(1, t1), setT1+"82 408000"), want: "card lost"},
		"unplugged":          {reader: plainReader(), steps: join(reset(1, t1), setT1+"gone"), want: "reader lost"},
		"swapped":            {reader: plainReader(), steps: join(reset(1, t1), setT1+"swap, "+taken), want: "no card"},
		"swapped in IFS": {
			reader: plainReader(atLevel(levelTPDU), func(d *descriptor) { d.ifsd = 254 }),
			steps:  join(reset(1, t1), setT1+taken, "6F 000000 00C101FE3E > 80 42FE00"), want: "no card",
		},
		"not the rate's field": {reader: quick, steps: join(reset(1, fast), ppsFast, setFast+"82 400B00"), want: "T=1"},
		"the rate's field":     {reader: quick, steps: join(reset(1, fast), ppsFast, setFast+"82 400A00", reset(1, fast), setT1+taken), want: "T=1"},
		"then another card":    {reader: quick, steps: join(reset(1, fast), ppsFast, setFast+"82 400A00", reset(1, memoryATR)), want: "no card"},

		"the reader chose T=0":   {reader: negotiates, steps: join(reset(1, both), ask+"82 000000"), want: "T=0"},
		"it names no protocol":   {reader: negotiates, steps: join(reset(1, both), ask+"82 000002"), want: "T=1"},
		"it cannot tell":         {reader: negotiates, steps: join(reset(1, both), ask+"82 400000"), want: "T=1"},
		"one that is not on ATR": {reader: negotiates, steps: join(reset(1, withCheckByte("3B 80 81 0E")), ask+"82 000000"), want: "T=1"},
		"one that it lacks":      {reader: plainReader(withFeatures(autoNegotiation), only(2)), steps: join(reset(1, both), ask+"82 000000"), want: "T=1"},
	})
}

func TestReadingAMemoryCard(t *testing.T) {
	kvk := model.Load(t, "demo:kvk").Memory
	negotiates := plainReader(withFeatures(autoNegotiation))
	reads := func(read string, statusWord string) []string {
		return []string{
			fmt.Sprintf("%s 00 .* > %s 000000 %X %s", read, map[bool]string{true: "83", false: "80"}[statusWord == ""], kvk[:128], statusWord),
			fmt.Sprintf("%s 80 .* > %s 000000 %X %s", read, map[bool]string{true: "83", false: "80"}[statusWord == ""], kvk[128:], statusWord),
		}
	}
	whole := join(reset(1, memoryATR), reads("6F 000000 FFB000", "9000"))
	escapes := func(n int) []string { return slices.Repeat([]string{"6B 000000 405. .* > 83 000000"}, n) }
	const setT0, card = "61 000000 1100000A00 > ", "memory 3B 04 A2 13 10 91"
	own := plainReader(func(d *descriptor) { d.ownParameters = true })
	runActivations(t, map[string]activationCase{
		"read":             {reader: negotiates, dialect: memcard.OMNIKEY, steps: join(whole, askStatus+isActive), want: card},
		"pulled after":     {reader: negotiates, dialect: memcard.OMNIKEY, steps: join(whole, askStatus+"81 020000"), want: "no card"},
		"swapped":          {reader: negotiates, dialect: memcard.OMNIKEY, steps: join(whole, askStatus+"swap, "+isActive), want: "no card"},
		"unplugged after":  {reader: negotiates, dialect: memcard.OMNIKEY, steps: join(whole, askStatus+"gone"), want: "reader lost"},
		"pulled":           {reader: negotiates, dialect: memcard.OMNIKEY, steps: join(reset(1, memoryATR), "6F .* > 80 42FE00"), want: "no card"},
		"silent":           {reader: negotiates, dialect: memcard.OMNIKEY, steps: join(reset(1, memoryATR), "6F .* > "+mute), want: "mute"},
		"parameters first": {reader: plainReader(), dialect: memcard.OMNIKEY, steps: join(whole[:2], setT0+"82 40FE00", whole[2:], askStatus+isActive), want: card},
		"2-wire, its way":  {reader: own, steps: join(reset(1, memoryATR), "61 020000 000000 > gone"), want: "reader lost"},
		"I2C, its way":     {reader: own, steps: join(reset(1, "3B04 82131091"), "61 020000 010100 > gone"), want: "reader lost"},
		"by escapes": {
			reader: plainReader(), dialect: memcard.Alcor,
			steps: join(reset(1, mute), escapes(3), reads("6B 000000 4082 8000 0000 0300 0E", ""), escapes(2), askStatus+"81 010000"), want: card,
		},
	})
}

func TestWaitingTimeFollowsTheATR(t *testing.T) {
	p := icc.Parameters{FiDi: 0x96, WI: 10, BWICWI: 0x45}
	c := &contact{device: newDevice(nil, plainReader())}
	if t0, t1 := c.waitingTime(p, icc.T0), c.waitingTime(p, icc.T1); t0 != 1228*time.Millisecond || t1 != 1428*time.Millisecond {
		t.Errorf("%v under T=0, and %v under T=1", t0, t1)
	}
	overWire(t, "in use", plainReader(withFeatures(autoNegotiation)), reset(1, model.ATRT1), func(t *testing.T, c *contact) {
		if _, err := c.activate(t.Context(), memcard.Generic); err != nil || c.timeout != baseTimeout+1428*time.Millisecond {
			t.Error(c.timeout, err)
		}
	})
}
