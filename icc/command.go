package icc

// Instructions of ISO 7816-4.
const (
	InsEraseBinary = 0x0E
	InsSelect      = 0xA4
	InsReadBinary  = 0xB0
	InsReadRecord  = 0xB2
	InsGetResponse = 0xC0
)

// The maximum length of the data in a short and in an extended response APDU.
const (
	MaxShort    = 256
	MaxExtended = 65536
)

// Command is a command APDU (ISO 7816-4, 5.1).
type Command struct {
	CLA, INS, P1, P2 byte
	Data             []byte
	Ne               int // the most data expected; 0 without Le
	Extended         bool
}

// ParseCommand reports false if the lengths do not fit the bytes; a complete
// header is returned even then. Data points into apdu.
func ParseCommand(apdu []byte) (Command, bool) {
	if len(apdu) < 4 {
		return Command{}, false
	}
	header := Command{CLA: apdu[0], INS: apdu[1], P1: apdu[2], P2: apdu[3]}
	c, body, width := header, apdu[4:], 1
	if len(body) >= 3 && body[0] == 0 {
		c.Extended, body, width = true, body[1:], 2
	}
	if len(body) > width {
		lc := number(body[:width])
		if lc == 0 || lc > len(body)-width {
			return header, false
		}
		c.Data, body = body[width:width+lc], body[width+lc:]
	}
	switch len(body) {
	case 0:
	case width:
		if c.Ne = number(body); c.Ne == 0 {
			c.Ne = 1 << (8 * width)
		}
	default:
		return header, false
	}
	return c, true
}

func number(bigEndian []byte) int {
	n := 0
	for _, b := range bigEndian {
		n = n<<8 | int(b)
	}
	return n
}

// Bytes encodes the command, with extended lengths where it needs them.
func (c Command) Bytes() []byte {
	apdu := []byte{c.CLA, c.INS, c.P1, c.P2}
	extended := c.Extended || len(c.Data) >= MaxShort || c.Ne > MaxShort
	length := func(n int) {
		if extended {
			if len(apdu) == 4 {
				apdu = append(apdu, 0)
			}
			apdu = append(apdu, byte(n>>8))
		}
		apdu = append(apdu, byte(n))
	}
	if len(c.Data) > 0 {
		length(len(c.Data))
		apdu = append(apdu, c.Data...)
	}
	if c.Ne > 0 {
		length(c.Ne)
	}
	return apdu
}

// Wildcard reports whether Le is zero, which asks for all available data.
func (c Command) Wildcard() bool {
	return c.Ne == MaxExtended || c.Ne == MaxShort && !c.Extended
}

// Target returns what P1 and P2 of READ BINARY address. The short file
// identifier is 0 for the current file.
func (c Command) Target() (sfid byte, offset int) {
	if c.P1&0x80 != 0 {
		return c.P1 & 0x1F, int(c.P2)
	}
	return 0, int(c.P1)<<8 | int(c.P2)
}

// ReadFrom answers a read of file at offset as a processor card does.
func (c Command) ReadFrom(file []byte, offset int) Response {
	if offset >= len(file) {
		return Response{Status: WrongOffset}
	}
	rest := file[offset:]
	if len(rest) < c.Ne && !c.Wildcard() {
		return Response{Data: rest, Status: EndOfFile}
	}
	return Response{Data: rest[:min(len(rest), c.Ne)], Status: Success}
}
