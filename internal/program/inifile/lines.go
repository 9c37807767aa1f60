package inifile

import (
	"bytes"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"ctapi/internal/iniline"
	"ctapi/internal/phrase"
	"ctapi/internal/textfile"
)

// file keeps each line as its bytes, so that a line that is not changed is never encoded anew.
type file struct {
	encoding encoding.Encoding
	mark     []byte // the byte-order mark
	lines    []line
	padding  []byte // DOS's end-of-file mark, or zeros
	lineEnd  []byte // for new lines
}

type line struct {
	iniline.Line
	bytes, end []byte
}

func split(data []byte) *file {
	f := &file{encoding: textfile.EncodingOf(data)}
	if f.encoding == nil {
		f.encoding = unicode.UTF8
	}
	if mark := f.constant("\uFEFF"); mark != nil && bytes.HasPrefix(data, mark) {
		f.mark, data = mark, data[len(mark):]
	}
	ends := [][]byte{f.constant("\r\n"), f.constant("\n"), f.constant("\r")}
	unit := len(ends[1])
	size := len(data) - len(data)%unit
	for size > 0 && strings.Trim(f.decode(data[size-unit:size]), "\x1A\x00") == "" {
		size -= unit
	}
	data, f.padding = data[:size], data[size:]

	start := 0
	for i := 0; i < len(data); {
		found := slices.IndexFunc(ends, func(end []byte) bool { return bytes.HasPrefix(data[i:], end) })
		if found < 0 {
			i += unit
			continue
		}
		f.lines = append(f.lines, f.newLine(data[start:i], ends[found]))
		i += len(ends[found])
		start = i
	}
	switch {
	case len(f.lines) > 0:
		f.lineEnd = f.lines[0].end
	case runtime.GOOS == "windows":
		f.lineEnd = ends[0]
	default:
		f.lineEnd = ends[1]
	}
	if start < len(data) {
		f.lines = append(f.lines, f.newLine(data[start:], nil))
	}
	return f
}

func (f *file) join() []byte {
	data := slices.Clone(f.mark)
	for _, l := range f.lines {
		data = append(append(data, l.bytes...), l.end...)
	}
	return append(data, f.padding...)
}

func (f *file) newLine(data, end []byte) line {
	return line{Line: iniline.Parse(f.decode(data)), bytes: data, end: end}
}

// insert puts a new line before the line with the given index.
func (f *file) insert(index int, data []byte) {
	if index > 0 && f.lines[index-1].end == nil {
		f.lines[index-1].end = f.lineEnd
	}
	f.lines = slices.Insert(f.lines, index, f.newLine(data, f.lineEnd))
}

func (f *file) decode(data []byte) string {
	text, _ := f.encoding.NewDecoder().Bytes(data) // these decoders replace bad input and do not fail
	return strings.ReplaceAll(string(text), "\uFEFF", "")
}

func (f *file) encode(text string) ([]byte, error) {
	data, err := f.encoding.NewEncoder().Bytes([]byte(text))
	if err != nil {
		return nil, phrase.Errorf("the file is saved as ANSI, which cannot hold %q; save it as UTF-8, and try again", text)
	}
	return data, nil
}

// constant encodes a piece of syntax. It is nil if the encoding lacks it.
func (f *file) constant(text string) []byte {
	data, _ := f.encode(text)
	return data
}
