package port

import (
	"context"
	"log/slog"

	"ctapi/mkt"
	"ctapi/port/config"
)

// openSerial opens a real terminal, which carries out CT-BCS itself.
func (r Request) openSerial(ctx context.Context) (*Port, error) {
	terminal, err := mkt.Open(ctx, mkt.Options{
		Device:     r.Line.Device,
		Number:     r.Number,
		Baud:       r.Line.Baud,
		LikelyBaud: r.Baud,
		Mobile:     r.Line.Mobile,
		Reserve:    func(device string) error { return r.Reserve([]string{"serial " + device}) },
	})
	if err != nil {
		return nil, err
	}
	device, baud := terminal.Line()
	r.Log.Debug("line", slog.String("device", device), slog.Int("baud", baud))
	return &Port{Terminal: terminal, Line: &config.Line{Device: device, Baud: baud, Mobile: r.Line.Mobile}, log: r.Log}, nil
}
