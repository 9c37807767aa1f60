package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"ctapi/internal/phrase"
	"ctapi/internal/version"
	"ctapi/mobile"
	"ctapi/port"
	"ctapi/port/config"
	"ctapi/testcard"
)

type doctorReport struct {
	Version       string `json:"version"`
	Configuration struct {
		File     string   `json:"file,omitempty"`
		Searched []string `json:"searched"`
		Log      string   `json:"log,omitempty"`
	} `json:"configuration"`
	PCSC   driverReport `json:"pcsc"`
	USB    driverReport `json:"usb"`
	Ports  []portReport `json:"ports"`
	Notes  []string     `json:"notes"`
	Faults []string     `json:"faults"`

	first error // decides the exit code
}

type portReport struct {
	Port    string         `json:"port"` // a number, or "default"
	Backend config.Backend `json:"backend"`
	State   string         `json:"state"`
}

func (a *app) doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Find faults in the set-up",
		Long: "Show the configuration in use, the state of PC/SC and libusb, and each reader with its card.\n" +
			"Each fault comes with its remedy. The output has no patient data.",
		Example: "  ctapi doctor\n  ctapi doctor --config ctorg32.ini",
		Args:    cobra.NoArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			report := a.examine(ctx)
			if err := a.print(report); err != nil {
				return err
			}
			a.reported = true
			return report.first
		}),
	}
}

func (r *doctorReport) fault(kind, err error) {
	if err == nil || slices.Contains(r.Faults, err.Error()) {
		return
	}
	r.Faults = append(r.Faults, err.Error())
	r.first = cmp.Or(r.first, errors.Join(kind, err))
}

func (a *app) examine(ctx context.Context) *doctorReport {
	location := a.location()
	c, _ := port.Configure(location)
	r := &doctorReport{Version: version.Number(), Notes: []string{}, Faults: []string{}}
	r.Configuration.File, r.Configuration.Searched, r.Configuration.Log = c.Path, location.Candidates(), c.Log.File
	for _, fault := range c.Faults {
		r.fault(errConfiguration, fault)
	}
	for _, unused := range c.Unused {
		r.Notes = append(r.Notes, unused.Error())
	}
	r.noteOwnFiles(location)
	if c.Log.File != "" {
		if err := port.ProbeLog(c.Log); err != nil {
			r.fault(errConfiguration, phrase.Errorf("the log %s cannot be written: %w; choose a file that this user may write", c.Log.File, err))
		}
	}
	r.PCSC = r.examineDriver(ctx, c, config.PCSC, location.Module)
	r.USB = r.examineDriver(ctx, c, config.USB, location.Module)
	for _, number := range slices.Sorted(maps.Keys(c.Ports)) {
		r.examinePort(fmt.Sprint(number), c.Ports[number], number)
	}
	if usesDefault(c) {
		r.examinePort("default", c.Default, 1)
	}
	return r
}

// noteOwnFiles points to libraries beside the program that read another file than it does.
func (r *doctorReport) noteOwnFiles(program config.Location) {
	folder := filepath.Dir(program.Module)
	files, _ := os.ReadDir(folder)
	for _, file := range files {
		name := strings.ToLower(file.Name())
		if !strings.HasSuffix(name, ".dll") && !strings.HasSuffix(name, ".so") && !strings.Contains(name, ".so.") {
			continue
		}
		own := config.Location{Named: program.Named, Module: filepath.Join(folder, file.Name())}.Candidates()[0]
		if _, err := os.Stat(own); err == nil && own != r.Configuration.File {
			r.Notes = append(r.Notes, fmt.Sprintf("if %s is this library, it reads %s instead; check that with --config", file.Name(), own))
		}
	}
}

// usesDefault is false for a file that only names ports: what other numbers would get is then no fault.
func usesDefault(c *config.Config) bool { return len(c.Ports) == 0 || c.HasDefault }

func (r *doctorReport) examinePort(name string, p config.Port, number uint16) {
	var state string
	var err error
	switch p.Backend {
	case config.Virtual:
		state, err = examineVirtual(p.Slots)
		r.Notes = append(r.Notes, "port "+name+" is virtual: its patients are not real")
	case config.Mobile:
		state, err = r.examineStore(p)
	case config.PCSC:
		state, err = r.PCSC.resolve(p, number)
	case config.USB:
		state, err = r.USB.resolve(p, number)
	}
	if err != nil {
		state = "cannot be used"
		r.fault(errNoReader, phrase.Errorf("port %s: %w", name, err))
	}
	r.Ports = append(r.Ports, portReport{name, p.Backend, state})
}

func examineVirtual(cards []string) (string, error) {
	var states []string
	for _, card := range cards {
		source := testcard.Source(card)
		if card == "" || source.Stamp() == "" {
			states = append(states, explained(card, "not there, so the slot is empty"))
			continue
		}
		contents, err := source.Load()
		if err != nil {
			return "", err
		}
		kind := cardNames[typeEGK]
		if contents.Memory != nil {
			kind = describeMemory(contents.Memory)
		}
		states = append(states, explained(card, kind))
	}
	return strings.Join(states, "; "), nil
}

func (r *doctorReport) examineStore(p config.Port) (string, error) {
	list, err := listStore(p.Store, "")
	if err != nil {
		return "", err
	}
	state := p.Store + ", " + counted(list.Count, "record")
	if len(list.Damaged) > 0 {
		r.Notes = append(r.Notes, p.Store+" has "+counted(len(list.Damaged), "damaged record")+" set aside; `ctapi mobile list` names them")
	}
	store, err := mobile.Open(p.Store)
	if err != nil {
		return "", err
	}
	if _, err := store.Unlock(p.Key); err != nil {
		r.fault(nil, err)
		state += ", locked"
	}
	return state, nil
}

func (r *doctorReport) sheet() *sheet {
	s := new(sheet)
	s.heading("ctapi " + r.Version)
	s.row("Configuration", cmp.Or(r.Configuration.File, "none, so the defaults apply"))
	if r.Configuration.File == "" {
		s.row("Looked for", strings.Join(r.Configuration.Searched, ", "))
	}
	s.row("Log", cmp.Or(r.Configuration.Log, "off"))
	r.PCSC.addTo(s, "PC/SC")
	r.USB.addTo(s, "libusb")
	s.heading("Ports")
	for _, p := range r.Ports {
		s.row(p.Port, string(p.Backend)+": "+p.State)
	}
	if len(r.Faults) == 0 {
		s.heading("No faults found.")
	} else {
		s.heading(counted(len(r.Faults), "fault") + " found:")
	}
	for _, fault := range r.Faults {
		s.text("  - " + fault)
	}
	for _, note := range r.Notes {
		s.text("Note: " + note)
	}
	return s
}
