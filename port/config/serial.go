package config

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"ctapi/internal/phrase"
	"ctapi/internal/product"
)

// Line is the settings of a terminal on a serial line.
type Line struct {
	Device string // a path, or a name such as COM4; empty leaves the choice to the system's rule
	Baud   int    // 0 is auto
	Mobile bool   // it is a mobile terminal, whatever it answers to RESET CT
}

var serialKeys = []string{"device", "baud", "mobile"}

// comName takes the forms in which manuals and Windows write a COM port.
var comName = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:\\\\\.\\)?com *0*([1-9][0-9]{0,4}):?$`)
})

func (s settings) line() Line {
	return Line{Device: s.device(), Baud: s.baud(), Mobile: s.yesNo("mobile")}
}

func (s settings) device() string {
	value := s.entries["device"].value
	if match := comName().FindStringSubmatch(keyword(value)); match != nil {
		return "COM" + match[1]
	}
	if strings.HasPrefix(value, `\\`) { // a Windows device, in whose name no separator may change
		return value
	}
	return s.path("device")
}

func (s settings) baud() int {
	e := s.entries["baud"]
	word := keyword(e.value)
	if word == "" || word == "auto" {
		return 0
	}
	digits := strings.NewReplacer(".", "", " ", "", "baud", "").Replace(word) // as in "115.200 Baud"
	rate, _ := strconv.Atoi(digits)
	if !slices.Contains(product.BaudRates(), rate) {
		s.fault(e.line, phrase.Of("baud is auto, 9600, 19200, 38400, 57600 or 115200; take the rate from the terminal's menu"))
		return 0
	}
	return rate
}
