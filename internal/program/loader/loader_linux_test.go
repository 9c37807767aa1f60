package loader

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

// shell starts a script in the child's place.
func shell(ctx context.Context, script string, limit time.Duration) (*Process, error) {
	return start(ctx, exec.Command("sh", "-c", script), "copy.so", limit)
}

const loaded = `echo '{"Protocol":1}{}'; `

func TestAChildThatFails(t *testing.T) {
	for script, want := range map[string]struct {
		kind  error
		words string
	}{
		`echo '{"Protocol":1}'; kill -SEGV $$`:                  {ErrBroken, "copy.so has crashed"},
		loaded + `read call; kill -SEGV $$`:                     {ErrBroken, "copy.so has crashed"},
		`echo '{"Protocol":1}{"Fault":"bad"}'`:                  {ErrBroken, "cannot be loaded (bad)"},
		`echo '{"Protocol":1}{"Fault":"x","Errno":4551}'`:       {ErrBlocked, "Smart App Control"},
		`echo '{"Protocol":1}{"Fault":"x","Errno":3236495362}'`: {ErrBroken, "Smart App Control"},
		`echo unknown command; exit 2`:                          {ErrNoProgram, "another version"},
		`echo '{"Protocol":2}{}'`:                               {ErrNoProgram, "another version"},
		loaded + `read call; echo '{"Code":-8}'`:                {CodeBusy, "in use"},
	} {
		p, err := shell(t.Context(), script, Limit)
		if err == nil {
			err = p.Init(t.Context(), 1)
			p.Stop()
		}
		if !errors.Is(err, want.kind) || !strings.Contains(err.Error(), want.words) {
			t.Errorf("%s: %v", script, err)
		}
	}
}

func TestACallThatHangsIsEnded(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for ctx, want := range map[context.Context]string{t.Context(): "has not answered", cancelled: "canceled"} {
		p, err := shell(t.Context(), loaded+"exec sleep 600", Limit)
		if err != nil {
			t.Fatal(err)
		}
		p.limit = 50 * time.Millisecond
		for range 2 {
			if err := p.Init(ctx, 1); err == nil || !strings.Contains(err.Error(), want) || p.child.ProcessState == nil {
				t.Errorf("%v, and the child is %v", err, p.child.ProcessState)
			}
		}
	}
}

func TestWhatIsNotLoaded(t *testing.T) {
	path := filepath.Join(t.TempDir(), "library")
	for content, c := range map[string]struct {
		system string
		want   error
	}{"a vendor's": {runtime.GOOS, ErrNotOurs}, OurMark: {"windows", ErrNoProgram}} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if err := Try(t.Context(), Library{Path: path, System: c.system, Machine: runtime.GOARCH}, 1); !errors.Is(err, c.want) {
			t.Errorf("%q: %v", content, err)
		}
	}
}
