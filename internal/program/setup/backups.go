package setup

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"ctapi/internal/program/setup/internal/swap"
)

var (
	// word matches a run of letters. A capital after a small letter starts a new
	// word, except in "BackUp".
	word = regexp.MustCompile(`(?i:backup)|\p{Lu}+\p{Ll}*|\p{Ll}+`)
	// backupWord matches what people, Windows and package managers call a copy.
	// isBackupWord excludes "Versicherung".
	backupWord = regexp.MustCompile(`^(bak|bkp|sik|sav|saved?|old|alte?[rs]?|orig|originale?|vorher|copy|archive?|snapshots?|trash|papierkorb|recycler?|` +
		`rpm(save|orig|new)|\pL*(backups?|kopien?|sicherung(en)?))$`)
	// copyNumber matches what is added to the name of a copy: " (2)", a date, or
	// an editor's tilde.
	copyNumber = regexp.MustCompile(` ?\(\d+\)|~$|[ ._-]*((19|20)\d\d[._-]?\d\d[._-]?\d\d|\d\d[._-]\d\d[._-](19|20)\d\d)([ _-]?\d{4,6})?`)
	// renamedLibrary is a library's name with something put behind it, or in the place of its extension.
	renamedLibrary = regexp.MustCompile(`(?i)\.(dll|so)[^\pL]|\.(bak|bkp|sik|sav|old|alt|org|orig|original|dl_)$`)
)

// isBackup reports whether a file's name, or that of a folder between root and it, plainly marks a copy that nothing loads.
func isBackup(root, path string) bool {
	if !isLibraryName(path) && isRenamedLibrary(path) {
		return true
	}
	for ; path != root && isWithin(root, path); path = filepath.Dir(path) {
		name := filepath.Base(path)
		twin := copyNumber.ReplaceAllString(name, "")
		if slices.ContainsFunc(word.FindAllString(name, -1), isBackupWord) ||
			twin != name && twin != "" && swap.Exists(filepath.Join(filepath.Dir(path), twin)) {
			return true
		}
	}
	return false
}

func isBackupWord(word string) bool {
	word = strings.ToLower(word)
	return backupWord.MatchString(word) && !strings.Contains(word, "versicherung")
}

func isRenamedLibrary(path string) bool {
	name := filepath.Base(path)
	return renamedLibrary.MatchString(name) && !strings.Contains(name, ownSuffix)
}
