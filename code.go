package main

import (
	"errors"
	"syscall"

	"ctapi/ctbcs"
	"ctapi/icc"
)

// returnCode is what a CT-API function returns.
type returnCode int8

// The codes of ctapi.h.
const (
	codeOK           returnCode = 0
	codeInvalid      returnCode = -1
	codeBusy         returnCode = -8
	codeTransmission returnCode = -10
	codeMemory       returnCode = -11
	codeHost         returnCode = -127
	codeInternal     returnCode = -128
)

func codeOf(err error) returnCode {
	switch {
	case err == nil:
		return codeOK
	case errors.Is(err, ctbcs.ErrInvalid), errors.Is(err, ctbcs.ErrClosed), errors.Is(err, errArguments):
		return codeInvalid
	case errors.Is(err, syscall.EMFILE), errors.Is(err, syscall.ENFILE): // the host is short of descriptors, and the reader is fine
		return codeHost
	case errors.Is(err, icc.ErrShortBuffer):
		return codeMemory
	case errors.Is(err, icc.ErrReaderLost):
		return codeTransmission
	case errors.Is(err, icc.ErrBusy):
		return codeBusy
	default:
		return codeInternal
	}
}
