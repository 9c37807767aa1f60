package ccid

import (
	"fmt"
	"time"

	"ctapi/internal/phrase"
)

// bus is the part of USB that we use.
type bus interface {
	// readers returns every CCID interface, also those that we lack the rights to open.
	readers() ([]attachment, error)
	// claim takes that one interface. The others, a keyboard's for example, stay with their drivers.
	claim(attachment) (pipes, error)
}

// attachment is a CCID interface of an attached device.
type attachment struct {
	id         usbID
	firmware   uint16 // bcdDevice
	product    string
	serial     string
	location   string // bus and ports, such as "1-2.4"
	number     byte   // of the interface
	descriptor []byte // the class descriptor, among whatever else is vendor or class specific

	out, in, interrupt byte // endpoint addresses; interrupt is 0 if there is none
	interval           time.Duration
}

// usbID is the vendor id in the upper half, and the product id.
type usbID uint32

func (id usbID) String() string { return fmt.Sprintf("%04x:%04x", uint32(id>>16), uint16(id)) }

func (a attachment) name() string {
	return fmt.Sprintf("%s [%v] at %s:%d", a.product, a.id, a.location, a.number)
}

func (a attachment) isSameInterface(other attachment) bool {
	return a.id == other.id && a.location == other.location && a.number == other.number
}

// pipes is a claimed interface. Only event may run at the same time as another method.
// A read that ends in errUSBTimeout may still have received some bytes.
type pipes interface {
	write(data []byte, timeout time.Duration) error
	read(buffer []byte, timeout time.Duration) (int, error)
	event(buffer []byte, timeout time.Duration) (int, error)
	// request makes a class request, and receives into data if that is not empty.
	request(request byte, value uint16, data []byte, timeout time.Duration) (int, error)
	// release gives the interface back. No event may be waiting.
	release()
	close()
}

var errUSBTimeout = phrase.Errorf("USB time-out")
