// Package setup finds faults in the configuration, the readers and the stores, and puts
// our library in the place of a vendor's. Nothing that it reports is patient data.
package setup

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/program/setup/internal/swap"
	"ctapi/port/config"
)

// Report is the state of a workplace. Encoded as JSON, it is what `ctapi doctor --json` prints.
type Report struct {
	Version       string        `json:"version"`
	Library       *Library      `json:"library,omitempty"`  // from ExamineLibrary
	Programs      []string      `json:"programs,omitempty"` // those that are linked to the library
	Trial         phrase.Text   `json:"trial,omitzero"`     // what came of TryLibraries
	Configuration Configuration `json:"configuration"`
	PCSC          Driver        `json:"pcsc"`
	USB           Driver        `json:"usb"`
	Terminals     []Terminal    `json:"terminals"`
	Ports         []Port        `json:"ports"`
	Notes         []phrase.Text `json:"notes"`
	// Faults each name their remedy.
	Faults []phrase.Text `json:"faults"`
	// Findings are the Faults and the Notes with their codes.
	Findings []Finding `json:"findings"`
	// ReadsCards says that there is no fault, and that some port leads to a slot for a card. A store has none.
	ReadsCards bool `json:"reads_cards"`
	// Others are the reports on the folder's further libraries. If any library has a fault, the outer report has one.
	Others []*Report `json:"others,omitempty"`

	first  error
	config *config.Config
	copy   *Copy // nil for the program itself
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
	r := examine(ctx, config.Load(location), location)
	r.noteOtherConfigurations(location)
	return r
}

func examine(ctx context.Context, c *config.Config, location config.Location) *Report {
	r := &Report{
		Version:       product.Version(),
		Configuration: Configuration{File: c.Path, Searched: location.Candidates(), Log: c.Log.File},
		Notes:         []phrase.Text{},
		Faults:        []phrase.Text{},
		Findings:      []Finding{},
		config:        c,
	}
	r.examineConfiguration(c, location)
	r.PCSC = r.examineDriver(ctx, c, config.PCSC, location.Module)
	r.USB = r.examineDriver(ctx, c, config.USB, location.Module)
	for _, p := range PortsOf(c) {
		r.examinePort(ctx, p)
	}
	if !r.uses(config.USB) && !r.USB.Available { // its error is the advice to install libusb
		r.USB.Error = phrase.Of("not needed, since no port has `backend = usb`")
	}
	r.listTerminals(c)
	r.ReadsCards = r.Err() == nil && slices.ContainsFunc(r.Ports, Port.takesCards)
	return r
}

func (r *Report) uses(backend config.Backend) bool {
	return slices.ContainsFunc(r.Ports, func(p Port) bool { return p.Backend == backend })
}

// Err returns the first fault, or nil. errors.Is tells its kind.
func (r *Report) Err() error { return r.first }

// fault notes an error once. kind may be nil if the error has one already.
func (r *Report) fault(code Code, kind, err error) {
	record(&r.Findings, &r.Faults, Finding{Kind: "fault", Code: code, Message: phrase.Of("%v", err)})
	r.ReadsCards = false
	if r.first == nil {
		r.first = errors.Join(kind, err)
	}
}

func (r *Report) note(code Code, text phrase.Text) { record(&r.Findings, &r.Notes, note(code, text)) }

func (r *Report) examineConfiguration(c *config.Config, location config.Location) {
	for _, fault := range c.Faults {
		r.fault(codeConfiguration, client.ErrConfiguration, ExplainMissingDrive(fault, c.Path))
	}
	for _, unused := range c.Unused {
		r.note(codeIgnored, phrase.Of("%v", unused))
	}
	for _, file := range slices.Concat(c.PassedOver, vendorsSettingsInSystem(location.Module)) {
		r.note(codeVendorSettings, phrase.Of("%s is taken for the vendor's file and is not read", file))
	}
	r.noteHiddenFiles(c, location)
	r.findMisnamedFiles(location)
	r.examineLog(c.Log)
}

// noteHiddenFiles names the files with settings that come later in the search than the one that is read.
func (r *Report) noteHiddenFiles(c *config.Config, location config.Location) {
	if location.Named != "" { // a file that was named explicitly hides the others on purpose
		return
	}
	candidates := location.Candidates()
	if at := slices.Index(candidates, c.Path); at >= 0 {
		for _, file := range candidates[at+1:] {
			if hidden := config.Load(config.Location{Named: file}); hidden.HasDefault || len(hidden.Ports) > 0 || hidden.Log.File != "" {
				r.note(codeHidden, phrase.Of("%s is not read, because %s comes first; put the settings that you need into %[2]s", file, c.Path))
			}
		}
	}
}

// findMisnamedFiles looks for what Notepad saves while Windows hides the extensions.
func (r *Report) findMisnamedFiles(location config.Location) {
	for _, file := range location.Candidates() {
		for _, misnamed := range []string{file + ".txt", file + ".ini"} {
			switch {
			case !swap.Exists(misnamed):
			case !swap.Exists(file):
				r.fault(codeMisnamed, client.ErrConfiguration, phrase.Errorf("%s is not read, because of the end of its name, which Windows may hide; rename it to %s", misnamed, filepath.Base(file)))
			default:
				r.note(codeMisnamed, phrase.Of("%s is not read; the settings belong in %s", misnamed, filepath.Base(file)))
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
			r.note(codeOtherSettings, phrase.Of("%s reads %s instead; check that with --library", file.Name(), own))
		}
	}
}
