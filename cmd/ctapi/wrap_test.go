package main

import "testing"

func TestFit(t *testing.T) {
	const text = "Größere Übungen brauchen C:\\Praxis-Software\\ctorg32.dll nicht."
	for _, c := range []struct {
		label, text string
		columns     int
		want        string
	}{
		{text: text, want: text},
		{label: "ctapi: ", text: text, columns: 20, want: "ctapi: " + text},
		{label: "ctapi: ", text: text, columns: 32, want: "ctapi: Größere Übungen brauchen\n       C:\\Praxis-Software\\ctorg32.dll\n       nicht."},
		{text: "  - " + text, columns: 44, want: "  - Größere Übungen brauchen\n    C:\\Praxis-Software\\ctorg32.dll nicht."},
		{label: "\x1B", text: "a\nb\x9B", columns: 80, want: "\uFFFDa\uFFFDb\uFFFD"},
	} {
		if got := fit(c.label, c.text, c.columns); got != c.want {
			t.Errorf("in %d columns:\n%s\nwant\n%s", c.columns, got, c.want)
		}
	}
}
