package hostcases

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"ctapi/testcard"
)

// Files has the files and folders that the cases read, each with its path in the checkout.
var Files = map[string]string{
	"kvk.txt":       "tests/c/scripts/kvk.txt",
	"egk.txt":       "tests/c/scripts/egk.txt",
	"bad-input.txt": "tests/c/scripts/bad-input.txt",
	"habits.txt":    "tests/c/scripts/habits.txt",
	"mobile.txt":    "tests/c/scripts/mobile.txt",
	"winscard.txt":  "tests/c/standins/winscard.txt",
	"format1":       "mobile/testdata/format1",
}

// NoReader is the configuration for a program that has the system's own PC/SC. No port of it leads to a reader.
const NoReader = `lib\no-reader.ini`

const (
	portsWithoutPCSC = "[port 1]\nbackend = virtual\ncard = ..\\kvk.bin\n" +
		"[port 2]\nbackend = virtual\ncard = demo:egk\n" +
		"[port 3]\nbackend = mobile\nstore = store\nkey = key\n" +
		"[port 5]\nbackend = usb\n" + // there is no libusb beside the library
		"[log]\nfile = log\n"
	oneVirtualCard = "[default]\nbackend = virtual\ncard = "
)

// Furnish adds the configurations, cards and stores to a folder that has the Programs, the Files,
// and ctapi.dll and ctapi.exe in its folder lib. ctapi is our program, built for the running system.
func Furnish(folder, ctapi string) error {
	library, err := os.ReadFile(filepath.Join(folder, "lib", "ctapi.dll"))
	if err != nil {
		return err
	}
	kvk, err := testcard.Source("demo:kvk").Load()
	if err != nil {
		return err
	}
	for name, data := range map[string][]byte{
		"kvk.bin":                        kvk.Memory[:],
		"lib/ctapi.ini":                  []byte(portsWithoutPCSC + "[port 6]\ndialect = reiner\n"),
		"lib/no-reader.ini":              []byte(portsWithoutPCSC + "[default]\nreader = no reader has this name\n"),
		"Praxis Müller Ł/ctorg32.dll":    library,
		"Praxis Müller Ł/ctorg32.ini":    []byte(oneVirtualCard + "demo:kvk\n"),
		"Praxis Müller Ł/ctpcsc32kv.dll": library,
		"Praxis Müller Ł/ctpcsc32kv.ini": []byte(oneVirtualCard + "demo:egk\n"),
	} {
		path := filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, data, 0o777)); err != nil {
			return err
		}
	}
	return errors.Join(
		fillStore(filepath.Join(folder, "lib"), ctapi, "demo:egk", "demo:kvk"),
		ScannedStore(filepath.Join(folder, "lib", "ctapi.dll"), ctapi))
}

// ScannedStore makes the store that the case "scanner" expects beside a library: a damaged record, and then a KVK.
func ScannedStore(library, ctapi string) error {
	folder := library + "-store"
	if err := fillStore(folder, ctapi, "demo:pkv", "demo:kvk"); err != nil {
		return err
	}
	records := filepath.Join(folder, "store", "records")
	entries, err := os.ReadDir(records)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".age" {
			return os.Truncate(filepath.Join(records, entry.Name()), 250)
		}
	}
	return fmt.Errorf("%s has no record", records)
}

func fillStore(folder, ctapi string, cards ...string) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	commands := [][]string{{"mobile", "init", "--store", "store", "--key", "key"}}
	for _, card := range cards {
		commands = append(commands, []string{"mobile", "capture", "--store", "store", "--card", card})
	}
	for _, arguments := range commands {
		command := exec.Command(ctapi, arguments...)
		command.Dir = folder
		if output, err := command.CombinedOutput(); err != nil {
			return fmt.Errorf("ctapi %v: %w\n%s", arguments, err, output)
		}
	}
	return nil
}
