package setup

import (
	"context"
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strconv"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/private"
	"ctapi/internal/program/loader"
	"ctapi/internal/program/setup/internal/executable"
	"ctapi/port/config"
)

// TryLibraries loads each library of ours that ExamineLibrary has reported on, and returns the report with what came of it.
// It starts the running program as a child, so no other program can call it.
func TryLibraries(ctx context.Context, report *Report) *Report {
	reports := append([]*Report{report}, report.Others...)
	for _, r := range reports {
		if r.copy.Loadable() {
			r.tryLibrary(ctx)
		}
	}
	return nest(reports)
}

func (r *Report) tryLibrary(ctx context.Context) {
	opened, err := r.openPorts(ctx)
	_, hasAnswered := errors.AsType[loader.Code](err)
	switch {
	case errors.Is(err, loader.ErrNoProgram):
		r.Trial = phrase.Of("%v", err)
	case err == nil && opened:
		r.Trial = phrase.Of("loaded; CT_init and CT_close succeed")
	case err == nil:
		r.Trial = phrase.Of("loaded; none of the configured ports was opened")
	case hasAnswered:
		r.Trial = phrase.Of("loaded; a port does not open")
		if r.Err() == nil { // otherwise a fault names the cause already
			r.fault(codePortUnusable, nil, err)
		}
	case errors.Is(err, loader.ErrBlocked):
		r.Trial = phrase.Of("failed")
		r.fault(codeBlocked, client.ErrConfiguration, err)
	default:
		r.Trial = phrase.Of("failed")
		r.fault(codeNotLoaded, client.ErrConfiguration, err)
	}
}

// openPorts calls CT_init and CT_close for the ports that this program could open, or else for a virtual terminal.
func (r *Report) openPorts(ctx context.Context) (opened bool, err error) {
	library, numbers := r.copy.ForLoader(), r.portsToTry()
	if len(numbers) == 0 || leavesFilesOfRoot(r.config) {
		return false, tryVirtually(ctx, library)
	}
	child, err := loader.Start(ctx, library)
	if err != nil {
		return false, err
	}
	defer child.Stop()
	for _, number := range numbers {
		if err = child.Init(ctx, number); err == nil {
			err = child.Close(ctx)
		}
		if err != nil {
			return false, onPort(strconv.Itoa(int(number)), err)
		}
	}
	return true, nil
}

func tryVirtually(ctx context.Context, library loader.Library) error {
	library.Config = filepath.Join(os.TempDir(), "ctapi-"+rand.Text()+".ini")
	if err := private.Create(library.Config, []byte("[port 1]\nbackend = virtual\ncard = demo:kvk\n")); err != nil {
		return phrase.Errorf("%w: %w", loader.ErrNoProgram, err)
	}
	defer os.Remove(library.Config)
	return loader.Try(ctx, library, 1)
}

// portsToTry leaves out a COM port that only the software knows, since another program may own the one that we would guess.
func (r *Report) portsToTry() (numbers []uint16) {
	for _, p := range r.Ports {
		isGuess := runtime.GOOS == executable.Windows && p.Port == defaultPort && p.Backend == config.Serial && p.settings.Line.Device == ""
		if p.usable && len(r.config.Faults) == 0 && !isGuess {
			numbers = append(numbers, p.settings.Number)
		}
	}
	return numbers
}

// leavesFilesOfRoot reports whether CT_init, under sudo, would make a log or a store's lock that another account needs.
func leavesFilesOfRoot(c *config.Config) bool {
	writes := c.Log.File != "" || c.Default.Backend == config.Mobile
	for _, p := range c.Ports {
		writes = writes || p.Backend == config.Mobile
	}
	_, isRoots, _ := private.Owner(c.Path)
	return writes && os.Geteuid() == 0 && (!isRoots || os.Getenv("SUDO_UID") != "")
}
