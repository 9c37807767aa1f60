package listing

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"ctapi/insured"
	"ctapi/mobile"
	"ctapi/testcard"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// storeOf has an eGK for each last name. Each expired a month after it was read.
func storeOf(t *testing.T, lastNames ...string) (store *mobile.Store, options Options, folder string) {
	folder, keyFile := filepath.Join(t.TempDir(), "store"), filepath.Join(t.TempDir(), "key")
	must(t, mobile.Init(folder, keyFile))
	store, err := mobile.Open(folder)
	must(t, err)
	for _, name := range lastNames {
		card := testcard.DemoEGK()
		card.Patient.LastName = name
		card.Patient.Address.Postcode, card.Patient.Address.Town = "01067", "Dresden"
		card.Insurance.End = "2021-04-04"
		files, err := card.Encode()
		must(t, err)
		_, err = store.Add(mobile.Record{ReadOn: time.Date(2021, time.March, 4, 0, 0, 0, 0, time.UTC), EGK: files})
		must(t, err)
	}
	key, err := store.Unlock(keyFile)
	must(t, err)
	return store, Options{Key: &key}, folder
}

func TestOrderRepeatsAndProgress(t *testing.T) {
	store, options, _ := storeOf(t, "A", "B", "A", "C", "A")
	var progress, got []string
	options.Progress = func(done, total int) { progress = append(progress, fmt.Sprint(done, "/", total)) }
	l, err := Read(t.Context(), store, options)
	must(t, err)
	for _, item := range l.Items {
		line := item.Handle + item.Data.Patient.LastName
		if item.RepeatOf != nil {
			line += "=" + item.RepeatOf.Handle
		}
		got = append(got, line)
	}
	if fmt.Sprint(got, progress) != "[1A 2B 3A=1 4C 5A=1] [1/5 2/5 3/5 4/5 5/5]" {
		t.Error(got, progress)
	}
}

func TestReadThatIsCutShortGivesNoListing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	store, options, folder := storeOf(t, "A", "B")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options.Progress = func(int, int) { cancel() }
	if _, err := Read(ctx, store, options); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	options.Progress = func(int, int) { _ = os.RemoveAll(folder) }
	if _, err := Read(t.Context(), store, options); !errors.Is(err, mobile.ErrAbsent) {
		t.Error(err)
	}
}

func TestCSVForAGermanExcel(t *testing.T) {
	store, options, _ := storeOf(t, `Müller;"x"`, "=1+1")
	l, err := Read(t.Context(), store, options)
	must(t, err)
	path := filepath.Join(t.TempDir(), "visits.csv")
	must(t, l.Save(path, CSV))
	if info, _ := os.Stat(path); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Error(info.Mode())
	}
	if err := l.Save(path, JSON); err == nil {
		t.Error("the file was overwritten")
	}
	data, _ := os.ReadFile(path)
	data, hasMark := bytes.CutPrefix(data, []byte("\xEF\xBB\xBF"))
	table := csv.NewReader(bytes.NewReader(data))
	table.Comma = ';'
	rows, err := table.ReadAll()
	if err != nil || !hasMark || len(rows) != 3 || bytes.Count(data, []byte("\r\n")) != 3 {
		t.Fatalf("%v: %q", err, data)
	}
	for heading, want := range map[string]string{
		"Nachname": `Müller;"x"|'=1+1`, "Nummer": "1|2", "PLZ und Ort": "01067 Dresden|01067 Dresden", "Eingelesen am": "04.03.2021|04.03.2021",
		"Hinweis": "|", // they were valid on that day
	} {
		column := slices.Index(rows[0], heading)
		if got := rows[1][column] + "|" + rows[2][column]; got != want {
			t.Errorf("%s: %s, want %s", heading, got, want)
		}
	}
}

func TestBothExportsOfAnOutdatedCardHaveNoValuesForABill(t *testing.T) {
	store, options, _ := storeOf(t)
	card := testcard.DemoEGK()
	card.Insurance.End = "2018-12-31" // that it has expired too must not hide the reason
	files, err := card.Encode()
	must(t, err)
	files.Generation = "G1plus"
	_, err = store.Add(mobile.Record{ReadOn: time.Date(2021, time.March, 4, 0, 0, 0, 0, time.UTC), EGK: files})
	must(t, err)
	l, err := Read(t.Context(), store, options)
	must(t, err)
	var table, document strings.Builder
	must(t, errors.Join(l.Write(&table, CSV), l.Write(&document, JSON)))
	if !strings.HasSuffix(table.String(), ";ungültig, Generation 1"+strings.Repeat(";", len(billingColumns))+"\r\n") {
		t.Error(table.String())
	}
	if text := document.String(); strings.Contains(text, `"billing"`) || !strings.Contains(text, `"outdated": true`) {
		t.Error(text)
	}
}

func TestExcelMakesNothingElseOfACell(t *testing.T) {
	for _, kept := range []string{"", "Özdemir", "T000000001", "109999999", "0", "01067 Dresden", "Mai", "Wahrlich", "Maiweg 1"} {
		if got := text(kept); got != kept {
			t.Errorf("%q became %q", kept, got)
		}
	}
	for _, risky := range []string{"=A1", "+1", "-1", "@SUM(1)", " =A1", "\t=A1", "\r=A1", "＝A1", "007", "123456789012", "1-3", "1E5", "Wahr", "Mai 1", "1990 März"} {
		if got := text(risky); !strings.HasPrefix(got, "'") || strings.ContainsAny(got, "\t\r") {
			t.Errorf("%q became %q", risky, got)
		}
	}
	for date, want := range map[insured.Date]string{"1990-07-17": "17.07.1990", "1990-07": "00.07.1990", "1990": "00.00.1990", "": "", "=1": "'=1"} {
		if got := day(date); got != want {
			t.Errorf("%q became %q", date, got)
		}
	}
}
