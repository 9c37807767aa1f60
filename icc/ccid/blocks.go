package ccid

import (
	"context"
	"errors"

	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/internal/t1"
)

var (
	errBlocks  = phrase.Errorf("%w: T=1 blocks keep failing; clean the contacts", icc.ErrCardLost)
	errAborted = phrase.Errorf("%w: it aborted the command", icc.ErrCardLost)
	errEndless = phrase.Errorf("%w: it asks for more time without end", icc.ErrCardLost)
)

// blocks runs T=1 for readers at TPDU level, and turns its failures into card
// errors.
type blocks struct{ *t1.Host }

func newBlocks(transfer t1.Transfer, p icc.Parameters, d descriptor) *blocks {
	return &blocks{Host: t1.New(t1.Options{
		Transfer: func(ctx context.Context, frame []byte, wtx byte) ([]byte, error) {
			answer, err := transfer(ctx, frame, wtx)
			if mendable(err) {
				return nil, t1.ErrBadBlock
			}
			return answer, err
		},
		CRC:           p.CRC,
		IFSC:          int(p.IFSC),
		MaxIFSC:       min(maxBlockSize, d.maxPayload-t1Framing),
		IFSD:          d.ifsd,
		IFSDAnnounced: d.has(autoIFSD),
		Limit:         commandLimit,
		MaxAnswer:     icc.MaxExtended + 2,
	})}
}

// mendable reports a reader's error after which T=1 can ask for the block again.
func mendable(err error) bool {
	var failed slotError
	return errors.As(err, &failed) && failed.card == cardActive &&
		(failed.code == codeMute || failed.code == codeParity || failed.code == codeOverrun)
}

func (b *blocks) announceIFSD(ctx context.Context) error { return cardError(b.AnnounceIFSD(ctx)) }

func (b *blocks) transceive(ctx context.Context, command []byte) ([]byte, error) {
	answer, err := b.Transceive(ctx, command)
	return answer, cardError(err)
}

func (b *blocks) resume(ctx context.Context, frame []byte) ([]byte, error) {
	answer, err := b.Resume(ctx, frame)
	return answer, cardError(err)
}

// cardError turns an error of package t1 into the matching error of package
// icc.
func cardError(err error) error {
	switch {
	case errors.Is(err, t1.ErrBlocks):
		return errBlocks
	case errors.Is(err, t1.ErrAborted):
		return errAborted
	case errors.Is(err, t1.ErrEndless):
		return errEndless
	case errors.Is(err, t1.ErrOversized):
		return errOversized
	}
	return err
}
