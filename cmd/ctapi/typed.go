package main

import "strings"

// typedPath removes the quotes around a dragged path. It also removes the quote
// that remains of "C:\Praxis\", where Windows takes the backslash for an
// escape.
func typedPath(path string) string {
	path = strings.Trim(strings.TrimSpace(path), `"`)
	if len(path) > 2 && path[0] == '\'' && path[len(path)-1] == '\'' {
		return path[1 : len(path)-1]
	}
	return path
}
