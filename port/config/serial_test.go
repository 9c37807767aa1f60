package config

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"ctapi/internal/product"
)

func serialPort(lines string) *Config {
	return Parse(filepath.FromSlash("/etc/ctapi.ini"), []byte("[default]\nbackend = serial\n"+lines))
}

func TestSerialKeys(t *testing.T) {
	cases := map[string]Line{
		"":                             {},
		"baud = Auto\nmobile = no":     {},
		"mobile = Yes":                 {Mobile: true},
		"baud = 115.200 Baud ; menu":   {Baud: 115200},
		"device = com4":                {Device: "COM4"},
		"device = COM 04: ; the desk":  {Device: "COM4"},
		`device = \\.\COM12`:           {Device: "COM12"},
		`device = \\?\usb#vid_0780#1`:  {Device: `\\?\usb#vid_0780#1`},
		"device = /dev/serial/by-id/a": {Device: filepath.FromSlash("/dev/serial/by-id/a")},
	}
	for _, rate := range product.BaudRates() {
		cases[fmt.Sprint("baud = ", rate)] = Line{Baud: rate}
	}
	for lines, want := range cases {
		if c := serialPort(lines); c.Default.Backend != Serial || c.Default.Line != want || len(c.Faults)+len(c.Unused) > 0 {
			t.Errorf("%q: %+v", lines, c)
		}
	}
}

func TestSerialMistakes(t *testing.T) {
	for lines, want := range map[string]string{
		"baud = 9601":          "line 3: baud is auto, 9600,",
		"baud = fast":          "line 3: baud is auto, 9600,",
		"mobile = yse":         `did you mean "yes"`,
		"reader = ORGA":        `backend serial ignores the key "reader"`,
		"default_wait = 60":    `backend serial ignores the key "default_wait"`,
		"status_format = bare": `backend serial ignores the key "status_format"`,
	} {
		if c := serialPort(lines); !strings.Contains(fmt.Sprint(c.Faults, c.Unused), want) {
			t.Errorf("%q: %v, %v", lines, c.Faults, c.Unused)
		}
	}
	if c := Parse("ctapi.ini", []byte("[default]\ndevice = COM4")); c.Default.Line.Device != "" || len(c.Unused) != 1 {
		t.Errorf("without the back end: %+v", c)
	}
}

func TestAGuessOpensNoCOMPort(t *testing.T) {
	for text, want := range map[string]uint16{
		"":                            1,
		"[default]\nbackend = serial": 0,
		"[port 1]\nbackend = serial":  1,
		"[default]\nbackend = serial\n[port 1]\nbackend = serial": 1,
		"[default]\nbackend = serial\n[port 2]\nbackend = serial": 0,
	} {
		if got := Parse("ctapi.ini", []byte(text)).Guess(1); got != want {
			t.Errorf("%q gives port %d, want %d", text, got, want)
		}
	}
}
