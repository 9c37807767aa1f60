package setup

import (
	"context"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"ctapi/internal/phrase"
	"ctapi/internal/program/setup/internal/executable"
	"ctapi/internal/program/setup/internal/swap"
	"ctapi/mkt"
	"ctapi/port"
	"ctapi/port/config"
)

// attachedTerminals is a variable so that tests can attach one.
var attachedTerminals = mkt.Attached

// ownConfiguration is the file under a library's own name, which the vendor may use too.
func ownConfiguration(library string) string { return config.Location{Module: library}.Candidates()[0] }

func sharedConfiguration(library string) string {
	return filepath.Join(filepath.Dir(library), "ctapi.ini")
}

func holdsOurSettings(c *config.Config) bool {
	return len(c.Faults)+len(c.Unused) == 0 && (c.HasDefault || len(c.Ports) > 0)
}

// isWrittenForUs reports whether a file holds our settings. It also recognizes
// a file with a typo or with only a log, by a section that the vendor's
// original lacks.
func isWrittenForUs(path string) bool {
	c := config.Load(config.Location{Named: path})
	if holdsOurSettings(c) {
		return true
	}
	original := config.Load(config.Location{Named: path + originalSuffix})
	return swap.Exists(path+originalSuffix) && (c.HasDefault && !original.HasDefault || c.Log.File != "" && original.Log.File == "")
}

// planConfiguration makes sure that our library reads the right file in the
// place of old, and notes which cards it will then read.
func (p *planner) planConfiguration(ctx context.Context, old Library) error {
	p.setVendorsFileAside(old)
	c := p.workplace.newCopy(old)
	path := c.loadedAs
	key := filepath.Dir(path) + c.Config.Path
	if slices.Contains(p.covered, key) {
		return nil
	}
	p.covered = append(p.covered, key)
	if own := config.Load(p.Program); own.Path != c.Config.Path && holdsOurSettings(own) && !slices.Contains(c.Location.Candidates(), own.Path) {
		p.warn(codeOtherSettings, phrase.Of("The library will not read %s, as this program does. If its settings are needed, copy it to %s.", own.Path, filepath.Dir(path)))
	}
	if p.Program.Named != "" {
		p.warn(codeVariable, phrase.Of("The library reads %s only if the practice software is started with %s set to it.", c.Config.Path, config.Variable))
	}
	if p.Reader != "" {
		if err := p.configureReader(c); err != nil {
			return err
		}
	}
	report := examine(ctx, c.Config, c.Location)
	terminals := report.Terminals
	// ORGA's libraries drive nothing but its terminals.
	wantsTerminal := len(port.Readers(report.PCSC.attached)) == 0 || strings.Contains(strings.ToLower(filepath.Base(path)), "ctorg")
	if c.Config.Path == "" && len(terminals) == 1 && wantsTerminal && !swap.Exists(sharedConfiguration(path)) {
		p.configureTerminal(path, terminals[0])
		return nil
	}
	p.addProspects(c.Config, report)
	p.noteOpenChoice(c, report)
	for _, terminal := range terminals {
		if len(terminal.Ports) == 0 {
			p.warn(codeTerminalUnused, phrase.Of("The terminal %s on %s will NOT be used. To use it, put these lines into %s: %s",
				terminal.Model, terminal.Device, c.SettingsFile(), strings.Join(terminal.Lines, " / ")))
		}
	}
	return nil
}

// isInTheWay reports whether a vendor's file has the name of a library's own configuration, and our library would read it.
func isInTheWay(library string) bool {
	file := ownConfiguration(library)
	return config.Load(config.Location{Module: library}).Path == file && !isWrittenForUs(file)
}

// setVendorsFileAside also finishes the work of a run that was killed after it had kept the original.
func (p *Plan) setVendorsFileAside(old Library) {
	file := ownConfiguration(old.Path)
	if !swap.Same(file, file+originalSuffix) && (old.Ours || !isInTheWay(old.Path)) {
		return
	}
	if _, isPlanned := p.expected[file+originalSuffix]; isPlanned { // for a library of the same name, such as another system's
		return
	}
	p.step(phrase.Of("Set the vendor's %s aside, since ctapi would misread it.", file))
	p.keepOriginal(file)
	p.removeLast(file)
}

// checkOwnConfiguration warns of a faulty file in the place of the one that was
// set aside. The vendor's software may have written it, or it may be ours with
// a typo.
func checkOwnConfiguration(library string) error {
	file := ownConfiguration(library)
	c := config.Load(config.Location{Module: library})
	if c.Path != file || len(c.Faults) == 0 || !swap.Exists(file+originalSuffix) || isWrittenForUs(file) {
		return nil
	}
	return coded(codeVendorSettings, phrase.Errorf("the vendor's software may have written %s anew; unless it holds your settings for ctapi, give it another name", file))
}

// configureTerminal opens no port: the person has not yet agreed to use this one.
func (p *Plan) configureTerminal(library string, terminal Terminal) {
	file := sharedConfiguration(library)
	settings := "[default]\nbackend = serial\n" // Linux finds the terminal by its USB id, whatever number it gets
	if runtime.GOOS == executable.Windows {
		settings = fmt.Sprintf("[default]\r\nbackend = serial\r\ndevice = %s\r\n", terminal.Device)
	}
	p.step(phrase.Of("Write %s, which tells ctapi to use the terminal on %s.", file, terminal.Device))
	p.writeFirst(file+addedSuffix, []byte(settings))
	p.writeFirst(file, []byte(settings))
	device := phrase.Of("%s on %s", terminal.Model, terminal.Device)
	p.Afterwards = append(p.Afterwards, Prospect{Configuration: file, Port: defaultPort, Device: device, EGK: Yes, MemoryCards: Yes})
}
