package setup

import (
	"slices"

	"ctapi/internal/program/inifile"
	"ctapi/port/config"
)

// ReaderPorts are the ports whose sections get a setting for "the reader". `ctapi replace` and the menu both use it.
type ReaderPorts []PortSettings

// ReaderPortsOf returns the ports that lead to a card reader, in the order of PortsOf.
func ReaderPortsOf(c *config.Config) ReaderPorts {
	return slices.DeleteFunc(PortsOf(c), func(p PortSettings) bool { return !hasReaders(p.Backend) })
}

func hasReaders(backend config.Backend) bool { return backend == config.PCSC || backend == config.USB }

// NeedChoice reports whether several ports have a section of their own, so that a person must say which one is meant.
// A single one is taken to be the software's, and is set together with the default.
func (ports ReaderPorts) NeedChoice() bool { return len(ports) > 1 && ports[1].Name != defaultPort }

// Backend is the back end in which the reader is chosen. There must be a port.
func (ports ReaderPorts) Backend() config.Backend { return ports[0].Backend }

// Set returns the changes that give a key this value on each port.
func (ports ReaderPorts) Set(key, value string) (changes []inifile.Change) {
	for _, p := range ports {
		section := "port " + p.Name
		if p.Name == defaultPort {
			section = defaultPort
		}
		changes = append(changes, inifile.Change{Section: section, Key: key, Value: value})
	}
	return changes
}

// SetReader leaves out a port of another back end, which has other names for its readers.
func (ports ReaderPorts) SetReader(name string) []inifile.Change {
	isOther := func(p PortSettings) bool { return p.Backend != ports.Backend() }
	return slices.DeleteFunc(slices.Clone(ports), isOther).Set("reader", name)
}
