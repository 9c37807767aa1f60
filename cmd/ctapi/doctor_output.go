package main

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"ctapi/internal/iniline"
	"ctapi/internal/phrase"
	"ctapi/internal/private"
	"ctapi/internal/product"
	"ctapi/internal/program/selftest/report"
	"ctapi/internal/program/setup"
	"ctapi/internal/textfile"
	"ctapi/port"
	"ctapi/port/config"
)

// supportMark begins the file of `doctor --output`. Its byte-order mark is for Notepad and PowerShell.
const supportMark = "\uFEFFctapi doctor "

// checkSupportFile lets a script overwrite the same file each day, but keeps a
// typo from destroying any other file.
func checkSupportFile(path string) error {
	data, err := textfile.Read(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && bytes.HasPrefix(data, []byte(supportMark)) {
		return nil
	}
	return usage(phrase.Errorf("%s exists and is not overwritten; choose another name", path))
}

// saveForSupport writes what a support technician would otherwise ask for. If
// the check has failed, examined is nil and failure says why.
func (a *app) saveForSupport(path string, examined *setup.Report, failure error) error {
	system := report.ThisSystem()
	s := new(sheet)
	s.row("Time", verbatim(time.Now().Format("2006-01-02 15:04:05 -07:00")))
	s.row("System", verbatim(system.OS, system.Release, system.Machine))
	if system.Remote {
		s.row("Session", phrase.Of("remote desktop"))
	}
	s.row("Reader drivers", verbatim(strings.Join(report.InstalledDrivers(), "; ")))
	if examined == nil {
		s.heading(phrase.Of("%v", hinted(failure)))
	} else {
		s.text(phrase.Text{})
		s.lines = append(s.lines, doctorSheet(examined).lines...)
		addFilesOf(s, append([]*setup.Report{examined}, examined.Others...))
	}
	s.heading(verbatim("JSON"))
	text := bytes.NewBufferString(supportMark + product.Version() + "\n")
	err := s.print(text, a.language)
	if examined == nil {
		err = errors.Join(err, printJSON(text, newFailureReport(failure), "  "))
	} else {
		err = errors.Join(err, printJSON(text, examined, "  "))
	}
	if err == nil {
		err = replaceSupportFile(path, text.Bytes())
	}
	if err != nil {
		return setup.ExplainMissingDrive(phrase.Errorf("the file for support was not written: %w; choose a folder that you may write in", err), path)
	}
	a.tell(phrase.Of("Wrote %s. It has no patient data, so you can pass it on to your IT service.", path))
	return nil
}

func replaceSupportFile(path string, text []byte) error {
	if runtime.GOOS == "windows" {
		text = bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n"))
	}
	if err := checkSupportFile(path); err != nil {
		return err
	}
	if err := private.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return private.Create(path, text)
}

// addFilesOf adds each configuration and the end of each log once.
func addFilesOf(s *sheet, reports []*setup.Report) {
	var shown []string
	add := func(path string, read func(string) ([]string, error)) {
		if path == "" || slices.Contains(shown, path) {
			return
		}
		shown = append(shown, path)
		s.heading(verbatim(path))
		lines, err := read(path)
		if err != nil {
			s.item(phrase.Of("%v", err))
		}
		for _, line := range lines {
			s.text(verbatim(" ", line))
		}
	}
	for _, r := range reports {
		add(r.Configuration.File, settingsIn)
		if r.Configuration.Log != "" {
			add(port.LogFile(config.Log{File: r.Configuration.Log}), endOfLog)
		}
	}
}

// settingsIn leaves out comments and stray lines, which may contain anything.
func settingsIn(path string) (lines []string, err error) {
	data, err := textfile.Read(path)
	for line := range strings.Lines(textfile.Decode(data)) {
		switch parsed := iniline.Parse(line); parsed.Kind {
		case iniline.Heading:
			lines = append(lines, "["+parsed.Name+"]")
		case iniline.Entry:
			lines = append(lines, parsed.Name+" = "+parsed.Value)
		default:
		}
	}
	return lines, err
}

// endOfLog returns the last entries. It takes no other lines, since `file` may name a file that is no log of ours.
func endOfLog(path string) (entries []string, err error) {
	const mostBytes, mostEntries = 128 << 10, 200
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.NewSectionReader(file, max(0, info.Size()-mostBytes), mostBytes))
	for line := range strings.Lines(string(data)) {
		if strings.HasPrefix(line, "time=") {
			entries = append(entries, strings.TrimSpace(line))
		}
	}
	return entries[max(0, len(entries)-mostEntries):], err
}
