package report

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/internal/phrase"
	"ctapi/internal/textfile"
	"ctapi/vkmodul"
)

// omitted stands for an argument of a message, whatever its verb.
type omitted struct{}

const ellipsis = "…"

func (omitted) Format(to fmt.State, _ rune) { _, _ = io.WriteString(to, ellipsis) }

// Cause is the message of an error, without the names and paths in it.
func Cause(err error) phrase.Text { return anonymousError(err) }

// anonymousError rebuilds a message from its formats, which are our own
// constants, and from the kinds of argument that cannot identify anyone.
// Strings and bytes are left out.
func anonymousError(err error) phrase.Text {
	switch failure := err.(type) { //nolint:errorlint // the outermost error has the whole message
	case *phrase.Error:
		return anonymous(failure.Text)
	case syscall.Errno:
		return phrase.Of("%v", failure)
	case *fs.PathError:
		return anonymousError(failure.Err)
	case interface{ Unwrap() []error }:
		var parts []phrase.Text
		for _, part := range failure.Unwrap() {
			parts = append(parts, anonymousError(part))
		}
		return phrase.Join(" ", parts...)
	}
	if inner := errors.Unwrap(err); inner != nil {
		return anonymousError(inner)
	}
	return phrase.Verbatim(ellipsis)
}

func anonymous(text phrase.Text) phrase.Text {
	kept := phrase.Text{Format: text.Format}
	for _, argument := range text.Arguments {
		switch value := argument.(type) {
		case phrase.Text:
			argument = anonymous(value)
		case error:
			argument = phrase.Errorf("%v", anonymousError(value))
		case phrase.Label, int, uint16, uint32, time.Duration, icc.StatusWord, memcard.Dialect, vkmodul.Rule:
		default:
			argument = omitted{}
		}
		kept.Arguments = append(kept.Arguments, argument)
	}
	return kept
}

// FileName is the name of a library's file.
type FileName string

// usualName matches the names that ctapi and the vendors give their libraries.
var usualName = regexp.MustCompile(`(?i)^(lib)?ct(api|org|pcsc|cym|rsct|acs|deutin)(\d\d(kv)?)?\.(dll|so(\.\d)?)$`)

// FileNameOf leaves out the folder, and a name that a person may have chosen.
func FileNameOf(path string) FileName {
	if name := filepath.Base(path); usualName.MatchString(name) {
		return FileName(name)
	}
	return ellipsis
}

// Model is the maker and type of a reader.
type Model string

// longNumber matches a word with more digits, or more hex digits in a row, than
// a model name has.
var longNumber = regexp.MustCompile(`\d{5}|(\d\D*){7}|[[:xdigit:]]{8}`)

// ModelOf takes the words with which a reader's name begins. PC/SC and USB
// put the interface, the serial number and the place after them, each in brackets.
func ModelOf(name string) Model {
	if end := strings.IndexAny(name, "[("); end >= 0 {
		name = name[:end]
	}
	var words []string
	for word := range strings.FieldsSeq(name) {
		if longNumber.MatchString(word) {
			break
		}
		words = append(words, word)
	}
	return Model(textfile.Printable(strings.Join(words, " ")))
}

// ModelOfTerminal takes maker, type and version from the data of GET STATUS. The rest of that may be a serial number.
func ModelOfTerminal(data []byte) Model {
	const tagMaker, fieldLength, fields = 0x46, 5, 3
	if len(data) >= 2 && data[0] == tagMaker && int(data[1]) == len(data)-2 {
		data = data[2:]
	}
	if len(data) < fields*fieldLength {
		return ""
	}
	var words []string
	for i := range fields {
		words = append(words, strings.TrimSpace(string(data[i*fieldLength:][:fieldLength])))
	}
	return Model(textfile.Printable(strings.Join(words, " ")))
}

// maxATR is from ISO 7816-3, 8.2.1.
const maxATR = 33

// anonymousATR zeroes what follows the header in the ATR that a reader has made
// up for a memory card. After the header, the chip holds its serial number and
// then the patient's data.
func anonymousATR(given icc.ATR) []byte {
	const headerEnd, trailer, withoutHeader = "\x10\x91", 2, 6 // the trailer is a status word or a check byte
	atr := slices.Clone(given[:min(len(given), maxATR)])
	if _, memoryCard := atr.MemoryCard(); !memoryCard {
		return atr
	}
	kept := len(atr)
	if i := bytes.Index(atr, []byte(headerEnd)); i >= 0 {
		kept = i + len(headerEnd) + trailer
	} else if _, valid := atr.Parse(); !valid {
		kept = withoutHeader
	}
	clear(atr[min(kept, len(atr)):])
	return atr
}

// ATRIn returns the data of an answer to REQUEST ICC if it has the shape of an
// ATR. A terminal that is out of step could send a file's content instead.
func ATRIn(answer icc.Response) Hex {
	const memoryCardHeader = 4
	n := len(answer.Data)
	if answer.Status == ctbcs.ProcessorCardReady && n <= maxATR || answer.Status == ctbcs.MemoryCardReady && n == memoryCardHeader {
		return answer.Data
	}
	return nil
}

// statusWord returns the status word of an answer of this length, or 0 if it has none.
// A broken reader can cut an answer short, and the last two bytes are then the card's content.
func statusWord(length int, last icc.StatusWord) icc.StatusWord {
	const statusLength = 2
	switch {
	case length == statusLength && (last>>12 == 0x6 || last>>12 == 0x9):
		return last
	case length <= statusLength:
		return 0
	}
	switch last {
	case icc.Success, icc.EndOfFile, icc.DataCorrupt, ctbcs.ProcessorCardReady, ctbcs.AlreadyActive: // the last two follow an ATR
		return last
	default:
		return 0
	}
}
