package executable

import (
	"bytes"
	"io"
	"os"
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"ctapi/internal/program/setup/internal/testdll"
	"ctapi/tests/model"
)

func TestMain(m *testing.M) {
	model.SeedProperties()
	m.Run()
}

var sample = testdll.File{Exports: []string{"CT_init", "", "CT_close"}, From: "other.dll", Numbers: []uint16{7}}.Bytes()

func sourceOf(data []byte) source {
	return source{io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))}
}

func TestTheRunningProgramIsWhole(t *testing.T) {
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	file, err := Read(program)
	if err != nil || file.System != runtime.GOOS || file.Machine != runtime.GOARCH || file.Library || file.CutShort || file.TailMissing {
		t.Errorf("%+v, %v", file, err)
	}
}

func TestEveryCutIsNoticed(t *testing.T) {
	if file, err := parse(sourceOf(sample)); err != nil || file.CutShort || !slices.Equal(file.Numbers[3], []string{"CT_close"}) {
		t.Fatalf("%+v, %v", file, err)
	}
	for length := range sample {
		if file, err := parse(sourceOf(sample[:length])); err == nil && !file.CutShort {
			t.Fatalf("%d of %d bytes pass for the whole", length, len(sample))
		}
	}
}

// Nothing here recovers from a panic, so damage must cause none.
func TestDamageCausesNoPanic(t *testing.T) {
	program, _ := os.Executable()
	own, err := os.ReadFile(program)
	if err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		data := slices.Clone(rapid.SampledFrom([][]byte{sample, own[:4096]}).Draw(t, "file"))
		for range 10 {
			data[rapid.IntRange(4, 1023).Draw(t, "at")] = rapid.SampledFrom([]byte{0, 1, 2, 0x7F, 0x80, 0xFF}).Draw(t, "value")
			readAll(data)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add(append([]byte("\x7FELF\x02\x01"), make([]byte, 200)...))
	f.Fuzz(func(_ *testing.T, data []byte) { readAll(data) })
}

func readAll(data []byte) { _, _ = parse(sourceOf(data)) }
