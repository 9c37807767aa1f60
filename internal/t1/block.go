package t1

import (
	"bytes"
	"encoding/binary"

	"ctapi/internal/tlv"
)

const maxBlockSize = 254

// The protocol control byte of T=1 (ISO 7816-3, 11.3.2.2).
const (
	iSequence = 0x40
	iMore     = 0x20

	rBlock      = 0x80
	rSequence   = 0x10
	rCheckError = 0x01
	rOtherError = 0x02

	sResynch  = 0xC0
	sIFS      = 0xC1
	sAbort    = 0xC2
	sWTX      = 0xC3
	sResponse = 0x20
)

// block is a T=1 block without its framing.
type block struct {
	nad  byte // destination and source, which are 0 for a card
	pcb  byte
	info []byte
}

func (b block) isInformation() bool { return b.pcb&0x9F == 0 }

func (b block) isReceiveReady() bool { return b.pcb&0xEC == rBlock && len(b.info) == 0 }

func (b block) more() bool { return b.isInformation() && b.pcb&iMore != 0 }

// sequence is N(S) of an I-block, or N(R) of an R-block.
func (b block) sequence() bool {
	if b.isInformation() {
		return b.pcb&iSequence != 0
	}
	return b.pcb&rSequence != 0
}

// response is the block that grants an S-request.
func (b block) response() block {
	return block{nad: b.nad<<4 | b.nad>>4, pcb: b.pcb | sResponse, info: b.info}
}

func bit(set bool, mask byte) byte {
	if set {
		return mask
	}
	return 0
}

func (b block) frame(crc bool) []byte {
	frame := append([]byte{b.nad, b.pcb, byte(len(b.info))}, b.info...)
	if !crc {
		return append(frame, tlv.XOR(frame))
	}
	return binary.BigEndian.AppendUint16(frame, crc16(frame))
}

// crc16 is the frame check of ISO 13239.
func crc16(data []byte) uint16 {
	sum := uint16(0xFFFF)
	for _, octet := range data {
		sum ^= uint16(octet)
		for range 8 {
			sum = sum>>1 ^ sum&1*0x8408
		}
	}
	return sum
}

// parseBlock reports false unless length and check bytes are right.
func parseBlock(frame []byte, crc bool) (block, bool) {
	if len(frame) < 4 || frame[2] > maxBlockSize || len(frame) < 3+int(frame[2]) {
		return block{}, false
	}
	b := block{nad: frame[0], pcb: frame[1], info: frame[3 : 3+int(frame[2])]}
	return b, bytes.Equal(b.frame(crc), frame)
}
