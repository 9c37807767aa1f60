//go:build linux

package system

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/egk"
	"ctapi/icc/virtual"
	"ctapi/testcard"
	"ctapi/testcard/custom"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// exampleCard is a card with what the examples must make of it: a line with the patient, or a part of the reason for its refusal.
type exampleCard struct{ path, shown, refusal string }

const demoPatient = "eGK  Zoë Testpatientin"

// cardsOfCardNew has a card for each rule of `card new --break`, and good ones of each kind.
func cardsOfCardNew(t *testing.T) (cards []exampleCard) {
	add := func(card exampleCard, flags ...string) {
		card.path = filepath.Join(lab.Folder(t), "card")
		lab.Run(t, "", nil, lab.Program(t), append([]string{"card", "new", card.path}, flags...)...)
		cards = append(cards, card)
	}
	ofEGK := map[string]string{
		"blocked": "blocked", "open-transaction": "not finished", "unknown-schema": "version",
		"unknown-generation": "generation", "malformed": "malformed",
	}
	for _, rule := range custom.Rules() {
		if reason, found := ofEGK[rule]; found {
			add(exampleCard{refusal: reason}, "--type", "egk", "--break", rule)
		} else {
			add(exampleCard{refusal: "status word 6"}, "--break", rule)
		}
	}
	add(exampleCard{shown: "KVK  Jürgen Äöüß-Öl"}, "--last-name", "Äöüß-Öl")
	add(exampleCard{shown: "KVK  Bärbel Testprivat"}, "--type", "pkv")
	add(exampleCard{shown: "eGK  Žofie Šimek & <Œuvre> d'Or"}, "--type", "egk", "--first-name", "Žofie", "--last-name", "Šimek & <Œuvre> d'Or")
	add(exampleCard{shown: demoPatient}, "--padded")
	for _, schema := range custom.Schemas() {
		add(exampleCard{shown: "eGK  Erika Muster"}, "--schema", schema, "--first-name", "Erika", "--last-name", "Muster")
	}
	return cards
}

// unusualEGKs has what `card new` does not write: other forms of XML and of gzip, and other faults.
func unusualEGKs(t *testing.T) (cards []exampleCard) {
	add := func(card exampleCard, change func(files map[virtual.File][]byte)) {
		contents := model.Load(t, "demo:egk").Contents
		change(contents.Files)
		card.path = filepath.Join(lab.Folder(t), "card")
		lab.Must(t, testcard.Save(card.path, contents))
		cards = append(cards, card)
	}
	demo, err := testcard.DemoEGK().Encode()
	lab.Must(t, err)
	docs, err := demo.Documents()
	lab.Must(t, err)
	pd := string(docs.PD)
	// withPD packs a document in pieces, each of which is a block of its own.
	withPD := func(doc string, level, piece int, header gzip.Header) func(map[virtual.File][]byte) {
		var packed bytes.Buffer
		stream, _ := gzip.NewWriterLevel(&packed, level)
		stream.Header = header
		for part := range slices.Chunk([]byte(doc), piece) {
			_, _ = stream.Write(part)
			lab.Must(t, stream.Flush())
		}
		lab.Must(t, stream.Close())
		return func(files map[virtual.File][]byte) {
			files[virtual.FilePD] = append(binary.BigEndian.AppendUint16(nil, uint16(packed.Len())), packed.Bytes()...)
		}
	}
	written := func(pairs ...string) func(map[virtual.File][]byte) {
		return withPD(strings.NewReplacer(pairs...).Replace(pd), gzip.BestCompression, 1<<20, gzip.Header{})
	}
	good := exampleCard{shown: demoPatient}
	add(good, withPD(pd, gzip.NoCompression, 1<<20, gzip.Header{Name: "pd.xml", Comment: "test", Extra: []byte("ab\x00\x00")}))
	add(good, withPD(pd, gzip.DefaultCompression, 40, gzip.Header{}))
	add(good, written("<?", "<?", "</", "</v:", "<", "<v:", "xmlns=", "xmlns:v="))
	add(good, written("<Person>", "<Person><!-- <Nachname>Falsch</Nachname> -->"+strings.Repeat(" ", 1000)))
	add(good, written("Testpatientin", "Test&#x9B;&#10;patientin"))
	add(exampleCard{shown: "eGK  Zoë von Berg"}, written("Testpatientin", "<![CDATA[von]]> <![CDATA[Be]]><!-- -->&#114;g"))
	add(exampleCard{refusal: "version"}, written(`"5.2.0"`, `"5.4.0"`))
	add(exampleCard{refusal: "malformed"}, written("Nachname", "Name"))
	add(exampleCard{refusal: "malformed"}, func(files map[virtual.File][]byte) { files[virtual.FilePD][len(files[virtual.FilePD])-8]++ }) // gzip's checksum
	add(exampleCard{refusal: "malformed"}, func(files map[virtual.File][]byte) { files[virtual.FileVD][60]++ })
	add(exampleCard{refusal: "outdated|not valid"}, func(files map[virtual.File][]byte) {
		copy(files[virtual.FileVersion][virtual.VersionRecordSize:], model.Hex("0030000001"))
	})
	for _, name := range model.GematikEGKs {
		files := model.Load(t, model.Gematik(t, name)).Files
		data, err := (&egk.Files{StatusVD: files[virtual.FileStatusVD], PD: files[virtual.FilePD], VD: files[virtual.FileVD]}).Decode()
		lab.Must(t, err)
		cards = append(cards, exampleCard{path: model.Gematik(t, name), shown: "eGK  " + data.Patient.FirstName + " " + data.Patient.LastName})
	}
	return cards
}

// onPorts returns a configuration that has each card on a port, and the ports' numbers.
func onPorts(cards []exampleCard) (settings string, ports []string) {
	for i, card := range cards {
		settings += virtualPort(i+1, card.path)
		ports = append(ports, fmt.Sprint(i+1))
	}
	return settings, ports
}

// expectOfExample takes all that an example has printed, where a refusal begins with its port.
func expectOfExample(t *testing.T, cards []exampleCard, output string) {
	t.Helper()
	var want, shown []string
	refusals := 0
	for i, card := range cards {
		if card.shown != "" {
			want = append(want, card.shown)
			continue
		}
		refusals++
		if !regexp.MustCompile(fmt.Sprintf(`(?m)^port %d: .*(%s)`, i+1, card.refusal)).MatchString(output) {
			t.Errorf("port %d is not refused with %q", i+1, card.refusal)
		}
	}
	for line := range strings.Lines(output) {
		if name, _, _ := strings.Cut(strings.TrimSpace(line), ", insured number "); !strings.HasPrefix(line, "port ") {
			shown = append(shown, name)
		}
	}
	if !slices.Equal(shown, want) || strings.Count(output, "\n") != len(want)+refusals || t.Failed() {
		t.Errorf("want %q and %d refusals:\n%s", want, refusals, output)
	}
}

func compileCExample(t *testing.T, compiler, program string, flags ...string) {
	lab.Run(t, "", nil, compiler, append([]string{
		"-std=c99", "-pedantic", "-O2", "-Wall", "-Wextra", "-Werror", "-I" + lab.Path("include"), "-o", program, lab.Path("examples", "c", "read.c"),
	}, flags...)...)
}

// exampleClients builds each example that speaks CT-API in a folder, and returns its command line.
var exampleClients = map[string]func(t *testing.T, folder string) []string{
	"c": func(t *testing.T, folder string) []string {
		compileCExample(t, "gcc", folder+"/read", "-fsanitize=address,undefined", lab.Library(t))
		return []string{folder + "/read"}
	},
	"python": func(*testing.T, string) []string {
		return []string{"python3", lab.Path("examples", "python", "read.py")}
	},
	"java": func(*testing.T, string) []string {
		return []string{"java", "-cp", "/usr/share/java/jna.jar", lab.Path("examples", "java", "Read.java")}
	},
	"pascal": func(t *testing.T, folder string) []string {
		lab.Run(t, "", nil, "fpc", "-Sew", "-Cr", "-FE"+folder, lab.Path("examples", "pascal", "ReadCard.pas"))
		return []string{folder + "/ReadCard"}
	},
	"csharp": func(t *testing.T, folder string) []string {
		lab.Run(t, "", nil, "mcs", "-warnaserror", "-out:"+folder+"/Read.exe", lab.Path("examples", "csharp", "Read.cs"))
		return []string{"mono", folder + "/Read.exe"}
	},
}

func TestExamplesReadGoodCardsAndRefuseBadOnes(t *testing.T) {
	t.Parallel()
	cards := slices.Concat(cardsOfCardNew(t), unusualEGKs(t))
	for language, build := range exampleClients {
		parallel(t, language, func(t *testing.T) { testExampleClient(t, build(t, t.TempDir()), cards) })
	}
	parallel(t, "go", func(t *testing.T) { testGoExample(t, cards) })
	parallel(t, "c for Windows", func(t *testing.T) { testCExampleForWindows(t, cards) })
}

func testExampleClient(t *testing.T, command []string, cards []exampleCard) {
	settings, ports := onPorts(cards)
	onSerialLine := func(terminal *model.Terminal, card exampleCard) {
		cards = append(slices.Clip(cards), card)
		settings += fmt.Sprintf("[port %d]\nbackend = serial\ndevice = %s\n", len(cards), lab.Connect(t, terminal).Path)
		ports = append(ports, fmt.Sprint(len(cards)))
	}
	withBlocked, blocked := model.NewTerminal(t, model.ORGA), model.Load(t, "demo:egk")
	blocked.Blocked = true
	withBlocked.Insert(1, blocked)
	onSerialLine(withBlocked, exampleCard{refusal: "blocked"})
	onSerialLine(model.NewTerminal(t, model.MobileORGA), exampleCard{refusal: "mobile terminal"})
	sendsHeader, kvk := model.NewTerminal(t, model.ORGA), model.Load(t, "demo:kvk")
	sendsHeader.Run = func(_ byte, command []byte) []byte {
		if command[1] == 0xB0 {
			return slices.Concat(kvk.Memory[:], model.Hex("90 00"))
		}
		return model.Hex("90 00")
	}
	onSerialLine(sendsHeader, exampleCard{shown: "KVK  Jürgen Testpatient"})

	env := []string{lab.Config(t, settings), "LD_LIBRARY_PATH=" + filepath.Dir(lab.Library(t)), "LC_ALL=C.UTF-8"}
	process := lab.Command(t, "", env, command[0], append(command[1:], ports...)...)
	var shown, refused strings.Builder
	process.Stdout, process.Stderr = &shown, &refused
	if err := process.Run(); process.ProcessState.ExitCode() != 1 {
		t.Errorf("it ended with %v", err)
	}
	expectOfExample(t, cards, shown.String()+refused.String())
	if sent := withBlocked.Commands(); len(sent) == 0 || !bytes.Equal(sent[len(sent)-1], model.Hex("01 20 15 01 00")) {
		t.Errorf("a refused card is not ejected: % X", sent)
	}
}

// The Go example reads port 1 alone, and prints the whole name.
func testGoExample(t *testing.T, cards []exampleCard) {
	program := filepath.Join(t.TempDir(), "example")
	lab.Run(t, lab.Path(), []string{"CGO_ENABLED=0"}, "go", "build", "-o", program, "./examples/go")
	for i, card := range cards {
		output, err := lab.Command(t, "", []string{lab.Config(t, virtualPort(1, card.path))}, program).CombinedOutput()
		want := regexp.QuoteMeta(card.shown[strings.LastIndexByte(card.shown, ' ')+1:]) + "\n$"
		if card.shown == "" {
			want = cmp.Or(map[string]string{"status word 6": "the card is refused"}[card.refusal], card.refusal)
		}
		if (err == nil) != (card.shown != "") || !regexp.MustCompile(want).Match(output) {
			t.Errorf("card %d: %v, %q, want %q", i+1, err, output, want)
		}
	}
}

// Both bitnesses are compiled and linked. The 64-bit program runs, since it needs no guest.
func testCExampleForWindows(t *testing.T, cards []exampleCard) {
	folder := lab.Folder(t)
	for target, compiler := range lab.Compilers {
		compileCExample(t, compiler, filepath.Join(folder, target+".exe"), "-Wl,--enable-stdcall-fixup", lab.Built(t, target, "ctapi.dll"))
	}
	cards = slices.Clone(cards)
	for i := range cards {
		cards[i].path = "Z:" + cards[i].path
	}
	settings, ports := onPorts(cards)
	lab.Write(t, filepath.Join(folder, "ctapi.ini"), []byte(settings))
	lab.Write(t, filepath.Join(folder, "ctapi.dll"), lab.Read(t, lab.Built(t, "windows-amd64", "ctapi.dll")))
	command := "sh -c '$WINE windows-amd64.exe " + strings.Join(ports, " ") + " 2>refused; cat refused'"
	expectOfExample(t, cards, lab.ShellUnderWine(t, "windows-amd64", folder, map[string]string{"read": command})["read"].Output)
}
