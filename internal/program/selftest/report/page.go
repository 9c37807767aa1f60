package report

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/insured"
	"ctapi/internal/phrase"
	"ctapi/internal/textfile"
	"ctapi/internal/trace"
	"ctapi/port/config"
)

//go:embed page.html
var pageSource string

// pageWords are the page's fixed texts. They are here, and not in the template,
// so that they get translated.
var pageWords = map[string]phrase.Label{
	"title":     "ctapi self-test",
	"workplace": "Workplace",
	"steps":     "Steps",
	"exchange":  "Exchange with the reader",
	"call":      "Call",
	"sent":      "Sent",
	"length":    "Bytes back",
	"answer":    "Answer",
	"privacy":   "This report holds no content of a card, no card or serial number, and no name of a user or a PC. You can pass it on.",
	"labelled":  "Only the label was typed by whoever ran the test.",
	"legend":    "Bold lines are calls of CT-API, with their time. The lines beneath them went to the reader, with the time since the call began.",
	"library":   "Calls with * went through the library, whose exchange with the reader cannot be watched.",
}

type page struct {
	*Report
	Language string
	Words    map[string]phrase.Label
	JSON     template.HTML
}

// WritePage writes the report as HTML that needs no other file. say speaks the language whose code is given.
func (r *Report) WritePage(out io.Writer, language string, say func(phrase.Text) string) error {
	embedded, err := json.Marshal(r) // which escapes <, > and &
	if err != nil {
		return err
	}
	shown := func(text phrase.Text) string { return textfile.Printable(say(text)) }
	layout, err := template.New("page").Funcs(template.FuncMap{"say": shown}).Parse(pageSource)
	if err != nil {
		return err
	}
	return layout.Execute(out, page{
		Report: r, Language: language, Words: pageWords, JSON: template.HTML(embedded),
	})
}

// Fact is a line about the workplace.
type Fact struct {
	Label phrase.Label
	Text  phrase.Text
}

var backendNames = map[config.Backend]phrase.Label{
	config.PCSC: "the system's PC/SC service", config.USB: "ctapi's own, through libusb", config.Serial: "ctapi's own, on a serial line",
	config.Virtual: "none: a virtual terminal", config.Mobile: "none: ctapi's mobile store",
}

var machineNames = map[string]string{"386": "x86", "amd64": "x64", "arm64": "ARM64"}

// Facts returns what is known of the PC.
func (r *Report) Facts() []Fact {
	system := phrase.Verbatim(r.System.Release)
	if r.System.Remote {
		system = phrase.Of("%v, in a remote session", system)
	}
	return knownFacts([]Fact{
		{"Label", phrase.Verbatim(r.Label)},
		{"Date", phrase.Of("%v, %.5s", insured.Date(r.Date), r.Time)},
		{"System", system},
		{"Program", describeVersion(r.Version, r.System.Machine)},
	})
}

// Heading names the library, if the trial went through one.
func (t *Trial) Heading() phrase.Text {
	if t.Library == nil {
		return phrase.Text{}
	}
	return phrase.Of("No. %d, %s, %v", t.Library.Number, t.Library.Name, describeVersion(t.Library.Version, t.Library.Machine))
}

// Facts returns what is known of the library and the reader.
func (t *Trial) Facts() []Fact {
	facts := []Fact{{"Library", t.Heading()}}
	driver := backendNames[t.Reader.Backend].Text()
	if t.Reader.Baud != 0 {
		driver = phrase.Of("%v, at %d baud", driver, t.Reader.Baud)
	}
	facts = append(facts,
		Fact{"Port", phrase.Of("%d", t.Reader.Port)},
		Fact{"Reader", phrase.Verbatim(string(t.Reader.Model) + t.usbIdentity())},
		Fact{"Driver", driver},
		Fact{"Installed drivers", phrase.Verbatim(strings.Join(t.Reader.Drivers, ", "))},
		Fact{"Dialect", phrase.Verbatim(string(t.Reader.Dialect))},
	)
	for _, step := range t.Steps {
		if len(step.ATR) > 0 {
			facts = append(facts, Fact{"ATR", phrase.Of("%v (%v)", step.ATR, step.Title)})
		}
	}
	return knownFacts(facts)
}

func knownFacts(facts []Fact) []Fact {
	return slices.DeleteFunc(facts, func(f Fact) bool { return f.Text.IsZero() })
}

func describeVersion(version, machine string) phrase.Text {
	return phrase.Verbatim(fmt.Sprintf("ctapi %s (%s)", version, machineNames[machine]))
}

// Find returns the first event of a kind, or nil.
func (r Recording) Find(kind string) *Event {
	for _, part := range r.Exchange {
		for _, call := range part.Calls {
			if i := slices.IndexFunc(call.Reader, func(e Event) bool { return e.Call == kind }); i >= 0 {
				return &call.Reader[i]
			}
		}
	}
	return nil
}

func (r Recording) usbIdentity() string {
	event := r.Find(trace.Descriptor)
	if event == nil {
		return ""
	}
	id := []byte(event.Public)
	return fmt.Sprintf(" [%x:%x], Firmware %x.%02x", id[0:2], id[2:4], id[4], id[5])
}

// ShownPart is a part of the exchange. A part that only repeats the previous
// one is counted and not shown, to keep the report short.
type ShownPart struct {
	Title   phrase.Text
	Rows    []row
	Repeats int
}

// Repeated says how often the rows came again.
func (p ShownPart) Repeated() phrase.Text {
	return phrase.Count(p.Repeats, "The same commands and answers came once more.", "The same commands and answers came %d more times.")
}

type row struct {
	Outer, Bad         bool
	Call, Sent, Answer string
	Length             int
	Milliseconds       int64
}

func (r row) sameAs(other row) bool {
	r.Milliseconds = other.Milliseconds
	return r == other
}

// ShownParts returns the exchange as the page shows it.
func (t *Trial) ShownParts() (parts []ShownPart) {
	for i, part := range t.Exchange {
		var shown ShownPart
		for _, call := range part.Calls {
			shown.Rows = append(shown.Rows, rowsOf(call)...)
		}
		if i == 0 || t.Exchange[i-1].Step != part.Step {
			shown.Title = t.Steps[slices.IndexFunc(t.Steps, func(s *Step) bool { return s.Name == part.Step })].Title
		} else if last := &parts[len(parts)-1]; slices.EqualFunc(last.Rows, shown.Rows, row.sameAs) {
			last.Repeats++
			continue
		}
		parts = append(parts, shown)
	}
	return parts
}

// The names of instructions and of CCID messages, which are the same in every language.
var (
	instructionNames = map[byte]string{
		0x11: "RESET CT", 0x12: "REQUEST ICC", 0x13: "GET STATUS", 0x15: "EJECT ICC",
		icc.InsSelect: "SELECT", icc.InsReadBinary: "READ BINARY", icc.InsReadRecord: "READ RECORD",
	}
	messageNames = map[byte]string{
		0x61: "SetParameters", 0x62: "IccPowerOn", 0x63: "IccPowerOff", 0x65: "GetSlotStatus", 0x6B: "Escape", 0x6C: "GetParameters", 0x6F: "XfrBlock",
	}
)

func rowsOf(call *Call) []row {
	outer := row{Outer: true, Bad: call.Failed, Call: call.Function, Sent: call.Sent.String(), Length: call.Length, Milliseconds: call.Milliseconds}
	if call.Function == Data {
		outer.Call = instructionNames[call.Sent[1]]
	}
	if call.Library {
		outer.Call += " *"
	}
	answer := []string{call.ATR.String(), call.Status.String()}
	switch {
	case call.Code != 0:
		answer = []string{fmt.Sprint(call.Code)}
	case call.Failed:
		answer = []string{"ERR"}
	case call.Function != Data:
		answer = []string{"OK"}
	case call.To != call.From && call.From == byte(ctbcs.CardTerminal):
		answer = append(answer, "(CT)")
	}
	outer.Answer = strings.TrimSpace(strings.Join(answer, " "))
	rows := []row{outer}
	for _, event := range call.Reader {
		if event.Call != trace.Command || !slices.Equal(event.Sent, call.Sent) || event.Length != call.Length { // else the call's own row says it
			rows = append(rows, rowOf(event))
		}
	}
	return rows
}

func rowOf(event Event) row {
	const timeIsUp = 0x8010000A // the usual end of a wait
	r := row{Sent: event.Sent.String(), Length: event.Length, Milliseconds: event.Milliseconds, Bad: event.Code != 0 && event.Code != timeIsUp}
	r.Answer = event.Public.String() + event.Status.String()
	switch event.Call {
	case trace.Command:
		r.Call, r.Bad = "APDU", r.Bad || event.Status == nil
	case trace.Message:
		const failed, parameters = 0x40, 7
		r.Call, r.Sent = messageNames[event.Sent[0]], event.Sent[parameters:].String()
		r.Bad = event.Public[0] == 0 || event.Public[1]&failed != 0
	default:
		r.Call, r.Sent, _ = strings.Cut(event.Call, " ")
	}
	if event.Code != 0 {
		r.Answer = fmt.Sprintf("%08X", event.Code)
	}
	return r
}
