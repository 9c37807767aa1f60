// Package speech puts the project's messages into a person's language.
package speech

import (
	"ctapi/internal/phrase"
)

// Language is a language that the program speaks. The zero value is English.
type Language struct{}

// Say returns a message in the language.
func (Language) Say(text phrase.Text) string { return text.String() }
