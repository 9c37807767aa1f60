//go:build linux

package system

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/egk"
	"ctapi/icc/virtual"
	"ctapi/internal/program/selftest/report"
	"ctapi/testcard"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// expectNoContent looks for any six bytes of the cards' data and numbers, as they are, in hex and in base 64.
func expectNoContent(t *testing.T, page []byte, health, memory *model.Card) {
	t.Helper()
	const length = 6
	docs, err := (&egk.Files{PD: health.Files[virtual.FilePD], VD: health.Files[virtual.FileVD]}).Documents()
	lab.Must(t, err)
	values := regexp.MustCompile(`<[^>]*>`).ReplaceAll(slices.Concat(docs.PD, docs.VD), []byte{0})
	text := strings.ReplaceAll(string(page), " ", "")
	found := map[string]bool{}
	for i := range text {
		for _, size := range []int{length, length * 4 / 3, length * 2} {
			found[text[i:min(i+size, len(text))]] = true
		}
	}
	for _, content := range [][]byte{
		memory.Template(), values,
		health.Files[virtual.FilePD], health.Files[virtual.FileVD], health.Files[virtual.FileGDO], health.Files[virtual.FileStatusVD],
	} {
		for i := 0; i+length <= len(content); i++ {
			piece := content[i : i+length]
			if len(slices.Compact(slices.Sorted(slices.Values(piece)))) < 4 { // such as padding
				continue
			}
			for _, form := range []string{string(piece), hex.EncodeToString(piece), fmt.Sprintf("%X", piece), base64.StdEncoding.EncodeToString(piece)} {
				if found[form] {
					t.Fatalf("the report has %q", form)
				}
			}
		}
	}
}

// otherPatient returns a card with other content, in files of the same lengths.
func otherPatient(t *testing.T, name string) *model.Card {
	fields, data := testcard.DemoKVK(), testcard.DemoEGK()
	fields.FirstName, fields.InsuredNumber, fields.InsurerName, fields.BirthDate = "Ottmar", "5550001112", "Andere Probekasse e", "01121931"
	contents, err := testcard.MemoryCard(fields)
	if name == "demo:egk" {
		data.Patient.LastName, data.Patient.InsuredID, data.Insurance.Insurer.Name = "Anders-Langenhausen", "X999888777", "Probekasse"
		data.Updated = data.Updated.AddDate(-1, 1, 1)
		contents, err = testcard.EGK(data)
		contents.Files[virtual.FileGDO][11]++
	}
	lab.Must(t, err)
	return &model.Card{Contents: contents, ATR: model.Hex(model.ATRT1)}
}

var (
	timesInJSON  = regexp.MustCompile(`"ms":\d+|\d+ ms|"(date|time)":"[^"]*"`)
	lookAtReader = regexp.MustCompile(`^SCardGetStatusChange event=[0-9A-F]{1,8}$`)
)

// withoutTiming returns a page's JSON without what depends on the machine's speed. That is the times, and the
// number of looks at a PC/SC reader, since a recent one stands in for the next. What the looks have shown stays.
func withoutTiming(t *testing.T, page []byte) string {
	var members map[string]json.RawMessage
	var exchange []*report.Part
	lab.Must(t, json.Unmarshal(jsonIn(t, page), &members))
	lab.Must(t, json.Unmarshal(members["exchange"], &exchange))
	shown := map[string]bool{}
	for _, part := range exchange {
		for _, call := range part.Calls {
			call.Reader = slices.DeleteFunc(call.Reader, func(e report.Event) bool {
				if !lookAtReader.MatchString(e.Call) {
					return false
				}
				shown[fmt.Sprint(e.Answered, e.Public, e.Code)] = true
				return true
			})
		}
	}
	delete(members, "exchange")
	text, err := json.Marshal([]any{members, exchange, shown})
	lab.Must(t, err)
	return timesInJSON.ReplaceAllString(string(text), "")
}

// What does not change with the patient, the user or the serial number cannot name them, in whatever encoding.
func TestReportIsTheSameForEveryone(t *testing.T) {
	t.Parallel()
	for backend, start := range map[string]func(t *testing.T, serial string) testedReader{
		"pcsc": func(t *testing.T, serial string) testedReader {
			return readerOf(overPCSC(t, "ACS ACR39U [CCID Interface] ("+serial+")", plainACS(t), ""))
		},
		"usb": func(t *testing.T, serial string) testedReader {
			return usbReader("ACR39U", "", func(u *model.USB) { u.Name += " " + serial })(t)
		},
		"serial": func(t *testing.T, _ string) testedReader { return serialReader(model.ORGA)(t) },
	} {
		for _, name := range []string{"demo:kvk", "demo:egk"} {
			parallel(t, backend+" "+name, func(t *testing.T) {
				var reports []string
				for i, card := range []*model.Card{model.Load(t, name), otherPatient(t, name)} {
					if card.Memory == nil {
						realSized(card)
					}
					w, user := start(t, fmt.Sprint("2112061720", i)), fmt.Sprint("person", i)
					w.insert(card)
					folder := filepath.Join(t.TempDir(), user)
					library := lab.Write(t, filepath.Join(folder, user+".so"), lab.Read(t, lab.Library(t)))
					lab.Run(t, folder, append(w.env, "USER="+user, "LOGNAME="+user, "HOME="+folder), "unshare", "-ur", "sh", "-c",
						`hostname "$USER" && exec "$0" selftest --yes --output report.html --library "$1"`, lab.Program(t), library)
					page := lab.Read(t, filepath.Join(folder, "report.html"))
					if bytes.Contains(page, []byte(user)) {
						t.Errorf("the page names %s", user)
					}
					reports = append(reports, withoutTiming(t, page))
				}
				if reports[0] != reports[1] || !strings.Contains(reports[0], `"verdict":"passed"`) {
					t.Errorf("%s\n%s", reports[0], reports[1])
				}
			})
		}
	}
}
