//go:build linux

package system

import (
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

func TestCaptureStoresACardThatWasSwappedDuringASleep(t *testing.T) {
	t.Parallel()
	folder, profile := t.TempDir(), model.ProfileOf("ACR39U")
	fillStore(t, folder)
	r := overDriver(t, lab.Libccid, profile, model.NewReader(t, profile.Family), "")
	r.insert(model.Load(t, numbered(t, folder, 1)))
	command := lab.Command(t, folder, r.env, "sh", "-c", `exec "$0" mobile capture --store store --watch --names 2>&1`, lab.Program(t))
	watch := lab.Attach(t, command)
	expect := func(lines ...string) {
		t.Helper()
		for _, want := range lines {
			if line := watch.Line(); !strings.HasPrefix(line, want) {
				t.Fatalf("got %q, want %q", line, want)
			}
		}
	}
	// A stopped process sees the wall clock jump, as one does on a laptop that sleeps.
	sleepAndPutIn := func(card string) {
		lab.Await(t, "the card's release", func() bool { return r.reader.Active() == nil })
		lab.Must(t, command.Process.Signal(syscall.SIGSTOP))
		_, err := syscall.Wait4(command.Process.Pid, nil, syscall.WUNTRACED, nil)
		lab.Must(t, err)
		r.reader.SwapUnnoticed(model.Load(t, card))
		time.Sleep(5100 * time.Millisecond)
		lab.Must(t, command.Process.Signal(syscall.SIGCONT))
	}
	expect("Insert the cards", "Stored the KVK as 0000000001-", "Day", "Record 1 is")
	sleepAndPutIn(numbered(t, folder, 2))
	expect("Stored the KVK as 0000000002-", "Day", "Record 2 is")
	sleepAndPutIn(numbered(t, folder, 2))
	expect("This card has just been stored as record 2,", "Day", "Record 2 is")
	lab.Must(t, command.Process.Signal(syscall.SIGINT))
	expect("Cards stored: 2. Refused and not stored: 0.")
	lab.Must(t, command.Wait())
	if got := stored(t, folder); !slices.Equal(got, []string{"000001", "000002"}) {
		t.Errorf("stored %v", got)
	}
}
