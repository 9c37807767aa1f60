package main

import (
	"strings"

	"ctapi/internal/phrase"
	"ctapi/internal/program/setup"
)

func addTerminals(s *sheet, terminals []setup.Terminal) {
	if len(terminals) == 0 {
		return
	}
	s.heading(phrase.Of("Terminals on USB"))
	for _, terminal := range terminals {
		s.row("Terminal", phrase.Of("%s (%s) on %s", terminal.Model, terminal.USBID, terminal.Device))
		s.row("  Port", nameOr(strings.Join(terminal.Ports, ", "), "none"))
		if len(terminal.Lines) > 0 {
			s.text(phrase.Of("To use it, add these lines to the configuration:"))
		}
		for _, line := range terminal.Lines {
			s.text(verbatim(line))
		}
	}
}
