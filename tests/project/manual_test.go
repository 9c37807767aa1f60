//go:build linux

package project

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"ctapi/tests/lab"
)

const (
	inGerman    = "LANGUAGE=de LC_ALL=de_DE.UTF-8"
	libraryPath = `...C:\Praxis\ctorg32.dll...ctapi ..., 32...`
)

// unshown has what the commands print whose output the manual leaves out.
var unshown = map[string]string{
	`ctapi doctor`:                     "...ACR39U...No faults found.",
	`ctapi read`:                       "KVK...Jürgen Testpatient...",
	`ctapi replace C:\Praxis`:          "...ctorg32.dll...[y/N] y\nDone...[y/N] n...",
	`ctapi doctor --library C:\Praxis`: libraryPath + "No faults found.",
}

// elsewhere has the commands that build or test the project, with what runs them.
var elsewhere = map[string]string{
	"make demo":         "TestFromAClone",
	"make build":        "TestFromAClone",
	"sudo make install": "TestFromAClone",
	"make quick":        "make test, of which it is a part",
	"make test":         "itself",
}

func pagesOfTheManual(t *testing.T) []string {
	pages, err := fs.Glob(os.DirFS(lab.Path()), "docs/*.md")
	lab.Must(t, err)
	return append(pages, "README.md")
}

var fencedBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")

// fits reports whether the screen shows a text, in which three dots stand for anything.
func fits(screen, text string) bool {
	pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(text)), `\.\.\.`, ".*")
	pattern = strings.ReplaceAll(pattern, "\n.*\n", "\n(.*\n)?")
	return regexp.MustCompile(`(?s)\A` + pattern + `\z`).MatchString(strings.TrimSpace(screen))
}

func TestEveryCommandOfTheManual(t *testing.T) {
	t.Parallel()
	for _, page := range pagesOfTheManual(t) {
		blocks := fencedBlock.FindAllStringSubmatch(string(lab.Read(t, lab.Path(page))), -1)
		if len(blocks) == 0 {
			continue
		}
		t.Run(page, func(t *testing.T) {
			d := newDesk(t)
			for _, block := range blocks {
				followBlock(t, d, block[1], block[2])
			}
		})
	}
}

func followBlock(t *testing.T, d *desk, kind, text string) {
	switch kind {
	case "console":
		for _, step := range strings.Split("\n"+text, "\n$ ")[1:] {
			command, output, _ := strings.Cut(step, "\n")
			expectOutput(t, d, command, output)
		}
	case "sh":
		for line := range strings.Lines(text) {
			command, _, _ := strings.Cut(line, " #")
			command = strings.TrimSpace(command)
			if unshown[command]+elsewhere[command] == "" {
				t.Fatalf("nothing says what `%s` prints", command)
			}
			expectOutput(t, d, command, unshown[command])
		}
	case "ini":
		if strings.Contains(text, "backend = mobile") { // the commands after it count on that port
			d.configure(text)
		}
	case "bat": // TestTheScriptsForAServiceProvider runs them under Wine
	case "go", "text":
	default:
		t.Errorf("a block is marked %q, so nobody knows whether it holds commands:\n%s", kind, text)
	}
}

func expectOutput(t *testing.T, d *desk, command string, output string) {
	if elsewhere[command] != "" {
		return
	}
	screen := d.run(command)
	if !fits(screen, output) {
		t.Errorf("$ %s\n%s\nand not\n%s", command, screen, output)
	}
}

// A command within a sentence has no output to compare, but its words and flags must exist.
// A flag that is mentioned without its value takes the first --help for one.
func TestEveryCommandThatTheManualMentions(t *testing.T) {
	t.Parallel()
	makefile := string(lab.Read(t, lab.Path("Makefile")))
	mention := regexp.MustCompile("(?m)(?:`|^(?:\\$ |sudo )?)(ctapi [a-z]|make [a-z])([^`\n|]*)(`|$)")
	for _, page := range pagesOfTheManual(t) {
		for _, found := range mention.FindAllStringSubmatch(string(lab.Read(t, lab.Path(page))), -1) {
			words := strings.Fields(found[1] + found[2])
			switch {
			case words[0] == "make":
				expect(t, page+": the Makefile", makefile, "\n"+words[1]+":")
			case found[0][0] == '`':
				path := regexp.MustCompile(`^ctapi( [a-z]+\b)+`).FindString(strings.Join(words, " "))
				expect(t, page+": the help", lab.Run(t, "", nil, lab.Program(t), append(words[1:], "--help", "--help")...), "Usage:\n  "+path)
			}
		}
	}
}
