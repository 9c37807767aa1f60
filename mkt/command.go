package mkt

import (
	"time"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/tlv"
)

// The terminal commands that we must understand, though the terminal carries them out.
const (
	terminalClass = 0x20

	insResetB1    = 0x10
	insReset      = 0x11
	insRequest    = 0x12
	insGetStatus  = 0x13
	insDeactivate = 0x14
	insEject      = 0x15
	insInput      = 0x16
	insOutput     = 0x17
	insVerify     = 0x18
	insModify     = 0x19

	tagTime = 0x80

	// SET INTERFACE PARAMETER is the one terminal command that is known in another class.
	interfaceClass  = 0x80
	insSetInterface = 0x60
)

const (
	// defaultCardWait is the waiting time that KBV specifies for a REQUEST ICC
	// that names none.
	defaultCardWait = time.Minute
	// typingTime is added for each PIN or input to the time that the command
	// names.
	typingTime = 90 * time.Second
)

func isTerminalCommand(c icc.Command) bool {
	return c.CLA == terminalClass || c.CLA == interfaceClass && c.INS == insSetInterface
}

func isResetCT(to ctbcs.Address, command []byte) bool {
	return to == ctbcs.CardTerminal && command[0] == terminalClass && (command[1] == insReset || command[1] == insResetB1) && command[2] == 0
}

// userWait is how long a command may keep the terminal waiting for a person. Not every terminal sends WTX meanwhile.
func userWait(to ctbcs.Address, command []byte) time.Duration {
	c, _ := icc.ParseCommand(command)
	if to != ctbcs.CardTerminal || c.CLA != terminalClass {
		return 0
	}
	wait, named := namedTime(c.Data)
	switch c.INS {
	case insRequest:
		if !named {
			return defaultCardWait
		}
		return wait
	case insEject, insOutput:
		return wait
	case insInput, insVerify:
		return wait + typingTime
	case insModify: // the old PIN, and the new one twice
		return 3 * (wait + typingTime)
	}
	return 0
}

func namedTime(data []byte) (wait time.Duration, named bool) {
	if len(data) == 1 {
		return time.Duration(data[0]) * time.Second, true
	}
	objects, _ := tlv.Split(data)
	for _, object := range objects {
		if object.Tag == tagTime && len(object.Value) <= 2 {
			for _, octet := range object.Value {
				wait = wait<<8 + time.Duration(octet)*time.Second
			}
			return wait, true
		}
	}
	return 0, false
}
