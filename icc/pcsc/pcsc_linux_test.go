package pcsc

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// libpcsclite reads its socket's name once, so one daemon serves all cases.
func TestWithTheRealService(t *testing.T) {
	first, second := model.NewReader(t, model.ACS), model.NewReader(t, model.ACS)
	daemon := lab.StartPCSCD(t, lab.Named("ACS one", first), lab.Named("ACS two", second))
	name, socket, _ := strings.Cut(daemon.Env(), "=")
	t.Setenv(name, socket)
	open := func(t *testing.T, index int) *ctbcs.Terminal {
		driver, err := NewDriver()
		lab.Must(t, err)
		slots, err := driver.Slots(t.Context())
		lab.Must(t, err)
		slot, err := driver.Open(t.Context(), slots[index].Name, memcard.Auto)
		lab.Must(t, err)
		return ctbcs.New([]icc.Slot{slot}, ctbcs.Options{Release: driver.Close})
	}
	buffer := make([]byte, 1000)

	t.Run("Close ends a wait at any moment", func(t *testing.T) {
		defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
		for delay := range 30 {
			terminal := open(t, 0)
			var closing sync.WaitGroup
			closing.Go(func() {
				time.Sleep(time.Duration(delay) * 100 * time.Microsecond)
				terminal.Close()
			})
			if _, err := terminal.Exchange(ctbcs.CardTerminal, model.Hex("20 12 01 00 01 FF"), buffer); !errors.Is(err, ctbcs.ErrClosed) {
				t.Error(err)
			}
			closing.Wait()
		}
	})

	t.Run("a card command reaches the card unchanged", func(t *testing.T) {
		second.Insert(model.Load(t, "demo:egk"))
		daemon.Settle()
		terminal := open(t, 1)
		defer terminal.Close()
		_, err := terminal.Exchange(ctbcs.CardTerminal, model.Hex("20 12 01 00"), buffer)
		lab.Must(t, err)
		result, err := terminal.Exchange(ctbcs.FirstSlot, model.Hex("80 EE 01 02 03 AABBCC 00"), buffer)
		if got := fmt.Sprintf("%X %X", second.Commands(), buffer[:result.Length]); err != nil || got != "[80EE010203AABBCC00] CCBBAA9000" {
			t.Error(got, err)
		}
	})
}

func ExampleNewDriver() {
	driver, err := NewDriver()
	if err != nil {
		fmt.Println(err)
		return
	}
	defer driver.Close()
	slots, _ := driver.Slots(context.Background())
	for _, slot := range slots {
		fmt.Println(slot.Name)
	}
}
