package main

import (
	"cmp"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/program/inifile"
	"ctapi/internal/program/setup"
	"ctapi/mobile"
	"ctapi/port/config"
)

func houseCallTasks() []task {
	return []task{
		{"Set up a store for house calls", onConfiguration((*menu).setUpStore)},
		{"Capture cards on a house call", (*menu).captureCards},
		{"List the stored cards", (*menu).listRecords},
		{"Export the stored cards for Excel", (*menu).exportRecords},
		{"Remove stored cards", (*menu).removeRecords},
	}
}

func (m *menu) houseCalls(ctx context.Context) error {
	heading := new(sheet)
	heading.text(phrase.Of("House calls"))
	chosen, err := m.choose(heading, houseCallTasks(), "Back")
	if err != nil {
		return err
	}
	return chosen.run(m, ctx)
}

// captureCards does not ask for the practice software, which a laptop for house calls need not have.
func (m *menu) captureCards(ctx context.Context) error {
	folder, err := m.askForPath(phrase.Of("Folder of the store, or just Enter for the one in the configuration:"), "")
	if err != nil {
		return err
	}
	return m.commandOnSoftware(ctx, []string{"mobile", "capture", "--watch", "--store", folder})
}

func (m *menu) listRecords(ctx context.Context) error {
	place, err := m.storeFlags()
	if err != nil {
		return err
	}
	return m.commandOnSoftware(ctx, append([]string{"mobile", "list"}, place...))
}

func (m *menu) exportRecords(ctx context.Context) error {
	place, err := m.storeFlags()
	if err != nil {
		return err
	}
	output, err := m.askForPath(phrase.Of("Folder or file for the export, which will not be encrypted, or just Enter to go back:"), "")
	if err != nil || output == "" {
		return cmp.Or(err, errBack)
	}
	if info, err := os.Stat(output); err == nil && info.IsDir() {
		output = filepath.Join(output, "ctapi-export-"+time.Now().Format("2006-01-02-150405"))
	}
	if filepath.Ext(output) == "" {
		output += ".csv"
	}
	return m.commandOnSoftware(ctx, append([]string{"mobile", "export", "--output", output}, place...))
}

func (m *menu) removeRecords(ctx context.Context) error {
	place, err := m.storeFlags()
	if err == nil {
		err = m.commandOnSoftware(ctx, append([]string{"mobile", "list"}, place...))
	}
	if err != nil {
		return err
	}
	answer, err := m.prompt(phrase.Of("Numbers of the records to remove, or just Enter to go back:"))
	numbers := strings.Fields(strings.NewReplacer(",", " ", ";", " ").Replace(answer))
	if err != nil || len(numbers) == 0 {
		return cmp.Or(err, errBack)
	}
	return m.commandOnSoftware(ctx, append([]string{"mobile", "remove"}, place...), numbers...)
}

// storeFlags asks for the store and its key, as far as the configuration does not tell them.
func (m *menu) storeFlags() ([]string, error) {
	if err := m.askForSoftware(false); err != nil {
		return nil, err
	}
	var given client.StorePlace
	if m.software != "" {
		library, err := m.library()
		if err != nil {
			return nil, err
		}
		given.Library = library.Location.Module
	}
	var store *mobile.Store
	place, err := client.FindStore(m.configFile, given)
	if err == nil {
		store, err = mobile.Open(place.Folder)
	}
	for err != nil { // the stick may have another letter today
		if !errors.Is(err, client.ErrOptions) {
			m.warn(err)
		}
		if given.Folder, err = m.askForPath(phrase.Of("Folder of the store, or just Enter to go back:"), ""); err != nil || given.Folder == "" {
			return nil, cmp.Or(err, errBack)
		}
		if place, err = client.FindStore(m.configFile, given); err == nil {
			store, err = mobile.Open(place.Folder)
		}
	}
	if _, locked := store.Unlock(place.KeyFile); locked != nil {
		if place.KeyFile != "" {
			m.warn(locked)
		}
		place.KeyFile, err = m.askForPath(phrase.Of("Key file of the store, or just Enter if it is not here:"), "")
	}
	return []string{"--store", place.Folder, "--key", place.KeyFile}, err
}

// setUpStore makes a store or takes one that exists, and gives it a port. It changes nothing before the last answer.
func (m *menu) setUpStore(ctx context.Context, c configuration) error {
	folder, err := m.askForPath(phrase.Of(`Folder for the store, best on a USB stick, such as E:\Hausbesuche, or just Enter to go back:`), "")
	if err != nil || folder == "" {
		return cmp.Or(err, errBack)
	}
	number, key := c.suggestForStore()
	if key, err = m.askForPath(phrase.Of("Key file, which stays in the practice, or just Enter for %s:", key), key); err != nil {
		return err
	}
	if number, err = m.askForStorePort(c, number, folder); err != nil {
		return err
	}
	section := "port " + strconv.Itoa(number)
	changes := []inifile.Change{
		{Section: section, Key: "backend", Value: string(config.Mobile)},
		{Section: section, Key: "store", Value: folder},
		{Section: section, Key: "key", Value: key},
	}
	alone, err := inifile.Edit(nil, changes...)
	if err != nil {
		return err
	}
	if read := config.Parse(c.file, alone).Port(uint16(number)); read.Store != folder || read.Key != key {
		return phrase.Errorf("the library would take these paths for %s and %s; choose names without variables or backslashes in them", read.Store, read.Key)
	}
	if store, errOpen := mobile.Open(folder); errOpen == nil {
		_, err = store.Unlock(key)
	} else {
		err = m.command(ctx, "mobile", "init", "--store", folder, "--key", key)
	}
	if err == nil {
		err = m.save(c, changes...)
	}
	if err == nil {
		m.tell(phrase.Of("In the practice software, set up a mobile card terminal with the same DLL on port %d.", number))
	}
	return err
}

// suggestForStore returns the port and the key of a store that is set up already, or else new ones.
func (c configuration) suggestForStore() (number int, key string) {
	ports := setup.PortsOf(c.Config)
	if i := slices.IndexFunc(ports, func(p setup.PortSettings) bool { return p.Backend == config.Mobile }); i >= 0 {
		return int(ports[i].Number), ports[i].Key
	}
	number = 3 // software often gives 1 and 2 to the readers at the desk
	for slices.ContainsFunc(ports, func(p setup.PortSettings) bool { return p.Name == strconv.Itoa(number) }) {
		number++
	}
	return number, filepath.Join(filepath.Dir(c.file), "praxis.key")
}

// askForStorePort refuses a port that is configured for something else, and
// asks before it replaces another store.
func (m *menu) askForStorePort(c configuration, suggested int, folder string) (int, error) {
	question := phrase.Of("Port number for the store, which must not be that of the reader, or just Enter for %d:", suggested)
	for {
		number, err := m.askForNumber(question, math.MaxUint16, suggested)
		if err != nil {
			return 0, err
		}
		switch taken, isTaken := c.Ports[uint16(number)]; {
		case !isTaken, taken.Store == folder:
			return number, nil
		case taken.Backend == config.Mobile:
			return number, m.confirm(phrase.Of("Port %d leads to the store %s, whose records the software would then not be offered. Go ahead?", number, taken.Store), false)
		default:
			m.tell(phrase.Of("Port %d is taken (%v). Choose another number.", number, describePort(taken)))
		}
	}
}
