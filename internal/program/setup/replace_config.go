package setup

import (
	"cmp"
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

// isWrittenForUs also knows our settings when they have a slip or only a log, by a section that the vendor's original lacks.
func isWrittenForUs(path string) bool {
	c := config.Load(config.Location{Named: path})
	if holdsOurSettings(c) {
		return true
	}
	original := config.Load(config.Location{Named: path + originalSuffix})
	return swap.Exists(path+originalSuffix) && (c.HasDefault && !original.HasDefault || c.Log.File != "" && original.Log.File == "")
}

// planConfiguration sees to it that our library at path reads the right file, and says what it will read with it.
func (r Replacement) planConfiguration(ctx context.Context, p *Plan, path string, isNew bool) {
	location := config.Location{Named: r.Program.Named, Module: path}
	if p.setVendorsFileAside(path, isNew) {
		location.Module = sharedConfiguration(path) // as if there were no file under the library's name
		if strings.EqualFold(ownConfiguration(path), sharedConfiguration(path)) {
			location.Module = ""
		}
	}
	c := config.Load(location)
	if slices.Contains(p.covered, filepath.Dir(path)+c.Path) {
		return
	}
	p.covered = append(p.covered, filepath.Dir(path)+c.Path)
	if own := config.Load(r.Program); own.Path != c.Path && holdsOurSettings(own) {
		p.warn(phrase.Of("The library will not read %s, as this program does. If its settings are needed, copy it to %s.", own.Path, filepath.Dir(path)))
	}
	if r.Program.Named != "" {
		p.warn(phrase.Of("The library reads %s only if the practice software is started with %s set to it.", c.Path, config.Variable))
	}
	report := examine(ctx, c, location)
	terminals := report.Terminals
	// ORGA's libraries drive nothing but its terminals.
	wantsTerminal := len(port.Readers(report.PCSC.attached)) == 0 || strings.Contains(strings.ToLower(filepath.Base(path)), "ctorg")
	if c.Path == "" && len(terminals) == 1 && wantsTerminal && !swap.Exists(sharedConfiguration(path)) {
		p.configureTerminal(path, terminals[0])
		return
	}
	p.addProspects(c, report)
	for _, terminal := range terminals {
		if len(terminal.Ports) == 0 {
			p.warn(phrase.Of("The terminal %s on %s will NOT be used. To use it, put these lines into %s: %s",
				terminal.Model, terminal.Device, cmp.Or(c.Path, sharedConfiguration(path)), strings.Join(terminal.Lines, " / ")))
		}
	}
}

// setVendorsFileAside reports whether there is a vendor's file that our library would take for its own.
func (p *Plan) setVendorsFileAside(library string, isNew bool) bool {
	file := ownConfiguration(library)
	c := config.Load(config.Location{Module: library})
	isLeftOver := swap.Same(file, file+originalSuffix)
	if !isLeftOver && (!isNew || c.Path != file || isWrittenForUs(file)) {
		return false
	}
	p.step(phrase.Of("Set the vendor's %s aside, since ctapi would misread it.", file))
	p.keepOriginal(file)
	p.removeLast(file)
	return true
}

// checkOwnConfiguration suspects a faulty file in the place of the one that was set aside. It may also be ours, with a slip.
func checkOwnConfiguration(library string) error {
	file := ownConfiguration(library)
	c := config.Load(config.Location{Module: library})
	if c.Path != file || len(c.Faults) == 0 || !swap.Exists(file+originalSuffix) || isWrittenForUs(file) {
		return nil
	}
	return phrase.Errorf("the vendor's software may have written %s anew; unless it holds your settings for ctapi, give it another name", file)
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
