//go:build linux

package system

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/internal/program/selftest/report"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// inventedCard gives the content that a report leaves out, at the lengths that the report has.
type inventedCard struct {
	kvk, egk   *model.Card
	inTerminal bool // a real terminal gives a memory card's template, and a reader its whole memory

	memory    []byte       // nil for a processor card
	processor *virtual.EGK // nil for a memory card
	given     []byte       // the data of this call's answers
}

func newInventedCard(t *testing.T) *inventedCard {
	return &inventedCard{kvk: model.Load(t, "demo:kvk"), egk: model.Load(t, "demo:egk")}
}

// follow makes the card what a REQUEST ICC has found.
func (c *inventedCard) follow(call *report.Call) {
	if c.given = nil; !isRequest(call) {
		return
	}
	c.memory, c.processor = nil, nil
	switch status := statusOf(call.Answered); {
	case status == ctbcs.ProcessorCardReady:
		c.processor = virtual.NewEGK(c.egk.Contents)
	case status != ctbcs.MemoryCardReady: // whatever the reader gave was of no use
		c.memory = bytes.Repeat([]byte{0x55}, icc.MemorySize)
	case c.inTerminal:
		c.memory = c.kvk.Template()
	default:
		c.memory = slices.Clone(c.kvk.Memory[:])
		copy(c.memory, call.ATR)
	}
}

func (c *inventedCard) answer(recorded report.Answered) []byte {
	var data []byte
	switch command := recorded.Sent; {
	case c.processor != nil:
		data = c.processor.Answer(command).Data
	case command[1] == icc.InsReadBinary:
		data = c.memory[min(int(command[3]), len(c.memory)):]
	case bytes.HasPrefix(command, model.Hex("FF 30 00 05")): // OMNIKEY's I2C read
		data = c.memory[command[9]:]
	}
	answer := sized(data, recorded)
	c.given = append(c.given, answer[:len(answer)-len(recorded.Status)]...)
	return answer
}

// sized cuts or pads data, so that with the recorded status word it has the recorded length.
func sized(data []byte, recorded report.Answered) []byte {
	if recorded.Length == 0 {
		return nil
	}
	answer := make([]byte, recorded.Length-len(recorded.Status), recorded.Length)
	copy(answer, data)
	return append(answer, recorded.Status...)
}

// compare makes sure that the invented card gets to the host where the real one did.
func (c *inventedCard) compare(call *report.Call, got lab.Answer) string {
	status := statusOf(call.Answered)
	var want []byte
	switch {
	case status != icc.Success && status != icc.EndOfFile && status != ctbcs.ProcessorCardReady:
		return ""
	case isRequest(call) && call.ATR != nil:
		want = call.ATR
	case !toCard(call):
		return ""
	case c.processor != nil, c.inTerminal:
		want = c.given
	case bytes.Equal(call.Sent, model.Hex(readKVK)):
		want = c.kvk.Template()
	default: // short reads depend on the template's length
		return ""
	}
	if got.Status != status || !bytes.Equal(got.Data, want) {
		return fmt.Sprintf("answers % X %v, and not % X %v", got.Data, got, want, status)
	}
	return ""
}
