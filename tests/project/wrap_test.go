//go:build linux

package project

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"
)

// endsInAPath finds a path that stands alone after its label. It is never broken.
var endsInAPath = regexp.MustCompile(`  \S*[/\\]\S*$`)

func TestLinesAreWrappedToTheWindow(t *testing.T) {
	t.Parallel()
	const columns = 64
	d := newDesk(t)
	d.env = append(d.env, strings.Fields(inGerman)...)
	for _, command := range []string{"doctor", "read --card nowhere", "read --help", "card new --help", "mobile list", `replace C:\Praxis`} {
		whole := d.run("stty cols 1000; ctapi " + command)
		if strings.HasPrefix(command, "replace") {
			d.run(`ctapi replace C:\Praxis --undo`)
		}
		wrapped := d.run("stty cols 64; ctapi " + command)
		if wrapped == whole {
			t.Errorf("%s prints nothing that needs wrapping:\n%s", command, whole)
		}
		if strings.Join(strings.Fields(wrapped), " ") != strings.Join(strings.Fields(whole), " ") {
			t.Errorf("%s says something else when wrapped:\n%s\nand not\n%s", command, wrapped, whole)
		}
		for line := range strings.SplitSeq(wrapped, "\n") {
			isExample := strings.HasPrefix(line, "  ctapi ") // it stays whole, to be copied
			if utf8.RuneCountInString(line) > columns+len(" j") && !isExample && !endsInAPath.MatchString(line) {
				t.Errorf("%s prints a line that is too long:\n%s", command, line)
			}
		}
	}
}
