package panics

import (
	"errors"
	"strings"
	"testing"
)

func TestPanicBecomesAnErrorWithoutItsValue(t *testing.T) {
	<-Go(func() { panic("this ends only its goroutine") })
	err := func() (err error) {
		defer Recover(&err)
		panic("Mustermann")
	}()
	if !errors.Is(err, ErrPanic) || strings.Contains(err.Error(), "Mustermann") || !strings.Contains(err.Error(), t.Name()) {
		t.Errorf("got %v", err)
	}
}
