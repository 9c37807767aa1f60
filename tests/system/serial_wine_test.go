//go:build linux

package system

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// usbRegistry is what Windows keeps of an attached terminal, of two that are gone, and of a modem that has the name of one of them by now.
const usbRegistry = `REGEDIT4

[HKEY_LOCAL_MACHINE\SYSTEM\CurrentControlSet\Enum\USB\VID_0780&PID_1202\0001\Device Parameters]
"PortName"="COM9"

[HKEY_LOCAL_MACHINE\SYSTEM\CurrentControlSet\Enum\USB\VID_0780&PID_1302\GONE1\Device Parameters]
"PortName"="COM8"

[HKEY_LOCAL_MACHINE\SYSTEM\CurrentControlSet\Enum\USB\VID_0780&PID_1302\GONE2\Device Parameters]
"PortName"="COM1"

[HKEY_LOCAL_MACHINE\SYSTEM\CurrentControlSet\Enum\USB\VID_12D1&PID_1506&MI_00\0003\Device Parameters]
"PortName"="COM1"

[HKEY_LOCAL_MACHINE\HARDWARE\DEVICEMAP\SERIALCOMM]
"\\Device\\USBSER000"="COM9"
"\\Device\\USBSER001"="COM1"
`

// The 32-bit library runs only in a guest, which cannot reach our ptys.
func TestSerialTerminalsUnderWine(t *testing.T) {
	t.Parallel()
	const target, mobilePort, emptyPort, firstCardPort = "windows-amd64", 7, 6, 10
	folder, cards := lab.Folder(t), gematikCards(t)
	write := func(name, text string) { lab.Write(t, filepath.Join(folder, name), []byte(text)) }
	for _, built := range []string{lab.Built(t, target, "ctapi.dll"), lab.Built(t, target, "ctapi.exe"), lab.CompileFor(t, target, "harness.exe", "harness.c"),
		lab.CompileFor(t, target, "cfgmgr32.dll", "standins/cfgmgr32.c", "-shared", "-ladvapi32")} {
		write(filepath.Base(built), string(lab.Read(t, built)))
	}
	ports := map[int]*lab.Cable{}
	attach := func(number int, habits model.Habits) *model.Terminal {
		terminal := model.NewTerminal(t, habits)
		ports[number] = lab.Connect(t, terminal)
		return terminal
	}
	attach(1, model.ORGA)
	attach(9, model.ORGA)
	attach(emptyPort, model.ORGA)
	mobile := attach(mobilePort, model.MobileORGA)
	mobile.Store(cards[0], cards[1], cards[2])
	ports[mobilePort].ZeroFlowCharacters()
	settling := ports[mobilePort].WatchOpening()

	var script strings.Builder
	for i, card := range cards { // without a device, the port number is the COM number
		attach(firstCardPort+i, model.Habits{Baud: []int{9600, 115200}[i%2], BlockSize: 254, IFS: true, WTX: 1}).Insert(1, card)
		fmt.Fprintf(&script, "init %d = 0\n%sclose = 0\n", firstCardPort+i, cardScript(card, false))
	}
	fmt.Fprintf(&script, "init 3 = 0\n%ssend 00 %s = 90 00\n%sctn 2\ninit %d = -8\nctn 1\nclose = 0\n", cardScript(cards[0], true), eraseRecord, cardScript(cards[1], true), mobilePort)
	fmt.Fprintf(&script, "init 0 = -127\ninit 5 = -127\ninit %d = 0\nclose-after 300\n%s 01 FF = -1\n", emptyPort, requestICC)
	write("read.txt", script.String())
	write("erase.txt", "init 3 = 0\nsend 00 "+eraseRecord+" = 90 00\nclose = 0\n")
	write("ctapi.ini", "[default]\nbackend = serial\n"+serialPort(3, fmt.Sprint("com", mobilePort)))
	write("empty.ini", "")
	write("kvk.bin", string(cards[0].Memory[:])) // for the stand-in of PC/SC, which doctor looks at too
	write("usb.reg", usbRegistry)

	output := lab.RunWithCOMPorts(t, folder, ports, `wine harness.exe ctapi.dll read.txt
		wine harness.exe ctapi.dll erase.txt
		wine ctapi.exe read --port 3
		wine ctapi.exe read --wait 0 || true
		wine reg import usb.reg
		mv cfgmgr32.dll "$WINEPREFIX/drive_c/windows/system32"; WINEDLLOVERRIDES="cfgmgr32=n;$WINEDLLOVERRIDES"
		wine ctapi.exe doctor
		wine ctapi.exe doctor --config empty.ini || true`)
	expectMatch(t, output, `0 lines failed.*0 lines failed.*`+model.StampApproval+`.*no terminal with a known USB id`+
		`.*\(0780:1202\) on COM9\n +Port +default\n\nPorts.*COM7 at 9600 baud; DEORG.*whose number the software passes; not opened`+
		`.*\[default\]\nbackend = serial\ndevice = COM9\n`)
	if strings.Contains(output, "0780:1302") || ports[1].Bytes()+ports[9].Bytes() > 0 || mobile.Stored() != 1 {
		t.Errorf("a terminal that is gone was listed, a port that nobody had chosen was opened, or %d records are left:\n%s", mobile.Stored(), output)
	}
	if xon, xoff := ports[mobilePort].FlowCharacters(); xon == xoff || settling() < 50*time.Millisecond {
		t.Errorf("XON is %02X, XOFF is %02X, and the first block came %v after the port was set up", xon, xoff, settling())
	}
}
