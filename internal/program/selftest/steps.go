package selftest

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"ctapi/client"
	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/bcs"
	"ctapi/internal/fixedformat"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/program/selftest/report"
	"ctapi/mobile"
	"ctapi/port/config"
)

const (
	reads = 10
	// readLimit is for one read, from RESET CT through EJECT ICC. An eGK at 9600 baud takes about a third of it.
	readLimit = 10 * time.Second
	// waitLimit is for a REQUEST ICC that is to wait 1 s.
	waitLimit = 5 * time.Second
)

// asks reports whether the user moves cards. In a mobile terminal there are none to move.
func (r *run) asks() bool { return r.Ask != nil && !r.tested.mobile && !r.brief }

// needsHands skips a step that cannot be done without moving a card.
func (r *run) needsHands() (possible bool) {
	switch {
	case r.tested.mobile:
		r.step.Reason = phrase.Of("A mobile terminal plays stored cards back.")
	case r.Ask == nil, r.brief:
		r.step.Reason = phrase.Of("Only the card in the reader was tested.")
	}
	return r.asks()
}

func (r *run) noteFaults() {
	for _, err := range r.faults {
		r.note(checkFolder, err)
	}
}

func (r *run) testConnection(ctx context.Context, fault error) {
	if fault == nil {
		fault = r.connect(ctx)
	}
	if !r.note(checkOpen, fault) {
		r.stopped = phrase.Of("There is no connection.")
		return
	}
	if r.settings.Backend == config.Mobile {
		r.testStore(ctx)
	}
	switch {
	case r.tested.marksRecords():
		r.stopped = phrase.Of("A mobile terminal is not read: it would count the record as sent.")
	case !r.asks():
		r.findCard(ctx)
	}
}

// testStore leaves the reading to the program, which can look at a record without counting it as delivered.
func (r *run) testStore(ctx context.Context) {
	store, err := mobile.Open(r.settings.Store)
	if err == nil {
		err = store.CheckWritable()
	}
	r.note(checkErase, err)
	if r.tested.library {
		r.note(checkClose, r.tested.disconnect(ctx))
		r.tested = r.own
	}
}

// connect opens the port in this process first, since a library does not tell
// which reader it uses, or why it found none.
func (r *run) connect(ctx context.Context) error {
	err := r.own.reset(ctx)
	if err == nil {
		err = r.identify(ctx)
	}
	if !r.tested.library {
		return err
	}
	_ = r.own.disconnect(ctx) // it cannot fail
	errLibrary := r.tested.reset(ctx)
	if errLibrary != nil && err != nil {
		return bothFail(errLibrary, err)
	}
	return errLibrary
}

// identify asks for the terminal's maker and type. A refusal is no fault, since
// not every terminal tells them.
func (r *run) identify(ctx context.Context) error {
	response, _, err := r.own.send(ctx, ctbcs.CardTerminal, bcs.AskMaker)
	if r.own.serial {
		r.report.Reader.Model = report.ModelOfTerminal(response.Data)
	}
	return err
}

// findCard learns which card is in the reader, and so is the one to test.
func (r *run) findCard(ctx context.Context) {
	look := func() (err error) {
		if r.inReader, _, err = r.tested.request(ctx); err == nil {
			err = r.tested.eject(ctx)
		}
		return r.doubtAbsence(anyCard, err)
	}
	err := look()
	if r.Ask != nil && !r.tested.mobile && isAny(err, slips...) {
		_, err = r.askAndTry(requestAnyCard, look)
	}
	if !r.note(checkInserted, r.explain(ctx, anyCard, err)) && r.stopped.IsZero() {
		r.stopped = phrase.Of("There is no card to test.")
	}
}

// doubtAbsence adds a hint to the error for a missing card: readers such as the
// SCR3310 report an empty slot for a memory card.
func (r *run) doubtAbsence(wanted kind, err error) error {
	if wanted == healthCard || !hasReader(r.settings.Backend) || !errors.Is(err, errNoCard) {
		return err
	}
	return phrase.Errorf("%w; some readers do not notice a KVK or PKV-Card, which then needs a reader such as %v", err, product.MemoryCardReaders)
}

func (r *run) testEmptySlot(ctx context.Context) {
	if !r.needsHands() {
		return
	}
	var waited time.Duration
	_, err := r.askAndTry("Take any card out of the reader.", func() error {
		s := r.tested
		if err := s.reset(ctx); err != nil {
			return err
		}
		if err := s.expectEmpty(ctx); err != nil {
			return err
		}
		start := time.Now()
		if _, _, err := s.request(ctx); !errors.Is(err, errNoCard) {
			return cmp.Or(err, errOccupied)
		}
		waited = time.Since(start)
		return s.expectNoAnswer(ctx, reading{})
	})
	if !r.note(checkEmpty, err) {
		return
	}
	if waited > waitLimit {
		err = phrase.Errorf("a wait of 1 s for a card took %d ms", milliseconds(waited))
	}
	r.note(checkWait, err)
}

func milliseconds(d time.Duration) int { return int(d.Milliseconds()) }

const requestAnyCard phrase.Label = "Insert a card that this reader can read."

var requests = map[kind]phrase.Label{healthCard: "Insert an eGK.", memoryCard: "Insert a KVK or a PKV-Card (the card of a private patient)."}

func (r *run) testCard(ctx context.Context, k kind) {
	var first reading
	readFirst := func() (err error) {
		r.Progress.Read(1, reads)
		first, err = r.tested.read(ctx, k, longReads)
		return r.doubtAbsence(k, err)
	}
	var err error
	switch {
	case r.asks():
		_, err = r.askAndTry(requests[k], readFirst)
	case r.inReader == k:
		err = readFirst()
	default:
		r.needsHands()
		return
	}
	if !errors.Is(err, ErrSkip) {
		r.step.ATR = first.atr
	}
	sequence := checkSequence
	if k == memoryCard && errors.Is(err, icc.ErrMute) {
		sequence.remedy = remedyMemory
	}
	if !r.note(sequence, r.explain(ctx, k, err)) {
		return
	}
	r.checkData(first)
	times, err := r.repeat(ctx, first)
	r.noteWith(checkRepeat, phrase.Of("%d bytes each time.", first.size()), err)
	if r.stopped.IsZero() {
		r.checkShortReads(ctx, first)
	}
	r.checkTimes(times)
	r.compareWithProgram(ctx, first)
}

func (r *run) checkData(first reading) {
	switch {
	case r.tested.mobile:
		r.skip(checkData, "`ctapi read` checks a stored card.")
	case r.tested.serial && first.kind == memoryCard && fixedformat.Is(first.files[0]):
		r.skip(checkData, "The terminal is set to a format of its own.")
	default:
		r.note(checkData, first.decode())
	}
}

// repeat makes the other nine reads, and returns the time of each of the ten.
func (r *run) repeat(ctx context.Context, first reading) ([]time.Duration, error) {
	times, different := []time.Duration{first.took}, 0
	for len(times) < reads {
		r.Progress.Read(len(times)+1, reads)
		r.recorder.Begin(r.step.Name, false)
		next, err := r.tested.read(ctx, first.kind, longReads)
		if err != nil {
			return times, phrase.Errorf("read %d of %d failed: %w", len(times)+1, reads, err)
		}
		if times = append(times, next.took); !next.sameAs(first) {
			different++
		}
	}
	if different > 0 {
		return times, phrase.Mark(client.ErrUnreadable, phrase.Errorf("%d of %d reads gave other bytes than the first", different, reads))
	}
	return times, nil
}

func (r *run) checkShortReads(ctx context.Context, long reading) {
	switch {
	case r.tested.mobile:
		r.skip(checkShort, "A mobile terminal delivers whole files.")
	case long.inParts:
		r.skip(checkShort, "The terminal takes short reads only.")
	default:
		r.recorder.Begin(r.step.Name, false)
		short, err := r.tested.read(ctx, long.kind, shortReads)
		if err == nil && !short.sameAs(long) {
			err = phrase.Mark(client.ErrUnreadable,
				phrase.Errorf("short reads gave other bytes than the long read (%d bytes against %d)", short.size(), long.size()))
		}
		r.note(checkShort, err)
	}
}

func (r *run) checkTimes(times []time.Duration) {
	slices.Sort(times)
	usual, slowest := times[len(times)/2], times[len(times)-1]
	var err error
	if slowest > readLimit {
		err = phrase.Errorf("a read took %d ms, and the limit is %d ms", milliseconds(slowest), milliseconds(readLimit))
	}
	r.noteWith(checkTime, phrase.Of("A read takes %d ms, at most %d ms.", milliseconds(usual), milliseconds(slowest)), err)
}
