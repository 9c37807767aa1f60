package guard

import (
	"errors"
	"strings"
	"testing"
)

func TestPanicBecomesAnErrorWithoutItsValue(t *testing.T) {
	err := <-Go(func() error { panic("Mustermann") })
	if !errors.Is(err, ErrPanic) || strings.Contains(err.Error(), "Mustermann") || !strings.Contains(err.Error(), t.Name()) {
		t.Errorf("got %v", err)
	}
}
