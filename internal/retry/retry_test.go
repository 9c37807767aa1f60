package retry

import (
	"errors"
	"io/fs"
	"testing"
	"time"
)

func TestRepeat(t *testing.T) {
	busy := errors.New("busy")
	for name, test := range map[string]struct {
		failure     error
		heldFor     time.Duration
		want        error
		least, most time.Duration
	}{
		"a free file":          {failure: busy},
		"a short scan":         {failure: busy, heldFor: time.Second, least: time.Second, most: 1100 * time.Millisecond},
		"a file held for ever": {failure: busy, heldFor: time.Hour, want: busy, least: timeout, most: timeout + 100*time.Millisecond},
		"another error":        {failure: fs.ErrNotExist, heldFor: time.Hour, want: fs.ErrNotExist},
	} {
		var clock time.Duration
		err := repeat(func() error {
			if clock < test.heldFor {
				return &fs.PathError{Op: "open", Path: "record", Err: test.failure}
			}
			return nil
		}, []error{busy}, func(pause time.Duration) { clock += pause })
		if !errors.Is(err, test.want) || clock < test.least || clock > test.most {
			t.Errorf("%s: %v after %v", name, err, clock)
		}
	}
}
