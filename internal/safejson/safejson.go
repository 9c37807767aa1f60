// Package safejson writes JSON that a terminal shows and does not obey.
package safejson

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"unicode"
	"unicode/utf16"
)

// Write also escapes the controls that JSON allows as they are, such as U+009B. Without an indent it writes one line.
func Write[T any](out io.Writer, value T, indent string) error {
	var plain, escaped bytes.Buffer
	encoder := json.NewEncoder(&plain)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	onlyASCII := isDecodedByGuess(out)
	for _, r := range plain.String() {
		if r == '\n' || unicode.IsGraphic(r) && (r <= unicode.MaxASCII || !onlyASCII) {
			escaped.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&escaped, `\u%04x`, unit)
		}
	}
	_, err := escaped.WriteTo(out)
	return err
}

// isDecodedByGuess is true for a pipe on Windows, where PowerShell takes a program's output for the OEM code page.
func isDecodedByGuess(out io.Writer) bool {
	file, isFile := out.(*os.File)
	if !isFile || runtime.GOOS != "windows" {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&fs.ModeNamedPipe != 0
}
