package serialport

// USBPorts shows the tests a PC without serial ports.
func USBPorts() []USBPort { return nil }
