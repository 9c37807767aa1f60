package egk_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"ctapi/egk"
	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/tests/model"
)

// meddling is a card behind something that may change each answer.
func meddling(contents virtual.Contents, change func(icc.Command, icc.Response) icc.Response) egk.Card {
	card := virtual.NewEGK(contents)
	return func(command []byte) (icc.Response, error) {
		c, _ := icc.ParseCommand(command)
		return change(c, card.Answer(command)), nil
	}
}

func TestAPassingFaultAtAnyCommandIsNotHeldAgainstTheCard(t *testing.T) {
	contents := model.Load(t, "demo:egk").Contents
	for _, status := range []icc.StatusWord{0x6F00, 0x6400, 0x64A2, 0x6581, icc.NoCurrentFile} {
		for failing := 1; ; failing++ {
			sent := 0
			_, _, err := readData(meddling(contents, func(_ icc.Command, response icc.Response) icc.Response {
				if sent++; sent == failing {
					return icc.Response{Status: status}
				}
				return response
			}))
			if sent < failing {
				break
			}
			if !errors.Is(err, egk.ErrExchange) || !strings.Contains(err.Error(), "try once more") || strings.Contains(err.Error(), "insurer") {
				t.Errorf("%v at command %d: %v", status, failing, err)
			}
		}
	}
}

func TestReadsGrowShorterAfter6700(t *testing.T) {
	contents := model.Load(t, "demo:egk").Contents
	for _, longest := range []int{256, 255, 100, 25} {
		refused := 0
		files, _, err := readData(meddling(contents, func(c icc.Command, response icc.Response) icc.Response {
			if c.Ne > longest {
				refused++
				return icc.Response{Status: icc.WrongLength}
			}
			return response
		}))
		if err != nil || refused == 0 || !bytes.Equal(files.VD, contents.Files[virtual.FileVD]) {
			t.Errorf("up to %d bytes: %d refusals, %v", longest, refused, err)
		}
	}
	_, err := egk.Read(meddling(contents, func(c icc.Command, response icc.Response) icc.Response {
		if c.INS == icc.InsReadBinary && c.P1 < 0x80 {
			return icc.Response{Status: icc.WrongLength}
		}
		return response
	}))
	if !errors.Is(err, egk.ErrExchange) || !strings.Contains(err.Error(), "another reader") {
		t.Errorf("every length refused: %v", err)
	}
}

func TestOnlyACardFromBeforeGeneration1MustBeReplaced(t *testing.T) {
	contents := model.Load(t, "demo:egk").Contents
	for _, status := range []icc.StatusWord{icc.FileNotFound, icc.IncorrectP1P2, icc.UnknownInstruction, icc.UnknownClass, icc.WrongLength} {
		_, err := egk.Read(meddling(contents, func(icc.Command, icc.Response) icc.Response { return icc.Response{Status: status} }))
		if !errors.Is(err, egk.ErrNotEGK) || !strings.Contains(err.Error(), "no health card") || strings.Contains(err.Error(), "insurer") {
			t.Errorf("a bank card that answers %v: %v", status, err)
		}
	}
	_, err := egk.Read(meddling(contents, func(c icc.Command, response icc.Response) icc.Response {
		if bytes.Equal(c.Data, model.Hex("D2760001448000")) {
			return icc.Response{Status: icc.FileNotFound}
		}
		return response
	}))
	if !errors.Is(err, egk.ErrNotEGK) || !strings.Contains(err.Error(), "the insurer must replace the card") {
		t.Errorf("generation 0: %v", err)
	}
}

func TestAnEndPastTheFile(t *testing.T) {
	for name, pastTheEnd := range map[string]func(icc.Response) icc.Response{
		"6282": func(r icc.Response) icc.Response { return r },
		"9000": func(r icc.Response) icc.Response { return icc.Response{Data: r.Data, Status: icc.Success} },
		"6700": func(icc.Response) icc.Response { return icc.Response{Status: icc.WrongLength} },
		"6B00": func(icc.Response) icc.Response { return icc.Response{Status: icc.WrongOffset} },
		"6Cxx": func(r icc.Response) icc.Response {
			if len(r.Data) == 0 || len(r.Data) > 0xFF {
				return icc.Response{Status: icc.WrongLength}
			}
			return icc.Response{Status: 0x6C00 | icc.StatusWord(len(r.Data))}
		},
	} {
		for _, end := range []string{"0400", "7FFF", "FFFE"} {
			contents := model.Load(t, "demo:egk").Contents
			copy(contents.Files[virtual.FilePD], model.Hex(end))
			copy(contents.Files[virtual.FileVD][2:], model.Hex(end))
			copy(contents.Files[virtual.FileVD][6:], model.Hex(end))
			_, data, err := readData(meddling(contents, func(c icc.Command, response icc.Response) icc.Response {
				if c.INS == icc.InsReadBinary && c.P1 < 0x80 && len(response.Data) < c.Ne {
					return pastTheEnd(response)
				}
				return response
			}))
			if err != nil || data.Protected == nil {
				t.Errorf("%s, end %s: %+v, %v", name, end, data, err)
			}
		}
	}
}

func TestACardThatRefusesOnlyItsProtectedCopy(t *testing.T) {
	contents := model.Load(t, "demo:egk").Contents
	vd := contents.Files[virtual.FileVD]
	for _, status := range []icc.StatusWord{icc.AccessDenied, icc.DataCorrupt} {
		_, data, err := readData(meddling(contents, func(_ icc.Command, response icc.Response) icc.Response {
			if bytes.HasSuffix(response.Data, vd[len(vd)-8:]) {
				return icc.Response{Status: status}
			}
			return response
		}))
		if err != nil || !data.ProtectedUnreadable || data.Insurance.Insurer.Number != "109999999" {
			t.Errorf("%v: %+v, %v", status, data, err)
		}
	}
}

func TestACardWithoutEFVersion(t *testing.T) {
	contents := model.Load(t, "demo:egk").Contents
	for _, c := range []struct {
		without virtual.File
		want    egk.Generation
	}{{without: virtual.FileVersion, want: "G2.1"}, {without: virtual.FileVersion2}, {without: virtual.FileATR}, {without: virtual.FileGDO}} {
		delete(contents.Files, c.without)
		if files, _, err := readData(cardOf(contents)); err != nil || files.Generation != c.want {
			t.Errorf("also without %X: %+v, %v", c.without, files, err)
		}
	}
}

func TestSalvageReadsPastTheCardsWarning(t *testing.T) {
	card := meddling(model.Load(t, "demo:egk").Contents, func(c icc.Command, response icc.Response) icc.Response {
		if c.INS == icc.InsReadBinary {
			response.Status = icc.DataCorrupt
		}
		return response
	})
	if docs, err := egk.Salvage(card).Documents(); err != nil || docs.GVD == nil {
		t.Error(err)
	}
}
