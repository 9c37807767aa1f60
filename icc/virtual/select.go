package virtual

import (
	"encoding/binary"

	"ctapi/icc"
	"ctapi/internal/tlv"
)

// The templates that P2 of SELECT asks for, and their objects (ISO 7816-4, 7.4).
var templateOfP2 = map[byte]byte{0x00: 0x6F, 0x04: 0x62}

const (
	tagSize       = 0x80
	tagDescriptor = 0x82
	tagIdentifier = 0x83
	tagName       = 0x84
	tagShortName  = 0x88
	tagLifeCycle  = 0x8A
)

// answerSelect gives the control parameters only to a command with an Le, as a card does.
func (e *EGK) answerSelect(c icc.Command) icc.Response {
	response := icc.Response{Status: e.selectFile(c)}
	template, asked := templateOfP2[c.P2]
	if asked && c.Ne > 0 && (response.Status == icc.Success || response.Status == icc.FileDeactivated) {
		parameters := tlv.Append(nil, template, e.controlParameters())
		response.Data = parameters[:min(len(parameters), c.Ne)]
	}
	return response
}

// controlParameters describes the selected file, or else the selected folder.
func (e *EGK) controlParameters() (objects []byte) {
	const folder, transparent, linearFixed, dataCoding = 0x38, 0x01, 0x02, 0x41
	const activated, deactivated = 0x05, 0x04
	add := func(tag byte, value ...byte) { objects = tlv.Append(objects, tag, value) }
	number := func(n int) []byte { return binary.BigEndian.AppendUint16(nil, uint16(n)) }
	switch {
	case e.current == 0 && e.inHCA:
		add(tagDescriptor, folder)
		add(tagName, []byte(hcaAID)...)
	case e.current == 0:
		add(tagDescriptor, folder)
		add(tagIdentifier, number(masterFile)...)
		add(tagName, []byte(rootAID)...)
	default:
		size := len(e.files[e.current])
		add(tagSize, number(size)...)
		if e.current == FileVersion {
			add(tagDescriptor, linearFixed, dataCoding, 0, VersionRecordSize, byte(size/VersionRecordSize))
		} else {
			add(tagDescriptor, transparent)
		}
		add(tagIdentifier, number(int(e.current))...)
		for shortName, file := range e.folder() {
			if file == e.current {
				add(tagShortName, shortName<<3)
			}
		}
	}
	if e.blocked && e.inHCA && e.current == 0 {
		add(tagLifeCycle, deactivated)
	} else {
		add(tagLifeCycle, activated)
	}
	return objects
}
