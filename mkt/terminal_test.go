package mkt

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/mkt/internal/serialport"
	"ctapi/tests/model"
)

func runSynctest(t *testing.T, name string, test func(*testing.T)) {
	t.Run(name, func(t *testing.T) { synctest.Test(t, test) })
}

func TestFindingTheRate(t *testing.T) {
	for _, c := range []struct {
		name     string
		terminal int
		options  Options
		tried    []int
	}{
		{name: "the usual one", terminal: 9600, tried: []int{9600}},
		{name: "the last one", terminal: 57600, tried: []int{9600, 115200, 19200, 38400, 57600}},
		{name: "the host's", terminal: 38400, options: Options{LikelyBaud: 38400}, tried: []int{38400}},
		{name: "a host that is wrong", terminal: 9600, options: Options{LikelyBaud: 115200}, tried: []int{115200, 9600}},
		{name: "a host's rate that does not exist", terminal: 9600, options: Options{LikelyBaud: 7}, tried: []int{9600}},
		{name: "the file's", terminal: 19200, options: Options{Baud: 19200, LikelyBaud: 115200}, tried: []int{19200}},
	} {
		runSynctest(t, c.name, func(t *testing.T) {
			terminal := model.NewTerminal(t, model.Habits{Baud: c.terminal, BlockSize: 32})
			cable := to(terminal)
			h := cable.host(t, c.options)
			if _, baud := h.Line(); baud != c.terminal || !slices.Equal(cable.bauds, c.tried) {
				t.Errorf("tried %v and took %d", cable.bauds, baud)
			}
			h.Close()
			cable.bauds = nil
			again, err := cable.reopen(Options{})
			if err != nil || len(cable.bauds) != 1 {
				t.Fatalf("the second search tried %v: %v", cable.bauds, err)
			}
			again.Close()
			if ran := terminal.Commands(); len(ran) > 0 {
				t.Errorf("opening and closing ran % X", ran)
			}
		})
	}
}

func TestOpeningFails(t *testing.T) {
	for name, c := range map[string]struct {
		other   func(*cable, []byte)
		options Options
		says    string
		limit   time.Duration
	}{
		"silence":           {other: func(*cable, []byte) {}, says: "no terminal answers on cable", limit: 7 * time.Second},
		"silence at a rate": {other: func(*cable, []byte) {}, options: Options{Baud: 9600}, says: "no terminal answers", limit: 3 * time.Second},
		"a modem's echo":    {other: func(c *cable, block []byte) { c.deliver(0, block) }, says: "is not a terminal's answer", limit: time.Second},
		"endless noise":     {other: babble(time.Millisecond), says: "is not a terminal's answer", limit: 20 * time.Second},
		"slow noise":        {other: babble(400 * time.Millisecond), says: "is not a terminal's answer", limit: 20 * time.Second},
		"a wrong rate":      {options: Options{Baud: 4711}, says: "no terminal runs at 4711 baud"},
	} {
		runSynctest(t, name, func(t *testing.T) {
			cable, start := new(cable), time.Now()
			cable.other = func(block []byte) { c.other(cable, block) }
			_, err := cable.open(c.options)
			if err == nil || !strings.Contains(err.Error(), c.says) || time.Since(start) > c.limit || cable.isOpen {
				t.Errorf("after %v: %v", time.Since(start), err)
			}
		})
	}
}

// babble sends bytes for longer than any limit.
func babble(gap time.Duration) func(*cable, []byte) {
	return func(c *cable, _ []byte) {
		for at := gap; len(c.arrivals) < 100_000 && at < time.Hour; at += gap {
			c.deliver(at, []byte{0xFE})
		}
	}
}

func TestTheOtherOpening(t *testing.T) {
	for _, firstNumber := range []byte{0x00, 0x40} {
		runSynctest(t, fmt.Sprint("its first block has PCB ", firstNumber), func(t *testing.T) {
			resynch := [2]string{"12 C0 00 D2", ""}
			block := func(nad, pcb byte, info string) string {
				return fmt.Sprintf("%X", model.Block(nad, pcb, model.Hex(info)...))
			}
			h := replaying(t, [][2]string{
				resynch, resynch,
				{"16 00 05 20 11 00 00 00 22", block(0x61, 0, "9500")},
				{"12 00 05 20 11 00 00 00 26", block(0x21, firstNumber, "9500")},
				{block(0x12, 0x40, requestICC[2:]), block(0x21, firstNumber^0x40, "6200")},
			}).host(t, Options{Baud: 9600})
			h.expect(resetCT, "95 00")
			h.expect(requestICC, "62 00")
		})
	}
}

func TestLongCommandsAndAnswers(t *testing.T) {
	for name, habits := range map[string]model.Habits{"ORGA": model.ORGA, "CardStar": model.CardStar} {
		runSynctest(t, name, func(t *testing.T) {
			terminal := model.NewTerminal(t, habits)
			terminal.Insert(2, model.Load(t, "demo:egk"))
			cable := to(terminal)
			h := cable.host(t, Options{})
			h.expect("01 20 12 02 00", "90 01")
			for _, length := range []int{1, 27, 28, 248, 249, 250, 256, 3000, 65535 - 9} {
				data := slices.Repeat([]byte{1, 2, 3, 4, 5, 6, 7}, length)[:length]
				command := icc.Command{INS: model.InsEcho, Data: data, Ne: length}.Bytes()
				slices.Reverse(data)
				if result := h.expect(fmt.Sprintf("02 %X", command), fmt.Sprintf("%X 9000", data)); result.Source != 2 {
					t.Errorf("%+v", result)
				}
			}
			longest := slices.MaxFunc(cable.sent, func(a, b []byte) int { return len(a) - len(b) })
			if want := map[bool]int{true: 254, false: 32}[habits.IFS]; len(longest) != want+4 {
				t.Errorf("our longest block has %d bytes", len(longest))
			}
		})
	}
}

func TestArguments(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		terminal := model.NewTerminal(t, model.CardStar)
		card := model.Load(t, "demo:kvk")
		terminal.Insert(1, card)
		h := to(terminal).host(t, Options{})
		h.expectError("0F 00 B0 00 00", ctbcs.ErrInvalid)
		h.expectError("00 00 B0 00", ctbcs.ErrInvalid)
		if result := h.expect(selectKVK, "64 A2"); result.Source != ctbcs.CardTerminal {
			t.Errorf("the terminal has answered, not %d", result.Source)
		}
		h.expect(requestICC, "90 00")
		h.expect(selectKVK, "90 00")

		short := model.Hex("00 B0 00 00 00")
		if _, err := h.Exchange(0, short, short); !errors.Is(err, icc.ErrShortBuffer) || !bytes.Equal(short, model.Hex("00 B0 00 00 00")) {
			t.Errorf("% X, %v", short, err)
		}
		shared := append(make([]byte, 0, 300), short...)
		result, err := h.Exchange(0, shared, shared[:300])
		if err != nil || !bytes.Equal(shared[:result.Length-2], card.Template()) {
			t.Errorf("after a short buffer: %+v, %v", result, err)
		}
		h.Close()
		h.expectError(resetCT, ctbcs.ErrClosed)
	})
}

func TestAnotherSlotsAnswerIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := to(model.NewTerminal(t, model.ORGA))
		h := c.host(t, Options{})
		c.other = func([]byte) { c.deliver(0, model.Block(0x22, 0x00, 0x90, 0x00)) }
		h.expectError(selectKVK, icc.ErrReaderLost)
	})
}

func TestTimeLimits(t *testing.T) {
	silent := func(*cable, []byte) {}
	for name, c := range map[string]struct {
		command     string
		other       func(*cable, []byte)
		least, most time.Duration
	}{
		"silence":            {command: selectKVK, other: silent, least: 11 * time.Second, most: 11 * time.Second},
		"a wait of its own":  {command: "01 20 12 01 00 01 1E", other: silent, least: 41 * time.Second, most: 41 * time.Second},
		"a wait in a tag":    {command: "01 20 15 01 00 04 80 02 01 00", other: silent, least: 267 * time.Second, most: 267 * time.Second},
		"a wait by default":  {command: "01 20 12 01 00", other: silent, least: 71 * time.Second, most: 71 * time.Second},
		"a keypad":           {command: "01 20 16 50 00", other: silent, least: 101 * time.Second, most: 101 * time.Second},
		"endless noise":      {command: selectKVK, other: babble(time.Millisecond), most: 20 * time.Second},
		"slow noise":         {command: selectKVK, other: babble(400 * time.Millisecond), most: 20 * time.Second},
		"endless WTX":        {command: selectKVK, other: repeating(time.Second, model.Block(0x20, 0xC3, 1)), least: 2 * time.Minute, most: 121 * time.Second},
		"an endless chain":   {command: selectKVK, other: endlessChain, most: time.Second},
		"no status word":     {command: selectKVK, other: repeating(0, model.Block(0x20, 0x00, 0x90))},
		"RESYNCH from there": {command: selectKVK, other: repeating(0, model.Block(0x21, 0xC0))},
		"ABORT":              {command: selectKVK, other: repeating(0, model.Block(0x20, 0xC2))},
	} {
		runSynctest(t, name, func(t *testing.T) {
			terminal := model.NewTerminal(t, model.ORGA)
			cable := to(terminal)
			h, well, start := cable.host(t, Options{}), cable.other, time.Now()
			cable.other = func(block []byte) { c.other(cable, block) }
			h.expectError(c.command, icc.ErrReaderLost)
			if took := time.Since(start); took < c.least || took > c.most {
				t.Errorf("it took %v", took)
			}
			cable.other, cable.arrivals = well, nil
			h.expect(resetCT, "90 00")
		})
	}
}

func repeating(after time.Duration, block []byte) func(*cable, []byte) {
	return func(c *cable, _ []byte) { c.deliver(after, block) }
}

func endlessChain(c *cable, block []byte) {
	c.deliver(0, model.Block(0x20, 0x20|block[1]&0x10<<2, make([]byte, 254)...))
}

func TestASlowTerminalIsWaitedFor(t *testing.T) {
	runSynctest(t, "with many WTX", func(t *testing.T) {
		terminal := model.NewTerminal(t, model.Habits{BlockSize: 32, WTX: 100})
		c := to(terminal)
		h := c.host(t, Options{})
		c.other = func(block []byte) { c.deliver(time.Second, terminal.Receive(block)) }
		h.expect(resetCT, "90 00")
	})
	runSynctest(t, "for as long as WTX says", func(t *testing.T) {
		terminal := model.NewTerminal(t, model.Habits{BlockSize: 32, WTX: 1})
		c := to(terminal)
		h := c.host(t, Options{})
		c.other = func(block []byte) { c.deliver(time.Duration(block[1]>>7)*34*time.Second, terminal.Receive(block)) }
		if h.expect(resetCT, "90 00"); len(c.sent) != 3 {
			t.Errorf("we sent % X", c.sent)
		}
	})
	runSynctest(t, "without WTX, and with noise meanwhile", func(t *testing.T) {
		c := to(model.NewTerminal(t, model.ORGA))
		h := c.host(t, Options{})
		c.deliver(time.Second, []byte{0xFF})
		c.deliver(time.Minute, model.Block(0x21, 0x00, 0x62, 0x00))
		c.other = func([]byte) {}
		h.expect("01 20 12 01 00 01 3C", "62 00")
	})
}

func TestCloseEndsAWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := to(model.NewTerminal(t, model.ORGA))
		h, start := c.host(t, Options{}), time.Now()
		c.other, c.sent = func([]byte) {}, nil
		time.AfterFunc(time.Second, h.Close)
		h.expectError("01 20 12 01 00 01 FF", ctbcs.ErrClosed)
		synctest.Wait()
		if took := time.Since(start); took > time.Second+cancelCheck || c.isOpen || len(c.sent) != 1 {
			t.Errorf("it took %v, and we sent % X", took, c.sent)
		}
	})
}

func TestTheTerminalComesBack(t *testing.T) {
	start := func(t *testing.T, habits model.Habits) (*model.Terminal, *cable, host) {
		terminal := model.NewTerminal(t, habits)
		terminal.Insert(1, model.Load(t, "demo:egk"))
		terminal.Store(model.Load(t, "demo:egk"))
		c := to(terminal)
		h := c.host(t, Options{})
		h.expect(requestICC, "90 01")
		return terminal, c, h
	}
	runSynctest(t, "after it was unplugged", func(t *testing.T) {
		terminal, c, h := start(t, model.ORGA)
		c.gone = true
		h.expectError(selectHCA, icc.ErrReaderLost)
		if c.isOpen {
			t.Error("the dead port is still open")
		}
		h.expectError(resetCT, icc.ErrReaderLost)
		c.gone = false
		terminal.Commands()
		h.expectError(selectHCA, errUnplugged)
		h.expect(resetCT, "90 00")
		if ran := terminal.Commands(); len(ran) != 1 {
			t.Errorf("it ran % X", ran)
		}
	})
	runSynctest(t, "after it was switched off and on unseen", func(t *testing.T) {
		terminal, _, h := start(t, model.CardStar)
		terminal.Restart()
		h.expect(resetCT, "90 00")
	})
	runSynctest(t, "after it has asked for RESYNCH between commands", func(t *testing.T) {
		terminal, c, h := start(t, model.CardStar)
		terminal.Restart()
		c.deliver(0, model.Block(0x21, 0xC0))
		h.expect(selectHCA, "64 A2")
	})
	runSynctest(t, "with another card, which the filter does not take on trust", func(t *testing.T) {
		terminal, c, h := start(t, model.CardStar)
		terminal.Restart()
		terminal.Insert(1, model.Load(t, "demo:kvk"))
		c.deliver(0, model.Block(0x21, 0xC0))
		terminal.Commands()
		h.expect(update, "69 00")
		if ran := terminal.Commands(); len(ran) != 0 {
			t.Errorf("it ran % X", ran)
		}
	})
	runSynctest(t, "and is deaf while it starts", func(t *testing.T) {
		terminal, c, h := start(t, model.ORGA)
		c.gone = true
		h.expectError(resetCT, icc.ErrReaderLost)
		c.gone = false
		terminal.Restart()
		deafFor(c, 6*time.Second)
		h.expectError(resetCT, icc.ErrReaderLost)
		h.expect(resetCT, "90 00")
	})
	runSynctest(t, "at another rate", func(t *testing.T) {
		terminal, _, h := start(t, model.CardStar)
		terminal.Restart()
		terminal.Baud = 115200
		h.expect(resetCT, "90 00")
	})
	runSynctest(t, "with the other opening", func(t *testing.T) {
		terminal, _, h := start(t, model.MedMobile)
		terminal.Restart()
		h.expect(resetCT, "95 00")
		h.expect(requestICC, "90 01")
	})
}

func deafFor(c *cable, duration time.Duration) {
	hear, end := c.other, time.Now().Add(duration)
	c.other = func(block []byte) {
		if !time.Now().Before(end) {
			hear(block)
		}
	}
}

// lenient lets a model put up with the opening that is not its own.
type lenient struct{}

func (lenient) Errorf(string, ...any) {}

func TestATerminalThatStartsDuringTheOpeningIsNotLost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := to(model.NewTerminal(lenient{}, model.ORGA))
		deafFor(c, 1500*time.Millisecond)
		h := c.host(t, Options{Baud: 9600})
		_, _, _ = h.send(requestICC) // the counters may disagree once
		h.expect(resetCT, "90 00")
		h.expect(resetCT, "90 00")
	})
}

func TestAPortThatIsHeld(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := to(model.NewTerminal(t, model.ORGA))
		first, start := c.host(t, Options{}), time.Now()
		if _, err := c.open(Options{}); !errors.Is(err, icc.ErrBusy) || time.Since(start) != busyTimeout {
			t.Errorf("after %v: %v", time.Since(start), err)
		}
		first.Close()
		c.host(t, Options{}).expect(resetCT, "90 00")
	})
}

// attach makes these the only USB ports, in place of the machine's.
func attach(t *testing.T, ports ...serialport.USBPort) {
	usbPorts = func() []serialport.USBPort { return ports }
	t.Cleanup(func() { usbPorts = serialport.USBPorts })
}

func TestChoosingAnAttachedTerminal(t *testing.T) {
	modem := serialport.USBPort{ID: serialport.USBID{Vendor: 0x12D1, Product: 0x1202}, Name: "modem"}
	mobile := serialport.USBPort{ID: serialport.USBID{Vendor: 0x0780, Product: 0x1202}, Name: "mobile"}
	desk := serialport.USBPort{ID: serialport.USBID{Vendor: 0x0780, Product: 0x1302}, Name: "desk"}
	for want, ports := range map[string][]serialport.USBPort{
		"no terminal with a known USB id":      {modem},
		"desk<nil>":                            {modem, desk},
		"are attached (mobile, desk); choose ": {mobile, modem, desk},
	} {
		attach(t, ports...)
		if name, err := onlyOne(Attached()); !strings.Contains(name+fmt.Sprint(err), want) {
			t.Errorf("%q, %v; want %s", name, err, want)
		}
	}
}
