//go:build linux

package system

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"ctapi/icc/virtual"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// inSession replaces a rig's host by the Windows DLL in a remote session, whose thin client has the rig's reader.
func inSession(t *testing.T, server *lab.TerminalServer, r *rig) *lab.Session {
	t.Helper()
	session := server.Connect(t, r.pcscd)
	r.Host = session.StartHost("")
	return session
}

func overRealDriver(t *testing.T, driver lab.Driver, name string) *rig {
	t.Helper()
	profile := model.ProfileOf(name)
	return overDriver(t, driver, profile, model.NewReader(t, profile.Family), "")
}

// The 64-bit DLL runs under Wine, on FreeRDP's WinPR, pcscd and Debian's drivers.
func TestRemoteSession(t *testing.T) {
	server := lab.StartTerminalServer(t)
	for _, c := range realDrivers {
		parallel(t, "cards/"+c.name+"/"+c.profile, func(t *testing.T) {
			r := overRealDriver(t, c.driver, c.profile)
			inSession(t, server, r)
			r.Do("init 1 = 0")
			cards := []*model.Card{model.Load(t, "demo:egk")}
			for _, bus := range buses {
				if c.memoryCards {
					cards = append(cards, model.Load(t, "demo:kvk").OnBus(bus))
				}
			}
			for _, card := range cards {
				r.insert(card)
				read(r.Host, card)
				read(r.Host, card)
			}
		})
	}
	besideRival := func(name string, disguised bool) {
		parallel(t, fmt.Sprint("rival/disguised=", disguised, "/", name), func(t *testing.T) {
			r, card := backends["pcsc"](t, plainACS(t)), model.Load(t, "demo:egk")
			session := inSession(t, server, r)
			if disguised {
				session.Disguise()
			}
			r.insert(card)
			r.Do("init 1 = 0")
			if name := r.Do("send 01 20 13 00 46").Data; bytes.HasSuffix(name, []byte(" 00 00")) == disguised {
				t.Fatalf("the reader is %q", name)
			}
			rivalCases[name](t, r, card, startRival(t, r))
			r.Do("close")
			lab.Await(t, "every transaction to be ended", endsEachTransaction(session))
		})
	}
	for name := range rivalCases {
		besideRival(name, false)
	}
	// What is done for Windows' own service must be safe under any other.
	for _, name := range []string{"idle", "busy", "its selection is gone", "in a transaction, gives -8"} {
		besideRival(name, true)
	}
	for name, test := range map[string]func(*testing.T, *lab.TerminalServer){
		"round trips": roundTrips, "PIN pad": remotePINPad,
		"replugging": func(t *testing.T, server *lab.TerminalServer) {
			repluggedReaderIsFound(t, func(desk *lab.PCSCD) *lab.Host { return server.Connect(t, desk).StartHost("") })
		},
		"port numbers": remotePortNumbers, "another desk": anotherDesk, "another port's reader": anotherPortsReader,
	} {
		parallel(t, name, func(t *testing.T) { test(t, server) })
	}
}

func endsEachTransaction(session *lab.Session) func() bool {
	open := 0
	return func() bool {
		for _, call := range session.Calls() {
			open += map[string]int{"BeginTransaction": 1, "EndTransaction": -1}[call]
		}
		return open == 0
	}
}

func roundTrips(t *testing.T, server *lab.TerminalServer) {
	r, card := overRealDriver(t, lab.Libccid, "OMNIKEY 3x21"), model.Load(t, "demo:egk")
	session := inSession(t, server, r)
	expect := func(what string, most int) {
		t.Helper()
		calls := session.Calls()
		if len(calls) > most {
			t.Errorf("%s takes %d round trips, want at most %d: %v", what, len(calls), most, calls)
		}
	}
	wholeRead := func() {
		r.Do("init 1 = 0\n" + resetCT + " = 90 00\n" + requestICC + " = 90 01")
		r.Expect(selectHCA, nil, "9000")
		r.Expect("00 B0 8C 00 00", card.Files[virtual.FileStatusVD], "9000")
		r.Expect(readPD, card.Files[virtual.FilePD], "9000")
		r.Expect(readVD, card.Files[virtual.FileVD], "9000")
		r.Do(ejectICC + " = 90 00\nclose = 0")
	}
	r.insert(card)
	wholeRead()
	expect("the first read, which asks whether the reader carries extended lengths,", 14)
	wholeRead()
	expect("a later read", 12)
	startRival(t, r).Do("share = 0\nselect = 0\nrelease = 0")
	wholeRead()
	expect("the read of a card that another program has used", 15)

	r.insert(nil)
	r.Do("init 1 = 0")
	session.Calls()
	r.Do("send 01 20 12 01 00 01 05 = 62 00")
	expect("a wait of five seconds", 2)
}

func remotePINPad(t *testing.T, server *lab.TerminalServer) {
	reader := keypadACS(t)
	reader.Insert(model.Load(t, "demo:egk"))
	h := server.Connect(t, desk(t, "ACS ACR39U", reader)).StartHost("")
	h.Do("init 1 = 0\nsend 01 20 13 00 81 = 81 02 01 50 90 00\n" + requestICC + " = 90 01\nsend 01 20 13 00 81 = 81 02 01 50 90 00")
}

func desk(t *testing.T, name string, slots ...*model.Reader) *lab.PCSCD {
	return lab.StartPCSCD(t, lab.Named(name, slots...))
}

func readerWith(t *testing.T, family model.Family, card *model.Card) *model.Reader {
	reader := model.NewReader(t, family)
	reader.Insert(card)
	return reader
}

// The numbers at the end of pcsc-lite's names say which slots are one reader's.
func remotePortNumbers(t *testing.T, server *lab.TerminalServer) {
	kvk, pkv := model.Load(t, "demo:kvk"), model.Load(t, "demo:pkv")
	h := server.Connect(t, desk(t, "Cherry twin", readerWith(t, model.Unlisted, kvk), readerWith(t, model.Unlisted, pkv))).StartHost("")
	h.Do("init 2 = 0\nsend 01 20 13 00 80 = 80 02 03 03 90 00")
	read(h, kvk)
}

func anotherDesk(t *testing.T, server *lab.TerminalServer) {
	egk, kvk := model.Load(t, "demo:egk"), model.Load(t, "demo:kvk")
	first, second := overRealDriver(t, lab.Libccid, "ACR39U"), overRealDriver(t, lab.CyberJack, "cyberJack RFID standard")
	first.insert(egk)
	second.insert(kvk)
	session := server.Connect(t, first.pcscd)
	h, named := session.StartHost(""), session.StartHost("[default]\nreader = ACR39")
	named.Do("init 1 = 0")
	h.Do("init 1 = 0\n" + requestICC + " = 90 01\nsend 00 " + selectHCA + " = 90 00")

	session.Disconnect()
	h.Do("send 00 " + readPD + " = -10\n" + resetCT + " = -10")
	session.MoveTo(second.pcscd)
	h.Do(requestICC + " = -10")
	read(h, kvk) // in the dialect of that desk's reader
	h.Do(fmt.Sprintf("send 01 20 13 00 46 = * %X * 90 00", "cyberJack"))
	named.Do(resetCT + " = -10")

	h.Do(requestICC + " = 90 00\nsend 00 " + selectKVK + " = 90 00")
	session.MoveTo(first.pcscd)
	h.Do("send 00 " + readKVK + " = -10\nsend 00 " + selectHCA + " = -10")
	read(h, egk)
	read(named, egk)
}

func anotherPortsReader(t *testing.T, server *lab.TerminalServer) {
	kvk, pkv := model.Load(t, "demo:kvk"), model.Load(t, "demo:pkv")
	twoReaders := func(first, second string) *lab.PCSCD {
		return lab.StartPCSCD(t, lab.Named(first, readerWith(t, model.Unlisted, kvk)), lab.Named(second, readerWith(t, model.Unlisted, pkv)))
	}
	lone := func(name string) *lab.PCSCD { return desk(t, name, readerWith(t, model.Unlisted, kvk)) }
	session := server.Connect(t, twoReaders("Alpha", "Beta"))
	h := session.StartHost("[port 7]\nreader = Labor")
	h.Do("ctn 1\ninit 1 = 0\nctn 2\ninit 2 = 0")
	expect := func(cards ...*model.Card) {
		t.Helper()
		for i, card := range slices.Backward(cards) {
			if h.Do(fmt.Sprint("ctn ", i+1)); card == nil {
				h.Do(resetCT + " = -10")
			} else {
				read(h, card)
			}
		}
	}
	session.MoveTo(twoReaders("Delta", "Gamma"))
	expect(kvk, pkv)
	session.MoveTo(lone("Labor")) // port 7's by name
	expect(nil, nil)
	session.MoveTo(lone("Gamma")) // port 2's, under another number
	h.Do("ctn 1\n" + resetCT + " = -10")
	expect(nil, kvk)
	session.MoveTo(lone("Omega")) // port 1's, though port 2 asks first
	expect(kvk, nil)
}
