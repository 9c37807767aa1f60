package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"ctapi/cmd/ctapi/internal/speech"
	"ctapi/internal/phrase"
	"ctapi/internal/private"
	"ctapi/internal/program/selftest/report"
)

// reportFile is where the page goes. Without a path, the user has named none.
type reportFile struct {
	path      string
	overwrite bool
}

// prepareReportFile finds out before the test, and not after it, whether the file can be written.
func (a *app) prepareReportFile(path string, yes bool) (reportFile, error) {
	if path == "" {
		return reportFile{}, nil
	}
	file := reportFile{path: path}
	switch info, err := os.Lstat(path); {
	case err != nil:
	case yes, !info.Mode().IsRegular():
		return file, usage(phrase.Errorf("%s exists already, and is not overwritten; name another file with --output", path))
	default:
		if err := a.confirm(phrase.Of("%s exists already. Overwrite it?", path), false); err != nil {
			return file, err
		}
		file.overwrite = true
	}
	trial := file.firstName()
	if err := private.Create(trial, nil); err != nil {
		return file, reportNotWritten(err)
	}
	return file, private.Remove(trial)
}

func reportNotWritten(cause error) error {
	return phrase.Errorf("the report cannot be written (%w); name another place with --output", cause)
}

// firstName is the name under which the page is written. An old file stays until the new one is whole.
func (f reportFile) firstName() string {
	if f.overwrite {
		return fmt.Sprintf("%s.%d.new", f.path, os.Getpid())
	}
	return f.path
}

func (f reportFile) write(page []byte) error {
	if err := private.Create(f.firstName(), page); err != nil || !f.overwrite {
		return err
	}
	err := os.Rename(f.firstName(), f.path)
	if err != nil {
		_ = private.Remove(f.firstName())
	}
	return err
}

// saveReport writes the page. If no file was named, it may ask whether to write one all the same.
func (a *app) saveReport(r *report.Report, file reportFile, mayAsk bool) error {
	if file.path == "" {
		if !mayAsk || a.json {
			return nil
		}
		a.tell(phrase.Text{})
		if a.confirm(phrase.Of("Save a report that you can print or send?"), false) != nil {
			return nil //nolint:nilerr // anything but yes is no, and the test has its verdict
		}
	}
	language := "en"
	if a.language == speech.German {
		language = "de"
	}
	var page bytes.Buffer
	err := r.WritePage(&page, language, a.language.Say)
	switch {
	case err != nil:
	case file.path == "":
		file.path, err = createUnderNewName("ctapi-selftest-"+r.Date, page.Bytes())
	default:
		err = file.write(page.Bytes())
	}
	if err != nil {
		return reportNotWritten(err)
	}
	whole, _ := filepath.Abs(file.path) // it was just written
	a.tell(phrase.Of("The report is in %s", whole))
	return nil
}

// createUnderNewName writes into the working folder, or else into the user's: a program's own folder may be read-only.
func createUnderNewName(stem string, page []byte) (path string, err error) {
	home, _ := os.UserHomeDir()
	for _, folder := range []string{".", home} {
		path = filepath.Join(folder, stem+".html")
		err = private.Create(path, page)
		for n := 2; errors.Is(err, fs.ErrExist); n++ {
			path = filepath.Join(folder, fmt.Sprintf("%s-%d.html", stem, n))
			err = private.Create(path, page)
		}
		if err == nil {
			break
		}
	}
	return path, err
}
