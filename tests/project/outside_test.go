//go:build linux

package project

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ctapi/tests/lab"
)

// TestGoExampleOutsideTheCheckout builds a copy of the example with the go.mod that the README shows.
func TestGoExampleOutsideTheCheckout(t *testing.T) {
	t.Parallel()
	readme := string(lab.Read(t, lab.Path("README.md")))
	example := string(lab.Read(t, lab.Path("examples", "go", "main.go")))
	shown := regexp.MustCompile("(?s)```go\n(.*?)```").FindStringSubmatch(readme)
	lines := regexp.MustCompile(`(?m)^require ctapi .*\nreplace ctapi => (.*)$`).FindStringSubmatch(readme)
	if shown == nil || lines == nil {
		t.Fatal("the README lacks the Go example or its replace line")
	}
	expect(t, "the example", strings.ReplaceAll(example, "\n\t", "\n"), shown[1])

	folder := t.TempDir()
	lab.Write(t, filepath.Join(folder, "main.go"), []byte(example))
	lab.Write(t, filepath.Join(folder, "go.sum"), lab.Read(t, lab.Path("go.sum")))
	lab.Write(t, filepath.Join(folder, "go.mod"), []byte("module outside\n"+strings.TrimSuffix(lines[0], lines[1])+`"`+lab.Path()+`"`))
	lab.Run(t, folder, []string{"CGO_ENABLED=0"}, "go", "build", "-mod=mod", "-trimpath", "-o", "example")
	if got := lab.Run(t, folder, []string{"CTAPI_CONFIG=" + lab.Path("examples", "demo.ini")}, "./example"); got != "Dr. Jürgen Testpatient\n" {
		t.Errorf("it printed %q", got)
	}
}
