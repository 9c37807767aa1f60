package setup

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"

	"ctapi/internal/phrase"
	"ctapi/internal/program/inifile"
	"ctapi/internal/program/setup/internal/swap"
	"ctapi/internal/textfile"
	"ctapi/port"
	"ctapi/port/config"
)

// OpenChoice returns a copy for which only the software's port number decides between several readers, or nil.
// A person should then choose one for Replacement.Reader.
func OpenChoice(p *Plan) *Copy { return p.openChoice }

func (p *planner) noteOpenChoice(c *Copy, r *Report) {
	isChosen := func(other Port) bool {
		return other.takesCards() && (!hasReaders(other.Backend) || other.settings.Slots[0] != "")
	}
	ports, err := p.readerPorts(c)
	if err != nil || slices.ContainsFunc(r.Ports, isChosen) {
		return
	}
	driver := map[config.Backend]Driver{config.PCSC: r.PCSC, config.USB: r.USB}[ports.Backend()]
	if len(port.Readers(driver.attached)) > 1 {
		p.openChoice = c
	}
}

// readerPorts returns the ports that get the reader, or the reason why `replace` cannot set one.
func (p *planner) readerPorts(c *Copy) (ports ReaderPorts, err error) {
	ports = ReaderPortsOf(c.Config)
	switch file := c.SettingsFile(); {
	case len(c.Config.Faults) > 0:
		err = errors.Join(c.Config.Faults...)
	case !isWithin(p.workplace.folder, file) || c.Config.Path == "" && swap.Exists(file):
		err = phrase.Errorf("%s is not this software's own configuration; set `reader` there, or use the settings in the menu", file)
	case len(ports) == 0 || ports.NeedChoice():
		err = phrase.Errorf("%s has no single port for a reader; set `reader` in the section that the software uses", file)
	}
	return ports, err
}

// configureReader plans the change, and gives c the configuration that it will have.
func (p *planner) configureReader(c *Copy) error {
	notSet := func(err error) error {
		return refusal(codeReaderNotSet, phrase.Errorf("the reader cannot be set, so nothing was changed: %w", err))
	}
	ports, err := p.readerPorts(c)
	if err != nil {
		return notSet(err)
	}
	file := c.SettingsFile()
	if target, err := filepath.EvalSymlinks(file); err == nil && isLink(file) {
		file = target
	}
	p.watch(file)
	before, err := textfile.Read(file)
	isNew := errors.Is(err, fs.ErrNotExist)
	if err != nil && !isNew {
		return notSet(err)
	}
	after, err := inifile.Edit(before, ports.SetReader(p.Reader)...)
	if err != nil {
		return notSet(err)
	}
	edited := config.Parse(c.SettingsFile(), after)
	edited.PassedOver, c.Config = c.Config.PassedOver, edited
	if slices.Equal(before, after) {
		return nil
	}
	p.step(phrase.Of("Choose the reader %q in %s.", p.Reader, file))
	if isNew {
		p.writeFirst(file+addedSuffix, after)
		p.writeFirst(file, after)
		return nil
	}
	p.commit = append(p.commit, p.writing(file, swap.Content{Data: after, RightsOf: file}))
	if swap.Same(file, file+addedSuffix) { // the user has not changed the file, so undoing must still remove it
		p.tidy = append(p.tidy, p.writing(file+addedSuffix, swap.Content{Data: after}))
	}
	return nil
}
