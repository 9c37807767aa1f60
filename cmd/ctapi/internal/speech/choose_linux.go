package speech

import (
	"cmp"
	"os"
	"strings"
)

// preferred follows gettext: LANGUAGE is a list that comes first, unless the locale is C.
func preferred() []string {
	locale := cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_MESSAGES"), os.Getenv("LANG"))
	if name, _, _ := strings.Cut(locale, "."); name == "" || name == "C" || name == "POSIX" {
		return nil
	}
	return append(strings.Split(os.Getenv("LANGUAGE"), ":"), locale)
}
