package mobile

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"ctapi/internal/phrase"
)

// The highest number that was ever given is the name of an empty file in
// numbersFolder. Only one process can create a given file, so this needs no
// lock. A lower number's file is removed only once a higher one is on disk.

const highestNumber = 9_999_999_999

// newNumber returns a number that no record of the store has or has had.
func (s *Store) newNumber() (uint64, error) {
	inUse, err := s.highestInUse()
	if err != nil {
		return 0, err
	}
	for longestPause := 10 * time.Millisecond; ; longestPause = min(2*longestPause, 10*time.Second) {
		reserved, err := s.highestReserved()
		if err != nil {
			return 0, err
		}
		number := max(inUse, reserved) + 1
		if number > highestNumber {
			return 0, phrase.Errorf("the store has run out of numbers; make a new store")
		}
		if err = s.reserve(number); errors.Is(err, fs.ErrExist) {
			continue
		} else if err != nil {
			return 0, err
		}
		// If there is a higher one by now, this one may have been given and cleared away meanwhile.
		if reserved, err = s.highestReserved(); err != nil || reserved == number {
			return number, err
		}
		time.Sleep(rand.N(longestPause)) // writers without writersLock would otherwise outbid each other for ever
	}
}

// retireNumber keeps the number of a record that is about to go from being given
// again. That takes a reservation only if an earlier release stored the record.
func (s *Store) retireNumber(entry Entry) error {
	reserved, err := s.highestReserved()
	if err != nil || reserved >= entry.Number() {
		return err
	}
	inUse, err := s.highestInUse()
	if err != nil {
		return err
	}
	return s.reserve(inUse)
}

func (s *Store) highestInUse() (highest uint64, err error) {
	records, errRecords := s.List()
	damaged, errDamaged := s.Damaged()
	for _, entry := range slices.Concat(records, damaged) {
		highest = max(highest, entry.Number())
	}
	return highest, errors.Join(errRecords, errDamaged)
}

func (s *Store) highestReserved() (highest uint64, err error) {
	files, err := s.readFolder(numbersFolder)
	for _, file := range files {
		if number, err := strconv.ParseUint(file.Name(), 10, 62); err == nil {
			highest = max(highest, number)
		}
	}
	return highest, err
}

// reserve gives fs.ErrExist if another process has reserved the number.
func (s *Store) reserve(number uint64) error {
	folder, err := s.subfolder(numbersFolder)
	if err != nil {
		return err
	}
	path := s.path(numbersFolder, fmt.Sprintf("%0*d", numberDigits, number))
	if err := s.disk.create(path, nil); err != nil {
		return err
	}
	if err := s.disk.syncFolder(folder); err != nil {
		return err
	}
	files, _ := s.readFolder(numbersFolder) // lower ones that stay do no harm
	for _, file := range files {
		if lower, err := strconv.ParseUint(file.Name(), 10, 62); err == nil && lower < number {
			_ = s.removeAuxiliary(numbersFolder, file.Name())
		}
	}
	return nil
}
