package report

import (
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/internal/phrase"
	"ctapi/internal/trace"
	"ctapi/vkmodul"
)

func TestACauseKeepsNoName(t *testing.T) {
	type name string
	denied := &fs.PathError{Op: "open", Path: "/home/anna/key", Err: syscall.EACCES}
	for want, err := range map[string]error{
		"no reader has … in its name (…, …, …)":      phrase.Errorf("no reader has %q in its name (%v, %X, %02X)", "anna", name("anna"), []byte("anna"), byte('a')),
		"port 3: …: " + syscall.EACCES.Error():       phrase.Errorf("port %d: %v: %w", 3, phrase.Verbatim("anna"), denied),
		"the reader is in use …":                     errors.Join(phrase.Mark(icc.ErrMute, icc.ErrBusy), errors.New("anna")),
		"the reader is in use":                       fmt.Errorf("anna: %w", icc.ErrBusy),
		"6A82 in dialect acs, PC/SC error 8010000B":  phrase.Errorf("%v in dialect %s, PC/SC error %08X", icc.FileNotFound, memcard.ACS, uint32(0x8010000B)),
		"rule checksum (VK-Modul …), tag …, address": vkmodul.Violation{Rule: vkmodul.RuleChecksum, Tag: 'a', Address: 168},
	} {
		var check Check
		if check.Fail(err, phrase.Text{}); !strings.HasPrefix(check.Cause.String(), want) || strings.Contains(check.Cause.String(), "anna") {
			t.Errorf("%q, want %q", check.Cause, want)
		}
	}
}

func TestAModelHasNoSerialNumber(t *testing.T) {
	for name, want := range map[string]Model{
		"SCM Microsystems Inc. SCR 3310 [CCID Interface] (21120617208489) 00 00": "SCM Microsystems Inc. SCR 3310",
		"REINER SCT cyberJack RFID standard (1234) 00 00":                        "REINER SCT cyberJack RFID standard",
		"ACS ACR39U ICC Reader [072f:b100] at 1-2.4:0":                           "ACS ACR39U ICC Reader",
		"Cherry ST-2xxx 00012345 0":                                              "Cherry ST-2xxx",
		"Reader SCR3310v2.0 12AB34CD56EF78 0":                                    "Reader SCR3310v2.0",
		"Reader 4A1B2C3D 0":                                                      "Reader",
		"Reader\x1B 0":                                                           "Reader\uFFFD 0",
	} {
		if got := ModelOf(name); got != want {
			t.Errorf("%q gives %q", name, got)
		}
	}
	for _, data := range []string{"DEORGMCT93V5.03SN-4711", "\x46\x16DEORGMCT93V5.03SN-4711"} {
		if got := ModelOfTerminal([]byte(data)); got != "DEORG MCT93 V5.03" {
			t.Errorf("%q gives %q", data, got)
		}
	}
}

func TestAFileIsNoATR(t *testing.T) {
	for _, status := range []icc.StatusWord{icc.Success, icc.EndOfFile} {
		if atr := ATRIn(icc.Response{Data: []byte("Meier"), Status: status}); atr != nil {
			t.Errorf("%v gives %v", status, atr)
		}
	}
}

func recorded(events func()) []*Part {
	var r Recorder
	r.Begin("egk", false)
	r.Record(&Call{Function: Init}, events)
	events() // outside any call
	return r.Parts()
}

func TestAnEventKeepsNoContent(t *testing.T) {
	class := append([]byte{54, 0x21}, make([]byte, 52)...)
	events := recorded(func() {
		for _, answer := range []string{"Meier\x90\x00", "Meier", "\x6A\x82", "Me", "M"} {
			trace.Answered(trace.Event{}, []byte(answer))
		}
		trace.Note(trace.Event{Call: trace.Descriptor, Public: []byte("0123456\x06\xFFS/N1" + string(class) + "\x06\xFFS/N2")})
	})[0].Calls[0].Reader
	var got []string
	for _, e := range events {
		got = append(got, fmt.Sprintf("%d %v%s", e.Length, e.Status, []byte(e.Public)))
	}
	if want := "7 90 00|5 |2 6A 82|2 |1 |0 0123456" + string(class); strings.Join(got, "|") != want {
		t.Errorf("%q", got)
	}
}

func TestAMemoryCardsATREndsWithItsHeader(t *testing.T) {
	const header, processor = "\xA2\x13\x10\x91", "\x3B\x85\x80\x01\x30\x01\x01\x30\x10\x14"
	for given, want := range map[string]string{
		header + "\x46\x0BS/N":              header + "\x46\x0B\x00\x00\x00",
		"\x3B\x09" + header + "\x46\x0BS/N": "\x3B\x09" + header + "\x46\x0B\x00\x00\x00",
		"123456S/N":                         "123456\x00\x00\x00",
		"\x3B\x06" + header + "\x90\x00":    "\x3B\x06" + header + "\x90\x00",
		processor:                           processor,
		"":                                  "",
	} {
		events := recorded(func() {
			trace.Note(trace.Event{Call: "SCardGetStatusChange", Public: []byte(given)})
			trace.Note(trace.Event{Call: trace.Message, Public: []byte("head" + given)})
		})[0].Calls[0].Reader
		if string(events[0].Public) != want || string(events[1].Public) != "head"+want {
			t.Errorf("% X gives %v and %v", given, events[0].Public, events[1].Public)
		}
	}
}

func TestTextStaysTextOnThePage(t *testing.T) {
	const hostile = `</pre></td><script>x</script><img src=x>&amp;"` + "\u202E"
	step := &Step{Name: "egk", Title: phrase.Of("eGK")}
	var check Check
	check.Fail(icc.ErrMute, phrase.Of("Clean it."))
	step.Add(check)
	r := Report{Verdict: Failed, Summary: phrase.Of("Not passed."), System: System{Release: hostile}, Label: hostile}
	r.Steps, r.Library = []*Step{step}, &Library{Name: hostile}
	r.OtherLibraries = []*Trial{{Library: &Library{Name: hostile}}}
	r.Recording = Recording{
		Reader:   Reader{Model: ModelOf(hostile), Drivers: []string{hostile}},
		Exchange: recorded(func() { trace.Note(trace.Event{Call: "SCardConnect"}) }),
	}
	var out strings.Builder
	if err := r.WritePage(&out, "en", phrase.Text.String); err != nil {
		t.Fatal(err)
	}
	page := out.String()
	if found := regexp.MustCompile(`<script|<img|<link|<a |url\(|@import`).FindString(page); found != "" || strings.Count(page, "</pre>") != 1 {
		t.Errorf("the page has %q:\n%s", found, page)
	}
	shown, _, _ := strings.Cut(page, "<pre")
	if strings.Count(shown, "&lt;script&gt;x&lt;/script&gt;&lt;img src=x&gt;&amp;amp;") != 11 || strings.Contains(shown, "\u202E") {
		t.Error(shown)
	}
	if !regexp.MustCompile(`(?s)Not passed.*cannot be read.*Clean it.*Workplace.*Steps.*Exchange with the reader.*SCardConnect`).MatchString(shown) {
		t.Errorf("the verdict is not first:\n%s", shown)
	}
}
