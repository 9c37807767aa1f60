package main

import (
	"bytes"
	"strings"
	"testing"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/mkt"
	"ctapi/port"
	"ctapi/vkmodul"
)

func TestTheProgramAddsItsHintOnce(t *testing.T) {
	for want, err := range map[string]error{
		"`ctapi doctor` lists the readers":   phrase.Mark(client.ErrNoReader, port.ErrNoMatch),
		"`ctapi doctor` lists the terminals": phrase.Mark(client.ErrNoReader, mkt.ErrNoPort),
		"`ctapi check` lists every fault":    phrase.Mark(client.ErrRefused, vkmodul.Violation{Rule: vkmodul.RuleLastByte}),
	} {
		var out, messages bytes.Buffer
		(&app{out: &out, messages: &messages, json: true}).report(err)
		if strings.Count(out.String(), want) != 1 || strings.Count(messages.String(), want) != 1 {
			t.Errorf("want %q once in each of:\n%s%s", want, &out, &messages)
		}
	}
}
