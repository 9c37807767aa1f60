//go:build linux

package system

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ctapi/icc/virtual"
	"ctapi/testcard/custom"
	"ctapi/tests/lab"
	"ctapi/tests/model"
	"ctapi/vkmodul"
)

const selectMasterFile = "00 A4 00 00 02 3F 00"

// Debian builds OpenSC without CT-API, so it meets the virtual eGK in a reader model.
func TestOpenSCReadsTheVirtualEGK(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	reader, card := model.NewReader(t, model.ACS), model.Load(t, "demo:egk")
	reader.Insert(card)
	env := []string{"HOME=" + folder, lab.StartPCSCD(t, lab.Named("ACS ACR39U", reader)).Env()}
	script := lab.Write(t, filepath.Join(folder, "script"), []byte("cd aid:D27600000102\nget D001 pd\nget D002 vd\nget D00C status\n"))
	output := lab.Run(t, folder, env, "opensc-explorer", script)
	for name, file := range map[string]virtual.File{"pd": virtual.FilePD, "vd": virtual.FileVD, "status": virtual.FileStatusVD} {
		if got, _ := os.ReadFile(filepath.Join(folder, name)); !bytes.Equal(got, card.Files[file]) {
			t.Errorf("%s: % X\n%s", name, got, output)
		}
	}

	// For this ATR, version 0.23 picks a driver that looks for egk-tool's files in the master file, where
	// no eGK has them. The driver named here selects in the current folder, as later versions of the tool ask.
	settings := fmt.Sprintf("app default {\ncard_atr %s {\ndriver = dnie;\n}\n}\n", strings.ReplaceAll(fmt.Sprintf("% X", card.ATR), " ", ":"))
	env = append(env, "OPENSC_CONF="+lab.Write(t, filepath.Join(folder, "opensc.conf"), []byte(settings)))
	output = lab.Run(t, folder, env, "egk-tool", "--pd", "--vd", "--vsd-status")
	for _, want := range []string{"<Nachname>Testpatientin<", "<Name>Erfundene Testkasse<", "02.01.2025"} {
		if !strings.Contains(output, want) {
			t.Errorf("egk-tool does not print %s:\n%s", want, output)
		}
	}
}

func TestControlParametersOfTheVirtualEGK(t *testing.T) {
	t.Parallel()
	h := lab.StartHost(t, lab.Config(t, virtualPort(1, "demo:egk")))
	h.Do("init 1 = 0\n" + requestICC + " = 90 01")
	h.Expect("00 A4 04 04 06 D2 76 00 00 01 02 00", model.Hex("62 0E 82 01 38 84 06 D27600000102 8A 01 05"), "9000")
	h.Expect("00 A4 02 04 02 D0 0C 00", model.Hex("62 11 80 02 0019 82 01 01 83 02 D00C 88 01 60 8A 01 05"), "9000")
	h.Expect("00 A4 02 00 02 D0 0C 00", model.Hex("6F 11 80 02 0019 82 01 01 83 02 D00C 88 01 60 8A 01 05"), "9000")
	h.Expect("00 A4 02 0C 02 D0 0C", nil, "9000")
	h.Expect("00 A4 02 04 02 12 34 00", nil, "6A82")
}

func TestRawMemory(t *testing.T) {
	t.Parallel()
	reader, card := model.NewReader(t, model.ACS), model.Load(t, "demo:kvk")
	reader.Insert(card)
	r := overPCSC(t, "ACS ACR39U", reader, "raw_memory = yes")
	r.Do("init 1 = 0\n" + requestICC + " = 90 00")
	r.Expect(selectMasterFile, nil, "9000")
	r.Expect(readKVK, card.Memory[:], "9000")
	r.Expect("00 B0 00 1E 04", card.Memory[30:34], "9000")
	r.Expect("00 B0 00 F0 20", card.Memory[240:], "6282")
	r.Expect("00 D6 00 00 01 00", nil, "6900")
	r.Expect("00 20 00 00 03 FF FF FF", nil, "6900")
	r.Expect(selectKVK, nil, "9000")
	r.Expect(readKVK, card.Template(), "6282")

	for _, rule := range []vkmodul.Rule{vkmodul.RuleFabricator, vkmodul.RuleChecksum, vkmodul.RuleLastByte} {
		broken, err := custom.New(custom.Recipe{Break: string(rule)})
		lab.Must(t, err)
		card = model.Load(t, "demo:kvk")
		card.Memory = broken.Contents.Memory
		r.insert(card)
		r.Do(resetCT + " = 90 00\n" + requestICC + " = 90 00")
		r.Expect(selectMasterFile, nil, "9000")
		for _, command := range []string{readKVK, "00 B0 00 00 04", "00 B0 00 1E 01", "00 B0 00 FF 01", "00 B0 01 00 01"} {
			r.Expect(command, nil, "6501")
		}
	}
}

func TestTheLogSaysThatTheSoftwareWantsRawMemory(t *testing.T) {
	t.Parallel()
	for habit, steps := range map[string]string{
		"selects the master file": "send 00 " + selectMasterFile + " = 6A 82\nsend 00 " + readKVK + " = 69 00\n",
		"gives up after 6A82":     "send 00 00 A4 00 04 02 3F 00 00 = 6A 82\n",
		"selects nothing":         "send 00 00 B0 00 00 20 = 69 00\nsend 00 00 B0 00 20 20 = 69 00\n",
	} {
		log := filepath.Join(t.TempDir(), "ctapi.log")
		h := lab.StartHost(t, lab.Config(t, virtualPort(1, "demo:kvk")+"[log]\nlevel = error\nfile = "+log))
		h.Do("init 1 = 0\n" + strings.Repeat(resetCT+" = 90 00\n"+requestICC+" = 90 00\n"+steps, 2) + "close = 0")
		if text := string(lab.Read(t, log)); strings.Count(text, "raw_memory = yes") != 1 {
			t.Errorf("a host that %s:\n%s", habit, text)
		}
	}
}

// The OpenCard Framework asks for control parameters first, and tries again only after 6A86.
func TestAHostThatSelectsWithP2Of04(t *testing.T) {
	t.Parallel()
	card := model.Load(t, "demo:kvk")
	h := lab.StartHost(t, lab.Config(t, virtualPort(1, "demo:kvk")+"raw_memory = yes"))
	h.Do("init 1 = 0\n" + requestICC + " = 90 00")
	h.Expect("00 A4 00 04 02 3F 00 00", nil, "6A86")
	h.Expect("00 A4 00 00 02 3F 00 00", nil, "9000")
	h.Expect(readKVK, card.Memory[:], "9000")
	h.Expect("00 A4 04 04 06 D27600000101 00", nil, "6A86")
	h.Expect("00 A4 04 00 06 D27600000101 00", nil, "9000")
	h.Expect(readKVK, card.Template(), "6282")
}

func TestAHostThatReadsAnEGKInFixedBlocks(t *testing.T) {
	t.Parallel()
	const blockSize = 50
	folder := filepath.Join(lab.Folder(t), "egk")
	expectRun(t, nil, 0, "Wrote the eGK", "card", "new", folder, "--padded")
	h, card := lab.StartHost(t, lab.Config(t, virtualPort(1, folder))), model.Load(t, folder)
	h.Do("init 1 = 0\n" + requestICC + " = 90 01\nsend 00 " + selectHCA + " = 90 00")
	for file, size := range map[virtual.File]int{virtual.FilePD: 850, virtual.FileVD: 1250} {
		h.Expect(fmt.Sprintf("00 A4 02 0C 02 %04X", uint16(file)), nil, "9000")
		for offset := 0; offset < size; offset += blockSize {
			h.Expect(fmt.Sprintf("00 B0 %04X %02X", offset, blockSize), card.Files[file][offset:][:blockSize], "9000")
		}
		h.Expect(fmt.Sprintf("00 B0 %04X 01", size), nil, "6B00")
	}
}

func TestFilesBesideARenamedLibrary(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	s.write(vendorName, lab.Read(t, lab.Library(t)))
	s.write("libctapi-vendor.ini", []byte("[Settings]\r\nBaudrate=9600\r\n"))
	settings := s.write("ctapi.ini", []byte("backend = virtual\r\ncard = demo:kvk\r\n"))
	s.expectAnswers(s.library, oursAnswers)
	s.run(0, `libctapi-vendor.ini is taken for the vendor's file`, "doctor", "--library", s.library)
	lab.Must(t, os.Rename(settings, settings+".txt"))
	s.run(3, `ctapi.ini.txt is not read.*rename it to ctapi.ini`, "doctor", "--library", s.library)
}

// Such a host goes on only if the first byte is 05, and sends REQUEST ICC after that.
func TestAHostThatWasWrittenForTowitoko(t *testing.T) {
	t.Parallel()
	for settings, answer := range map[string]string{"": "80 01 03", "status_format = bare": "03", "status_format = towitoko": "05"} {
		h := lab.StartHost(t, lab.Config(t, virtualPort(1, "demo:kvk")+settings))
		h.Do("init 1 = 0\nsend 01 20 13 00 80 00 = " + answer + " 90 00\n" + requestICC + " = 90 00\nclose = 0")
	}
}
