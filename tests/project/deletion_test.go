//go:build linux

package project

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/tests/lab"
)

func TestOnlyOneFileDeletesInTheMobileStore(t *testing.T) {
	deletes := regexp.MustCompile(`(disk\.remove|(os|private)\.(Remove|RemoveAll|Truncate)|\.deleteRecord)\(`)
	// Init and CheckWritable take back what they have just made.
	allowed := []string{"private.Remove(keyFile)", "private.Remove(records)", "private.Remove(recipient)", "private.Remove(probe.Name())"}
	paths, _ := filepath.Glob(lab.Path("mobile", "*.go"))
	found := 0
	for _, path := range paths {
		name := filepath.Base(path)
		if strings.HasSuffix(name, "_test.go") || name == "disk.go" {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		lab.Must(t, err)
		for node := range ast.Preorder(file) {
			if call, isCall := node.(*ast.CallExpr); isCall && deletes.MatchString(types.ExprString(call.Fun)+"(") {
				if found++; name != "deletion.go" && !slices.Contains(allowed, types.ExprString(call)) {
					t.Errorf("%s deletes by %s", name, types.ExprString(call))
				}
			}
		}
	}
	if found == 0 {
		t.Error("no deletion was found")
	}
}
