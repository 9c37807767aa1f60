//go:build linux

package system

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/program/selftest/report"
	"ctapi/internal/trace"
	"ctapi/port/config"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// modelLabel stands at the top of a report that no real reader has made.
const modelLabel = `<p class="note"><b>Made on a reader model, with invented cards. It proves nothing about a real device.</b></p>`

func TestReports(t *testing.T) {
	t.Parallel()
	paths, err := filepath.Glob(lab.Path("tests", "reports", "*", "*.htm*"))
	if err != nil || len(paths) == 0 {
		t.Fatal("there are no reports", err)
	}
	for _, path := range paths {
		folder := filepath.Base(filepath.Dir(path))
		parallel(t, folder+"/"+filepath.Base(path), func(t *testing.T) {
			page := lab.Read(t, path)
			if bytes.Contains(page, []byte(modelLabel)) != (folder == "modelled") {
				t.Error("the reports of models, and no others, belong into the folder modelled")
			}
			if difference := replay(t, recordingIn(t, page)); difference != "" {
				t.Error(difference)
			}
		})
	}
}

func TestReplayNoticesAChangedCommand(t *testing.T) {
	t.Parallel()
	for name, change := range map[string]struct{ report, from, to, want string }{
		"another card type":  {"pcsc-libccid-acr39u", `"FF A4 00 00 01 06"`, `"FF A4 00 00 01 05"`, "sends FF A4 00 00 01 06, and the report has FF A4 00 00 01 05"},
		"another voltage":    {"usb-acr39u", `"62 00 00 00 00 00 00 01 00 00"`, `"62 00 00 00 00 00 00 02 00 00"`, "sends 62 00 00 00 00 00 00 01 00 00, and"},
		"a command is gone":  {"serial-orga", `"reader":[`, `"reader":[{"call":"command","to":1,"sent":"20 11 00 00 00","length":2,"status":"90 00"},`, "no longer sends 01 20 11"},
		"a command has come": {"serial-orga", `"call":"command"`, `"call":"none"`, "sends 01 20 11 00 00 00, and the report has nothing"},
	} {
		parallel(t, name, func(t *testing.T) {
			page := string(lab.Read(t, lab.Path("tests", "reports", "modelled", change.report+".html")))
			changed := strings.Replace(page, change.from, change.to, 1)
			if difference := replay(t, recordingIn(t, []byte(changed))); !strings.Contains(difference, change.want) {
				t.Errorf("the replay says %q", difference)
			}
		})
	}
}

// A browser that saves the page anew writes the attribute as hidden="".
var embeddedJSON = regexp.MustCompile(`(?s)<pre id="json"[^>]*>(.*?)</pre>`)

func jsonIn(t *testing.T, page []byte) []byte {
	t.Helper()
	found := embeddedJSON.FindSubmatch(page)
	if found == nil {
		t.Fatal("this is no report of `ctapi selftest`")
	}
	return found[1]
}

func recordingIn(t *testing.T, page []byte) report.Recording {
	t.Helper()
	var embedded struct {
		Format int
		report.Recording
	}
	lab.Must(t, json.Unmarshal(jsonIn(t, page), &embedded))
	if embedded.Format != report.Format {
		t.Fatalf("the report has format %d", embedded.Format)
	}
	for _, part := range embedded.Exchange { // what a loaded library has sent to the reader is unknown
		part.Calls = slices.DeleteFunc(part.Calls, func(c *report.Call) bool { return c.Library })
	}
	return embedded.Recording
}

// stage is a back end with a scripted reader beneath it.
type stage struct {
	host *lab.Host
	// move puts the card in that these calls have met, or none.
	move func(calls []*report.Call)
	cues func(call *report.Call) []cue
}

// replay has the built library make a report's calls. It returns the first difference in what reaches the reader.
func replay(t *testing.T, recording report.Recording) string {
	reader, card := new(scriptedReader), newInventedCard(t)
	newStage, known := map[config.Backend]func(*testing.T, report.Recording, *scriptedReader, *inventedCard) stage{
		config.PCSC: pcscStage, config.USB: usbStage, config.Serial: serialStage,
	}[recording.Reader.Backend]
	if !known {
		t.Fatalf("the report was made without a reader, on the back end %q", recording.Reader.Backend)
	}
	s := newStage(t, recording, reader, card)
	for i, part := range recording.Exchange {
		if calls := untilNextQuestion(recording.Exchange[i:]); (i == 0 || part.Asked) && !cardHasStayed(calls) {
			s.move(calls)
		}
		for _, call := range part.Calls {
			card.follow(call)
			reader.next(s.cues(call))
			answer := makeCall(s.host, call)
			difference := reader.next(nil)
			if difference == "" {
				difference = card.compare(call, answer)
			}
			if difference != "" {
				return fmt.Sprintf("step %s, %s %v: the library %s", part.Step, call.Function, call.Sent, difference)
			}
		}
	}
	if reader.received == 0 {
		return "the report has no command to a reader"
	}
	return ""
}

func makeCall(host *lab.Host, call *report.Call) lab.Answer {
	switch {
	case call.Function == report.Data:
		return host.Do(fmt.Sprintf("send %02X %v", call.To, call.Sent))
	case call.Function == report.Close:
		return host.Do("close = 0")
	case call.Failed:
		return lab.Answer{}
	}
	return host.Do("init 1 = 0")
}

func untilNextQuestion(parts []*report.Part) (calls []*report.Call) {
	for i, part := range parts {
		if i > 0 && part.Asked {
			break
		}
		calls = append(calls, part.Calls...)
	}
	return calls
}

// cardHasStayed is for a user who has answered without moving the active card.
func cardHasStayed(calls []*report.Call) bool {
	return len(calls) > 0 && toCard(calls[0]) && !calls[0].Failed && calls[0].From == calls[0].To
}

func toCard(call *report.Call) bool {
	return call.Function == report.Data && call.To == byte(ctbcs.FirstSlot)
}

func isRequest(call *report.Call) bool { return bytes.HasPrefix(call.Sent, []byte{0x20, 0x12}) }

func statusOf(a report.Answered) icc.StatusWord {
	response, _ := icc.ParseResponse(a.Status) // 0 if there is none
	return response.Status
}

// activation returns the REQUEST ICC that has found a card, or nil.
func activation(calls []*report.Call) *report.Call {
	i := slices.IndexFunc(calls, func(c *report.Call) bool { return isRequest(c) && statusOf(c.Answered) != ctbcs.TimeIsUp })
	if i < 0 {
		return nil
	}
	return calls[i]
}

// showsCard reports whether a card was in the reader during these calls.
func showsCard(calls []*report.Call) (present bool) {
	for _, call := range calls {
		if call.Present != nil {
			present = *call.Present
		}
	}
	return present || activation(calls) != nil
}

func commandsOf(call *report.Call) []report.Event {
	return slices.DeleteFunc(slices.Clone(call.Reader), func(e report.Event) bool { return e.Call != trace.Command })
}

func dialectSetting(reader report.Reader) string {
	if !reader.DialectSet {
		return ""
	}
	return "dialect = " + string(reader.Dialect)
}

func pcscStage(t *testing.T, recording report.Recording, script *scriptedReader, card *inventedCard) stage {
	reader := model.NewReader(t, model.Plain)
	reader.Run, reader.ShortOnly = script.receive, readsInParts(recording)
	name := strings.NewReplacer("<", " ", ">", " ", "&", " ").Replace(string(recording.Reader.Model)) // it goes into XML
	r := overPCSC(t, name, reader, dialectSetting(recording.Reader))
	return stage{
		host: r.Host,
		move: func(calls []*report.Call) {
			switch atr := reportedATR(activation(calls)); {
			case len(atr) > 1:
				r.insert(&model.Card{ATR: atr})
			case showsCard(calls):
				r.insert(card.kvk) // which is mute in this reader
			default:
				r.insert(nil)
			}
		},
		cues: func(call *report.Call) (cues []cue) {
			for _, e := range commandsOf(call) {
				cues = append(cues, cue{sent: e.Sent, answer: card.answer(e.Answered), optional: e.Length == 0})
			}
			return cues
		},
	}
}

// readsInParts reports whether the driver has said that it carries no extended lengths.
func readsInParts(recording report.Recording) bool {
	for _, part := range recording.Exchange {
		for _, call := range part.Calls {
			if c, _ := icc.ParseCommand(call.Sent); c.Extended && len(commandsOf(call)) > 0 {
				return !bytes.Equal(commandsOf(call)[0].Sent, call.Sent)
			}
		}
	}
	return false
}

// reportedATR is the one that PC/SC gave for the card. It is nil if the driver let no command through.
func reportedATR(request *report.Call) (atr []byte) {
	if request == nil || len(request.ATR) == 0 && len(commandsOf(request)) == 0 {
		return nil
	}
	for _, e := range request.Reader {
		if len(e.Public) > 0 {
			atr = e.Public
		}
	}
	return atr
}

func serialStage(t *testing.T, _ report.Recording, script *scriptedReader, card *inventedCard) stage {
	terminal, _, configuration := onCable(t, model.ORGA, "")
	terminal.Run = func(to byte, command []byte) []byte { return script.receive(append([]byte{to}, command...)) }
	card.inTerminal = true
	return stage{
		host: lab.StartHost(t, configuration),
		move: func([]*report.Call) {},
		cues: func(call *report.Call) (cues []cue) {
			for _, e := range commandsOf(call) {
				answer := card.answer(e.Answered)
				if !toCard(call) {
					answer = sized(call.ATR, e.Answered)
				}
				cues = append(cues, cue{sent: append([]byte{e.To}, e.Sent...), answer: answer})
			}
			return cues
		},
	}
}
