// Package config finds and reads ctapi.ini.
package config

import (
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"

	"ctapi/icc/memcard"
	"ctapi/internal/phrase"
	"ctapi/internal/textfile"
)

// Variable is the environment variable that names the file.
const Variable = "CTAPI_CONFIG"

// Backend is a way to reach cards.
type Backend string

// The back ends.
const (
	PCSC    Backend = "pcsc"
	USB     Backend = "usb"
	Virtual Backend = "virtual"
	Mobile  Backend = "mobile"
	Serial  Backend = "serial"
)

// Port is the settings of one port number.
type Port struct {
	Backend Backend
	// Slots has for each slot a part of its reader's name, or its virtual card.
	// The first may be empty, which leaves the choice to the port number.
	Slots       []string
	Dialect     memcard.Dialect
	DefaultWait time.Duration
	BareStatus  bool

	Store, Key, ApprovalNumber string

	Line Line
}

// Log is the [log] section. Without a file there is no log.
type Log struct {
	File  string
	Level slog.Level
}

// Config is a whole file, or the defaults if there is none.
type Config struct {
	Path       string
	Ports      map[uint16]Port
	Default    Port
	HasDefault bool // the file has a [default] section
	Log        Log
	// Faults keep every port closed: a guess could pick another desk's reader.
	Faults []error
	// Unused are keys that the port's back end ignores.
	Unused []error
}

// Port returns the settings of a port number.
func (c *Config) Port(number uint16) Port {
	if port, ok := c.Ports[number]; ok {
		return port
	}
	return c.Default
}

// Location is what the search for the file starts from.
type Location struct {
	Named  string // the value of Variable
	Module string // the absolute path of the library or program, if known
}

// ForProgram returns the location of the running program. A file that is not empty takes the place of Variable.
func ForProgram(file string) Location {
	program, _ := os.Executable() // without it, the system-wide file still counts
	if file == "" {
		file = os.Getenv(Variable)
	}
	return Location{Named: file, Module: program}
}

// Candidates returns where the file is looked for, in order. The working directory is never among them.
func (l Location) Candidates() []string {
	if named := unquote(strings.TrimSpace(l.Named)); named != "" {
		absolute, _ := filepath.Abs(named)
		return []string{absolute}
	}
	var paths []string
	if filepath.IsAbs(l.Module) {
		folder, name := filepath.Split(l.Module)
		if stem, _, versioned := strings.Cut(name, ".so."); versioned {
			name = stem + ".so"
		}
		if stem := strings.TrimSuffix(name, filepath.Ext(name)); !strings.EqualFold(stem, "ctapi") {
			paths = append(paths, folder+stem+".ini")
		}
		paths = append(paths, folder+"ctapi.ini")
	}
	if runtime.GOOS != "windows" {
		return append(paths, "/etc/ctapi.ini")
	}
	if folder := os.Getenv("ProgramData"); filepath.IsAbs(folder) {
		paths = append(paths, filepath.Join(folder, "ctapi", "ctapi.ini"))
	}
	return paths
}

// Load reads the first file that exists. Whatever is wrong is in Faults.
func Load(l Location) *Config {
	named := strings.TrimSpace(l.Named) != ""
	for _, path := range l.Candidates() {
		data, err := textfile.Read(path)
		if !named && (errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)) {
			continue
		}
		if !named && isBeingSetAside(path, data) {
			continue
		}
		c := Parse(path, data)
		if err != nil && named {
			c.Faults = []error{phrase.Errorf("%w; correct the file or the variable %s", err, Variable)}
		} else if err != nil {
			c.Faults = []error{phrase.Errorf("%w; correct or remove the file", err)}
		}
		return c
	}
	return Parse("", nil)
}
