package setup

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/hex"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"text/template"

	"ctapi/internal/phrase"
	"ctapi/internal/program/setup/internal/executable"
	"ctapi/internal/program/setup/internal/swap"
	"ctapi/internal/textfile"
)

// keepOriginal saves a copy of a vendor's file. One that was kept earlier is never lost.
func (p *Plan) keepOriginal(path string) {
	original := path + originalSuffix
	p.watch(path, original)
	isKept := swap.Same(path, original)
	if swap.Exists(original) && !isKept { // an update of the software has put a vendor's file back
		older := freeOlderName(path)
		p.step(phrase.Of("Keep the earlier original as %s.", filepath.Base(older)))
		p.prepare = append(p.prepare, p.watched(change{writes: []string{original, older}, make: func() error { return swap.Move(original, older) }}))
	}
	p.step(phrase.Of("Keep the original as %s.", filepath.Base(original)))
	if !isKept {
		p.copyFirst(path, original)
	}
	p.writeReadme(path, true)
}

//go:embed readme.txt
var readmeTemplate string

// fingerprint is a file's size and SHA-256. A link has none, since updates of the system change what it leads to.
type fingerprint struct {
	Size int
	Hash string
}

func fingerprintOf(content swap.Content) fingerprint {
	if content.Link != "" {
		return fingerprint{}
	}
	hash := sha256.Sum256(content.Data)
	return fingerprint{Size: len(content.Data), Hash: hex.EncodeToString(hash[:])}
}

// writeReadme leaves the way back for a PC on which this program does not start.
func (p *Plan) writeReadme(path string, hasOriginal bool) {
	p.step(phrase.Of("Write %s, which says how to go back by hand.", filepath.Base(path+readmeSuffix)))
	p.prepare = append(p.prepare, p.watched(change{writes: []string{path + readmeSuffix}, make: func() error {
		facts := struct {
			Name, Original string
			fingerprint
		}{Name: filepath.Base(path)}
		if hasOriginal {
			original, err := swap.Read(path + originalSuffix)
			if err != nil {
				return err
			}
			facts.Original, facts.fingerprint = facts.Name+originalSuffix, fingerprintOf(original)
		}
		var text strings.Builder
		if err := template.Must(template.New("").Parse(readmeTemplate)).Execute(&text, facts); err != nil {
			return err
		}
		// The Notepad of Windows 7 needs the byte-order mark and these line ends.
		forNotepad := "\uFEFF" + strings.NewReplacer("\r", "", "\n", "\r\n").Replace(text.String())
		return swap.Put(path+readmeSuffix, swap.Content{Data: []byte(forNotepad)})
	}}))
}

var fingerprintLine = regexp.MustCompile(`(?m)^Original: (\d+) bytes, SHA-256 ([0-9a-f]{64})\s*$`)

// notedFingerprint reads the readme, in whatever encoding an editor has saved it since.
func notedFingerprint(path string) (noted fingerprint, found bool) {
	data, _ := textfile.Read(path + readmeSuffix) // release 1.1.0 wrote none
	line := fingerprintLine.FindStringSubmatch(textfile.Decode(data))
	if line == nil {
		return fingerprint{}, false
	}
	size, err := strconv.Atoi(line[1])
	return fingerprint{Size: size, Hash: line[2]}, err == nil
}

func (p *Plan) warnOfMissingHash(path string) {
	original := path + originalSuffix
	if _, isNoted := notedFingerprint(path); !isNoted && swap.Exists(original) && !isLink(original) {
		p.warn(codeNoHash, phrase.Of("No hash was noted for %s, so only its structure was checked.", filepath.Base(original)))
	}
}

// checkOriginal says why the original that was kept of path must not be put back.
func checkOriginal(path string) error {
	original := path + originalSuffix
	if !swap.Exists(original) {
		return phrase.Errorf("%s cannot be restored, since its original, %s, is gone; get that from a backup or from the virus scanner's quarantine, "+
			"or install the vendor's software anew", path, filepath.Base(original))
	}
	content, err := swap.Read(original)
	if err != nil {
		return phrase.Errorf("%s cannot be restored, since its original cannot be read: %w", path, swap.WithRemedy(err))
	}
	if damage := findDamage(path, content); !damage.IsZero() {
		return phrase.Errorf("%s cannot be restored, since its original, %s, is damaged (%v); get that from a backup or from the virus scanner's quarantine, "+
			"or install the vendor's software anew", path, filepath.Base(original), damage)
	}
	return nil
}

func findDamage(path string, original swap.Content) phrase.Text {
	noted, isNoted := notedFingerprint(path)
	switch actual := fingerprintOf(original); {
	case !isNoted:
		return guessDamage(path, original)
	case actual.Size != noted.Size:
		return phrase.Of("it has %d bytes, and had %d", actual.Size, noted.Size)
	case actual != noted:
		return phrase.Of("its bytes have changed")
	}
	return phrase.Text{}
}

// guessDamage judges an original without a fingerprint. An oddity such as an
// empty .ini or a wrong checksum may have been there from the start. So it
// counts only if the file was written to after it had been set aside.
func guessDamage(path string, original swap.Content) phrase.Text {
	file := path + originalSuffix
	if isConfiguration(path) {
		if original.Link == "" && len(bytes.Trim(original.Data, "\x00")) == 0 && isNewerThanReplacement(file) {
			return phrase.Of("it is empty")
		}
		return phrase.Text{}
	}
	described, _ := executable.Read(file)
	switch library, err := inspect(file); {
	case err != nil && original.Link != "":
		return phrase.Of("it is a link to %s, where there is no CT-API library", original.Link)
	case original.Link != "":
	case len(original.Data) == 0:
		return phrase.Of("it is empty")
	case described.CutShort || described.TailMissing:
		return phrase.Of("it is cut short")
	case err != nil || library.Ours:
		return phrase.Of("it is no longer the vendor's library")
	case executable.HasWrongChecksum(file) && isNewerThanReplacement(file):
		return phrase.Of("its bytes have changed")
	}
	return phrase.Text{}
}

// isNewerThanReplacement compares an original, which kept the vendor's time, with the libraries that were installed beside it.
func isNewerThanReplacement(original string) bool {
	kept, errKept := os.Stat(original)
	entries, _ := os.ReadDir(filepath.Dir(original))
	for _, entry := range entries {
		name, isOriginal := strings.CutSuffix(entry.Name(), originalSuffix)
		installed, err := os.Stat(filepath.Join(filepath.Dir(original), name))
		if isOriginal && !isConfiguration(name) && err == nil && errKept == nil && !kept.ModTime().Before(installed.ModTime()) {
			return true
		}
	}
	return false
}
