package mobile

import (
	"strings"
	"time"

	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/tlv"
)

// MaxApprovalNumber is the length up to which the longest template and its stamp fit one short read.
const MaxApprovalNumber = product.MaxApprovalNumber

// The tags of table 2.
const (
	tagStatusVD = 0xA0
	tagDate     = 0x91
	tagApproval = 0x92
	tagChecksum = 0x93

	stampDate = "02012006"
)

// Stamp is what a mobile terminal adds to a card's data.
type Stamp struct {
	ReadOn         time.Time
	ApprovalNumber string
}

func (s Stamp) append(to []byte) []byte {
	stamp := tlv.Append(nil, tagDate, []byte(s.ReadOn.Format(stampDate)))
	stamp = append(tlv.Append(stamp, tagApproval, []byte(s.ApprovalNumber)), tagChecksum, 1)
	return append(append(to, stamp...), tlv.XOR(stamp))
}

var errStamp = phrase.Errorf("the mobile terminal's stamp is missing or damaged")

// CutStamp splits a mobile terminal's file into the stamp, and a KVK's
// template or an eGK's EF.StatusVD as the card had it. The approval number loses its padding.
func CutStamp(file []byte) ([]byte, Stamp, error) {
	first, rest, err := tlv.Next(file)
	objects, _ := tlv.Split(rest)
	if err != nil || len(objects) != 3 || objects[0].Tag != tagDate || objects[1].Tag != tagApproval ||
		objects[2].Tag != tagChecksum || tlv.XOR(rest) != 0 {
		return nil, Stamp{}, errStamp
	}
	readOn, err := time.Parse(stampDate, string(objects[0].Value))
	if err != nil {
		return nil, Stamp{}, errStamp
	}
	data := file[:len(file)-len(rest)]
	if first.Tag == tagStatusVD {
		data = first.Value
	}
	return data, Stamp{readOn, strings.Trim(string(objects[1].Value), " \x00")}, nil
}
