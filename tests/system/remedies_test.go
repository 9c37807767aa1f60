//go:build linux

package system

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/tests/lab"
)

// The files that hold the remedies.
const (
	entry          = "entry/entry.c"
	threads        = "entry/threads.c"
	hostLinux      = "entry/host_linux.c"
	hostWindows    = "entry/host_windows.c"
	loaderWindows  = "entry/loader_windows.c"
	runtimeHeader  = "entry/runtime/runtime.h"
	runtimeLinux   = "entry/runtime/linux.c"
	faultsLinux    = "entry/runtime/faults_linux.c"
	memoryWindows  = "entry/runtime/memory_windows.c"
	runtimeWindows = "entry/runtime/windows.c"
)

// mutation takes a remedy out of a source file.
type mutation struct{ file, remedy, without string }

func (m mutation) apply(t *testing.T, source []byte) []byte {
	t.Helper()
	if !strings.Contains(string(source), m.remedy) {
		t.Fatalf("%s does not have %q", m.file, m.remedy)
	}
	return []byte(strings.ReplaceAll(string(source), m.remedy, m.without))
}

type mutations []mutation

func replacing(file, remedy, without string) mutations {
	return mutations{{file: file, remedy: remedy, without: without}}
}

func (m mutations) and(more mutations) mutations { return slices.Concat(m, more) }

// onCallersThread runs Go on the host's thread, as a plain Go library does.
var onCallersThread = replacing(threads, "if (!give_to_idle_thread(&job) &&", "return enter_go(call); if (")

// link makes a library with these mutations of the C entry or the build.
func (m mutations) link(t *testing.T, target, library string) string {
	t.Helper()
	tree := t.TempDir()
	for _, folder := range []string{"build", "entry", "internal/product"} {
		lab.Must(t, os.CopyFS(filepath.Join(tree, folder), os.DirFS(lab.Path(folder))))
	}
	for _, one := range m {
		path := filepath.Join(tree, one.file)
		lab.Write(t, path, one.apply(t, lab.Read(t, path)))
	}
	lab.Run(t, tree, nil, "sh", "build/link.sh", target, "entry", lab.Built(t, "obj", target+".a"), library, "-w")
	return library
}

func (m mutations) native(t *testing.T) string {
	t.Helper()
	return m.link(t, lab.Native, filepath.Join(t.TempDir(), "mutant.so"))
}

// harm is what a host suffers from a library that lacks a remedy.
type harm struct {
	mutations
	symptoms []string // the host's output or its end must show one of them
}

func (m mutations) shows(symptoms ...string) harm { return harm{m, symptoms} }

const (
	crash = "signal: segmentation fault"
	hang  = "signal: alarm clock"
)

// failed is the symptom of a host program whose CHECK of this condition has failed. The start of the condition is enough.
func failed(condition string) string { return "FAILED: " + condition }

var checkLine = regexp.MustCompile(`FAILED line \d+:`)

// expect fails the test unless the host has suffered this harm, so that a mutant cannot pass by breaking in another way.
func (h harm) expect(t *testing.T, name, outcome string) {
	t.Helper()
	outcome = checkLine.ReplaceAllString(outcome, "FAILED:")
	if !slices.ContainsFunc(h.symptoms, func(symptom string) bool { return strings.Contains(outcome, symptom) }) {
		t.Errorf("without its remedy, %s must show one of %q, but shows:\n%.600s", name, h.symptoms, outcome)
	}
}

// outcomeOf joins how a process has ended with what it has printed.
func outcomeOf(output []byte, err error) string { return fmt.Sprintf("%v\n%s", err, output) }
