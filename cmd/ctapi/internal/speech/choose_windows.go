package speech

import "golang.org/x/sys/windows"

// preferred returns the languages in which Windows speaks to this user.
func preferred() []string {
	names, _ := windows.GetUserPreferredUILanguages(windows.MUI_LANGUAGE_NAME) // without them, English
	return names
}
