//go:build linux

package project

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/port/config"
	"ctapi/tests/lab"
	"ctapi/vkmodul"
)

// layers are the top-level folders, from top to bottom. A package imports
// only from its own folder and from lower layers.
var layers = [][]string{
	{"", "cmd", "examples", "setup", "mobile/listing"},
	{"internal/program"},
	{"client"},
	{"port", "internal/bcs"},
	{"mkt"},
	{"ctbcs"},
	{"mobile", "testcard"},
	{"insured"},
	{"vkmodul", "egk"},
	{"icc"},
	{"internal"},
}

func folderOf(name string) string {
	for _, nested := range []string{"internal/program", "internal/bcs", "mobile/listing"} {
		if strings.HasPrefix(name, nested) {
			return nested
		}
	}
	folder, _, _ := strings.Cut(name, "/")
	return folder
}

func layerOf(name string) int {
	return slices.IndexFunc(layers, func(layer []string) bool { return slices.Contains(layer, folderOf(name)) })
}

// mayImport takes the names of two of our packages without the module's.
func mayImport(importer, imported string) bool {
	if importer == "port/config" { // it names back ends and knows none
		return folderOf(imported) == "internal" || imported == "icc/memcard"
	}
	return folderOf(importer) == folderOf(imported) || layerOf(imported) > layerOf(importer)
}

// onlyFor limits who may import a package.
var onlyFor = map[string][]string{
	"icc/pcsc":    {"port"},
	"icc/ccid":    {"port"},
	"icc/virtual": {"port", "testcard", "testcard/custom"},
	"unsafe":      {"", "icc/pcsc", "icc/ccid", "internal/program/loader", "mkt/internal/serialport"},
	"C":           {""},
	"os/signal":   {"cmd/ctapi"},
	"log":         {"examples/go"},
}

// programOnly is what must not enter the library: signals, translations, and the tools of the program.
var programOnly = regexp.MustCompile(`^(os/signal$|debug/|ctapi/(cmd|internal/program|internal/bcs|setup|client|testcard/custom|mobile/listing)|golang.org/x/text/(language|unicode/norm))`)

func TestImportDirections(t *testing.T) {
	own := func(path string) string { return strings.TrimPrefix(strings.TrimPrefix(path, "ctapi"), "/") }
	for _, system := range []string{"linux", "windows"} {
		env := []string{"GOOS=" + system, "CGO_ENABLED=1"}
		for line := range strings.Lines(lab.Run(t, lab.Path(), env, "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")) {
			paths := strings.Fields(line)
			name := own(paths[0])
			if strings.HasPrefix(name, "tests/") {
				continue
			}
			if layerOf(name) < 0 {
				t.Errorf("%s is in no layer", name)
			}
			for _, path := range paths[1:] {
				users, limited := onlyFor[own(path)]
				reserved := limited && !slices.Contains(users, name)
				upward := strings.HasPrefix(path, "ctapi/") && !mayImport(name, own(path))
				if reserved || upward || name == "vkmodul" && path == "os" {
					t.Errorf("%s imports %s", paths[0], path)
				}
			}
		}
		for path := range strings.FieldsSeq(lab.Run(t, lab.Path(), env, "go", "list", "-deps", ".")) {
			if programOnly.MatchString(path) {
				t.Errorf("the library depends on %s", path)
			}
		}
	}
}

func TestManual(t *testing.T) {
	readme := string(lab.Read(t, lab.Path("README.md")))
	for _, page := range pagesOfTheManual(t) {
		text := string(lab.Read(t, lab.Path(page)))
		if page != "README.md" && !strings.Contains(readme, "("+page+")") {
			t.Errorf("the README does not link to %s", page)
		}
		expectLinksToLead(t, lab.Path(page))
		for _, example := range regexp.MustCompile("(?s)```ini\n(.*?)```").FindAllStringSubmatch(text, -1) {
			if c := config.Parse(page, []byte(example[1])); len(c.Faults)+len(c.Unused) > 0 {
				t.Error(c.Faults, c.Unused)
			}
		}
	}
	rules := string(lab.Read(t, lab.Path("docs", "vk-modul.md")))
	for _, name := range regexp.MustCompile(`Rule = "(.*)"`).FindAllStringSubmatch(string(lab.Read(t, lab.Path("vkmodul", "rules.go"))), -1) {
		expect(t, "the page of rules", rules, "| `"+name[1]+"` | "+vkmodul.Rule(name[1]).Clause()+" |")
	}
}

func TestShippedConfiguration(t *testing.T) {
	shipped := lab.Read(t, lab.Path("build", "ctapi.ini"))
	if c := config.Parse("ctapi.ini", shipped); len(c.Ports)+len(c.Faults) > 0 || c.HasDefault || c.Log.File != "" {
		t.Errorf("as shipped, it sets something: %+v", c)
	}
	if c := config.Parse("ctapi.ini", regexp.MustCompile(`(?m)^;(\S)`).ReplaceAll(shipped, []byte("$1"))); len(c.Ports) != 4 || len(c.Faults)+len(c.Unused) > 0 {
		t.Errorf("with every line turned on: %+v", c)
	}
}
