package client_test

import (
	"bytes"
	"context"
	"errors"
	"testing"

	"ctapi/client"
	"ctapi/tests/model"
)

func TestACardThatComesDuringAnAbandonedWaitIsReleased(t *testing.T) {
	ctx, abandon := context.WithCancel(t.Context())
	returned := make(chan struct{})
	commands := make(chan string, 10)
	terminal := model.NewTerminal(t, model.ORGA)
	terminal.Run = func(_ byte, command []byte) []byte {
		commands <- string(command)
		switch string(command) {
		case string(model.Hex("20 12 01 00 01 00")):
			return model.Hex("62 00")
		case string(model.Hex("20 12 01 00 01 01")):
			abandon()
			<-returned
			return model.Hex("90 01")
		}
		return model.Hex("90 00")
	}
	opened := onSerialLine(t, terminal, 1, "")
	if _, err := opened.WaitForCard(ctx); !errors.Is(err, client.ErrNoCard) {
		t.Errorf("got %v", err)
	}
	close(returned)
	_ = opened.WaitForRemoval(ended()) // waits for the abandoned step, and sends nothing
	var last string
	for len(commands) > 0 {
		last = <-commands
	}
	if last != string(model.Hex("20 15 01 00")) {
		t.Errorf("the last command is % X, and not EJECT ICC", last)
	}
}

func TestNoWayOfGivingUpKeepsTheCard(t *testing.T) {
	for name, giveUp := range map[string]func(*client.Terminal){
		"a wait for removal that has ended already": func(terminal *client.Terminal) {
			_, err := terminal.WaitForCard(t.Context())
			must(t, err)
			_ = terminal.WaitForRemoval(ended())
		},
		"a watch that fails": func(terminal *client.Terminal) {
			_ = terminal.Watch(t.Context(), func(*client.Card) error { return context.DeadlineExceeded })
		},
	} {
		terminal := model.NewTerminal(t, model.ORGA)
		terminal.Insert(1, model.Load(t, "demo:kvk"))
		giveUp(onSerialLine(t, terminal, 1, ""))
		if commands := terminal.Commands(); !bytes.Equal(commands[len(commands)-1], model.Hex("01 20 15 01 00")) {
			t.Errorf("after %s, the commands were % X", name, commands)
		}
	}
}
