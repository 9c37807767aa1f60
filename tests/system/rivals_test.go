//go:build linux

package system

import (
	"bytes"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"ctapi/icc/virtual"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

const (
	readGDO        = "00 B0 82 00 00" // in DF.HCA, which the rival selects, it reads EF.VD
	requestWaiting = "send 01 20 12 01 00 01 3C"
	resetICC       = "send 01 20 11 01 00"
)

func startRival(t *testing.T, r *rig) *lab.Host {
	t.Helper()
	rival := lab.Compile(t, "gcc", "rival", "rival.c", "-I/usr/include/PCSC", "-lpcsclite")
	return lab.Attach(t, lab.Command(t, "", r.env, rival))
}

// withRival gives an open terminal with a card in it, and another program that has not connected yet.
func withRival(t *testing.T, cardName string) (r *rig, card *model.Card, rival *lab.Host) {
	t.Helper()
	t.Parallel()
	r, card = backends["pcsc"](t, plainACS(t)), model.Load(t, cardName)
	r.insert(card)
	r.Do("init 1 = 0")
	return r, card, startRival(t, r)
}

// rivalCases run on Linux and in a remote session. Each gets what withRival gives.
var rivalCases = map[string]func(*testing.T, *rig, *model.Card, *lab.Host){
	"its selection is gone":          selectionOfRivalIsGone,
	"idle":                           idleRival,
	"the host's selection is gone":   hostsSelectionIsGone,
	"busy":                           busyRival,
	"a transaction on the next card": transactionOnTheNextCard,
	"only a used card is reset":      onlyAUsedCardIsReset,

	"exclusive, gives -8":             exclusively.isLeftAlone,
	"exclusive, is waited for":        exclusively.isWaitedFor,
	"exclusive, and CT_close":         exclusively.yieldsToClose,
	"in a transaction, gives -8":      inATransaction.isLeftAlone,
	"in a transaction, is waited for": inATransaction.isWaitedFor,
	"in a transaction, and CT_close":  inATransaction.yieldsToClose,
}

func TestRivals(t *testing.T) {
	t.Parallel()
	for name, test := range rivalCases {
		t.Run(name, func(t *testing.T) {
			r, card, rival := withRival(t, "demo:egk")
			test(t, r, card, rival)
		})
	}
}

func selectionOfRivalIsGone(t *testing.T, r *rig, card *model.Card, rival *lab.Host) {
	rival.Do("share = 0\nselect = 0\nrelease = 0")
	r.Do(requestICC + " = 90 01")
	r.Expect(readGDO, card.Files[virtual.FileGDO], "9000")
	if rival.Do("share").Code == 0 {
		t.Error("the active card is not held exclusively")
	}
	r.Do(ejectICC + " = 90 00")
	rival.Do("hold = 0")
}

func idleRival(t *testing.T, r *rig, card *model.Card, rival *lab.Host) {
	rival.Do("share = 0\nselect = 0")
	r.Do("send 01 20 13 00 81 = 81 01 01 90 00\n" + requestICC + " = 90 01")
	r.reader.Commands()
	rival.Start("select = 0")
	for range 30 { // pcscd lets a waiting program try ten times a second
		r.Expect(readGDO, card.Files[virtual.FileGDO], "9000")
		time.Sleep(10 * time.Millisecond)
	}
	if n := len(r.reader.Commands()); n != 30 {
		t.Errorf("the card got %d commands for the host's 30", n)
	}
	r.Do(ejectICC + " = 90 00")
	rival.Finish() // its handle still works
	read(r.Host, card)
	for _, name := range []string{"demo:kvk", "demo:egk"} {
		card = model.Load(t, name)
		r.insert(card)
		rival.Do("release\nshare = 0")
		read(r.Host, card)
	}
}

func hostsSelectionIsGone(t *testing.T, r *rig, _ *model.Card, rival *lab.Host) {
	rival.Do("share = 0")
	r.Do(requestICC + " = 90 01\nsend 00 " + selectHCA + " = 90 00\nclose = 0")
	const cardWasReset = -0x7FEFFF98 // 80100068
	if code := rival.Do("begin").Code; code != cardWasReset {
		t.Errorf("the rival got %d, and no word of a reset", code)
	}
}

func busyRival(t *testing.T, r *rig, card *model.Card, rival *lab.Host) {
	rival.Do("share = 0\nrelease = 0")
	rival.Start("busy = 0")
	isSelect := func(command []byte) bool { return bytes.Equal(command, model.Hex(selectHCA)) }
	for range 15 {
		r.reader.Commands()
		lab.Await(t, "the rival to use the card", func() bool { return slices.ContainsFunc(r.reader.Commands(), isSelect) })
		r.Do(requestWaiting + " = 90 01")
		for range 10 {
			r.Expect(readGDO, card.Files[virtual.FileGDO], "9000")
		}
		r.Do(ejectICC + " = 90 00")
	}
	rival.Do("release")
}

// holder is a way in which another program keeps a card to itself, and lets go of it.
type holder struct{ hold, letGo string }

var (
	exclusively    = holder{hold: "hold = 0\nselect = 0", letGo: "release = 0"}
	inATransaction = holder{hold: "share = 0\nbegin = 0\nselect = 0", letGo: "end = 0"}
)

func (h holder) isLeftAlone(_ *testing.T, r *rig, card *model.Card, rival *lab.Host) {
	rival.Do(h.hold)
	r.Do(requestICC + " = -8\nsend 01 20 13 00 80 = 80 01 03 90 00\nsend 01 20 13 00 81 = -8")
	rival.Do("select = 0\n" + h.letGo)
	read(r.Host, card)
}

func (h holder) isWaitedFor(t *testing.T, r *rig, card *model.Card, rival *lab.Host) {
	rival.Do(h.hold)
	start := time.Now()
	r.Do("send 01 20 12 01 00 01 04 = -8")
	if waited := time.Since(start); waited < 4*time.Second {
		t.Errorf("gave up after %v", waited)
	}
	r.Start(requestWaiting + " = 90 01")
	time.Sleep(4 * time.Second) // longer than a call without a time waits
	rival.Do(h.letGo)
	r.Finish()
	r.Expect(readGDO, card.Files[virtual.FileGDO], "9000")
}

func (h holder) yieldsToClose(_ *testing.T, r *rig, card *model.Card, rival *lab.Host) {
	rival.Do(h.hold)
	r.Do("close-after 500\nsend 01 20 12 01 00 01 FF = -1")
	rival.Do(h.letGo)
	r.Do("init 1 = 0")
	read(r.Host, card)
}

func TestPollingAgainstATransactionLeavesOneCallWaiting(t *testing.T) {
	r, _, rival := withRival(t, "demo:egk")
	rival.Do(inATransaction.hold)
	for range 3 {
		r.Do("init 1 = 0\n" + requestICC + " = -8\nclose = 0")
	}
	lab.Await(t, "all but the rival and one waiting call to leave pcscd", func() bool { return r.pcscd.Clients() == 2 })
	rival.Do("end = 0")
	lab.Await(t, "the waiting call to end", func() bool { return r.pcscd.Clients() == 1 })
	rival.Do("begin = 0") // it would fail after a reset
}

// pcscd ends our transaction with the removal, and its client would wait for the rival's without limit.
func transactionOnTheNextCard(t *testing.T, r *rig, _ *model.Card, rival *lab.Host) {
	rival.Do("share = 0")
	r.Do(requestICC + " = 90 01")
	r.insert(model.Load(t, "demo:egk"))
	rival.Do("release = 0\nshare = 0\nbegin = 0")
	r.Do("send 00 " + selectHCA + " = 64 A2 from 01")
	rival.Do("end = 0\nbegin = 0")
}

func TestWaitingForOneSlotLeavesTheOtherActive(t *testing.T) {
	t.Parallel()
	held, free := plainACS(t), plainACS(t)
	card := model.Load(t, "demo:egk")
	held.Insert(card)
	free.Insert(card)
	daemon := lab.StartPCSCD(t, lab.Named("Cherry twin", held, free))
	r := &rig{env: []string{daemon.Env(), lab.Config(t, "")}}
	startRival(t, r).Do(inATransaction.hold)
	lab.StartHost(t, r.env...).Do("init 1 = 0\nsend 01 20 12 02 00 = 90 01\n" + requestICC + " = -8\nsend 02 " + selectHCA + " = 90 00 from 02")
}

func onlyAUsedCardIsReset(t *testing.T, r *rig, _ *model.Card, rival *lab.Host) {
	var powerUps atomic.Int32
	r.reader.SetHook(func() model.Fault { // the host sends no card command, so each step is a power-up
		powerUps.Add(1)
		return model.NoFault
	})
	expect := func(what, script string, least, most int32) {
		t.Helper()
		powerUps.Store(0)
		r.Do(script)
		if n := powerUps.Load(); n < least || n > most {
			t.Errorf("%s: %d power-ups, want %d to %d", what, n, least, most)
		}
	}
	// pcscd powers a new card by itself, and cuts the power after a while.
	expect("REQUEST ICC of a new card", requestICC+" = 90 01", 0, 1)
	expect("RESET ICC of the active card", resetICC+" = 90 01", 1, 1)
	expect("REQUEST ICC after EJECT ICC", ejectICC+"\n"+requestICC+" = 90 01\n"+ejectICC, 1, 1)
	rival.Do("share = 0\nrelease = 0")
	expect("REQUEST ICC of a used card", requestICC+" = 90 01\n"+ejectICC, 1, 1)
	rival.Do("reset = 0")
	expect("RESET ICC of an unused card", resetICC+" = 90 01", 1, 2)
}
