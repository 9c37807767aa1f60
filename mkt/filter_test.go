package mkt

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"

	"pgregory.net/rapid"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/tests/model"
)

const (
	update   = "00 00 D6 00 00 01 FF"
	enterPIN = "01 20 18 01 00 08 52 06 02 06 00 20 00 01"
)

func TestCommandFilter(t *testing.T) {
	egk := "01 20 12 01 00 = 90 01; "
	active := "01 20 12 01 00 = 62 01"
	for _, c := range []struct {
		before, command string // before has each command with the terminal's answer
		mobile          bool
		refusal         error
	}{
		{command: selectKVK},
		{command: "00 00 B0 00 00 00"},
		{command: update, refusal: errWrite},
		{command: "00 FF B0 00 00 00", refusal: errWrite},
		{command: "00 80 A4 00 00", refusal: errWrite},
		{before: "01 20 12 01 00 = 90 00", command: update, refusal: errWrite},
		{before: egk, command: update},
		{before: "01 20 11 01 01 = 3B 00 90 01", command: update},
		{before: "01 20 10 01 00 = 90 01", command: update},
		{before: egk, command: "02 00 D6 00 00 01 FF", refusal: errWrite},
		{before: "01 20 12 02 00 = 90 01", command: "02 00 D6 00 00 01 FF"},
		{before: "01 20 12 02 00 = 90 01", command: update, refusal: errWrite},
		{before: "01 20 15 01 00 01 05 = 90 01", command: update, refusal: errWrite},
		{before: egk + "01 20 15 01 00 01 05 = 90 01", command: update, refusal: errWrite},
		{before: egk + "01 20 15 01 00 00 = 67 00", command: update},
		{before: egk + "01 20 14 01 00 = 90 00", command: update, refusal: errWrite},
		{before: egk + "01 20 11 00 00 = 90 00", command: update, refusal: errWrite},
		{before: egk + "01 20 11 01 00 = 90 00", command: update, refusal: errWrite},
		{before: egk + "01 20 12 01 00 = 62 00", command: update, refusal: errWrite},
		{before: egk + "01 20 12 02 00 = 90 00; 01 20 13 00 80 = 05 05 90 00", command: update},
		{before: egk + "01 80 60 01 00 = 90 00", command: update, refusal: errWrite},
		{before: egk + "01 20 77 02 00 = 90 00", command: update, refusal: errWrite},
		{before: egk + "00 00 B0 00 00 00 = 64 A1", command: update, refusal: errWrite},

		{before: egk + "01 20 12 01 00 = 62 01", command: update},
		{before: "01 20 12 01 00 = 62 01", command: update, refusal: errWrite},
		{before: "01 20 12 01 01 = 3B D0 97 FF 81 B1 FE 45 1F C7 EB 62 01", command: update},
		{before: egk + "01 20 12 01 01 = A2 13 10 91 62 01", command: update, refusal: errWrite},

		{command: enterPIN, refusal: errWrite},
		{command: "01 20 19 01 00", refusal: errWrite},
		{command: "01 20 18 00 00 08 52 06 02 06 00 20 00 01", refusal: errWrite},
		{before: egk, command: enterPIN},
		{command: "01 20 18 00 00 00"},

		{command: "01 00 D6 00 00 01 FF", refusal: errNotForTerminal},
		{command: "01 00 0E 00 00", refusal: errNotForTerminal},
		{command: "01 00 B0 00 00 00", refusal: errNotForTerminal},
		{command: "01 FF D0 00 00 01 FF", refusal: errNotForTerminal},
		{command: "01 80 D6 00 00 01 FF", refusal: errNotForTerminal},
		{command: "01 20 D6 00 00 01 FF", refusal: errNotForTerminal},
		{before: egk, command: "01 00 D6 00 00 01 FF", refusal: errNotForTerminal},
		{command: "01 20 77 00 00"},
		{command: "01 80 60 01 00 03 45 01 01"},
		{before: egk, command: "00 20 12 01 00", refusal: errNotForCard},
		{before: egk, command: "00 20 18 02 00 08 52 06 02 06 00 20 00 01", refusal: errNotForCard},
		{before: egk, command: "00 80 60 01 00 03 45 01 01", refusal: errNotForCard},
		{before: egk, command: "00 80 CA 01 00 00"},

		{before: active, command: "00 00 B2 01 84 00"},
		{before: active, command: "00 00 B1 81 00 00 00 00"},
		{before: active, command: "00 00 C0 00 00 10"},
		{before: active, command: "00 00 CA 01 00 00"},
		{before: active, command: "00 00 84 00 00 08"},
		{before: active, command: "00 00 DC 01 84 01 FF", refusal: errWrite},
		{before: active, command: "00 00 20 00 01", refusal: errWrite},

		{command: erase},
		{command: erase + "00"},
		{command: "00 00 0E 00 01", refusal: errWrite},
		{command: "00 00 0E 00 00 01 05", refusal: errWrite},
		{before: "01 20 11 00 00 = 95 00", command: erase},
		{before: "01 20 11 00 00 = 95 00", command: update, refusal: errWrite},
		{before: "01 20 11 00 00 = 90 00", command: erase, refusal: errStationary},
		{before: "01 20 11 00 00 = 90 00; 01 20 11 00 00 = 64 00", command: erase, refusal: errStationary},
		{before: "01 20 11 00 00 = 90 00; 01 20 11 00 00 = 95 00", command: erase},
		{before: "01 20 11 00 00 = 90 00; 01 20 11 00 00 = 95 01", command: erase},
		{before: "01 20 11 00 00 = 90 00", mobile: true, command: erase},
		{before: "01 20 11 00 00 = 90 00", mobile: true, command: update, refusal: errWrite},
	} {
		synctest.Test(t, func(t *testing.T) {
			terminal := model.NewTerminal(t, model.ORGA)
			h := to(terminal).host(t, Options{Mobile: c.mobile})
			for step := range strings.SplitSeq(c.before, ";") {
				if command, answer, found := strings.Cut(step, "="); found {
					terminal.Run = func(byte, []byte) []byte { return model.Hex(answer) }
					h.expect(command, answer)
				}
			}
			terminal.Run = func(byte, []byte) []byte { return model.Hex("90 00") }
			terminal.Commands()
			_, result, err := h.send(c.command)
			ran, refused := len(terminal.Commands()) > 0, result.Status == icc.NotAllowed
			if err != nil || ran == refused || refused != (c.refusal != nil) || !errors.Is(result.Cause, c.refusal) {
				t.Errorf("%s after %q: %+v, %v", c.command, c.before, result, err)
			}
		})
	}
}

func TestCommandFilterForgetsACardWhoseAnswerWasLost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		terminal := model.NewTerminal(t, model.ORGA)
		terminal.Insert(1, model.Load(t, "demo:egk"))
		c := to(terminal)
		h, well := c.host(t, Options{}), c.other
		h.expect(requestICC, "90 01")
		terminal.Insert(1, model.Load(t, "demo:kvk"))
		c.other = func(block []byte) { terminal.Receive(block) }
		h.expectError(requestICC, icc.ErrReaderLost)
		c.other = well
		h.expect(update, "69 00")
	})
}

func TestAnEGKThatWasLeftActiveIsRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		terminal := model.NewTerminal(t, model.ORGA)
		terminal.Insert(1, model.Load(t, "demo:egk"))
		c := to(terminal)
		first := c.host(t, Options{})
		first.expect(requestICC, "90 01")
		first.Close()
		h := c.host(t, Options{})
		h.expect(requestICC, "62 01")
		h.expect("00 00 B2 01 84 00", "00 40 00 00 00 90 00")
	})
}

// The model fails the test if a write or a PIN reaches an active memory card.
func TestNothingWritesToAMemoryCard(t *testing.T) {
	cards := []*model.Card{nil, model.Load(t, "demo:kvk"), model.Load(t, "demo:egk")}
	passed := 0
	rapid.Check(t, func(t *rapid.T) {
		rapid.SyncTest(t, func(t *rapid.T) {
			terminal := model.NewTerminal(t, model.ORGA)
			host, err := to(terminal).open(Options{})
			if err != nil {
				t.Fatal(err)
			}
			defer host.Close()
			send := func(to int, command string) icc.StatusWord {
				room := rapid.SampledFrom([]int{2, 300}).Draw(t, "room")
				result, _ := host.Exchange(ctbcs.Address(to), model.Hex(command), make([]byte, room))
				return result.Status
			}
			send(1, "20 11 00 00")
			for range 40 {
				slot := rapid.IntRange(1, 2).Draw(t, "slot")
				address := rapid.SampledFrom([]int{1, 1, 1, slot & 2}).Draw(t, "address")
				switch rapid.IntRange(0, 3).Draw(t, "action") {
				case 0:
					terminal.Insert(slot, cards[rapid.IntRange(0, 2).Draw(t, "card")])
				case 1:
					ins := rapid.SampledFrom([]int{0x11, 0x12, 0x12, 0x13, 0x15, 0x18}).Draw(t, "INS")
					send(address, fmt.Sprintf("20 %02X %02X %02X", ins, slot, rapid.IntRange(0, 3).Draw(t, "P2")))
				default:
					write := rapid.SampledFrom([]string{"00 D6 00 00 01 FF", "00 0E 00 00", "00 20 00 00 03 FF FF FF", "FF D0 00 00 01 FF"}).Draw(t, "write")
					if send(rapid.SampledFrom([]int{slot & 2, slot & 2, 1}).Draw(t, "target"), write) == icc.Success {
						passed++
					}
				}
			}
		})
	})
	if passed == 0 {
		t.Error("no command has reached a processor card")
	}
}
