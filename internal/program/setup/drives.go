package setup

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"ctapi/internal/phrase"
)

// Windows maps network drives for each logon, and "Run as administrator" makes another one (Microsoft's KB937624).

// ExplainMissingDrive adds the cause to an error about a path on a drive that this process cannot see.
func ExplainMissingDrive(err error, path string) error {
	if advice := missingDrive(path); err != nil && !advice.IsZero() {
		return phrase.Errorf("%w; %v", err, advice)
	}
	return err
}

func missingDrive(path string) phrase.Text {
	drive := filepath.VolumeName(path)
	if len(drive) != len("Z:") {
		return phrase.Text{}
	}
	if _, err := os.Stat(drive + `\`); err == nil {
		return phrase.Text{}
	}
	if share := shareOf(drive); share != "" {
		return phrase.Of("%s is a network drive that is not connected here, as happens under \"Run as administrator\", so write %s instead", drive, share+path[len(drive):])
	}
	if isElevated() {
		return phrase.Of(`there is no drive %s here; a program that runs as administrator sees no network drive, so name one by its share, as in \\server\folder`, drive)
	}
	return phrase.Text{}
}

// withMappedDrive adds the share's name to the advice to run as administrator,
// who does not see the mapped drive.
func withMappedDrive(err error) error {
	failure, hasPath := errors.AsType[*fs.PathError](err)
	if !hasPath {
		return err
	}
	drive := filepath.VolumeName(failure.Path)
	if share := shareOf(drive); share != "" {
		return phrase.Errorf("%w; an administrator does not see the network drive %s, so write %s for it there", err, drive, share)
	}
	return err
}
