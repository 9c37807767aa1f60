package ctbcs_test

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"testing"

	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/icc/virtual"
	"ctapi/testcard"
	"ctapi/tests/model"
)

func TestMain(m *testing.M) {
	model.SeedProperties()
	goleak.VerifyTestMain(m)
}

// modelSlot puts a reader model, which objects to all but reads of a memory card, under the terminal.
type modelSlot struct{ *model.Reader }

func (modelSlot) Name() string { return "ACS model" }

func (s modelSlot) State(context.Context) (icc.State, error) {
	present, removals := s.Presence()
	return icc.State{Present: present, Epoch: uint32(removals)}, nil
}

func (modelSlot) Wait(_ context.Context, seen icc.State) (icc.State, error) {
	return seen, context.DeadlineExceeded
}

func (s modelSlot) Activate(ctx context.Context) (icc.Card, error) {
	state, _ := s.State(ctx)
	card := modelCard{s, state, s.PowerOn()}
	if _, memoryCard := card.atr.MemoryCard(); !memoryCard {
		return card, nil
	}
	memory, err := memcard.ACS.Read(func(command []byte) ([]byte, error) { return s.Transmit(command), nil }, card.atr)
	return memcard.Card(card, memory), err
}

type modelCard struct {
	slot  modelSlot
	state icc.State
	atr   icc.ATR
}

func (c modelCard) ATR() icc.ATR { return c.atr }

func (c modelCard) Deactivate() { c.slot.PowerOff() }

func (c modelCard) CarriesExtended(context.Context) bool { return !c.slot.ShortOnly }

func (c modelCard) Protocol() icc.Protocol {
	p, _ := c.atr.Parse()
	return p.Protocols[0]
}

func (c modelCard) Check(ctx context.Context) error {
	if now, _ := c.slot.State(ctx); now != c.state {
		return icc.ErrNoCard
	}
	return nil
}

func (c modelCard) Transmit(ctx context.Context, command, response []byte) (int, error) {
	if err := c.Check(ctx); err != nil {
		return 0, err
	}
	return copy(response, c.slot.Transmit(command)), nil
}

// expected is the independent model of one slot.
type expected struct {
	card             *model.Card
	refusal          string // of a memory card that fails the checks
	active, selected bool
}

func (e *expected) activate() string {
	e.active, e.selected = true, false
	if e.card.Memory != nil {
		return "9000"
	}
	return "9001"
}

func (e *expected) state() byte {
	switch {
	case e.card == nil:
		return 0
	case e.active:
		return 5
	}
	return 3
}

func (e *expected) toCard(command string) string {
	switch memory := e.card != nil && e.card.Memory != nil; {
	case e.card == nil:
		return "64A1"
	case !e.active:
		return "64A2"
	case command == "write" && memory:
		return "6900"
	case command == "write":
		return "6982"
	case command == "select KVK" && memory && e.refusal != "6A82", command == "select HCA" && !memory:
		e.selected = true
		return "9000"
	case command != "read":
		return "6A82"
	case !memory && e.selected:
		return fmt.Sprintf("%X9000", e.card.Files[virtual.FilePD])
	case !memory:
		return "6A82"
	case !e.selected:
		return "6900"
	case e.refusal != "":
		return e.refusal
	}
	return fmt.Sprintf("%X6282", e.card.Template())
}

// patient returns a card that no other insertion has.
func patient(t *rapid.T, n int) expected {
	kind := rapid.SampledFrom([]string{"KVK", "eGK", "eGK T=0", "6A82", "6501"}).Draw(t, "kind")
	fields, data := testcard.DemoKVK(), testcard.DemoEGK()
	fields.InsuredNumber, data.Patient.InsuredID = fmt.Sprintf("%09d", n), fmt.Sprintf("T%09d", n)
	contents, _ := testcard.MemoryCard(fields)
	switch kind {
	case "eGK", "eGK T=0":
		contents, _ = testcard.EGK(data)
		return expected{card: &model.Card{Contents: contents, ATR: model.Hex(map[bool]string{true: model.ATRT1, false: model.ATRT0}[kind == "eGK"])}}
	case "6A82":
		contents.Memory[20]++
	case "6501":
		contents.Memory[200]++
	default:
		kind = ""
	}
	return expected{card: &model.Card{Contents: contents}, refusal: kind}
}

func TestAgainstAModelOfTheTerminal(test *testing.T) {
	rapid.Check(test, func(t *rapid.T) {
		readers := []*model.Reader{model.NewReader(test, model.ACS), model.NewReader(test, model.ACS)}
		readers[1].ShortOnly = true
		terminal := ctbcs.New([]icc.Slot{modelSlot{readers[0]}, modelSlot{readers[1]}}, ctbcs.Options{})
		defer terminal.Close()
		var slots [2]expected
		patients, buffer := 0, make([]byte, 1000)
		send := func(t *rapid.T, to ctbcs.Address, command, want string) {
			result, err := terminal.Exchange(to, model.Hex(command), buffer)
			if got := fmt.Sprintf("%X", buffer[:result.Length]); err != nil || got != want {
				t.Fatalf("%s to %d: %s, %v; want %s", command, to, got, err, want)
			}
			if inPlaceOfCard := want == "64A1" || want == "64A2"; result.Source != to && !inPlaceOfCard || inPlaceOfCard && result.Source != 1 {
				t.Fatalf("%s to %d was answered by %d", command, to, result.Source)
			}
		}
		onSlot := func(action func(t *rapid.T, e *expected, i int)) func(*rapid.T) {
			return func(t *rapid.T) {
				i := rapid.IntRange(0, 1).Draw(t, "slot")
				action(t, &slots[i], i)
			}
		}
		toTerminal := func(ins string, answer func(e *expected) string) func(*rapid.T) {
			return onSlot(func(t *rapid.T, e *expected, i int) { send(t, 1, fmt.Sprintf("20 %s 0%d 00", ins, i+1), answer(e)) })
		}
		actions := map[string]func(*rapid.T){
			"insert": onSlot(func(t *rapid.T, e *expected, i int) { patients++; *e = patient(t, patients); readers[i].Insert(e.card) }),
			"remove": onSlot(func(_ *rapid.T, e *expected, i int) { *e = expected{}; readers[i].Insert(nil) }),
			"RESET CT": func(t *rapid.T) {
				slots[0].active, slots[1].active = false, false
				send(t, 1, "20 11 00 00", "9000")
			},
			"GET STATUS": func(t *rapid.T) {
				send(t, 1, "20 13 00 80", fmt.Sprintf("8002%02X%02X9000", slots[0].state(), slots[1].state()))
			},
			"RESET ICC": toTerminal("11", func(e *expected) string {
				if e.card == nil {
					return "6400"
				}
				return e.activate()
			}),
			"REQUEST ICC": toTerminal("12", func(e *expected) string {
				if answer := map[byte]string{0: "6200", 5: "6201"}[e.state()]; answer != "" {
					return answer
				}
				return e.activate()
			}),
			"DEACTIVATE": toTerminal("14", func(e *expected) string {
				e.active = false
				return map[bool]string{true: "64A1", false: "9000"}[e.card == nil]
			}),
			"EJECT ICC": toTerminal("15", func(e *expected) string { e.active = false; return "9000" }),
		}
		actions["card commands"] = onSlot(func(t *rapid.T, e *expected, i int) {
			for _, name := range rapid.SliceOfN(rapid.SampledFrom([]string{"select KVK", "select HCA", "read", "write"}), 1, 8).Draw(t, "commands") {
				command := map[string]string{
					"select KVK": "00 A4 04 00 06 D27600000101", "select HCA": "00 A4 04 0C 06 D27600000102",
					"read": "00 B0 81 00 00 00 00", "write": "00 D6 00 00 01 55",
				}[name]
				if name == "read" && e.card != nil && e.card.Memory != nil {
					command = "00 B0 00 00 00"
				}
				send(t, ctbcs.Address(2*i), command, e.toCard(name))
			}
		})
		t.Repeat(actions)
	})
}

// No command, to the terminal or the card, gets a byte out of a refused card or one to it.
func FuzzCommands(f *testing.F) {
	for _, command := range []string{
		"20 12 01 01 07 50 02 4869 80 01 05 00", "20 13 00 46", "20 18 01 00 08 52 06 02 06 00200001", "00 B0 00 00 00",
		"20 19 01 00 0E 52 0C 01 06 08 00240001 04 FFFFFFFF", "20 17 40 00 03 50 01 41", "20 16 50 01 00",
	} {
		f.Add(model.Hex(command), uint16(299))
	}
	card := model.Load(f, "demo:kvk")
	card.Memory[255] = 0x01
	f.Fuzz(func(t *testing.T, command []byte, room uint16) {
		reader := model.NewReader(t, model.ACS)
		reader.Insert(card)
		terminal := ctbcs.New([]icc.Slot{modelSlot{reader}}, ctbcs.Options{})
		defer terminal.Close()
		_, _ = terminal.Exchange(1, model.Hex("20 12 01 00"), make([]byte, 2))
		_, _ = terminal.Exchange(0, model.Hex("00 A4 04 00 06 D27600000101"), make([]byte, 2))
		for to := range ctbcs.Address(2) {
			buffer := make([]byte, room%300)
			result, err := terminal.Exchange(to, command, buffer)
			if err != nil && slices.Max(append(buffer, 0)) != 0 || to == 0 && result.Length > 2 || bytes.Contains(buffer, card.Memory[4:8]) {
				t.Errorf("% X: % X, %v", command, buffer, err)
			}
		}
	})
}

func Example() {
	slot := virtual.NewSlot("Virtual terminal", testcard.Source("demo:egk"))
	terminal := ctbcs.New([]icc.Slot{slot}, ctbcs.Options{})
	defer terminal.Close()

	requestICC := []byte{0x20, 0x12, 0x01, 0x00}
	result, _ := terminal.Exchange(ctbcs.CardTerminal, requestICC, make([]byte, 2))
	fmt.Println(result.Status)
	// Output: 9001
}
