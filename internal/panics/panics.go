// Package panics keeps panics from ending the host program.
package panics

import (
	"fmt"
	"runtime"
	"strings"

	"ctapi/internal/phrase"
)

// ErrPanic marks an error that was a panic.
var ErrPanic = phrase.Errorf("internal fault")

// Recover is deferred to turn a panic into *err. The error names the place
// and leaves out the panic's value, which could hold card data.
func Recover(err *error) {
	if recover() != nil {
		*err = phrase.Errorf("%w in %s; please report it", ErrPanic, origin())
	}
}

// Go runs work on a new goroutine, and closes the channel when it has returned or panicked.
func Go(work func()) <-chan struct{} {
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer Recover(new(error))
		work()
	}()
	return done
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
