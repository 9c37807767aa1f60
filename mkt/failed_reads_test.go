package mkt

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"pgregory.net/rapid"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/mkt/internal/serialport"
	"ctapi/tests/model"
)

const (
	readStatus = "00 00 B0 8C 00 00"
	readPD     = "00 00 B0 81 00 00 00 00"
	readVD     = "00 00 B0 82 00 00 00 00"
	nextPart   = "00 00 B1 82 00 00 00 00"
)

// mobileHost is a host with a mobile terminal, whose answers the test can lose.
type mobileHost struct {
	host
	terminal *model.Terminal
	cable    *cable
}

// losses are the ways in which a host does not get an answer.
var losses = map[string]func(h *mobileHost, command []byte) error{
	"a short buffer": func(h *mobileHost, command []byte) error {
		_, err := h.Exchange(0, command, make([]byte, 20))
		return err
	},
	"no buffer": func(h *mobileHost, command []byte) error {
		_, err := h.Exchange(0, command, nil)
		return err
	},
	"silence": func(h *mobileHost, command []byte) error {
		well := h.cable.other
		defer func() { h.cable.other = well }()
		h.cable.other = func(block []byte) {
			if answer := h.terminal.Receive(block); len(answer) < 20 {
				h.cable.deliver(0, answer)
			}
		}
		_, err := h.Exchange(0, command, make([]byte, 2000))
		return err
	},
}

func newMobileHost(t *testing.T, habits model.Habits, cards ...*model.Card) *mobileHost {
	h := &mobileHost{terminal: model.NewTerminal(t, habits)}
	h.terminal.Store(cards...)
	h.cable = to(h.terminal)
	h.host = h.cable.host(t, Options{Mobile: habits.PosesAsStationary})
	return h
}

// run sends commands that must all be answered. One that starts with ! is lost instead.
func (h *mobileHost) run(loss string, commands ...string) {
	h.t.Helper()
	for _, command := range commands {
		var err error
		lost, isLost := strings.CutPrefix(command, "!")
		if isLost {
			err = losses[loss](h, model.Hex(lost)[1:])
		} else {
			_, _, err = h.send(command)
		}
		if isLost != (err != nil) {
			h.t.Fatalf("%s: %v", command, err)
		}
	}
}

func (h *mobileHost) expectErase(erases bool) {
	h.t.Helper()
	before := h.terminal.Stored()
	_, result, err := h.send(erase)
	refused := result.Status == icc.NotAllowed && errors.Is(result.Cause, errUnread)
	if err != nil || refused == erases || (h.terminal.Stored() < before) != erases {
		h.t.Fatalf("ERASE BINARY gives %+v, %v, and leaves %d of %d records", result, err, h.terminal.Stored(), before)
	}
}

func TestNoEraseAfterAFailedRead(t *testing.T) {
	kvk, egk := model.Load(t, "demo:kvk"), model.Load(t, "demo:egk")
	byOffset, inParts, old := model.MobileORGA, model.MobileORGA, model.MobileORGA
	byOffset.LongKVK, inParts.PartSize, old.PosesAsStationary = model.ByOffset, 200, true
	openKVK, openEGK := []string{resetCT, requestICC, selectKVK}, []string{resetCT, requestICC, selectHCA}
	wholeVD := append([]string{readVD}, slices.Repeat([]string{nextPart}, (len(egk.Files[virtual.FileVD])-1)/inParts.PartSize)...)
	for name, c := range map[string]struct {
		habits         model.Habits
		card           *model.Card
		failure, again []string
	}{
		"a KVK":                  {model.MobileORGA, kvk, []string{"!" + readKVK}, []string{readKVK}},
		"an eGK":                 {model.MobileORGA, egk, []string{readStatus, readPD, "!" + readVD}, []string{readVD}},
		"an old model":           {old, egk, []string{readPD, "!" + readVD}, []string{readVD}},
		"a part that is refused": {inParts, egk, []string{readVD, "!" + nextPart, readVD, selectKVK, resetCT, nextPart}, slices.Concat(openEGK, wholeVD)},
		"a later file arrives":   {model.MobileORGA, egk, []string{"!" + readPD, readVD, readStatus}, []string{readPD}},
		"the stamp":              {model.MobileORGA, egk, []string{"!" + readStatus, readPD, readVD}, []string{readStatus}},
		"a new activation":       {model.MobileORGA, kvk, slices.Concat([]string{"!" + readKVK}, openKVK), []string{readKVK}},
		"a refused read":         {model.MobileORGA, egk, []string{"!" + readVD, "00 00 B0 82 00 00"}, []string{readVD}},
		"only a start arrives":   {byOffset, kvk, []string{"!" + readKVK, "00 00 B0 00 00 10"}, []string{"00 00 B0 00 10 00"}},
		"only an end arrives":    {byOffset, kvk, []string{"!" + readKVK, "00 00 B0 00 10 00"}, []string{readKVK}},
		"a part of a long file":  {inParts, egk, []string{readVD, "!" + nextPart, nextPart}, []string{readVD, nextPart, nextPart}},
		"only the first part":    {inParts, egk, []string{readVD, "!" + nextPart, readVD}, []string{nextPart}},
	} {
		for loss := range losses {
			runSynctest(t, name+" with "+loss, func(t *testing.T) {
				h := newMobileHost(t, c.habits, c.card)
				h.run(loss, map[*model.Card][]string{kvk: openKVK, egk: openEGK}[c.card]...)
				h.run(loss, c.failure...)
				h.expectErase(false)
				h.run(loss, c.again...)
				h.expectErase(true)
			})
		}
	}
}

func TestAFailedReadOutlastsTheTerminalButNotTheProcess(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newMobileHost(t, model.MobileORGA, model.Load(t, "demo:kvk"))
		h.run("a short buffer", requestICC, selectKVK, "!"+readKVK)
		h.Close()
		var err error
		if h.Terminal, err = h.cable.reopen(Options{}); err != nil {
			t.Fatal(err)
		}
		h.expectErase(false)
		h.Close()
		h.host = h.cable.host(t, Options{})
		h.expectErase(true)
	})
}

func TestAFailedReadOutlastsThePortsName(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newMobileHost(t, model.MobileORGA, model.Load(t, "demo:kvk"))
		replugAs := func(name string) {
			h.Close()
			attach(t, serialport.USBPort{Name: name, ID: serialport.USBID{Vendor: 0x0780, Product: 0x1202}})
			var err error
			if h.Terminal, err = open(t.Context(), Options{}, h.cable.openPort); err != nil {
				t.Fatal(err)
			}
		}
		replugAs("first")
		h.run("a short buffer", requestICC, selectKVK, "!"+readKVK)
		replugAs("second")
		defer h.Close()
		h.expectErase(false)
	})
}

func TestARecordThatIsGoneHoldsUpNoOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newMobileHost(t, model.MobileORGA, model.Load(t, "demo:egk"))
		h.run("silence", requestICC, selectHCA, "!"+readPD)
		h.terminal = model.NewTerminal(t, model.MobileORGA)
		h.terminal.Store(model.Load(t, "demo:kvk"))
		h.cable.other = func(block []byte) { h.cable.deliver(0, h.terminal.Receive(block)) }
		h.run("", resetCT, requestICC, selectKVK, readKVK)
		h.expectErase(true)
	})
}

func TestAFileThatTheRecordLacksHoldsUpNoErase(t *testing.T) {
	const readGVD = "00 00 B0 83 00 00 00 00"
	synctest.Test(t, func(t *testing.T) {
		h := newMobileHost(t, model.MobileORGA, model.Load(t, "demo:egk"))
		h.run("no buffer", requestICC, selectHCA, readStatus, readPD, readVD, "!"+readGVD)
		h.expectErase(false)
		h.run("", readGVD)
		h.expectErase(true)
	})
}

// answers has a terminal give these answers, whatever it is asked. Each step is "command = answer", and with a ! the answer is lost.
func (h *mobileHost) answers(steps string) {
	h.t.Helper()
	for step := range strings.SplitSeq(steps, ";") {
		command, answer, _ := strings.Cut(strings.TrimSpace(step), "=")
		h.terminal.Run = func(byte, []byte) []byte { return model.Hex(answer) }
		h.run("no buffer", command)
	}
}

// expectHold checks whether ERASE BINARY reaches the terminal.
func (h *mobileHost) expectHold(held bool) {
	h.t.Helper()
	h.terminal.Run = func(byte, []byte) []byte { return model.Hex("9000") }
	h.terminal.Commands()
	_, result, err := h.send(erase)
	if sent := len(h.terminal.Commands()) > 0; err != nil || sent == held || errors.Is(result.Cause, errUnread) != held {
		h.t.Errorf("ERASE BINARY gives %+v, %v", result, err)
	}
}

func TestWhatLiftsTheHold(t *testing.T) {
	const (
		mobile, stationary = resetCT + "= 9500;", resetCT + "= 9000;" + requestICC + "= 9001;"
		// EF.VD has 12 bytes here, and comes in three parts.
		start, middle, end = readVD + "= 0008 000B FFFF FFFF 9000;", nextPart + "= 1F8B 9000;", nextPart + "= 0102 9000;"
		lostPart           = "!" + nextPart + ";"
		readGVD            = "00 00 B0 83 00 00 00 00"
		selectPD, selectVD = "00 00 A4 02 0C 02 D001 = 9000;", "00 00 A4 02 0C 02 D002 = 9000;"
	)
	for name, c := range map[string]struct {
		steps string
		held  bool
	}{
		"a refusal of the part":             {mobile + start + lostPart + start + nextPart + "= 6900", true},
		"a part without data":               {mobile + start + lostPart + start + nextPart + "= 9000", true},
		"an end of file in place of a part": {mobile + start + lostPart + start + nextPart + "= 6282", true},
		"a read without data":               {mobile + "!" + readKVK + ";" + readKVK + "= 9000", true},
		"an end of file without data":       {mobile + "!" + readKVK + ";" + readKVK + "= 6282", true},
		"the other kind without data":       {mobile + "!" + readVD + ";" + readKVK + "= 9000", true},
		"the part after the lost one":       {mobile + start + lostPart + end, true},
		"a part of another file":            {mobile + start + lostPart + readPD + "= 0004 1F8B 9000; 00 00 B1 81 00 00 00 00 = 0102 9000", true},
		"a part after a new selection":      {mobile + start + lostPart + start + selectHCA + "= 9000;" + middle, true},
		"all but the lost part":             {mobile + start + middle + lostPart + start + middle, true},
		"all parts":                         {mobile + start + middle + lostPart + start + middle + end, false},
		"more losses than there are parts":  {mobile + start + strings.Repeat(lostPart, 4) + start + middle + end, false},
		"a lost part beyond the end":        {mobile + start + middle + end + lostPart + start + middle + end, false},
		"a length that the file states":     {mobile + "!" + readPD + "; 00 00 B0 81 00 02 = 0002 9000; 00 00 B0 00 02 02 = 1F8B 9000", false},
		"a length that is overstated":       {mobile + "!" + readVD + ";" + start, false},
		"a lost read beyond the end":        {mobile + "!00 00 B0 00 02 02; 00 00 B0 00 00 02 = 6000 9000; 00 00 B0 00 02 02 = 6B00", false},
		"only the end of the file again":    {mobile + "!00 00 B0 00 02 02; 00 00 B0 00 02 02 = 6B00", true},
		"one of two lost ranges":            {mobile + "!00 00 B0 82 08 02; !00 00 B0 82 00 04; 00 00 B0 82 00 04 = 0008 0009 9000", true},
		"a file that is refused":            {mobile + "!" + readGVD + ";" + readGVD + "= 6982", true},
		"the record without that file":      {mobile + "!" + readGVD + ";" + selectHCA + "= 9000;" + readPD + "= 0001 1F 9000;" + start, false},
		"half the record without that file": {mobile + "!" + readGVD + ";" + selectHCA + "= 9000;" + start, true},

		"an eGK's file after 9000":        {stationary + "!" + readPD, true},
		"that file by its identifier":     {stationary + selectPD + "!" + readKVK + ";" + selectVD + readKVK + "= 0008 9000", true},
		"that file again":                 {stationary + selectPD + "!" + readKVK + ";" + readPD + "= 0001 1F 9000", false},
		"another card's file after 9000":  {stationary + "00 00 A4 02 0C 02 2F01 = 9000; !" + readKVK, false},
		"another card's application":      {stationary + "!00 00 B0 85 00 00; 00 00 A4 04 0C 06 D27600006601 = 9000", false},
		"another card's short identifier": {stationary + "!00 00 B0 85 00 00", false},
	} {
		runSynctest(t, name, func(t *testing.T) {
			h := newMobileHost(t, model.MobileORGA)
			h.answers(strings.TrimSuffix(c.steps, ";"))
			h.expectHold(c.held)
		})
	}
}

func TestOnlyTheEraseOfARecordIsHeldOnAStationaryTerminal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newMobileHost(t, model.ORGA)
		h.terminal.Insert(1, model.Load(t, "demo:egk"))
		h.run("a short buffer", resetCT, requestICC, selectHCA, "!"+readPD)
		for command, want := range map[string]error{erase: errUnread, "00 00 0E 86 00": nil} {
			if _, result, err := h.send(command); err != nil || !errors.Is(result.Cause, want) {
				t.Errorf("%s gives %+v, %v", command, result, err)
			}
		}
	})
}

// The host reads EF.VD in parts, loses some and goes on regardless, and then reads it again without a loss.
func TestReadingAgainFromTheStartAlwaysLiftsTheHold(t *testing.T) {
	egk := model.Load(t, "demo:egk")
	rapid.Check(t, func(t *rapid.T) {
		rapid.SyncTest(t, func(t *rapid.T) {
			habits := model.MobileORGA
			habits.PartSize, habits.PosesAsStationary = rapid.IntRange(30, 600).Draw(t, "part"), rapid.Bool().Draw(t, "old")
			h := &mobileHost{terminal: model.NewTerminal(t, habits)}
			h.terminal.Store(egk)
			h.cable = to(h.terminal)
			var err error
			if h.Terminal, err = h.cable.open(Options{}); err != nil {
				t.Fatal(err)
			}
			defer h.Close()
			sendAll := func(commands ...string) {
				for _, command := range commands {
					_, _, _ = h.send(command)
				}
			}
			wholeVD := append([]string{readVD}, slices.Repeat([]string{nextPart}, (len(egk.Files[virtual.FileVD])-1)/habits.PartSize)...)
			sendAll(resetCT, requestICC, selectHCA)
			lost := false
			for _, read := range append(slices.Clone(wholeVD), nextPart, nextPart) {
				if fate := rapid.SampledFrom([]string{"", "", "a short buffer", "no buffer", "silence"}).Draw(t, "fate"); fate == "" {
					sendAll(read)
				} else if losses[fate](h, model.Hex(read)[1:]) != nil {
					lost = true
				}
			}
			if sendAll(erase); lost && h.terminal.Stored() == 0 {
				t.Fatal("the record was erased after a loss")
			}
			if sendAll(slices.Concat([]string{resetCT, requestICC, selectHCA}, wholeVD, []string{erase})...); h.terminal.Stored() > 0 {
				t.Fatal("the erase is held for ever")
			}
		})
	})
}

// The host reads only the bytes that it needs, as the guide advises (3.3.6), and gives up a round at the first loss.
func TestAHostThatSkipsBytesGetsOutOfTheHold(t *testing.T) {
	round := []string{
		selectHCA + "= 9000",
		"00 00 B0 81 00 02 = 0002 9000", "00 00 B0 00 02 02 = 1F8B 9000", // EF.PD
		"00 00 B0 82 00 04 = 0008 0009 9000", "00 00 B0 00 08 02 = 1F8B 9000", // EF.VD, without the protected data and their offsets
		"00 00 B0 83 00 00 = 6A82", // EF.GVD
	}
	upToLossOf := func(step int) string { return strings.Join(round[:step], ";") + ";!" + round[step] }
	for first := 1; first < len(round); first++ {
		for second := 1; second < len(round); second++ {
			runSynctest(t, fmt.Sprint("losses of the steps ", first, second), func(t *testing.T) {
				h := newMobileHost(t, model.MobileORGA)
				h.answers(upToLossOf(first) + ";" + upToLossOf(second))
				h.expectHold(true)
				h.answers(strings.Join(round, ";"))
				h.expectHold(false)
			})
		}
	}
}

// The host erases after every round of reads, whatever has become of them.
func TestNoRecordIsErasedThatTheHostLacks(t *testing.T) {
	cards := []*model.Card{model.Load(t, "demo:kvk"), model.Load(t, "demo:egk")}
	fates := []string{"", "", "", "a short buffer", "no buffer", "silence"}
	var erased, kept int
	rapid.Check(t, func(t *rapid.T) {
		rapid.SyncTest(t, func(t *rapid.T) {
			records := rapid.SliceOfN(rapid.SampledFrom(cards), 1, 4).Draw(t, "records")
			h := &mobileHost{terminal: model.NewTerminal(t, model.MobileORGA)}
			h.terminal.Store(records...)
			h.cable = to(h.terminal)
			var err error
			if h.Terminal, err = h.cable.open(Options{}); err != nil {
				t.Fatal(err)
			}
			defer h.Close()
			got := map[string]bool{}
			for round := 0; round < 10 && len(records) > 0; round++ {
				selection, reads, complete := selectKVK, []string{readKVK}, true
				if records[0].Memory == nil {
					selection, reads = selectHCA, []string{readStatus, readPD, readVD}
				}
				for _, command := range []string{resetCT, requestICC, selection} {
					_, _, _ = h.send(command)
				}
				for _, read := range reads {
					if fate := rapid.SampledFrom(fates).Draw(t, "fate"); fate != "" {
						_ = losses[fate](h, model.Hex(read)[1:])
						complete = false
					} else if answer, _, _ := h.send(read); len(answer) > 2 {
						got[read] = true
					}
				}
				_, _ = h.Exchange(ctbcs.FirstSlot, model.Hex(erase)[1:], make([]byte, 2))
				switch gone := h.terminal.Stored() < len(records); {
				case gone && len(got) < len(reads), !gone && complete:
					t.Fatalf("the host has %v, and the record is gone: %t", got, gone)
				case gone:
					records, got = records[1:], map[string]bool{}
					erased++
				default:
					kept++
				}
			}
		})
	})
	if erased == 0 || kept == 0 {
		t.Errorf("%d records were erased and %d kept", erased, kept)
	}
}
