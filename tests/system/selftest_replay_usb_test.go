//go:build linux

package system

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"
	"time"

	"ctapi/internal/program/selftest/report"
	"ctapi/internal/tlv"
	"ctapi/internal/trace"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// Messages and their fields (CCID 6.1, 6.2).
const (
	ccidPowerOn    = 0x62
	ccidPowerOff   = 0x63
	ccidSlotStatus = 0x65
	ccidEscape     = 0x6B
	ccidXfrBlock   = 0x6F

	ccidSequence = 6
	ccidStatus   = 7
	ccidHeader   = 10

	ccidFailed = 0x40
	ccidAbsent = 0x02
)

func usbStage(t *testing.T, recording report.Recording, script *scriptedReader, card *inventedCard) stage {
	reader := model.NewReader(t, model.Plain)
	device := model.NewUSB(recordedProfile(t, recording), reader)
	device.Run = func(message []byte) []byte {
		unnumbered := slices.Clone(message)
		unnumbered[ccidSequence] = 0
		answer := script.receive(unnumbered)
		if answer == nil && script.hasDiffered() { // which spares the wait for a silent reader
			answer = []byte{0x81, 0, 0, 0, 0, 0, 0, ccidFailed, 0, 0}
		} else if answer == nil {
			return nil
		}
		// The model answers GetSlotStatus, and so must know of the card's power.
		if message[0] == ccidPowerOff {
			reader.PowerOff()
		} else if message[0] == ccidPowerOn && answer[ccidStatus]&ccidFailed == 0 {
			reader.PowerOn()
		}
		answer[ccidSequence] = message[ccidSequence]
		return answer
	}
	firmware := &replayedFirmware{card: card}
	return stage{
		host: lab.StartHost(t, append(lab.USB(t, device), lab.Config(t, "[default]\nbackend = usb\n"+dialectSetting(recording.Reader)))...),
		move: func(calls []*report.Call) {
			if reader.Insert(nil); device.NoInterrupt {
				time.Sleep(time.Second) // a hand is slower than our polling
			}
			if showsCard(calls) {
				reader.Insert(card.egk) // only its presence counts
			}
		},
		cues: firmware.cues,
	}
}

func recordedProfile(t *testing.T, recording report.Recording) model.Profile {
	found := recording.Find(trace.Descriptor)
	if found == nil || len(found.Public) == report.DeviceIdentity {
		t.Fatal("the report has no USB descriptor")
	}
	identity, descriptor := found.Public, found.Public[report.DeviceIdentity:]
	profile := model.Profile{
		Name: string(recording.Reader.Model), ID: binary.BigEndian.Uint32(identity), Firmware: binary.BigEndian.Uint16(identity[4:]),
		NoInterrupt: identity[6] == 0, Recorded: descriptor,
		Features: binary.LittleEndian.Uint32(descriptor[40:]), MaxMessage: int(binary.LittleEndian.Uint32(descriptor[44:])),
	}
	if rates := recording.Find(trace.Rates); rates != nil {
		for list := rates.Public; len(list) >= 4; list = list[4:] {
			profile.Rates = append(profile.Rates, int(binary.LittleEndian.Uint32(list)))
		}
	}
	return profile
}

// replayedFirmware fills the data into the answers of which a report has the header and the length.
type replayedFirmware struct {
	card     *inventedCard
	rest     []byte // of the answer to the command that is under way
	sequence byte   // of the card's next I-block
}

// cues relies on the order of events: a command is noted after the messages that carry it.
func (f *replayedFirmware) cues(call *report.Call) (cues []cue) {
	var messages []report.Event
	flush := func() {
		for i, e := range messages {
			cues = append(cues, cue{sent: e.Sent, answer: f.answer(e, messages[i+1:]), optional: e.Public[1]&ccidAbsent != 0})
		}
		messages = nil
	}
	for _, e := range call.Reader {
		switch {
		case e.Call == trace.Message && e.Sent[0] != ccidSlotStatus:
			messages = append(messages, e)
		case e.Call == trace.Command:
			f.rest = f.card.answer(e.Answered)
			flush()
		}
	}
	flush()
	return cues
}

func (f *replayedFirmware) answer(e report.Event, later []report.Event) []byte {
	if e.Public[0] == 0 { // the reader was silent
		return nil
	}
	data := make([]byte, e.Length)
	switch sent := e.Sent[ccidHeader:]; {
	case e.Sent[0] == ccidPowerOn:
		f.sequence = 0
		copy(data, e.Public[report.MessageHeader:])
	case e.Length == 0:
	case e.Sent[0] == ccidEscape:
		f.alcorRead(data, later)
	case e.Sent[0] != ccidXfrBlock:
	case len(sent) == e.Length && isPPS(sent):
		copy(data, sent)
	case isPPS(sent): // the card has declined the rate
		copy(data, []byte{0xFF, sent[1] & 0x0F, 0xFF ^ sent[1]&0x0F})
	case isBlock(sent):
		copy(data, f.block(sent, e.Length, later))
	default:
		f.rest = f.rest[copy(data, f.rest):]
	}
	header := binary.LittleEndian.AppendUint32([]byte{e.Public[0]}, uint32(e.Length))
	return slices.Concat(header, e.Sent[ccidSequence-1:ccidStatus], e.Public[1:report.MessageHeader], data)
}

func isPPS(sent []byte) bool { return len(sent) > 2 && len(sent) <= 4 && sent[0] == 0xFF }

func isBlock(sent []byte) bool {
	return len(sent) >= 4 && sent[0] == 0 && int(sent[2]) == len(sent)-4 && tlv.XOR(sent) == 0
}

// block is the card's side of T=1. What kind of block it has sent shows in our next one.
func (f *replayedFirmware) block(sent []byte, length int, later []report.Event) []byte {
	const framing, resynch = 4, 0xC0
	next := make([]byte, framing)
	if len(later) > 0 && isBlock(later[0].Sent[ccidHeader:]) {
		next = later[0].Sent[ccidHeader:]
	}
	switch pcb := sent[1]; {
	case next[1]&0xC0 == 0x80 && next[1]&0x03 != 0, length < framing: // it was garbled
		return []byte{0xFF}
	case pcb&0xE0 == 0xC0: // it has granted a request
		if pcb == resynch {
			f.sequence = 0
		}
		return model.Block(0, pcb|0x20, sent[3:len(sent)-1]...)
	case next[1]&0xE0 == 0xE0: // it has made one, such as for more time
		return model.Block(0, next[1]&^0x20, next[3:len(next)-1]...)
	case pcb&0x80 == 0 && bytes.Equal(next, sent): // it has asked for ours again
		return model.Block(0, 0x81|pcb>>6<<4)
	}
	info := f.rest[:min(length-framing, len(f.rest))]
	pcb := f.sequence << 6
	if f.rest, f.sequence = f.rest[len(info):], f.sequence^1; len(f.rest) > 0 {
		pcb |= 0x20
	}
	return model.Block(0, pcb, info...)
}

// alcorRead gives an idle line on each bus but the last that was tried.
func (f *replayedFirmware) alcorRead(data []byte, later []report.Event) {
	const half = 128
	reads := 0
	for _, e := range later {
		if e.Sent[0] == ccidEscape && e.Length == half {
			reads++
		}
	}
	if len(data) == half && reads < 2 && f.card.memory != nil {
		copy(data, f.card.memory[(1-reads)*half:])
	}
}
