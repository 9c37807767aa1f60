// Package held waits for a file that another program has open for a moment.
// On Windows, virus scanners, indexers and backups do that to every new file.
package held

import (
	"errors"
	"slices"
	"time"
)

// patience is about how long an operation is repeated.
const patience = 2 * time.Second

// Open repeats an operation that opens or reads a file, for as long as the file is held.
// A want of rights is reported at once.
func Open(operation func() error) error { return repeat(operation, openErrors, time.Sleep) }

// Change repeats an operation that renames or removes a file, for as long as the file is held.
func Change(operation func() error) error { return repeat(operation, changeErrors, time.Sleep) }

func repeat(operation func() error, passing []error, sleep func(time.Duration)) error {
	const longestPause = 100 * time.Millisecond
	var waited time.Duration
	for pause := time.Millisecond; ; pause = min(2*pause, longestPause) {
		err := operation()
		isHeld := slices.ContainsFunc(passing, func(target error) bool { return errors.Is(err, target) })
		if !isHeld || waited >= patience {
			return err
		}
		sleep(pause)
		waited += pause
	}
}
