package client_test

import (
	"path/filepath"
	"testing"
	"time"

	"ctapi/client"
	"ctapi/mobile"
	"ctapi/tests/model"
)

func TestARecordWithoutAStampIsStoredWithTheDayOfCapture(t *testing.T) {
	folder, keyFile := filepath.Join(t.TempDir(), "store"), filepath.Join(t.TempDir(), "key")
	must(t, mobile.Init(folder, keyFile))
	store, err := mobile.Open(folder)
	must(t, err)
	recorder, err := client.NewRecorder(store)
	must(t, err)
	habits := model.MobileORGA
	habits.UnstampedKVK = true
	terminal := model.NewTerminal(t, habits)
	terminal.Store(model.Load(t, "demo:kvk"))
	card, err := onSerialLine(t, terminal, 1, "").WaitForCard(t.Context())
	must(t, err)

	before := time.Now().Format(time.DateOnly)
	captured, err := recorder.Capture(card)
	must(t, err)
	key, err := store.Unlock(keyFile)
	must(t, err)
	record, err := store.Read(captured.Entry, key)
	must(t, err)
	if day := record.ReadOn.Format(time.DateOnly); day < before || day != string(captured.ReadOn) {
		t.Errorf("stored with %s, and reported with %s", day, captured.ReadOn)
	}
}
