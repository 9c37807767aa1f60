// Package model has the cards and readers that the tests run against. A model
// is strict: what a real reader would refuse, or what would harm a card, is
// noted as a violation.
package model

import (
	"bytes"
	"encoding/hex"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/testcard"
)

// Hex decodes hex digits with any blanks between them.
func Hex(text string) []byte {
	data, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		panic(err)
	}
	return data
}

// Reference returns the folder that an environment variable names. Without it
// the test is skipped, or fails under CI.
func Reference(t testing.TB, variable string) string {
	t.Helper()
	folder := os.Getenv(variable)
	if folder == "" {
		Missing(t, variable+" is not set")
	}
	return folder
}

// Missing ends a test whose prerequisite is missing.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(what)
	}
	t.Skip("skipping these cases: " + what)
}

// GematikEGKs names gematik's test cards in the folder of CTAPI_TEST_CARDS.
var GematikEGKs = []string{"egk-8583", "egk-8584", "egk-8585", "egk-8586"}

// Gematik returns the path of one of gematik's test cards.
func Gematik(t testing.TB, name string) string {
	t.Helper()
	return filepath.Join(Reference(t, "CTAPI_TEST_CARDS"), name)
}

// Case is a memory card with the status word that refuses it, or "ok".
type Case struct {
	Name, Verdict string
	Memory        *[256]byte
}

// Cases returns the model-labelled cards of kvk-cases.tsv.
func Cases(t testing.TB) (cases []Case) {
	t.Helper()
	table, err := os.ReadFile(Gematik(t, "kvk-cases.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(table)) {
		if fields := strings.Fields(line); len(fields) == 3 && line[0] != '#' {
			cases = append(cases, Case{fields[0], fields[1], (*[256]byte)(Hex(fields[2]))})
		}
	}
	if len(cases) != 131 {
		t.Fatalf("%d cases, want 131", len(cases))
	}
	return cases
}

// ATRs of processor cards.
const (
	ATRT1      = "3BD396FF81B1FE451F078081052D" // an eGK: T=1, FiDi 96, blocks of 254
	ATRT0      = "3B021450"
	ATRSmallT1 = "3B808131204555" // T=1, blocks of 32, the default rate
	// ATRWrongCheck is an eGK's, whose check byte is wrong.
	ATRWrongCheck = "3BDD97FF81B1FE451F0300640405080373969621D00090C8"
)

// Card is a memory card or a processor card.
type Card struct {
	virtual.Contents
	ATR       []byte // of a processor card
	MuteAtFF  bool   // a processor card that falls silent at class FF, whereupon the reader cuts its power
	MadeUpATR []byte // what any reader reports for this memory card, in place of its family's ATR
}

// Load returns a virtual card, such as demo:kvk, as a model.
func Load(t testing.TB, name string) *Card {
	t.Helper()
	contents, err := testcard.Source(name).Load()
	if err != nil {
		t.Fatal(err)
	}
	return &Card{Contents: contents, ATR: Hex(ATRT1)}
}

// OnBus returns a copy of a memory card with another first byte.
func (c *Card) OnBus(first byte) *Card {
	memory := *c.Memory
	memory[0] = first
	return &Card{Contents: virtual.Contents{Memory: &memory}}
}

// Disguised returns a copy of a memory card for which the reader makes up this ATR.
func (c *Card) Disguised(atr string) *Card { return &Card{Contents: c.Contents, MadeUpATR: Hex(atr)} }

// WithATR returns a copy of a processor card with another ATR.
func (c *Card) WithATR(atr string) *Card { return &Card{Contents: c.Contents, ATR: Hex(atr)} }

// Template returns a memory card's bytes from tag 60 through the checksum.
func (c *Card) Template() []byte {
	if c.Memory[31] == 0x81 {
		return c.Memory[30 : 33+int(c.Memory[32])]
	}
	return c.Memory[30 : 32+int(c.Memory[31])]
}

func (c *Card) speaksT0() bool { return c.ATR[1]&0x80 == 0 }

// InsEcho is an instruction that the processor cards answer with its data, reversed.
const InsEcho = 0xEE

// processor is a processor card from one reset to the next.
type processor struct {
	egk     *virtual.EGK
	t0      bool
	spoken  bool   // it has had a command
	pending []byte // under T=0, what GET RESPONSE will fetch
}

func (p *processor) answer(command []byte) []byte {
	c, wellFormed := icc.ParseCommand(command)
	var response icc.Response
	p.spoken = true
	switch {
	case p.t0 && c.INS == icc.InsGetResponse:
		response, p.pending = icc.Response{Data: p.pending, Status: icc.Success}, nil
		return response.Append(nil)
	case wellFormed && c.INS == InsEcho:
		response = icc.Response{Data: bytes.Clone(c.Data), Status: icc.Success}
		slices.Reverse(response.Data)
	case wellFormed && slices.Contains([]byte{0x20, 0x24, 0x26, 0x28, 0x2C}, c.INS):
		response.Status = icc.Success
	default:
		response = p.egk.Answer(command)
	}
	switch n := len(response.Data); {
	case p.t0 && n > 0 && c.Data != nil:
		p.pending = response.Data
		return []byte{0x61, byte(n)}
	case p.t0 && n > 0 && n != c.Ne:
		return []byte{0x6C, byte(n)}
	}
	return response.Append(nil)
}
