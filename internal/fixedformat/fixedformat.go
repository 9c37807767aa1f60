// Package fixedformat distinguishes a KVK that a terminal has reformatted from
// a damaged one.
package fixedformat

import "slices"

// Is reports whether data is in the "Festformat" of an ORGA's menu, whatever
// its padding and character set. Such data begin with the insurer's name and
// then its number, and lack the tag that a template has within its first bytes.
func Is(data []byte) bool {
	const nameWidth, numberWidth, tagName = 28, 7, 0x80
	isNoDigit := func(b byte) bool { return b < '0' || b > '9' }
	return len(data) > nameWidth+numberWidth && !slices.Contains(data[:nameWidth], tagName) &&
		!slices.ContainsFunc(data[nameWidth:][:numberWidth], isNoDigit)
}
