//go:build linux

package lab

import (
	"testing"
	"testing/fstest"
)

func TestOnlyAChangedSourceCallsForANewBuild(t *testing.T) {
	for name, isSource := range map[string]bool{
		"ctapi.go": true, "entry/entry.c": true, "build/link.sh": true, "Makefile": true, "go.mod": true, "internal/product/VERSION": true,
		"table_test.go": false, "tests/c/harness.c": false, "docs/pictures/a.svg": false, "README.md": false, "dist/obj/a.a": false,
	} {
		before := hashOfSources(t, fstest.MapFS{name: {Data: []byte("a")}})
		changed, removed := hashOfSources(t, fstest.MapFS{name: {Data: []byte("b")}}), hashOfSources(t, fstest.MapFS{})
		if (changed != before) != isSource || (removed != before) != isSource {
			t.Errorf("%s: a change counts: %t, its removal counts: %t", name, changed != before, removed != before)
		}
	}
}
