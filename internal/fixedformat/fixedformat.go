// Package fixedformat tells a KVK that a terminal has reformatted from a damaged one.
package fixedformat

import "slices"

// Is knows the "Festformat" of an ORGA's menu, whatever its padding and character set: the insurer's
// name without the tag that a template has within its first bytes, and then the insurer's number.
func Is(data []byte) bool {
	const nameWidth, numberWidth, tagName = 28, 7, 0x80
	isNoDigit := func(b byte) bool { return b < '0' || b > '9' }
	return len(data) > nameWidth+numberWidth && !slices.Contains(data[:nameWidth], tagName) &&
		!slices.ContainsFunc(data[nameWidth:][:numberWidth], isNoDigit)
}
