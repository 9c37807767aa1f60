package listing

import (
	"errors"
	"io"
	"io/fs"
	"os"

	"ctapi/insured"
	"ctapi/internal/phrase"
	"ctapi/internal/private"
	"ctapi/internal/safejson"
	"ctapi/mobile"
)

// Format is a form of export.
type Format string

// The formats.
const (
	JSON Format = "json"
	CSV  Format = "csv" // for a German Excel
)

// Export is the JSON of an export.
type Export struct {
	Count   int              `json:"count"`
	Records []ExportedRecord `json:"records"`
	Damaged []string         `json:"damaged"`
}

// ExportedRecord has the keys of `ctapi read --json`, or Error in their place.
type ExportedRecord struct {
	Number   uint64 `json:"number,omitempty"`
	Record   string `json:"record"`
	RepeatOf string `json:"repeat_of,omitempty"`
	Error    string `json:"error,omitempty"`
	*insured.Data
}

// Write exports every record. One that was not opened is there too, with the reason in place of its data.
func (l *Listing) Write(out io.Writer, format Format) error {
	switch format {
	case JSON:
		return safejson.Write(out, l.export(), "  ")
	case CSV:
		return l.writeCSV(out)
	}
	return phrase.Errorf("there is no format %s; choose json or csv", string(format))
}

func (l *Listing) export() Export {
	export := Export{Count: len(l.Items), Records: []ExportedRecord{}, Damaged: []string{}}
	for _, item := range l.Items {
		record := ExportedRecord{Number: item.Number(), Record: item.Name, Data: item.Data}
		if item.RepeatOf != nil {
			record.RepeatOf = item.RepeatOf.Name
		}
		if item.Err != nil {
			record.Error = item.Err.Error()
		}
		export.Records = append(export.Records, record)
	}
	for _, entry := range l.Damaged {
		export.Damaged = append(export.Damaged, entry.Name)
	}
	return export
}

// CheckTarget reports why a store should not be exported to this path, before the time to read it is spent.
func CheckTarget(store *mobile.Store, path string) error {
	if store.Contains(path) {
		return phrase.Errorf("an export is not encrypted, so it must not be inside the store, which leaves the practice; choose another place")
	}
	if _, err := os.Lstat(path); err == nil {
		return notOverwritten(path)
	}
	return nil
}

func notOverwritten(path string) error {
	return phrase.Errorf("%s exists and is not overwritten; choose another name", path)
}

// Save exports into a new file that only its owner can read. It overwrites none, and leaves none after an error.
func (l *Listing) Save(path string, format Format) error {
	err := private.CreateRestricted(path, func(out io.Writer) error { return l.Write(out, format) })
	if errors.Is(err, fs.ErrExist) {
		return notOverwritten(path)
	}
	if err != nil {
		return phrase.Errorf("the export was not written: %w; choose a folder of your own with free space, on a drive that keeps access rights", err)
	}
	return nil
}
