// Package tlv reads and writes BER data objects with one-byte tags
// (ISO 7816-4, 5.2.2), the only kind that our cards and commands use.
package tlv

import "ctapi/internal/phrase"

// ErrMalformed means that a length is missing or runs past the data.
var ErrMalformed = phrase.Errorf("malformed data object")

// Object is a tag with its value. Value points into the parsed bytes.
type Object struct {
	Tag   byte
	Value []byte
}

// Next splits off the first object.
func Next(data []byte) (object Object, rest []byte, err error) {
	if len(data) < 2 {
		return Object{}, nil, ErrMalformed
	}
	length, rest := int(data[1]), data[2:]
	switch {
	case length < 0x80:
	case length == 0x81 && len(rest) >= 1:
		length, rest = int(rest[0]), rest[1:]
	case length == 0x82 && len(rest) >= 2:
		length, rest = int(rest[0])<<8|int(rest[1]), rest[2:]
	default:
		return Object{}, nil, ErrMalformed
	}
	if length > len(rest) {
		return Object{}, nil, ErrMalformed
	}
	return Object{data[0], rest[:length:length]}, rest[length:], nil
}

// Split parses data that consists of objects and nothing else.
func Split(data []byte) ([]Object, error) {
	var objects []Object
	for len(data) > 0 {
		object, rest, err := Next(data)
		if err != nil {
			return nil, err
		}
		objects, data = append(objects, object), rest
	}
	return objects, nil
}

// Append adds an object with the shortest length form.
func Append(to []byte, tag byte, value []byte) []byte {
	switch n := len(value); {
	case n < 0x80:
		to = append(to, tag, byte(n))
	case n < 0x100:
		to = append(to, tag, 0x81, byte(n))
	default:
		to = append(to, tag, 0x82, byte(n>>8), byte(n))
	}
	return append(to, value...)
}

// XOR folds data into the check byte that templates, stamps, ATRs and T=1 use.
func XOR(data []byte) byte {
	var sum byte
	for _, b := range data {
		sum ^= b
	}
	return sum
}
