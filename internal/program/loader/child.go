package loader

import (
	"encoding/json"
	"errors"
	"io"
	"math"
	"runtime"
	"syscall"
	"unsafe"

	"ctapi/internal/dynlib"
)

// Argument makes the program the child, which calls Serve. The path of a library follows it.
const Argument = "__load-library"

// protocol changes with request and reply, since the program of the other bitness may be of another release.
const protocol = 1

const (
	ctInit  = "CT_init"
	ctData  = "CT_data"
	ctClose = "CT_close"
)

type request struct {
	Function string
	Port     uint16
	To       byte
	Command  []byte
}

// reply is first a greeting with Protocol, then the outcome of loading, and then that of each request.
type reply struct {
	Protocol int
	Fault    string
	Errno    syscall.Errno // of the fault, if the system has given one
	Code     Code
	From     byte
	Answer   []byte
}

// Serve loads the library and carries out requests. It returns at their end, even
// while a call hangs, so that the child does not outlive its parent.
func Serve(path string, requests io.Reader, replies io.Writer) {
	pending := make(chan request, 1)
	go host(path, pending, json.NewEncoder(replies))
	for decoder := json.NewDecoder(requests); ; {
		var r request
		if decoder.Decode(&r) != nil {
			return
		}
		pending <- r
	}
}

// host makes all calls from one thread, as practice software does. A reply fails only if the parent is gone.
func host(path string, requests <-chan request, replies *json.Encoder) {
	runtime.LockOSThread()
	_ = replies.Encode(reply{Protocol: protocol})
	var f functions
	err := checkOurs(path)
	if err == nil {
		err = dynlib.Load(path, map[string]*dynlib.Func{ctInit: &f.init, ctData: &f.data, ctClose: &f.close})
	}
	if err != nil {
		for errors.Unwrap(err) != nil { // the system's own words; the parent names the file
			err = errors.Unwrap(err)
		}
		errno, _ := errors.AsType[syscall.Errno](err)
		_ = replies.Encode(reply{Fault: err.Error(), Errno: errno})
		return
	}
	_ = replies.Encode(reply{})
	for r := range requests {
		_ = replies.Encode(f.call(r))
	}
}

type functions struct{ init, data, close dynlib.Func }

func (f functions) call(r request) reply {
	const ctn, hostAddress = 1, 2
	switch r.Function {
	case ctInit:
		return reply{Code: Code(f.init.Call(ctn, uintptr(r.Port)))}
	case ctClose:
		return reply{Code: Code(f.close.Call(ctn))}
	}
	to, from := r.To, byte(hostAddress)
	answer, length := make([]byte, math.MaxUint16), uint16(math.MaxUint16)
	code := Code(f.data.Call(ctn, uintptr(unsafe.Pointer(&to)), uintptr(unsafe.Pointer(&from)),
		uintptr(len(r.Command)), uintptr(unsafe.Pointer(unsafe.SliceData(r.Command))),
		uintptr(unsafe.Pointer(&length)), uintptr(unsafe.Pointer(&answer[0]))))
	if code != 0 {
		return reply{Code: code}
	}
	return reply{From: from, Answer: answer[:length]}
}
