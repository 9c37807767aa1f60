//go:build linux

package project

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ctapi/internal/product"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// TestTheScriptsForAServiceProvider saves the page's blocks as the files that their first lines name, and runs them with Wine's cmd.
func TestTheScriptsForAServiceProvider(t *testing.T) {
	t.Parallel()
	const target = "windows-amd64"
	folder, page := lab.Folder(t), string(lab.Read(t, lab.Path("docs", "dienstleister.md")))
	put := func(name, from string) { lab.Write(t, filepath.Join(folder, name), lab.Read(t, from)) }
	put("server/ctapi/64-bit/ctapi.exe", lab.Built(t, target, "ctapi.exe"))
	put("server/ctapi/64-bit/ctapi.dll", lab.Built(t, target, "ctapi.dll"))
	put("Praxis/ctorg64.dll", vendorDLL(t, target))
	put("Praxis/praxis.exe", lab.CompileFor(t, target, "harness.exe", "harness.c"))
	put("provider.sh", lab.Path("tests", "project", "testdata", "provider.sh"))
	lab.Write(t, filepath.Join(folder, "kvk.bin"), model.Load(t, "demo:kvk").Memory[:]) // the stand-in for winscard.dll reads it

	// Wine 8 tells a program on a share a wrong path of its own, UNC\server\..., so only the reports go to a real share.
	forWine := strings.NewReplacer("\n", "\r\n", `\\server\ctapi\`, `server\ctapi\`)
	var scripts []string
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		name := "server/vorlagen/ctapi.ini"
		if block[1] == "bat" {
			name = strings.Fields(block[2])[1]
			scripts = append(scripts, name)
		}
		lab.Write(t, filepath.Join(folder, name), []byte(forWine.Replace(block[2])))
	}
	outcome := lab.ShellUnderWine(t, target, folder, map[string]string{"provider": "sh provider.sh " + product.Version()})["provider"]
	if !outcome.OK {
		t.Fatal(outcome.Output)
	}
	for _, name := range scripts {
		expect(t, "what has run", outcome.Output, "== "+name)
	}

	codes := string(lab.Read(t, lab.Path("docs", "troubleshooting.md")))
	for _, code := range regexp.MustCompile("`((?:no|library|missing|network|configuration|reader)-[a-z-]+)`").FindAllString(page, -1) {
		expect(t, "the list of codes", codes, "| "+code+" |")
	}
}
