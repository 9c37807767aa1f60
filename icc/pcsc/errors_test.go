package pcsc

import (
	"errors"
	"runtime"
	"strings"
	"testing"
	"time"

	"ctapi/icc"
	"ctapi/icc/memcard"
)

const errBrokenPipe code = 109

// remoteService fails on its first contexts, as winscard does when a remote session has been cut.
type remoteService struct {
	api
	broken, established, released handle
}

func (r *remoteService) establish() (handle, error) {
	r.established++
	return r.established, nil
}

func (r *remoteService) release(handle) { r.released++ }

func (r *remoteService) readers(context handle) ([]string, error) {
	if context <= r.broken {
		return nil, errBrokenPipe
	}
	return []string{"reader"}, nil
}

func (r *remoteService) statusChange(context handle, _ string, _ dword, _ time.Duration) (readerStatus, error) {
	_, err := r.readers(context)
	return readerStatus{}, err
}

func TestUnknownCodeWithoutACardIsTheServices(t *testing.T) {
	for name, call := range map[string]func(*Driver) error{
		"listing": func(d *Driver) error {
			_, err := d.Slots(t.Context())
			return err
		},
		"state": func(d *Driver) error {
			slot, _ := d.Open(t.Context(), "reader", memcard.Auto)
			_, err := slot.State(t.Context())
			return err
		},
	} {
		service := &remoteService{broken: 1}
		if err := call(newDriver(service)); err != nil || service.established != 2 || service.released != 1 {
			t.Errorf("%s, one broken context: %v, %+v", name, err, service)
		}
		service = &remoteService{broken: 99}
		err := call(newDriver(service))
		if !errors.Is(err, icc.ErrReaderLost) || errors.Is(err, icc.ErrCardLost) || !strings.Contains(err.Error(), "0000006D") || service.established != 2 {
			t.Errorf("%s, all broken: %v, %+v", name, err, service)
		}
	}
}

func TestRightsAreBlamedOnlyWhereTheyAreChecked(t *testing.T) {
	rights := "denies access: " + remedyNoRights.String()
	if strings.Contains(errSecurityViolation.Error(), rights) || strings.Contains(mayBeDenied(errNoService).Error(), rights) {
		t.Error("a service that has ended is taken for missing rights")
	}
	if err := mayBeDenied(errSecurityViolation); !strings.Contains(err.Error(), rights) || !isStale(err) || !errors.Is(err, icc.ErrReaderLost) {
		t.Error(err)
	}
}

// A remote session without redirection answers as a PC without a reader does.
func TestWindowsWithoutAServiceNamesBothRemedies(t *testing.T) {
	for _, remedy := range []string{"smart card redirection", "attach a reader"} {
		if named := strings.Contains(errNoService.Error(), remedy); named != (runtime.GOOS == "windows") {
			t.Errorf("%q: %v", remedy, errNoService)
		}
	}
}
