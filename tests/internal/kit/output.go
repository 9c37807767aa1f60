package kit

import (
	"regexp"
	"strings"
)

var (
	// With -test.v, such a line says whose output follows.
	speaker = regexp.MustCompile(`^=== \w+ +(\S*)`)
	verdict = regexp.MustCompile(`(?m)^ *--- (PASS|SKIP|FAIL): (\S+)`)
)

// WithoutPassed removes from a Go test program's output what its passed and skipped tests have printed.
// Any other program's output stays as it is.
func WithoutPassed(output string) string {
	wentWell := map[string]bool{}
	for _, found := range verdict.FindAllStringSubmatch(output, -1) {
		wentWell[found[2]] = found[1] != "FAIL"
	}
	var kept strings.Builder
	current := ""
	for line := range strings.Lines(output) {
		if found := speaker.FindStringSubmatch(line); found != nil {
			current = found[1]
			continue
		}
		owner := current
		if found := verdict.FindStringSubmatch(line); found != nil {
			owner, current = found[2], ""
		}
		// A test's log is indented. A panic is not, and may come amid the output of another test.
		if !wentWell[owner] || line[0] != ' ' && !verdict.MatchString(line) {
			kept.WriteString(line)
		}
	}
	return kept.String()
}
