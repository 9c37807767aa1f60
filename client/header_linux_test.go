package client_test

import (
	"bytes"
	"errors"
	"path/filepath"
	"slices"
	"testing"

	"ctapi/client"
	"ctapi/icc"
	"ctapi/mobile"
	"ctapi/tests/model"
)

const headerSize = 30

// holding returns a terminal whose KVK is this file.
func holding(t *testing.T, isMobile bool, file []byte) *client.Terminal {
	terminal := model.NewTerminal(t, model.ORGA)
	terminal.Run = func(_ byte, command []byte) []byte {
		switch c, _ := icc.ParseCommand(command); {
		case c.INS == icc.InsReadBinary:
			_, offset := c.Target()
			return c.ReadFrom(file, offset).Append(nil)
		case c.INS == 0x11 && isMobile:
			return model.Hex("95 00")
		}
		return model.Hex("90 00")
	}
	return onSerialLine(t, terminal, 1, "")
}

func TestAHeaderBeforeTheTemplateIsReadPastAndNeverStored(t *testing.T) {
	folder, keyFile := filepath.Join(t.TempDir(), "store"), filepath.Join(t.TempDir(), "key")
	must(t, mobile.Init(folder, keyFile))
	store, err := mobile.Open(folder)
	must(t, err)
	key, err := store.Unlock(keyFile)
	must(t, err)
	kvk := model.Load(t, "demo:kvk")
	for _, card := range []*model.Card{kvk, kvk.OnBus(0x92), model.Load(t, "demo:pkv").OnBus(0x82), model.LongestKVK()} {
		header, stamped := card.Memory[:headerSize], model.MobileORGA.Record(card)
		for name, c := range map[string]struct {
			file            []byte
			mobile, stamped bool
		}{
			"up to the checksum": {file: slices.Concat(header, card.Template())},
			"the whole card":     {file: card.Memory[:]},
			"a record":           {file: slices.Concat(header, card.Template()), mobile: true},
			"a stamped record":   {file: slices.Concat(header, stamped), mobile: true, stamped: true},
		} {
			active, err := holding(t, c.mobile, c.file).WaitForCard(t.Context())
			must(t, err)
			recorder, err := client.NewRecorder(store)
			must(t, err)
			captured, err := recorder.Capture(active)
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			record, err := store.Read(captured.Entry, key)
			must(t, err)
			if !bytes.Equal(record.Template, card.Template()) || (captured.Data.Mobile != nil) != c.stamped {
				t.Errorf("%s: stored % X with the stamp %v", name, record.Template, captured.Data.Mobile)
			}
		}
	}
}

func TestWhatComesWithATemplateMustPassTheChecksToo(t *testing.T) {
	card := model.Load(t, "demo:kvk")
	damaged := func(address int) []byte {
		memory := *card.Memory
		memory[address] ^= 0x40
		return memory[:]
	}
	end := headerSize + len(card.Template())
	for name, file := range map[string][]byte{
		"directory": damaged(22)[:end], "template": damaged(40)[:end], "filler": damaged(250), "last byte": damaged(255),
		"half a header": card.Memory[:20], "no template": card.Memory[:headerSize], "half a template": card.Memory[:60],
	} {
		if data, err := holding(t, false, file).Read(t.Context()); !errors.Is(err, client.ErrRefused) {
			t.Errorf("%s: %+v, %v", name, data, err)
		}
	}
}
