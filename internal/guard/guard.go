// Package guard keeps panics from ending the host program.
package guard

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
)

// ErrPanic marks an error that was a panic.
var ErrPanic = errors.New("internal fault")

// Recover, when deferred, turns a panic into *err. The error names the place
// and leaves out the panic's value, which could hold card data.
func Recover(err *error) {
	if recover() != nil {
		*err = fmt.Errorf("%w in %s; please report it", ErrPanic, origin())
	}
}

// Go runs work on a new goroutine. The channel gets its result or its panic.
func Go(work func() error) <-chan error {
	result := make(chan error, 1)
	go func() {
		var err error
		defer func() { result <- err }()
		defer Recover(&err)
		err = work()
	}()
	return result
}

func origin() string {
	var callers [16]uintptr
	const skip = 3 // Callers, origin, Recover
	frames := runtime.CallersFrames(callers[:runtime.Callers(skip, callers[:])])
	for {
		frame, more := frames.Next()
		if !more || !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf("%s, line %d", frame.Function, frame.Line)
		}
	}
}
