package bcs

import (
	"bytes"
	"slices"

	"ctapi/internal/tlv"
	"ctapi/vkmodul"
)

// WithoutHeader takes a terminal's answer to READ BINARY. Some terminals send a memory card from its first
// byte on: 30 bytes of header and directory, the template, and perhaps the filler. All of that must pass
// the checks. Only the template is kept, with any stamp behind it, since the header must not be stored
// with a patient's data ("Technische Spezifikation der Versichertenkarte", 5.3).
func WithoutHeader(answer []byte) ([]byte, error) {
	const headerSize, tagTemplate, tagFiller = 30, 0x60, 0xC0
	if len(answer) <= headerSize || bytes.IndexByte([]byte{0x82, 0x92, 0xA2}, answer[0]) < 0 {
		return answer, nil
	}
	_, rest, err := tlv.Next(answer[headerSize:])
	if err != nil {
		return nil, vkmodul.Violation{Rule: vkmodul.RuleTemplateLength, Tag: tagTemplate, Address: headerSize + 1}
	}
	end := len(answer) - len(rest)
	image, err := vkmodul.NewImage(answer[headerSize:end]) // it supplies the filler if the terminal has not
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(rest, []byte{tagFiller}) {
		end = len(answer)
	}
	end = copy(image[:], answer[:end])
	template, err := image.Template()
	if err != nil {
		return nil, err
	}
	return slices.Concat(template, answer[end:]), nil
}
