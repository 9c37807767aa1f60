package mkt

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/tests/model"
)

// The faults of a line, and then those of the terminal at its end.
var (
	lineFaults     = []string{"lose ours", "damage ours", "repeat ours", "lose its", "damage its", "cut its", "repeat its", "delay its", "noise"}
	terminalFaults = []string{"restart before", "restart after", "restart with noise", "restart and refuse", "restart and ask"}
)

// noise stands between a cable and a terminal.
type noise struct {
	t        *rapid.T
	cable    *cable
	terminal *model.Terminal
	kinds    []string
	percent  int
	faults   []string
	backAt   time.Time // after a restart
}

func (n *noise) damage(block []byte) []byte {
	block = bytes.Clone(block)
	if len(block) > 0 {
		// A wrong length can by chance fit a check byte, and no host could tell.
		place := rapid.IntRange(0, len(block)-1).Filter(func(i int) bool { return i != 2 }).Draw(n.t, "place")
		block[place] ^= rapid.ByteRange(1, 255).Draw(n.t, "bits")
	}
	return block
}

// restart leaves the terminal deaf for a while.
func (n *noise) restart() time.Duration {
	gone := time.Duration(rapid.IntRange(2, 8).Draw(n.t, "seconds gone")) * time.Second
	n.terminal.Restart()
	n.backAt = time.Now().Add(gone)
	return gone
}

func (n *noise) carry(block []byte) {
	if time.Now().Before(n.backAt) {
		return
	}
	fault := "none"
	if rapid.IntRange(0, 99).Draw(n.t, "chance") >= 100-n.percent {
		fault = rapid.SampledFrom(n.kinds).Draw(n.t, "fault")
		n.faults = append(n.faults, fault)
	}
	switch fault {
	case "lose ours":
		return
	case "damage ours":
		block = n.damage(block)
	case "repeat ours":
		n.cable.deliver(0, n.terminal.Receive(block))
	case "restart before":
		n.restart()
		return
	}
	answer, delay := n.terminal.Receive(block), time.Duration(0)
	if slices.Contains(terminalFaults[1:], fault) {
		delay = n.restart()
	}
	switch fault {
	case "lose its", "restart after":
		answer = nil
	case "damage its":
		answer = n.damage(answer)
	case "cut its":
		answer = answer[:max(0, len(answer)-1)]
	case "repeat its":
		n.cable.deliver(0, answer)
		delay = rapid.SampledFrom([]time.Duration{0, time.Millisecond}).Draw(n.t, "gap")
	case "delay its":
		delay = time.Duration(rapid.IntRange(1, 12).Draw(n.t, "seconds")) * time.Second
	case "noise":
		n.cable.deliver(0, []byte{0xFF})
	case "restart with noise":
		answer = []byte{0xFF}
	case "restart and refuse":
		answer = model.Hex(recordedUnreadable)
	case "restart and ask":
		answer = model.Block(0x21, 0xC0)
	}
	n.cable.deliver(delay, answer)
}

func answerTo(command []byte) []byte {
	return append(slices.Repeat(command, 1+int(command[3]%3)), 0x90, 0x00)
}

// Each command is numbered, so that a second run, a part of one, and another's answer all show.
func checkNoCommandRunsTwice(t *testing.T, kinds []string) {
	var mended, failed int
	rapid.Check(t, func(t *rapid.T) {
		rapid.SyncTest(t, func(t *rapid.T) {
			terminal := model.NewTerminal(t, model.Habits{
				BlockSize: rapid.IntRange(16, 254).Draw(t, "block size"), IFS: rapid.Bool().Draw(t, "IFS"), WTX: rapid.IntRange(0, 2).Draw(t, "WTX"),
				OpensByReset: rapid.Bool().Draw(t, "other opening"),
			})
			runs := map[string]int{}
			terminal.Run = func(_ byte, command []byte) []byte {
				if isResetCT(ctbcs.CardTerminal, command) { // the other opening
					return []byte{0x95, 0x00}
				}
				count, whole := runs[string(command)]
				if count > 0 || !whole {
					t.Fatalf("the terminal ran % X, which had run %d times", command, count)
				}
				runs[string(command)]++
				return answerTo(command)
			}
			wire := &noise{t: t, cable: new(cable), terminal: terminal, kinds: kinds}
			wire.cable.other = wire.carry
			host, err := wire.cable.open(Options{Baud: 9600})
			if err != nil {
				t.Fatal(err)
			}
			defer host.Close()
			percent := rapid.SampledFrom([]int{3, 10, 30, 60}).Draw(t, "noise")
			restarts := slices.Contains(kinds, "restart before")
			for number := range uint16(6) {
				data := slices.Repeat(rapid.SliceOfN(rapid.Byte(), 0, 20).Draw(t, "data"), rapid.IntRange(1, 15).Draw(t, "times"))
				address, start := ctbcs.Address(rapid.IntRange(0, 2).Draw(t, "address")), []byte{0, icc.InsSelect}
				if address == ctbcs.CardTerminal {
					start = []byte{terminalClass, insGetStatus}
				}
				command := append(binary.BigEndian.AppendUint16(start, number), data...)
				runs[string(command)], wire.faults = 0, nil
				// Between commands, only the next block's number shows a restart, so that block must arrive.
				if wire.percent = percent; restarts && rapid.IntRange(0, 9).Draw(t, "restart unseen") == 9 {
					terminal.Restart()
					wire.percent = 0
				}
				buffer := make([]byte, 1000)
				result, err := host.Exchange(address, command, buffer)
				switch {
				case err != nil && (!errors.Is(err, icc.ErrReaderLost) || slices.Max(buffer) != 0):
					t.Fatalf("after %v: %v", wire.faults, err)
				case err != nil:
					failed++
				case runs[string(command)] != 1 || result.Source != address || !bytes.Equal(buffer[:result.Length], answerTo(command)):
					t.Fatalf("after %v, a wrong answer: %+v", wire.faults, result)
				case len(wire.faults) > 0:
					mended++
				}
			}

			wire.percent = 0
			time.Sleep(time.Minute)
			reset := model.Hex("20 11 00 00")
			runs[string(reset)] = 0
			if _, err := host.Exchange(ctbcs.CardTerminal, reset, make([]byte, 20)); err != nil {
				t.Fatalf("RESET CT on a line that is well again: %v", err)
			}
		})
	})
	t.Logf("%d commands were mended and %d failed", mended, failed)
	if mended == 0 || failed == 0 {
		t.Error("the noise misses a path")
	}
}

func TestNoCommandRunsTwiceOnANoisyLine(t *testing.T) { checkNoCommandRunsTwice(t, lineFaults) }

func TestNoCommandRunsTwiceWhenTheTerminalRestarts(t *testing.T) {
	checkNoCommandRunsTwice(t, slices.Concat(lineFaults, terminalFaults))
}

// One fault is mended at every step, unless a restarted terminal would look the same.
func TestEverySingleFault(t *testing.T) {
	faults := map[string]func(c *cable, terminal *model.Terminal, block []byte){
		"damage ours": func(c *cable, m *model.Terminal, block []byte) { c.deliver(0, m.Receive(append(block, 0xFF))) },
		"repeat ours": func(c *cable, m *model.Terminal, block []byte) {
			c.deliver(0, m.Receive(block))
			c.deliver(0, m.Receive(block))
		},
		"lose ours": func(*cable, *model.Terminal, []byte) {},
		"lose its":  func(_ *cable, m *model.Terminal, block []byte) { m.Receive(block) },
		"damage its": func(c *cable, m *model.Terminal, block []byte) {
			c.deliver(0, append([]byte{0xFF}, m.Receive(block)...))
		},
		"delay its": func(c *cable, m *model.Terminal, block []byte) { c.deliver(6*time.Second, m.Receive(block)) },
	}
	for name, fault := range faults {
		for step, reached := 1, true; reached; step++ {
			synctest.Test(t, func(t *testing.T) {
				terminal := model.NewTerminal(t, model.Habits{BlockSize: 8, IFS: true, WTX: 1})
				terminal.Run = func(_ byte, command []byte) []byte { return answerTo(command) }
				c := to(terminal)
				h, well, ambiguous := c.host(t, Options{}), c.other, false
				c.sent = nil
				c.other = func(block []byte) {
					if len(c.sent) != step {
						well(block)
						return
					}
					ambiguous = name == "lose ours" && block[1] == 0x00
					fault(c, terminal, block)
				}
				for _, command := range []string{"01 20 13 00 02", "00 00 B0 00 02", "02 00 B0 01 02"} {
					answer, _, err := h.send(command)
					if ambiguous != (err != nil) || err == nil && !bytes.Equal(answer, answerTo(model.Hex(command)[1:])) {
						t.Errorf("%s at block %d: % X, %v", name, step, answer, err)
					}
					ambiguous = false
				}
				reached = len(c.sent) >= step
			})
		}
	}
}

// Two flips of the same bit leave the check byte right.
func TestBadParitySpoilsItsBlock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		terminal := model.NewTerminal(t, model.CardStar)
		card := model.Load(t, "demo:kvk")
		terminal.Insert(1, card)
		c := to(terminal)
		h, well := c.host(t, Options{}), c.other
		h.expect(requestICC, "90 00")
		h.expect(selectKVK, "90 00")
		spoil := func(block []byte) {
			answer := bytes.Clone(terminal.Receive(block))
			if len(answer) > 12 {
				answer[10] ^= 0x01
				answer[11] ^= 0x01
			}
			c.arrivals = append(c.arrivals, arrival{at: time.Now(), data: answer, badParity: true})
		}
		c.other = func(block []byte) { spoil(block); c.other = well }
		terminal.Commands()
		h.expect(readKVK, fmt.Sprintf("%X 6282", card.Template()))
		if ran := terminal.Commands(); len(ran) != 1 {
			t.Errorf("it ran % X", ran)
		}

		c.arrivals, c.sent = append(c.arrivals, arrival{data: []byte{0x00}, badParity: true}), nil
		if h.expect(selectKVK, "90 00"); len(c.sent) != 2 { // RESYNCH and the command
			t.Errorf("a bad byte between commands has spoilt a later block: % X", c.sent)
		}

		c.other = spoil
		h.expectError(readKVK, icc.ErrReaderLost)
	})
}

// The fuzzer gives all that comes over the line: a length and that many bytes after each of our blocks.
func FuzzBlocks(f *testing.F) {
	f.Add(model.Hex("05 21C101FE1F  05 21C3011EFD  06 2100029000B3"), false)
	f.Add(model.Hex("04 00810081  04 219200B3  04 21C000E1"), false)
	f.Add(model.Hex("04 21900000  05 212001AA00  06 214002900000"), true)
	f.Fuzz(func(t *testing.T, script []byte, mendCheckBytes bool) {
		synctest.Test(t, func(t *testing.T) {
			c := to(model.NewTerminal(t, model.ORGA))
			h := c.host(t, Options{})
			c.other = func(block []byte) {
				if !bytes.Equal(model.Block(block[0], block[1], block[3:len(block)-1]...), block) {
					t.Errorf("we sent % X", block)
				}
				if len(script) == 0 {
					return
				}
				chunk := script[1:min(len(script), 1+int(script[0]))]
				script = script[1+len(chunk):]
				if mendCheckBytes && len(chunk) >= 4 {
					chunk = model.Block(chunk[0], chunk[1], chunk[3:len(chunk)-1]...)
				}
				c.deliver(0, chunk)
			}
			start, offered := time.Now(), len(script)
			buffer := make([]byte, icc.MaxExtended+2)
			result, err := h.Exchange(ctbcs.CardTerminal, append([]byte{terminalClass}, make([]byte, 3+offered%2*40)...), buffer)
			if err != nil && (!errors.Is(err, icc.ErrReaderLost) || slices.Max(buffer) != 0) || err == nil && (result.Length > offered || result.Source != ctbcs.CardTerminal) {
				t.Errorf("%+v, %v", result, err)
			}
			if took := time.Since(start); took > commandLimit+2*frameLimit+time.Second {
				t.Errorf("it took %v", took)
			}
		})
	})
}
