package main

import (
	"bufio"
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"ctapi/internal/phrase"
)

func personAt(input io.Reader) *app {
	return &app{out: io.Discard, messages: io.Discard, keyboard: &keyboard{lines: bufio.NewReader(input), terminal: true}}
}

func TestOnlyAYesConfirms(t *testing.T) {
	for typed, want := range map[string]error{
		"y\n": nil, "YES\r\n": nil, "\tj\t\n": nil, "Ja": nil, "\n": errDeclined, "": errDeclined, "nein\n": errDeclined, "jein\ny\n": errDeclined,
	} {
		if err := personAt(strings.NewReader(typed)).confirm(phrase.Of("Go on?"), false); !errors.Is(err, want) {
			t.Errorf("%q: %v, want %v", typed, err, want)
		}
	}
}

func TestAPipeCannotConfirm(t *testing.T) {
	a := personAt(strings.NewReader("y\n"))
	a.keyboard.terminal = false
	if err := a.confirm(phrase.Of("Go on?"), false); !errors.Is(err, errUsage) || !strings.Contains(err.Error(), "--yes") {
		t.Error(err)
	}
	if err := a.confirm(phrase.Of("Go on?"), true); err != nil {
		t.Error(err)
	}
}

func TestInterruptEndsAQuestionAndLosesNoLine(t *testing.T) {
	input, typing := io.Pipe()
	a := personAt(input)
	next := a.fresh()
	interrupted := make(chan struct{})
	close(interrupted)
	a.interrupted = interrupted
	if err := a.confirm(phrase.Of("Go on?"), false); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	_, _ = io.WriteString(typing, "one\ntwo\n")
	for _, want := range []string{"one", "two"} {
		if line, err := next.readLine(); line != want || err != nil {
			t.Errorf("%q, %v, want %q", line, err, want)
		}
	}
}
