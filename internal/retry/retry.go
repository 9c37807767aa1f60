// Package retry waits for a file that another program has open for a moment.
// On Windows, virus scanners, indexers and backups do that to every new file.
package retry

import (
	"errors"
	"slices"
	"time"
)

// timeout is about how long an operation is repeated.
const timeout = 2 * time.Second

// Open repeats an operation that opens or reads a file, for as long as the file is in use.
// A lack of rights is reported at once.
func Open(operation func() error) error { return repeat(operation, openErrors, time.Sleep) }

// Change repeats an operation that renames or removes a file, for as long as the file is in use.
func Change(operation func() error) error { return repeat(operation, changeErrors, time.Sleep) }

func repeat(operation func() error, transient []error, sleep func(time.Duration)) error {
	const longestPause = 100 * time.Millisecond
	var waited time.Duration
	for pause := time.Millisecond; ; pause = min(2*pause, longestPause) {
		err := operation()
		inUse := slices.ContainsFunc(transient, func(target error) bool { return errors.Is(err, target) })
		if !inUse || waited >= timeout {
			return err
		}
		sleep(pause)
		waited += pause
	}
}
