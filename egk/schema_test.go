package egk_test

import (
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"ctapi/egk"
	"ctapi/testcard"
	"ctapi/tests/model"
)

// documentsOf returns PD, VD and GVD.
func documentsOf(t *testing.T, data *egk.Data) [3]string {
	files, err := data.Encode()
	if err != nil {
		t.Fatal(err)
	}
	docs, _ := files.Documents()
	return [3]string{string(docs.PD), string(docs.VD), string(docs.GVD)}
}

// filesOf has a status that names 5.2.0, whatever the documents say.
func filesOf(docs [3]string) *egk.Files {
	files, _ := testcard.DemoEGK().Encode()
	vd, gvd := packed(docs[1]), packed(docs[2])
	files.PD = pdFile(packed(docs[0]))
	files.VD = vdFile(slices.Concat(vd, gvd), 8, 7+len(vd), 8+len(vd), 7+len(vd)+len(gvd))
	return files
}

// Each element in turn is dropped, and then doubled. xmllint and the schema say what must come of it.
func TestMissingAndRepeatedElementsAreJudgedAsTheSchemaDoes(t *testing.T) {
	for name, schema := range map[string]string{"statutory": "Schema_VSD.xsd", "private": "Schema_VSD_PKV.xsd", "5.3.0": "Schema_VSD_5.3.xsd"} {
		schema = filepath.Join(model.Reference(t, "CTAPI_TEST_XSD"), schema)
		whole := documentsOf(t, fullData(t, name))
		for i, doc := range whole {
			for _, at := range regexp.MustCompile(`<(\w+)>`).FindAllStringSubmatchIndex(doc, -1) {
				tag := doc[at[2]:at[3]]
				inner, rest, _ := strings.Cut(doc[at[0]:], "</"+tag+">")
				for _, times := range []int{0, 2} {
					docs := whole
					docs[i] = doc[:at[0]] + strings.Repeat(inner+"</"+tag+">", times) + rest
					_, invalid := lint(t, schema, []byte(docs[i]))
					data, err := filesOf(docs).Decode()
					refused := errors.Is(err, egk.ErrMalformed)
					if i == 2 {
						refused = err == nil && data.ProtectedUnreadable && data.Protected == nil
					}
					if refused != (invalid != nil) {
						t.Errorf("%s, %s %d times: %v, but xmllint says %v", name, tag, times, err, invalid)
					}
					if _, err := filesOf(docs).DecodeStored(); err != nil {
						t.Errorf("%s, %s %d times, stored: %v", name, tag, times, err)
					}
				}
			}
		}
	}
}

func TestEachOptionalElementOf53MayBeLeftOut(t *testing.T) {
	schema := filepath.Join(model.Reference(t, "CTAPI_TEST_XSD"), "Schema_VSD_5.3.xsd")
	for name, change := range map[string]func(*egk.Data){
		"sex":          func(d *egk.Data) { d.Patient.Sex = "" },
		"start":        func(d *egk.Data) { d.Insurance.Start = "" },
		"country":      func(d *egk.Data) { d.Insurance.Insurer.Country, d.Insurance.Insurer.Billing.Country = "", "" },
		"statutory":    func(d *egk.Data) { d.Insurance.Statutory = nil },
		"insured kind": func(d *egk.Data) { d.Insurance.Statutory = &egk.Statutory{WOP: "38"} },
		"wop":          func(d *egk.Data) { d.Insurance.Statutory = &egk.Statutory{InsuredKind: "1"} },
	} {
		data := fullData(t, "5.3.0")
		change(data)
		files, _ := data.Encode()
		again, err := files.Decode()
		if err = errors.Join(err, data.Validate()); err != nil || !cmp.Equal(data, again) {
			t.Errorf("%s: %v %s", name, err, cmp.Diff(data, again))
		}
		for _, doc := range documentsOf(t, data) {
			if output, err := lint(t, schema, []byte(doc)); err != nil || strings.Contains(doc, "<Kostentraegerlaendercode></") {
				t.Errorf("%s: %s", name, output)
			}
		}
		if data.Schema = "5.2.0"; data.Validate() == nil && name != "country" { // which may be empty
			t.Errorf("5.2.0 does without %s", name)
		}
	}
}

func TestVersionMarksNeedNotAgreeInTheMinorNumber(t *testing.T) {
	data := fullData(t, "5.3.0")
	data.Patient.Sex = ""
	for _, change := range [][2]string{{`"5.3.0"`, `"5.2.0"`}, {"/v5.3", "/v5.2"}, {"", ""}} {
		docs := documentsOf(t, data)
		docs[0] = strings.Replace(docs[0], change[0], change[1], 1)
		if _, err := filesOf(docs).Decode(); err != nil {
			t.Errorf("%q: %v", change, err)
		}
	}
}

func TestAForeignElementChangesNothing(t *testing.T) {
	want := fullData(t, "statutory")
	for _, foreign := range []string{`<x:$1 xmlns:x="urn:other">1</x:$1>`, `<$1 xmlns="urn:other">1</$1>`, `<$1 xmlns="">1</$1>`} {
		docs := documentsOf(t, want)
		for i := range docs {
			docs[i] = regexp.MustCompile(`</([^U]\w+)>`).ReplaceAllString(docs[i], "$0"+foreign)
		}
		got, err := filesOf(docs).Decode()
		if err != nil {
			t.Fatal(err)
		}
		if got.Updated = want.Updated; !cmp.Equal(want, got) {
			t.Error(foreign, cmp.Diff(want, got))
		}
	}
}

func TestDatesAreJudgedAsTheSchemaDoes(t *testing.T) {
	whole := documentsOf(t, fullData(t, "statutory"))
	for date, valid := range map[string]bool{
		"19500000": true, "19500700": true, "19500231": true,
		"18081988": false, "19501301": false, "19500132": false, "1950-07-01": false, "1950070": false, "": false,
	} {
		for element, i := range map[string]int{"Geburtsdatum": 0, "Beginn": 1, "Ende": 1} {
			docs := whole
			docs[i] = regexp.MustCompile("<"+element+`>\d+`).ReplaceAllString(docs[i], "<"+element+">"+date)
			_, err := filesOf(docs).Decode()
			if (err == nil) != valid || !valid && (!errors.Is(err, egk.ErrMalformed) || !strings.Contains(err.Error(), element) || strings.Contains(err.Error(), "19")) {
				t.Errorf("%s %q: %v", element, date, err)
			}
		}
	}
}

func TestAnUnreadableProtectedCopyIsLeftOut(t *testing.T) {
	whole := documentsOf(t, testcard.DemoEGK())
	withGVD := func(doc string) *egk.Files { return filesOf([3]string{whole[0], whole[1], doc}) }
	cut, damaged, misplaced := filesOf(whole), filesOf(whole), filesOf(whole)
	cut.VD = cut.VD[:len(cut.VD)-1]
	damaged.VD[len(damaged.VD)-20]++
	copy(misplaced.VD[4:], model.Hex("FFFF 0000"))
	for name, files := range map[string]*egk.Files{
		"cut": cut, "damaged": damaged, "misplaced": misplaced, "no XML": withGVD("<"), "another root": withGVD(whole[0]),
		"unknown version": withGVD(strings.Replace(whole[2], "5.2.0", "9.0.0", 1)),
	} {
		if data, err := files.Decode(); err != nil || data.Protected != nil || !data.ProtectedUnreadable {
			t.Errorf("%s: %+v, %v", name, data, err)
		}
	}
}
