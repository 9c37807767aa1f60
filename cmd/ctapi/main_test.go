package main

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"ctapi/icc/virtual"
	"ctapi/testcard"
	"ctapi/tests/model"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"ctapi": main})
}

func scripts(t *testing.T, folder string, env ...string) {
	testscript.Run(t, testscript.Params{
		Dir: folder,
		Setup: func(e *testscript.Env) error {
			e.Vars = append(append(e.Vars, env...), "PCSCLITE_CSOCK_NAME="+e.WorkDir+"/no-service", "CTAPI_CONFIG="+e.WorkDir+"/ctapi.ini", "GORACE=atexit_sleep_ms=0")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// cpmatch PATTERN TARGET copies the one file that matches.
			"cpmatch": func(ts *testscript.TestScript, _ bool, args []string) {
				found, _ := filepath.Glob(ts.MkAbs(args[0]))
				if len(found) != 1 {
					ts.Fatalf("%d files match", len(found))
				}
				ts.Check(os.WriteFile(ts.MkAbs(args[1]), []byte(ts.ReadFile(found[0])), 0o600))
			},
			// exits CODE PROGRAM ARGS... runs a program that must end with this code.
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				var exit *exec.ExitError
				if err := ts.Exec(args[1], args[2:]...); !errors.As(err, &exit) || strconv.Itoa(exit.ExitCode()) != args[0] {
					ts.Fatalf("got %v, want exit status %s", err, args[0])
				}
			},
		},
	})
}

// reference gives the folder its drive, since the scripts run elsewhere.
func reference(t *testing.T, variable string) string {
	folder, err := filepath.Abs(model.Reference(t, variable))
	if err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestScripts(t *testing.T) { scripts(t, "testdata/script") }

func TestGematikCards(t *testing.T) {
	scripts(t, "testdata/gematik", "CARDS="+reference(t, "CTAPI_TEST_CARDS"))
}

func TestInputsThatWereMisread(t *testing.T) {
	scripts(t, "testdata/inputs", "INPUTS="+reference(t, "CTAPI_TEST_INPUTS"))
}

func TestControlCharactersNeverReachTheTerminal(t *testing.T) {
	for declaration, introducer := range map[string]string{"ISO-8859-15": "\x9B", "UTF-8": "\u009B\u202E"} {
		var packed bytes.Buffer
		stream := gzip.NewWriter(&packed)
		fmt.Fprintf(stream, `<?xml version="1.0" encoding="%s"?><UC_PersoenlicheVersichertendatenXML CDM_VERSION="5.3.0"><Versicherter>`+
			"<Versicherten_ID>1</Versicherten_ID><Person><Geburtsdatum>19900717</Geburtsdatum><Vorname>A</Vorname><Nachname>A%s2J\rB\x7F&#10;Note: forged</Nachname></Person>"+
			"</Versicherter></UC_PersoenlicheVersichertendatenXML>", declaration, introducer)
		card, path := model.Load(t, "demo:egk"), t.TempDir()+"/card"
		err := stream.Close()
		card.Files[virtual.FilePD] = append(binary.BigEndian.AppendUint16(nil, uint16(packed.Len())), packed.Bytes()...)
		if err = errors.Join(err, testcard.Save(path, card.Contents)); err != nil {
			t.Fatal(err)
		}
		expectHarmlessOutput(t, path)
	}
}

func expectHarmlessOutput(t *testing.T, path string) {
	for _, flags := range [][]string{{}, {"--json"}, {"--xml"}, {"--xml", "--json"}} {
		var out bytes.Buffer
		root := (&app{out: &out, messages: os.Stderr}).rootCommand()
		root.SetArgs(slices.Concat([]string{"read", "--card", path}, flags))
		err := root.ExecuteContext(context.Background())
		text := out.String()
		if err != nil || !strings.Contains(text, "2J") || strings.ContainsAny(text, "\u009B\u202E\r\x7F") || strings.Contains(text, "\x9B") || strings.Contains(text, "\nNote") {
			t.Errorf("%v: %v, %q", flags, err, text)
		}
	}
}
