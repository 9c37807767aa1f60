package port

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"ctapi/ctbcs"
	"ctapi/port/config"
	"ctapi/port/internal/calllog"
)

// Configure reads the configuration, opens its log, and notes its faults there.
func Configure(location config.Location) (*config.Config, *slog.Logger) {
	c := config.Load(location)
	log := calllog.New(c.Log)
	log.Debug("configuration", slog.String("file", c.Path))
	for _, file := range c.PassedOver {
		log.Debug("configuration", slog.String("vendor_file", file))
	}
	for _, fault := range slices.Concat(c.Faults, c.Unused) {
		log.Warn("configuration", slog.String("cause", fault.Error()))
	}
	return c, log
}

// LogFile returns the file that this account logs to: the configured one, or its own beside another account's.
func LogFile(settings config.Log) string { return calllog.File(settings) }

// ProbeLog reports why the log cannot be written or rotated, and leaves no file. The library itself carries on without it.
func ProbeLog(settings config.Log) error { return calllog.Probe(settings) }

// LogLine collects what the log says of one call. It takes a command's header,
// lengths and status words, and never data.
type LogLine struct {
	log        *slog.Logger
	call       string
	start      time.Time
	attributes []slog.Attr
	refusal    error // the cause of the answer's status word
}

// StartLine begins the line for a call.
func StartLine(log *slog.Logger, call string) *LogLine {
	return &LogLine{log: log, call: call, start: time.Now()}
}

// Number adds a number under a name.
func (l *LogLine) Number(name string, value int) {
	l.attributes = append(l.attributes, slog.Int(name, value))
}

// Command adds a command. Call it before sending, since the answer may overwrite the command.
func (l *LogLine) Command(to ctbcs.Address, command []byte) {
	header := fmt.Sprintf("%X", command[:min(len(command), 4)])
	l.attributes = append(l.attributes, slog.Int("dad", int(to)), slog.String("header", header), slog.Int("lenc", len(command)))
}

// Answer adds the answer to the command.
func (l *LogLine) Answer(result ctbcs.Result) {
	l.refusal = result.Cause
	l.attributes = append(l.attributes, slog.Int("sad", int(result.Source)), slog.Int("lenr", result.Length), slog.String("sw", result.Status.String()))
}

// End writes the line. A failed call, or a refusal with a known cause, is a warning.
func (l *LogLine) End(failure error) {
	if failure == nil {
		failure = l.refusal
	}
	level := slog.LevelInfo
	l.attributes = append(l.attributes, slog.Duration("took", time.Since(l.start)))
	if failure != nil {
		level = slog.LevelWarn
		l.attributes = append(l.attributes, slog.String("cause", failure.Error()))
	}
	l.log.LogAttrs(context.Background(), level, l.call, l.attributes...)
}

// Send is Exchange with a line in the log, for a caller that keeps no log of its own.
func (p *Port) Send(to ctbcs.Address, command, buffer []byte) (ctbcs.Result, error) {
	line := StartLine(p.log, "command")
	line.Command(to, command)
	result, err := p.Exchange(to, command, buffer)
	if err == nil && result.Source == ctbcs.CardTerminal && result.Status == ctbcs.TimeIsUp {
		return result, nil // a wait in steps of a second would flood the log
	}
	if err == nil {
		line.Answer(result)
	}
	line.End(err)
	return result, err
}
