package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"ctapi/internal/phrase"
)

var errDeclined = phrase.Errorf("the answer was not yes, so nothing was changed")

// keyboard is standard input. All commands of a process share one, since its buffer may hold the next answer.
type keyboard struct {
	lines    *bufio.Reader
	terminal bool           // a person is there to answer
	pending  chan typedLine // a read that has begun, and whose line nobody has taken yet
}

type typedLine struct {
	text string
	err  error
}

func newKeyboard(input *os.File) *keyboard {
	return &keyboard{lines: bufio.NewReader(input), terminal: isTerminal(input)}
}

// readLine returns the next line without the blanks around it. It gives io.EOF
// at the end of the input, and context.Canceled after Ctrl+C.
func (a *app) readLine() (string, error) {
	k := a.keyboard
	if k == nil {
		return "", io.EOF
	}
	wasInterrupted := k.pending != nil
	if !wasInterrupted {
		k.pending = make(chan typedLine, 1)
		go k.read(k.pending)
	}
	select {
	case <-a.interrupted:
		return "", context.Canceled
	case line := <-k.pending:
		k.pending = nil
		if wasInterrupted && errors.Is(line.err, io.EOF) { // on Windows, Ctrl+C also ends the read that was under way
			return a.readLine()
		}
		return line.text, line.err
	}
}

func (k *keyboard) read(result chan<- typedLine) {
	text, err := k.lines.ReadString('\n')
	if text != "" { // the last line may have no end
		err = nil
	}
	result <- typedLine{text: strings.TrimSpace(text), err: err}
}

// confirm returns nil if yes is set, or if the person agrees to the question in either language.
func (a *app) confirm(question phrase.Text, yes bool) error {
	if yes {
		return nil
	}
	if a.keyboard == nil || !a.keyboard.terminal {
		return usage(phrase.Errorf("there is no terminal on which to ask, so nothing was changed; add --yes to go ahead without a question"))
	}
	fmt.Fprint(a.messages, fit("", a.language.Say(phrase.Of("%v [y/N]", question)), widthOf(a.messages)), " ")
	answer, err := a.readLine()
	if err != nil {
		fmt.Fprintln(a.messages) // nobody has ended the question's line
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if !slices.Contains([]string{"y", "yes", "j", "ja"}, strings.ToLower(answer)) {
		return errDeclined
	}
	return nil
}
