package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"

	"ctapi/internal/phrase"
	"ctapi/internal/program/inifile"
	"ctapi/internal/program/setup"
	"ctapi/port/config"
)

// configuration is what the settings change: that of the practice software, or without one this program's own.
type configuration struct {
	*config.Config
	location config.Location
	// file need not exist yet.
	file string
	// shared says that the file lies outside the library's folder, so that other software may read it too.
	shared bool
}

func (m *menu) configuration() (configuration, error) {
	if m.software == "" {
		return ownConfiguration(config.ForProgram(m.configFile)), nil
	}
	library, err := m.library()
	if err != nil {
		return configuration{}, err
	}
	if !library.Loadable() { // a file of the vendor's may still lie where ours belongs
		return configuration{}, phrase.Errorf("the software does not use ctapi yet, so settings would have no effect; choose 3 in the menu first")
	}
	file := library.SettingsFile()
	if slices.Contains(library.Config.PassedOver, file) { // once changed, it would be read, and its other lines are faults
		return configuration{}, phrase.Errorf("%s is the vendor's file again, perhaps after an update of the software; choose 3 in the menu first, which sets it aside", file)
	}
	return configuration{
		Config: library.Config, location: library.Location, file: file,
		shared: m.configFile == "" && filepath.Dir(file) != filepath.Dir(library.ForLoader().Path),
	}, nil
}

// ownConfiguration makes a new file beside the program on Windows. On Linux that folder is not for settings.
func ownConfiguration(location config.Location) configuration {
	c, places := config.Load(location), location.Candidates()
	newFile := places[len(places)-1]
	if runtime.GOOS == "windows" {
		newFile = places[0]
	}
	return configuration{Config: c, location: location, file: cmp.Or(c.Path, newFile)}
}

// onConfiguration is a task that is given the configuration as it is at that moment.
func onConfiguration(run func(*menu, context.Context, configuration) error) func(*menu, context.Context) error {
	return func(m *menu, ctx context.Context) error {
		if err := m.askForSoftware(false); err != nil {
			return err
		}
		c, err := m.configuration()
		if err != nil {
			return err
		}
		if c.shared {
			if err := m.confirm(phrase.Of("The settings are in %s, which other software on this PC may read too. Change them there?", c.file), false); err != nil {
				return err
			}
		}
		return run(m, ctx, c)
	}
}

func settingsTasks() []task {
	return []task{
		{"Choose the reader by inserting a card", onConfiguration((*menu).chooseReader)},
		{"Set the waiting time for a card", onConfiguration((*menu).setWaitingTime)},
		{"Turn the log on or off", onConfiguration((*menu).switchLog)},
		{"Set up a store for house calls", onConfiguration((*menu).setUpStore)},
	}
}

func (m *menu) settings(ctx context.Context) error {
	if err := m.askForSoftware(false); err != nil {
		return err
	}
	c, err := m.configuration()
	if err != nil {
		return err
	}
	heading := c.sheet()
	if m.software == "" {
		heading.text(phrase.Of("No practice software is chosen. One that has its own ctapi.ini does not read these settings."))
	}
	heading.text(phrase.Text{})
	chosen, err := m.choose(heading, settingsTasks(), "Back")
	if err != nil {
		return err
	}
	return chosen.run(m, ctx)
}

func (c configuration) sheet() *sheet {
	s := new(sheet)
	s.text(phrase.Of("Settings in %s", c.file))
	for _, p := range setup.PortsOf(c.Config) {
		label := phrase.Of("Port %s", p.Name)
		if p.Name == defaultSection {
			label = phrase.Of("Default port")
		}
		s.entry(label, describePort(p.Port))
	}
	s.row("Log", nameOr(c.Log.File, "off"))
	if _, err := os.Stat(c.file); err == nil {
		for _, fault := range c.Faults {
			s.row("Fault", phrase.Of("%v", fault))
		}
	}
	return s
}

func describePort(p config.Port) phrase.Text {
	switch {
	case p.Backend == config.Mobile:
		return phrase.Of("the store %s", p.Store)
	case p.Backend != config.PCSC && p.Backend != config.USB:
		return backendNames[p.Backend].Text()
	case p.Slots[0] == "":
		return phrase.Of("no particular reader, waiting time %d s", int(p.DefaultWait.Seconds()))
	}
	return phrase.Of("the reader %q, waiting time %d s", p.Slots[0], int(p.DefaultWait.Seconds()))
}

const defaultSection = "default"

// readerPorts returns the ports whose reader is meant. If the configuration leaves that open, it asks which the software uses.
func (m *menu) readerPorts(c configuration) (setup.ReaderPorts, error) {
	ports := setup.ReaderPortsOf(c.Config)
	if !ports.NeedChoice() {
		return ports, nil
	}
	number, err := m.askForNumber(phrase.Of("Port number that the practice software uses for this reader, or just Enter to go back:"), math.MaxUint16, -1)
	if err != nil || number < 0 {
		return nil, cmp.Or(err, errBack)
	}
	name := defaultSection
	if _, hasSection := c.Ports[uint16(number)]; hasSection {
		name = strconv.Itoa(number)
	}
	ports = slices.DeleteFunc(ports, func(p setup.PortSettings) bool { return p.Name != name })
	if len(ports) == 0 {
		return nil, phrase.Errorf("port %d does not lead to a card reader; choose one of those that the settings show with a reader", number)
	}
	return ports, nil
}

func (m *menu) chooseReader(ctx context.Context, c configuration) error {
	ports, err := m.readerPorts(c)
	if err != nil {
		return err
	}
	var changes []inifile.Change
	if len(ports) == 0 {
		if err := m.confirm(phrase.Of("The default port is no card reader (%v). Put a reader in its place?", describePort(c.Default)), false); err != nil {
			return err
		}
		ports = setup.ReaderPorts{{Name: defaultSection, Port: config.Port{Backend: config.PCSC}}}
		for _, key := range []string{"backend", "device", "baud", "mobile", "card", "store", "key", "approval_number"} {
			changes = append(changes, ports.Set(key, "")...)
		}
	}
	reader, err := m.askForReader(ctx, ports.Backend(), c.location.Module)
	if err != nil {
		return err
	}
	return m.save(c, append(changes, ports.SetReader(reader)...)...)
}

func (m *menu) setWaitingTime(_ context.Context, c configuration) error {
	ports, err := m.readerPorts(c)
	if err != nil {
		return err
	}
	if len(ports) == 0 {
		return phrase.Errorf("the waiting time is for a card reader, and no port leads to one; choose a reader first")
	}
	question := phrase.Of("Seconds to wait for a card if the software names no time (0 to 255), or just Enter to go back:")
	seconds, err := m.askForNumber(question, math.MaxUint8, -1)
	if err != nil || seconds < 0 {
		return cmp.Or(err, errBack)
	}
	return m.save(c, ports.Set("default_wait", strconv.Itoa(seconds))...)
}

// switchLog puts the log where every account can write its own.
func (m *menu) switchLog(_ context.Context, c configuration) error {
	question, file := phrase.Of("The log is off. It never holds patient data. Turn it on?"), "~/ctapi.log"
	if runtime.GOOS == "windows" {
		file = `%TEMP%\ctapi.log`
	}
	if c.Log.File != "" {
		question, file = phrase.Of("The log is written to %s. Turn it off?", c.Log.File), ""
	}
	if err := m.confirm(question, false); err != nil {
		return err
	}
	return m.save(c, inifile.Change{Section: "log", Key: "file", Value: file})
}

// save changes the file, and shows what the library then reads.
func (m *menu) save(c configuration, changes ...inifile.Change) error {
	if err := setup.ChangeSettings(c.file, changes...); err != nil {
		return err
	}
	if c.Config = config.Load(c.location); c.Path != c.file {
		return phrase.Errorf("%s was written, but it is not the file that is read; choose 1 in the menu to see which is", c.file)
	}
	s := c.sheet()
	s.heading(phrase.Of("Saved. Start the practice software anew, so that it reads the settings."))
	fmt.Fprintln(m.out)
	return s.print(m.out, m.language)
}
