package tlv

import (
	"bytes"
	"testing"
)

func FuzzSplit(f *testing.F) {
	for _, n := range []int{0, 127, 128, 255, 256} {
		f.Add(Append(nil, 0x60, make([]byte, n)))
	}
	f.Add([]byte{0x80, 0x82, 0xFF})
	f.Fuzz(func(t *testing.T, data []byte) {
		objects, _ := Split(data)
		for _, o := range objects {
			again, rest, err := Next(Append(nil, o.Tag, o.Value))
			if err != nil || len(rest) > 0 || again.Tag != o.Tag || !bytes.Equal(again.Value, o.Value) || !bytes.Contains(data, o.Value) {
				t.Errorf("% X: %v", data, err)
			}
		}
	})
}
