// Package textfile reads small files as people save them.
package textfile

import (
	"bytes"
	"io"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"

	"ctapi/internal/phrase"
	"ctapi/internal/retry"
)

// Limit is the size of the largest file that is read.
const Limit = 1 << 20

// ErrTooLarge refuses a file past Limit.
var ErrTooLarge = phrase.Errorf("larger than the limit of 1 MB")

// Read returns a regular file's bytes. A pipe or a device could block the host for ever.
func Read(path string) ([]byte, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, phrase.Errorf("%s is not a regular file", path)
	}
	var data []byte
	err = retry.Open(func() (err error) {
		data, err = readOnce(path)
		return err
	})
	return data, err
}

func readOnce(path string) ([]byte, error) {
	file, err := open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := ReadAll(file)
	if err != nil {
		return nil, phrase.Errorf("%s: %w", path, err)
	}
	return data, nil
}

// ReadAll reads to the end, or refuses at Limit.
func ReadAll(from io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(from, Limit+1))
	if len(data) > Limit {
		return nil, ErrTooLarge
	}
	return data, err
}

// Decode returns UTF-8, UTF-16 or Windows-1252 as text, with "\n" for each
// kind of line end and without byte-order marks or a DOS end-of-file mark.
func Decode(data []byte) string {
	if from := EncodingOf(data); from != nil {
		// These decoders replace bad input and do not fail.
		data, _ = from.NewDecoder().Bytes(data)
	}
	text := strings.ReplaceAll(string(data), "\uFEFF", "")
	text = strings.ReplaceAll(text, "\r\n", "\n")
	return strings.TrimRight(strings.ReplaceAll(text, "\r", "\n"), "\x1A\x00")
}

// EncodingOf returns the encoding that Decode takes the bytes to have, or nil for UTF-8.
func EncodingOf(data []byte) encoding.Encoding {
	// Without a mark, UTF-16 shows in the zero half of its first, ASCII, character.
	switch {
	case len(data) < 2:
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), data[0] != 0 && data[1] == 0:
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), data[0] == 0 && data[1] != 0:
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM)
	}
	if utf8.Valid(data) {
		return nil
	}
	return charmap.Windows1252
}

// Printable replaces what a terminal would obey instead of show: control
// characters, and format characters such as a change of writing direction.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}
