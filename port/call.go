package port

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"ctapi/ctbcs"
	"ctapi/internal/guard"
	"ctapi/internal/phrase"
	"ctapi/port/config"
	"ctapi/port/internal/calllog"
)

const (
	addressHost       = 0x02
	addressRemoteHost = 0x05
)

var (
	errUnknownCTN = phrase.Errorf("%w: CT_init has not opened this ctn", ctbcs.ErrClosed)
	errArguments  = phrase.Errorf("a null pointer, or a source address other than 02 and 05")
)

// Call is the arguments of CT_data.
type Call struct {
	CTN             uint16
	Complete        bool // no pointer was null
	To              ctbcs.Address
	From            byte
	Command, Buffer []byte
}

// Configure reads the configuration, opens its log, and notes its faults there.
func Configure(location config.Location) (*config.Config, *slog.Logger) {
	c := config.Load(location)
	log := calllog.New(c.Log)
	log.Debug("configuration", slog.String("file", c.Path))
	for _, fault := range slices.Concat(c.Faults, c.Unused) {
		log.Warn("configuration", slog.String("cause", fault.Error()))
	}
	return c, log
}

// Send carries out a command for a Go caller, and logs it as CT_data would.
func (p *Port) Send(to ctbcs.Address, command, buffer []byte) (ctbcs.Result, error) {
	return Call{Complete: true, To: to, From: addressHost, Command: command, Buffer: buffer}.logged(p, p.log)
}

func (call Call) logged(port *Port, log *slog.Logger) (ctbcs.Result, error) {
	if !log.Enabled(context.Background(), slog.LevelWarn) {
		return call.run(port)
	}
	start := time.Now()
	// Taken now, since the answer may overwrite the command.
	header := fmt.Sprintf("%X", call.Command[:min(len(call.Command), 4)])
	result, err := call.run(port)
	details := []slog.Attr{slog.Int("dad", int(call.To)), slog.String("header", header), slog.Int("lenc", len(call.Command))}
	cause := err
	if err == nil {
		cause = result.Cause
		details = append(details, slog.Int("sad", int(result.Source)), slog.Int("lenr", result.Length), slog.String("sw", result.Status.String()))
	}
	record(log, "CT_data", call.CTN, start, codeOf(err), cause, details...)
	return result, err
}

func (call Call) run(port *Port) (result ctbcs.Result, err error) {
	defer guard.Recover(&err)
	switch {
	case port == nil:
		return result, errUnknownCTN
	case !call.Complete, call.From != addressHost && call.From != addressRemoteHost:
		return result, errArguments
	}
	return port.Exchange(call.To, call.Command, call.Buffer)
}

func record(log *slog.Logger, function string, ctn uint16, start time.Time, code Code, cause error, details ...slog.Attr) {
	level := slog.LevelInfo
	attributes := append([]slog.Attr{slog.Int("ctn", int(ctn))}, details...)
	attributes = append(attributes, slog.Int("code", int(code)), slog.Duration("took", time.Since(start)))
	if cause != nil {
		level, attributes = slog.LevelWarn, append(attributes, slog.String("cause", cause.Error()))
	}
	log.LogAttrs(context.Background(), level, function, attributes...)
}

// ProbeLog reports why the log cannot be written. The library itself carries on without it.
func ProbeLog(settings config.Log) error { return calllog.Probe(settings) }
