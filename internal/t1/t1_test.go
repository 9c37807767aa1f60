package t1

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"ctapi/tests/model"
)

func TestMain(m *testing.M) {
	model.SeedProperties()
	m.Run()
}

func newHost(transfer Transfer, ifsc, ifsd int, crc bool) *Host {
	return New(Options{Transfer: transfer, CRC: crc, IFSC: ifsc, MaxIFSC: maxBlockSize, IFSD: ifsd, Limit: time.Minute, MaxAnswer: 65538})
}

func isOurs(err error) bool {
	return errors.Is(err, ErrBlocks) || errors.Is(err, ErrAborted) || errors.Is(err, ErrEndless) || errors.Is(err, ErrOversized)
}

// noisyLine loses, repeats and corrupts blocks in both directions.
type noisyLine struct {
	t        *rapid.T
	card     *model.T1
	percent  int
	previous []byte
	faults   int
}

func (l *noisyLine) corrupt(frame []byte) []byte {
	frame = bytes.Clone(frame)
	frame[rapid.IntRange(0, len(frame)-1).Draw(l.t, "place")] ^= rapid.ByteRange(1, 255).Draw(l.t, "bits")
	return frame
}

func (l *noisyLine) transfer(_ context.Context, frame []byte, _ byte) ([]byte, error) {
	fault := "none"
	if rapid.IntRange(0, 99).Draw(l.t, "chance") >= 100-l.percent {
		l.faults++
		fault = rapid.SampledFrom([]string{"lose ours", "corrupt ours", "repeat ours", "lose its", "corrupt its", "cut its", "repeat its"}).Draw(l.t, "fault")
	}
	switch fault {
	case "lose ours":
		return nil, ErrBadBlock
	case "corrupt ours":
		frame = l.corrupt(frame)
	case "repeat ours":
		l.card.Receive(frame)
	}
	answer, previous := l.card.Receive(frame), l.previous
	l.previous = answer
	switch fault {
	case "lose its":
		return nil, ErrBadBlock
	case "corrupt its":
		return l.corrupt(answer), nil
	case "cut its":
		return bytes.Clone(answer[:len(answer)-1]), nil
	case "repeat its":
		return bytes.Clone(previous), nil
	}
	return bytes.Clone(answer), nil
}

func TestT1OnANoisyLine(t *testing.T) {
	var mended, failed int
	rapid.Check(t, func(t *rapid.T) {
		var ran [][]byte
		answerTo := func(command []byte) []byte { return append(slices.Repeat(command, int(command[0]%4)), 0x90, 0x00) }
		card := &model.T1{
			IFSC: rapid.IntRange(16, 254).Draw(t, "IFSC"), WTX: rapid.IntRange(0, 2).Draw(t, "WTX"),
			Run:       func(command []byte) []byte { ran = append(ran, command); return answerTo(command) },
			Violation: func(what string, _ []byte) { t.Fatal(what) },
		}
		line := &noisyLine{t: t, card: card, percent: rapid.SampledFrom([]int{0, 10, 30, 60}).Draw(t, "noise")}
		blocks := newHost(line.transfer, card.IFSC, rapid.IntRange(32, 254).Draw(t, "IFSD"), false)
		if err := blocks.AnnounceIFSD(t.Context()); err != nil {
			t.Fatal(err)
		}
		for range 5 {
			command := rapid.SliceOfN(rapid.Byte(), 4, 40).Draw(t, "command")
			command = slices.Repeat(command, rapid.IntRange(1, 15).Draw(t, "times"))
			ran, line.faults = nil, 0
			answer, err := blocks.Transceive(t.Context(), command)
			switch {
			case len(ran) > 1, len(ran) == 1 && !bytes.Equal(ran[0], command):
				t.Fatalf("the card ran % X", ran)
			case err != nil && (line.faults < 2 || !isOurs(err)):
				t.Fatalf("after %d faults: %v", line.faults, err)
			case err != nil: // the terminal now deactivates the card
				failed++
				return
			case len(ran) != 1 || !bytes.Equal(answer, answerTo(command)):
				t.Fatalf("wrong answer % X", answer)
			case line.faults > 0:
				mended++
			}
		}
	})
	if mended == 0 || failed == 0 {
		t.Errorf("%d exchanges were mended and %d failed; the noise misses a path", mended, failed)
	}
}

func TestT1ResynchronizesWithinAChain(t *testing.T) {
	runs, frames := 0, 0
	card := &model.T1{IFSC: 32, Run: func(command []byte) []byte { runs++; return command }}
	blocks := newHost(func(_ context.Context, frame []byte, _ byte) ([]byte, error) {
		if frames++; frames >= 2 && frames <= 2+maxRetries {
			return nil, ErrBadBlock
		}
		return bytes.Clone(card.Receive(frame)), nil
	}, 32, 254, false)
	command := bytes.Repeat([]byte{1, 2, 3, 4, 5}, 21)
	if answer, err := blocks.Transceive(t.Context(), command); err != nil || runs != 1 || !bytes.Equal(answer, command) {
		t.Errorf("%d runs, %v", runs, err)
	}
}

func TestCRC(t *testing.T) {
	// The check value of CRC-16/MCRF4XX, which is this polynomial and start value.
	if got := crc16([]byte("123456789")); got != 0x6F91 {
		t.Errorf("%04X", got)
	}
}

// The fuzzer gives the card's blocks as a PCB, a length and the information.
func FuzzT1(f *testing.F) {
	f.Add(model.Hex("90 00  C3 01 02  C1 01 10  20 02 AABB  40 02 9000"), false)
	f.Add(model.Hex("82 00 82 00 82 00 82 00 E0 00 C2 00"), true)
	f.Fuzz(func(t *testing.T, script []byte, crc bool) {
		parseBlock(script, crc)
		all := bytes.Clone(script)
		blocks := newHost(func(_ context.Context, frame []byte, _ byte) ([]byte, error) {
			if _, ok := parseBlock(frame, crc); !ok {
				t.Errorf("we sent % X", frame)
			}
			if len(script) < 2 {
				return nil, ErrBadBlock
			}
			in := block{pcb: script[0], info: script[2:min(len(script), 2+int(script[1]))]}
			script = script[2+len(in.info):]
			return in.frame(crc), nil
		}, 32, 254, crc)
		answer, err := blocks.Transceive(t.Context(), make([]byte, 40))
		if err != nil && (answer != nil || !isOurs(err)) || len(answer) > len(all) {
			t.Errorf("% X, %v", answer, err)
		}
	})
}
