// Package phrase keeps a message as its English format and its arguments, so
// that the program can say it in another language. The library only ever says
// it in English, and holds no translation.
package phrase

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
)

// Text is a message for a person. The zero value is the empty message.
type Text struct {
	// Format is a constant, under which a translation is looked up.
	Format string
	// Arguments are names and numbers, or errors and Texts, which are translated in turn.
	Arguments []any
}

// Of is fmt.Sprintf for a message that can be translated.
func Of(format string, arguments ...any) Text {
	if false {
		_ = fmt.Sprintf(format, arguments...) // makes go vet check the callers' formats
	}
	return Text{Format: format, Arguments: arguments}
}

// Verbatim is a name, a path or a card's text, which is the same in every language.
func Verbatim(text string) Text {
	if text == "" {
		return Text{}
	}
	return Text{Format: "%s", Arguments: []any{text}}
}

// Join puts a separator, which holds no word, between the parts that are not empty.
func Join(separator string, parts ...Text) Text {
	var joined Text
	var verbs []string
	for _, part := range parts {
		if !part.IsZero() {
			verbs = append(verbs, "%v")
			joined.Arguments = append(joined.Arguments, part)
		}
	}
	joined.Format = strings.Join(verbs, separator)
	return joined
}

// AppendNew appends a message unless the list has one that reads the same.
func AppendNew(list []Text, text Text) []Text {
	if slices.ContainsFunc(list, func(known Text) bool { return known.String() == text.String() }) {
		return list
	}
	return append(list, text)
}

// Count returns the label one if n is 1. Otherwise it returns many, which takes
// n as %d.
func Count(n int, one, many Label) Text {
	if n == 1 {
		return one.Text()
	}
	return Text{Format: string(many), Arguments: []any{n}}
}

// Label is a constant message, for tables and headings. Like a format, it has %% for a percent sign.
type Label string

// Text returns the label as a message.
func (l Label) Text() Text { return Text{Format: string(l)} }

// IsZero reports whether there is no message.
func (t Text) IsZero() bool { return t.Format == "" }

// String gives the message in English.
func (t Text) String() string { return fmt.Errorf(t.Format, t.Arguments...).Error() }

// MarshalText gives the message in English, since JSON has no language.
func (t Text) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// Error is an error whose message can be translated.
type Error struct {
	Text    Text
	format  sync.Once
	english error
	kind    error
}

// Errorf is fmt.Errorf, and errors.New, for a message that can be translated.
func Errorf(format string, arguments ...any) error {
	e := &Error{Text: Text{Format: format, Arguments: arguments}}
	if slices.ContainsFunc(arguments, mayChange) { // otherwise format on first use, so that sentinel errors cost little at start-up
		e.english = fmt.Errorf(format, arguments...)
	}
	return e
}

func mayChange(argument any) bool {
	if text, isText := argument.(Text); isText {
		return len(text.Arguments) > 0
	}
	_, isError := argument.(*Error)
	return !isError
}

func (e *Error) Error() string { return e.Unwrap().Error() }

// Unwrap leads to the errors that the format wraps with %w.
func (e *Error) Unwrap() error {
	e.format.Do(func() {
		if e.english == nil {
			e.english = fmt.Errorf(e.Text.Format, e.Text.Arguments...)
		}
	})
	return e.english
}

// Mark returns err with its message unchanged, such that errors.Is also finds kind.
func Mark(kind, err error) error {
	return &Error{Text: Text{Format: "%w", Arguments: []any{err}}, english: err, kind: kind}
}

// Is finds the kind that Mark gave.
func (e *Error) Is(target error) bool { return e.kind != nil && errors.Is(e.kind, target) }
