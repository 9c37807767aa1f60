package serialport

// Open shows the tests a PC without serial ports.
func Open(name string) (*Port, error) { return nil, errAbsent(name) }
