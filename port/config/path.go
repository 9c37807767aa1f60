package config

import (
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"ctapi/internal/phrase"
)

// path returns a key's value as an absolute path, or nothing if the key is absent.
func (s settings) path(key string) string {
	e := s.entries[key]
	// A store, key or card may have a $ in its real name. That a log exists proves
	// nothing, since the library creates it under that name when a variable is not
	// set.
	if runtime.GOOS != "windows" && key != "file" && strings.Contains(e.value, "$") {
		literal := settings{Config: &Config{Path: s.Path}}.absolute(e.line, e.value) // its faults are dropped
		if _, err := os.Lstat(literal); err == nil {
			return literal
		}
	}
	return s.absolute(e.line, s.expandVariables(e, runtime.GOOS))
}

func (s settings) absolute(line int, value string) string {
	value = strings.ReplaceAll(value, `\`, "/")
	if value == "~" || strings.HasPrefix(value, "~/") {
		home, err := os.UserHomeDir()
		if err != nil {
			s.fault(line, phrase.Of("~ stands for the home folder, and this account has none; write the path out"))
		}
		value = home + value[1:]
	}
	path := filepath.FromSlash(value)
	switch {
	case path == "":
		return ""
	case filepath.IsAbs(path):
		return filepath.Clean(path)
	case path[0] == filepath.Separator: // on Windows, the root of the file's drive
		return filepath.Join(filepath.VolumeName(s.Path), path)
	}
	return filepath.Join(filepath.Dir(s.Path), path)
}

// expandVariables replaces %NAME% on Windows, and $NAME or ${NAME} elsewhere.
// One that is not set stays as it is, since a folder may have that name.
func (s settings) expandVariables(e entry, system string) string {
	start, form := "$", `\$([A-Za-z_]\w*|\{[A-Za-z_]\w*\})`
	if system == "windows" {
		start, form = "%", `%[^%/\\]+%`
	}
	if !strings.Contains(e.value, start) {
		return e.value
	}
	return regexp.MustCompile(form).ReplaceAllStringFunc(e.value, func(reference string) string {
		name := strings.Trim(reference, start+"{}")
		if system != "windows" && strings.HasPrefix(name, "GO") { // entry/runtime/linux.c keeps these from the library
			s.Unused = append(s.Unused, s.errorAt(e.line, phrase.Of("the library sees no variable that starts with GO, so %s stays in the path as it is", reference)))
			return reference
		}
		if value, isSet := os.LookupEnv(name); isSet {
			return value
		}
		s.Unused = append(s.Unused, s.errorAt(e.line, phrase.Of("the variable %s is not set, so it stays in the path as it is", reference)))
		return reference
	})
}
