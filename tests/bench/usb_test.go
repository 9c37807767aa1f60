//go:build linux

package bench

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"ctapi/icc/virtual"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// rateCases are the eGKs of the comparison, by the FiDi that they offer. None takes the factors 12 and 20 unasked.
var rateCases = []byte{0x96, 0x97, 0x18}

var unusualRates = []byte{0x98, 0x99}

// exchange is a command with its right answer, both in hex.
type exchange struct{ command, answer string }

// shortRead reads the insured person's data in commands that every reader carries.
func shortRead(card *model.Card) []exchange {
	const piece = 224
	exchanges := []exchange{{command: "00A4040C06D27600000102", answer: "9000"}}
	for i, file := range [][]byte{card.Files[virtual.FilePD], card.Files[virtual.FileVD]} {
		for offset := 0; offset < len(file); offset += piece {
			data, address := file[offset:min(offset+piece, len(file))], offset
			if offset == 0 {
				address = 0x8100 + i<<8 // selects the file
			}
			exchanges = append(exchanges, exchange{
				command: fmt.Sprintf("00B0%04X%02X", address, len(data)),
				answer:  fmt.Sprintf("%X9000", data),
			})
		}
	}
	return exchanges
}

// ourTimes returns the time on the contacts for each rate case under `backend = usb`.
func ourTimes(t testing.TB, profile model.Profile, card *model.Card) (times []time.Duration) {
	reader := model.NewReader(t, model.Plain)
	usb := model.NewUSB(profile, reader)
	usb.CardRefuses = unusualRates
	config := lab.Config(t, fmt.Sprintf("[default]\nbackend = usb\nreader = %04x:%04x", profile.ID>>16, profile.ID&0xFFFF))
	host := lab.StartHost(t, append(lab.USB(t, usb), config)...)
	host.Do("init 1 = 0")
	for _, fidi := range rateCases {
		before := usb.Contacts()
		reader.Insert(card.WithRate(fidi))
		host.Do("send 01 20 12 01 00 = 90 01")
		for _, e := range shortRead(card) {
			host.Do("send 00 " + e.command + " = " + e.answer)
		}
		host.Do("send 01 20 15 01 00 = 90 00")
		times = append(times, usb.Contacts().Since(before).Time)
	}
	return times
}

// libccidTimes returns the same for a bare PC/SC program on libccid.
func libccidTimes(t testing.TB, profile model.Profile, card *model.Card) (times []time.Duration) {
	reader := model.NewReader(t, model.Plain)
	usb := model.NewUSB(profile, reader)
	usb.CardRefuses = unusualRates
	bare := lab.Compile(t, "gcc", "bare", "bare.c", "-I/usr/include/PCSC", "-lpcsclite")
	daemon := lab.StartDriver(t, lab.Libccid, usb)
	var commands, answers []string
	for _, e := range shortRead(card) {
		commands, answers = append(commands, e.command), append(answers, e.answer)
	}
	for _, fidi := range rateCases {
		before := usb.Contacts()
		reader.Insert(card.WithRate(fidi))
		daemon.Settle()
		if got := lab.Run(t, "", []string{daemon.Env()}, bare, commands...); !slices.Equal(strings.Fields(got), answers) {
			t.Fatal("the answers are wrong")
		}
		times = append(times, usb.Contacts().Since(before).Time)
	}
	return times
}

// comparison is the outcome for one reader.
type comparison struct {
	name               string
	ours, theirs       []time.Duration
	ourFault, itsFault string
}

func compare(b *testing.B, profiles []model.Profile) []comparison {
	const atOnce = 8
	card := model.Load(b, "demo:egk")
	results, turns := make([]comparison, len(profiles)), make(chan struct{}, atOnce)
	var running sync.WaitGroup
	for i, profile := range profiles {
		turns <- struct{}{}
		running.Go(func() {
			c := &results[i]
			c.name = profile.Name
			c.ourFault = attempt(b, func(t testing.TB) { c.ours = ourTimes(t, profile, card) })
			c.itsFault = attempt(b, func(t testing.TB) { c.theirs = libccidTimes(t, profile, card) })
			<-turns
		})
	}
	running.Wait()
	return results
}

// reportComparison fails if we are ever slower. Modelled time is the same on every machine.
func reportComparison(b *testing.B, results []comparison) {
	var ratios []float64
	var leftOut []string
	values := map[string]float64{}
	for _, c := range results {
		if c.ourFault != "" {
			b.Errorf("%s: %s", c.name, c.ourFault)
			continue
		}
		if c.itsFault != "" {
			leftOut = append(leftOut, fmt.Sprintf("%s (%.90s)", c.name, c.itsFault))
			continue
		}
		for i, fidi := range rateCases {
			ratio := float64(c.ours[i]) / float64(c.theirs[i])
			ratios = append(ratios, ratio)
			if ratio > 1 {
				b.Errorf("%s, FiDi %02X: %v, and %v under libccid", c.name, fidi, c.ours[i], c.theirs[i])
			}
			if ratio < 1 {
				values["faster-reads"]++
			}
		}
		if c.name == "Alcor AU9540" {
			values["Alcor-ms"], values["Alcor-libccid-ms"] = c.ours[0].Seconds()*1000, c.theirs[0].Seconds()*1000
		}
	}
	if len(ratios) == 0 {
		b.Fatal("libccid has read no card")
	}
	if leftOut != nil {
		b.Log("libccid does not read the card on:", strings.Join(leftOut, "; "))
	}
	values["readers"], values["left-out"] = float64(len(ratios)/len(rateCases)), float64(len(leftOut))
	values["best-ratio"], values["median-ratio"], values["worst-ratio"] = slices.Min(ratios), median(ratios), slices.Max(ratios)
	report(b, values)
}

func BenchmarkUSBBesideLibccid(b *testing.B) {
	b.Run("own-profiles", func(b *testing.B) {
		// libccid sends this firmware the long blocks that can hang it.
		profiles := slices.DeleteFunc(lab.Libccid.Serves(b, model.Profiles), func(p model.Profile) bool { return p.OnePacket })
		reportComparison(b, compare(b, profiles))
	})
	b.Run("recorded-descriptors", func(b *testing.B) {
		reportComparison(b, compare(b, lab.Libccid.Serves(b, model.RecordedProfiles(b))))
	})
}
