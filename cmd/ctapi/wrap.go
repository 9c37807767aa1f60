package main

import (
	"io"
	"os"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/mitchellh/go-wordwrap"
	"golang.org/x/term"

	"ctapi/internal/textfile"
)

// widthOf returns the columns of a terminal's window, and 0 for a file or a pipe, whose lines stay whole.
func widthOf(out io.Writer) int {
	file, isFile := out.(*os.File)
	if !isFile {
		return 0
	}
	columns, _, err := term.GetSize(int(file.Fd()))
	if err != nil {
		return 0
	}
	return columns
}

var indentOrBullet = regexp.MustCompile(`^ *(- )?`)

// fit makes a line printable, and breaks it between words so that it fits a window of that many
// columns. Further lines are indented as far as the label, or the bullet that the text begins with.
func fit(label, text string, columns int) string {
	const narrowest = 20 // below that, the window's own line breaks read better
	bullet := indentOrBullet.FindString(text)
	label, text = textfile.Printable(label+bullet), textfile.Printable(text[len(bullet):])
	indent := utf8.RuneCountInString(label)
	room := columns - 1 - indent // Windows' console adds an empty line after a full one
	if room < narrowest {
		return label + text
	}
	return label + strings.ReplaceAll(wordwrap.WrapString(text, uint(room)), "\n", "\n"+strings.Repeat(" ", indent))
}
