// Package setup finds faults in the configuration, the readers and the stores, and puts
// our library in the place of a vendor's. Nothing that it reports is patient data.
package setup

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/program/setup/internal/swap"
	"ctapi/port/config"
)

// Report is the state of a workplace. Encoded as JSON, it is what `ctapi doctor --json` prints.
type Report struct {
	Version       string        `json:"version"`
	Library       *Library      `json:"library,omitempty"` // from ExamineLibrary
	Trial         phrase.Text   `json:"trial,omitzero"`    // what came of TryLibraries
	Configuration Configuration `json:"configuration"`
	PCSC          Driver        `json:"pcsc"`
	USB           Driver        `json:"usb"`
	Terminals     []Terminal    `json:"terminals"`
	Ports         []Port        `json:"ports"`
	Notes         []phrase.Text `json:"notes"`
	// Faults each name their remedy.
	Faults []phrase.Text `json:"faults"`
	// Others are the reports on the folder's further libraries. If any library has a fault, the outer report has one.
	Others []*Report `json:"others,omitempty"`

	first  error
	config *config.Config
	named  string // the value of config.Variable
}

// Configuration says which file counts.
type Configuration struct {
	File     string   `json:"file,omitempty"`
	Searched []string `json:"searched"`
	Log      string   `json:"log,omitempty"`
	// LogWritable is false without a log, too.
	LogWritable bool `json:"log_writable"`
}

// Examine looks at the workplace as a library or program at this location finds it.
// It resets the cards in the readers that are in use, unless another program holds them.
func Examine(ctx context.Context, location config.Location) *Report {
	return examine(ctx, config.Load(location), location)
}

func examine(ctx context.Context, c *config.Config, location config.Location) *Report {
	r := &Report{
		Version:       product.Version(),
		Configuration: Configuration{File: c.Path, Searched: location.Candidates(), Log: c.Log.File},
		Notes:         []phrase.Text{},
		Faults:        []phrase.Text{},
		config:        c,
	}
	r.examineConfiguration(c, location)
	r.PCSC = r.examineDriver(ctx, c, config.PCSC, location.Module)
	r.USB = r.examineDriver(ctx, c, config.USB, location.Module)
	for _, number := range slices.Sorted(maps.Keys(c.Ports)) {
		r.examinePort(ctx, c, strconv.Itoa(int(number)), c.Ports[number], number)
	}
	if usesDefault(c) {
		r.examinePort(ctx, c, defaultPort, c.Default, 1)
	}
	r.listTerminals(c)
	return r
}

// Err returns the first fault, or nil. errors.Is tells its kind.
func (r *Report) Err() error { return r.first }

// fault notes an error once. kind may be nil if the error has one already.
func (r *Report) fault(kind, err error) {
	r.Faults = phrase.AppendNew(r.Faults, phrase.Of("%v", err))
	if r.first == nil {
		r.first = errors.Join(kind, err)
	}
}

func (r *Report) note(text phrase.Text) { r.Notes = append(r.Notes, text) }

func (r *Report) examineConfiguration(c *config.Config, location config.Location) {
	for _, fault := range c.Faults {
		r.fault(client.ErrConfiguration, fault)
	}
	for _, unused := range c.Unused {
		r.note(phrase.Of("%v", unused))
	}
	for _, file := range c.PassedOver {
		r.note(phrase.Of("%s is taken for the vendor's file and is not read", file))
	}
	r.findMisnamedFiles(location)
	r.noteOtherConfigurations(location)
	r.examineLog(c.Log)
}

// findMisnamedFiles looks for what Notepad saves while Windows hides the extensions.
func (r *Report) findMisnamedFiles(location config.Location) {
	for _, file := range location.Candidates() {
		for _, misnamed := range []string{file + ".txt", file + ".ini"} {
			switch {
			case !swap.Exists(misnamed):
			case !swap.Exists(file):
				r.fault(client.ErrConfiguration, phrase.Errorf("%s is not read, because of the end of its name, which Windows may hide; rename it to %s", misnamed, filepath.Base(file)))
			default:
				r.note(phrase.Of("%s is not read; the settings belong in %s", misnamed, filepath.Base(file)))
			}
		}
		if file == r.Configuration.File {
			return
		}
	}
}

// noteOtherConfigurations names the libraries beside the program that read another configuration than it does.
func (r *Report) noteOtherConfigurations(program config.Location) {
	folder := filepath.Dir(program.Module)
	files, _ := os.ReadDir(folder)
	for _, file := range files {
		path := filepath.Join(folder, file.Name())
		if !isLibraryName(path) {
			continue
		}
		own := config.Load(config.Location{Named: program.Named, Module: path}).Path
		if own == r.Configuration.File {
			continue
		}
		if library, err := inspect(path); err == nil && library.Ours {
			r.note(phrase.Of("%s reads %s instead; check that with --library", file.Name(), own))
		}
	}
}

// usesDefault is false for a file with [port N] sections and no [default]. Other port numbers are then not checked.
func usesDefault(c *config.Config) bool { return len(c.Ports) == 0 || c.HasDefault }
