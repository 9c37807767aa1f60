//go:build linux

package system

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"ctapi/icc/virtual"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// step is a call of a read, with its right answer.
type step struct {
	line, status string
	data         []byte
}

func stepsOf(card *model.Card) []step {
	if card.Memory != nil {
		return []step{
			{resetCT, "9000", nil}, {requestICC, "9000", nil}, {"send 00 " + selectKVK, "9000", nil},
			{"send 00 " + readKVK, "6282", card.Template()}, {ejectICC, "9000", nil},
		}
	}
	return []step{
		{resetCT, "9000", nil}, {requestICC, "9001", nil}, {"send 00 " + selectHCA, "9000", nil},
		{"send 00 00 B0 8C 00 19", "9000", card.Files[virtual.FileStatusVD]},
		{fmt.Sprintf("send 00 00 B0 81 00 00 %04X", len(card.Files[virtual.FilePD])), "9000", card.Files[virtual.FilePD]},
		{fmt.Sprintf("send 00 00 B0 82 00 00 %04X", len(card.Files[virtual.FileVD])), "9000", card.Files[virtual.FileVD]},
		{ejectICC, "9000", nil},
	}
}

// trial is one read with one fault.
type trial struct {
	*rig
	t           *testing.T
	card, other *model.Card // of one kind, for two patients
	rival       *lab.Host
	// rivalWaits is set while the card is held in a transaction, whose end pcscd makes another program wait for.
	rivalWaits bool
}

func (x *trial) rivalDoes(word string) {
	x.rival = startRival(x.t, x.rig)
	x.rival.Start(word)
	if !x.rivalWaits {
		x.rival.Finish()
	}
}

func (x *trial) dismissRival() {
	if x.rival == nil {
		return
	}
	if x.rivalWaits {
		x.rival.Finish()
	}
	x.rival.Do("release")
}

type fault struct {
	name string
	// between is false for a fault of an exchange, and during for one that only happens between calls.
	between, during bool
	pcscOnly        bool
	prepare, mend   func(*trial)
	strike          func(*trial) model.Fault
	// outcomes are what a call may give in place of its answer, as docs/faults.md lists them.
	outcomes []string
	// libccidToo are the further outcomes under that driver.
	libccidToo []string
	// needsNotice has pcscd learn of the fault before the call after a failed one. Until then it reports the slot as it was.
	needsNotice bool
}

func happening(do func(*trial)) func(*trial) model.Fault {
	return func(x *trial) model.Fault {
		do(x)
		return model.NoFault
	}
}

func always(f model.Fault) func(*trial) model.Fault { return func(*trial) model.Fault { return f } }

var faults = []fault{
	{
		name: "card pulled", between: true, during: true, outcomes: []string{"6200", "6400", "64A1", "6F00"}, needsNotice: true,
		strike: happening(func(x *trial) { x.reader.Insert(nil) }),
	},
	{
		name: "card swapped", between: true, during: true, outcomes: []string{"6200", "6400", "64A1", "64A2", "6F00"},
		strike: happening(func(x *trial) { x.reader.Insert(x.other) }),
	},
	{
		// It works only while the card is not active. Windows' answer to a reset is tested under Wine.
		name: "reset by another program", between: true, pcscOnly: true,
		strike: happening(func(x *trial) { x.rivalDoes("reset") }),
		mend:   (*trial).dismissRival,
	},
	{
		name: "reset by the reader", between: true, during: true, outcomes: []string{"6400", "64A2", "6F00"},
		strike:     happening(func(x *trial) { x.reader.PowerOff() }),
		libccidToo: []string{"6200", "64A1"}, // it takes a card without power for a removed one
	},
	{
		name: "reader unplugged", between: true, during: true, outcomes: []string{"-10", "64A2"},
		strike:     happening(func(x *trial) { x.reader.Plug(false) }),
		libccidToo: []string{"6200", "6400", "64A1", "6F00"}, // the card seems pulled until udev has told pcscd
		mend: func(x *trial) {
			x.plug(false)
			x.plug(true)
		},
	},
	{
		name: "pcscd killed", between: true, during: true, pcscOnly: true, outcomes: []string{"-10"},
		strike: happening(func(x *trial) { x.pcscd.Kill() }),
		mend:   func(x *trial) { x.pcscd.Start() },
	},
	{
		name: "reader held", between: true, outcomes: []string{"-8", "64A2"},
		strike: happening(func(x *trial) {
			if x.pcscd != nil {
				x.rivalDoes("hold")
			} else { // the claim is ours from CT_init on
				lab.StartHost(x.t, x.env...).Do("init 1 = -127")
			}
		}),
		mend: (*trial).dismissRival,
	},
	{name: "short answer", during: true, strike: always(model.Short), outcomes: []string{"-10", "6400", "64A2", "6F00"}},
	{name: "oversized answer", during: true, strike: always(model.Oversized), outcomes: []string{"-10", "6400", "64A2", "6F00"}},
	{name: "silent reader", during: true, strike: always(model.Silent), outcomes: []string{"-10", "6400", "64A2", "6F00"}},
	{
		name: "closed by another thread", between: true, during: true, outcomes: []string{"-1"},
		strike:  happening(func(*trial) { time.Sleep(400 * time.Millisecond) }),
		prepare: func(x *trial) { x.Do("close-after 200") },
		mend:    func(x *trial) { x.Do("sleep 300\nclose\ninit 1 = 0") },
	},
}

// longestCall is the limit that docs/faults.md states for a call without a wait.
const longestCall = 20 * time.Second

func TestEveryFaultAtEveryStep(t *testing.T) {
	t.Parallel()
	ways := maps.Clone(backends)
	ways["libccid"] = func(t *testing.T, reader *model.Reader) *rig {
		return overDriver(t, lab.Libccid, model.ProfileOf("ACR39U"), reader, "")
	}
	for backend, start := range ways {
		for kind, names := range map[string][2]string{"KVK": {"demo:kvk", "demo:pkv"}, "eGK": {"demo:egk", "egk-8584"}} {
			parallel(t, backend+"/"+kind, func(t *testing.T) {
				if kind == "eGK" {
					names[1] = model.Gematik(t, names[1])
				}
				begin := func(t *testing.T) *trial {
					x := &trial{rig: start(t, model.NewReader(t, model.ACS)), t: t, card: model.Load(t, names[0]), other: model.Load(t, names[1])}
					x.insert(x.card)
					x.Do("init 1 = 0")
					return x
				}
				clean := begin(t)
				exchanges := clean.run(fault{}, -1, -1)
				for _, f := range faults {
					if f.pcscOnly && clean.pcscd == nil {
						continue
					}
					if backend == "libccid" {
						f.outcomes = slices.Concat(f.outcomes, f.libccidToo)
					}
					for call := 0; f.between && call < len(stepsOf(clean.card)); call++ {
						parallel(t, fmt.Sprint(f.name, " before call ", call), func(t *testing.T) { begin(t).run(f, call, -1) })
					}
					for exchange := 0; f.during && exchange < exchanges; exchange++ {
						parallel(t, fmt.Sprint(f.name, " in exchange ", exchange), func(t *testing.T) { begin(t).run(f, -1, exchange) })
					}
				}
			})
		}
	}
}

// run reads the card with a fault before one call or in one exchange, and returns the number of exchanges.
func (x *trial) run(f fault, call, exchange int) int {
	var exchanges atomic.Int32
	// A fault in an exchange strikes on the model's goroutine. The host can see its
	// effect, and finish the read, while the strike is still under way.
	var striking sync.Mutex
	struck, over := false, false
	strike := func() model.Fault {
		striking.Lock()
		defer striking.Unlock()
		if over {
			return model.NoFault
		}
		struck = true
		return f.strike(x)
	}
	if f.prepare != nil {
		f.prepare(x)
	}
	x.reader.SetHook(func() model.Fault {
		if int(exchanges.Add(1))-1 == exchange {
			return strike()
		}
		return model.NoFault
	})
	expected, failed := x.card, false
	for i := range stepsOf(x.card) {
		if i == call {
			// An ACR39U under libccid has a memory card in direct mode, from REQUEST ICC on.
			x.rivalWaits = x.pcscd != nil && x.usb != nil && x.card.Memory != nil && i > 1
			strike()
		}
		start := time.Now()
		answer := x.Do(stepsOf(expected)[i].line)
		if i == 1 && x.reader.Active() == x.other { // the swap came first, so this is the card that was activated
			expected = x.other
		}
		want := stepsOf(expected)[i]
		right := answer.String() == want.status && slices.Equal(answer.Data, want.data)
		switch {
		case time.Since(start) > longestCall:
			x.t.Errorf("%s took %v", want.line, time.Since(start))
		case right && failed && answer.From == 0:
			x.t.Errorf("%s: the card answers again without REQUEST ICC", want.line)
		case right && len(answer.Data) > 0 && call >= 0 && call <= i && x.pcscd == nil && x.reader.Active() != expected:
			x.t.Errorf("%s: data of a card that is gone", want.line)
		case !right && (len(answer.Data) > 0 || !slices.Contains(f.outcomes, answer.String())):
			x.t.Errorf("%s = %X %v", want.line, answer.Data, answer)
		}
		failed = failed || !right && i > 0
		if !right && f.needsNotice && x.pcscd != nil {
			x.pcscd.Settle()
		}
	}
	x.reader.SetHook(nil)
	striking.Lock()
	over = true
	striking.Unlock()
	if f.mend != nil && (struck || f.prepare != nil) {
		f.mend(x)
	}
	count := int(exchanges.Load())
	x.insert(x.other)
	read(x.Host, x.other)
	return count
}
