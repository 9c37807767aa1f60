package phrase

import (
	"encoding/json"
	"errors"
	"io/fs"
	"testing"
)

func TestErrorWrapsAndKeepsItsParts(t *testing.T) {
	sentinel := Errorf("no card")
	err := Errorf("%w in slot %d: %w", sentinel, 2, fs.ErrClosed)
	if err.Error() != "no card in slot 2: file already closed" {
		t.Errorf("the message is %q", err)
	}
	if !errors.Is(err, sentinel) || !errors.Is(err, fs.ErrClosed) || errors.Is(err, Errorf("no card")) {
		t.Error("errors.Is does not find exactly the wrapped errors")
	}
	outer, _ := errors.AsType[*Error](err)
	if outer.Text.Format != "%w in slot %d: %w" || len(outer.Text.Arguments) != 3 {
		t.Errorf("the parts are %#v", outer.Text)
	}
}

func TestTextIsEnglishInJSON(t *testing.T) {
	encoded, err := json.Marshal([]Text{Of("port %d: %v", 1, Of("off")), Verbatim("100 %"), Verbatim("")})
	if want := `["port 1: off","100 %",""]`; err != nil || string(encoded) != want {
		t.Errorf("got %s, %v; want %s", encoded, err, want)
	}
}

func TestMarkAddsAKindAndNoWords(t *testing.T) {
	marked := Mark(fs.ErrInvalid, Errorf("slot 2: %w", fs.ErrClosed))
	if marked.Error() != "slot 2: file already closed" || !errors.Is(marked, fs.ErrInvalid) || !errors.Is(marked, fs.ErrClosed) {
		t.Errorf("got %q", marked)
	}
}

func TestJoinAndCount(t *testing.T) {
	joined := Join(", ", Count(1, "1 card", "%d cards"), Verbatim(""), Count(0, "1 card", "%d cards"))
	if joined.String() != "1 card, 0 cards" || !Join(", ", Text{}).IsZero() {
		t.Errorf("got %q", joined)
	}
}
