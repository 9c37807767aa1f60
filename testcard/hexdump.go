package testcard

import (
	"encoding/hex"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"ctapi/internal/textfile"
)

// parseHexDump reads bare hex digits in any grouping, or the output of xxd,
// hexdump -C or od -Ax -tx1. A # or ; starts a comment.
func parseHexDump(text string) (data []byte, ok bool) {
	var row []byte
	var withOffsets, repeat bool
	for line := range strings.Lines(text) {
		if i := strings.IndexAny(line, "#;|>"); i >= 0 {
			line = line[:i]
		}
		line = strings.TrimSpace(line)
		if line == "" || withOffsets && line == "*" {
			repeat = repeat || line == "*"
			continue
		}
		if withOffsets = withOffsets || data == nil && startsWithOffset(line); withOffsets {
			var offset int
			if offset, line, ok = cutOffset(line); !ok {
				return nil, false
			}
			for repeat && len(row) > 0 && len(data) < offset {
				data = append(data, row...)
			}
			if repeat = false; len(data) != offset {
				return nil, false
			}
		}
		if row, ok = parseHexLine(line); !ok {
			return nil, false
		}
		data = append(data, row...)
	}
	return data, true
}

func startsWithOffset(line string) bool {
	fields := strings.Fields(line)
	offset, colon := strings.CutSuffix(fields[0], ":")
	return len(fields) > 1 && len(offset) >= 4 && strings.Trim(offset, "0") == "" && (colon || len(fields[1]) == 2)
}

func cutOffset(line string) (offset int, rest string, ok bool) {
	first := strings.Fields(line)[0]
	digits, xxd := strings.CutSuffix(first, ":")
	rest = strings.TrimSpace(line[len(first):])
	if xxd { // its text column follows two blanks
		rest, _, _ = strings.Cut(rest, "  ")
	}
	n, err := strconv.ParseUint(digits, 16, 31)
	return int(n), rest, err == nil && n <= textfile.Limit
}

func parseHexLine(line string) (row []byte, ok bool) {
	for _, group := range strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" \t\u00A0,:-", r) }) {
		var err error
		if row, err = hex.AppendDecode(row, []byte(strings.TrimPrefix(strings.ToLower(group), "0x"))); err != nil {
			return nil, false
		}
	}
	return row, true
}

// windowsRow is an offset and up to 16 bytes. The text column follows the sixteenth byte, or a wider gap.
var windowsRow = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\s*([[:xdigit:]]{4,16})\s+([[:xdigit:]]{2}\b(?:  ?[[:xdigit:]]{2}\b){0,15})`)
})

// parseWindowsDump reads the output of Format-Hex and certutil, whose text column has no frame.
// It passes over their headings, which differ by version and language; the offsets show a lost row.
func parseWindowsDump(text string) (data []byte, ok bool) {
	for line := range strings.Lines(text) {
		parts := windowsRow().FindStringSubmatch(line)
		if parts == nil {
			continue
		}
		if offset, err := strconv.ParseUint(parts[1], 16, 31); err != nil || int(offset) != len(data) {
			return nil, false
		}
		row, _ := parseHexLine(parts[2])
		data = append(data, row...)
	}
	return data, len(data) > 0
}
