package port

import (
	"errors"

	"ctapi/ctbcs"
	"ctapi/icc"
)

// Code is a CT-API return code.
type Code int8

// The codes of ctapi.h.
const (
	OK           Code = 0
	Invalid      Code = -1
	Busy         Code = -8
	Transmission Code = -10
	Memory       Code = -11
	Host         Code = -127
	Internal     Code = -128
)

func codeOf(err error) Code {
	switch {
	case err == nil:
		return OK
	case errors.Is(err, ctbcs.ErrInvalid), errors.Is(err, ctbcs.ErrClosed), errors.Is(err, errArguments):
		return Invalid
	case errors.Is(err, icc.ErrShortBuffer):
		return Memory
	case errors.Is(err, icc.ErrReaderLost):
		return Transmission
	case errors.Is(err, icc.ErrBusy):
		return Busy
	default:
		return Internal
	}
}
