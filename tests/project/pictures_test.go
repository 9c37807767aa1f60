//go:build linux

package project

import (
	"flag"
	"fmt"
	"html"
	"os"
	"strings"
	"testing"
	"unicode/utf8"

	"ctapi/tests/lab"
)

var draw = flag.Bool("draw", false, "write the pictures of the manual")

// TestPictures holds the pictures to what the program prints. `make pictures` draws them anew.
func TestPictures(t *testing.T) {
	t.Parallel()
	for language, env := range map[string]string{"en": "", "de": inGerman} {
		d := newDesk(t)
		d.env = append(d.env, strings.Fields(env)...)
		doctor := strings.ReplaceAll(d.run("ctapi doctor"), d.folder+"/", "")
		picture := terminalPicture("$ ctapi doctor\n"+doctor, "$ ctapi read\n"+d.run("ctapi read"))
		path := lab.Path("docs", "pictures", "doctor-read."+language+".svg")
		if *draw {
			lab.Must(t, os.WriteFile(path, []byte(picture), 0o666))
		}
		if string(lab.Read(t, path)) != picture {
			t.Errorf("%s no longer shows what the program prints; run `make pictures`", path)
		}
	}
}

// terminalPicture draws screens side by side as SVG.
func terminalPicture(screens ...string) string {
	const characterWidth, lineHeight, margin = 8, 18, 20
	var texts strings.Builder
	left, rows := margin, 0
	for _, screen := range screens {
		lines, columns := strings.Split(strings.TrimSpace(screen), "\n"), 0
		for i, line := range lines {
			columns = max(columns, utf8.RuneCountInString(line))
			colour := "#e6e6e6"
			if i == 0 {
				colour = "#7ee2a8"
			}
			if line != "" {
				fmt.Fprintf(&texts, "<text x=\"%d\" y=\"%d\" fill=%q xml:space=\"preserve\">%s</text>\n", left, margin+lineHeight*(i+1)-6, colour, html.EscapeString(line))
			}
		}
		left += columns*characterWidth + 2*margin
		rows = max(rows, len(lines))
	}
	const frame = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %[1]d %[2]d" width="%[1]d" height="%[2]d" font-family="Consolas, Menlo, monospace" font-size="13">
<rect width="100%%" height="100%%" rx="8" fill="#1e2430"/>
%[3]s</svg>
`
	return fmt.Sprintf(frame, left-margin, rows*lineHeight+2*margin, texts.String())
}
