package ctbcs

import (
	"fmt"
	"strings"
	"time"

	"ctapi/icc"
	"ctapi/internal/din66003"
	"ctapi/internal/phrase"
)

const (
	displayRows, displayColumns = 2, 16
	defaultKeyWait              = 15 * time.Second
	maxKeyWait                  = 255 * time.Second
)

var notOffered = fromTerminal(icc.UnknownInstruction, phrase.Errorf("the reader lacks this keypad or display feature"))

// echoes maps P2 of INPUT to the kind of echo.
var echoes = []icc.Echo{icc.EchoNone, icc.EchoPlain, icc.EchoStar}

// console returns the first reader that offers a feature, or nil.
func (t *Terminal) console(offers func(icc.Features) bool) (icc.Console, icc.Features, error) {
	for _, s := range t.slots {
		features, err := t.features(s)
		if err != nil {
			return nil, features, err
		}
		if console, ok := s.reader.(icc.Console); ok && offers(features) {
			return console, features, nil
		}
	}
	return nil, icc.Features{}, nil
}

// displayLines breaks text at a carriage return or the end of a row.
func displayLines(text []byte) (lines []string, fits bool) {
	for part := range strings.SplitSeq(strings.TrimSuffix(string(text), "\r"), "\r") {
		for len(part) > displayColumns {
			lines, part = append(lines, din66003.Decode([]byte(part[:displayColumns]))), part[displayColumns:]
		}
		lines = append(lines, din66003.Decode([]byte(part)))
	}
	return lines, len(lines) <= displayRows
}

// show writes every row in full, which erases the previous text.
func (t *Terminal) show(console icc.Console, lines []string) error {
	lines = append(lines, "")
	for row := range displayRows {
		if err := console.Show(t.ctx, row, fmt.Sprintf("%-*s", displayColumns, lines[row])); err != nil {
			return err
		}
	}
	return nil
}

func (t *Terminal) output(r request) (reply, error) {
	lines, fits := displayLines(r.text)
	if r.text == nil || !fits {
		return wrongLength, nil
	}
	if r.P1 != unitDisplay || r.P2 != 0 {
		return wrongParameters, nil
	}
	console, _, err := t.console(func(f icc.Features) bool { return f.ShowText })
	if console == nil {
		return notOffered, err
	}
	return success, t.show(console, lines)
}

func (t *Terminal) input(r request) (reply, error) {
	lines, fits := displayLines(r.text)
	if !fits {
		return wrongLength, nil
	}
	if r.P1 != unitKeypad || int(r.P2) >= len(echoes) {
		return wrongParameters, nil
	}
	console, features, err := t.console(func(f icc.Features) bool { return f.ReadKeys })
	if console == nil {
		return notOffered, err
	}
	if features.ShowText && r.text != nil {
		if err := t.show(console, lines); err != nil {
			return reply{}, err
		}
	}
	if r.wait == 0 {
		r.wait = defaultKeyWait
	}
	return t.readDigits(console, r)
}

// readDigits collects digits until the OK key, or until there are as many as Le asks for.
func (t *Terminal) readDigits(console icc.Console, r request) (reply, error) {
	most := icc.MaxShort
	if r.Ne > 0 {
		most = min(r.Ne, most)
	}
	answer := success
	for len(answer.Data) < most {
		column := min(len(answer.Data), displayColumns-1)
		key, err := console.ReadKey(t.ctx, min(r.wait, maxKeyWait), echoes[r.P2], displayRows-1, column)
		switch {
		case err != nil:
			return reply{}, err
		case key == icc.KeyNone:
			return fromTerminal(icc.PINTimeout, nil), nil
		case key == icc.KeyCancel:
			return fromTerminal(icc.PINCancelled, nil), nil
		case key == icc.KeyOK:
			return answer, nil
		case key == icc.KeyBackspace && len(answer.Data) > 0:
			answer.Data = answer.Data[:len(answer.Data)-1]
		case key >= '0' && key <= '9':
			answer.Data = append(answer.Data, byte(key))
		}
	}
	return answer, nil
}
