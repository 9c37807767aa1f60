package model

import (
	"flag"
	"fmt"
	"go/ast"
	"go/build"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"os/exec"
	"strings"
	"testing"
)

// SeedProperties makes the property tests repeatable. The flags -rapid.seed and -rapid.checks still override it.
func SeedProperties() {
	for name, value := range map[string]string{"rapid.seed": "20261220", "rapid.checks": "1000", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}

// Header is a C header on one platform.
type Header struct {
	GOOS, GOARCH string
	Compiler     []string
	Includes     string
}

// Check has the C compiler confirm that each C expression equals its Go
// counterpart in the package under test, as that is compiled for the platform.
// A counterpart is a constant, a type for its size, or "type.field" for its offset.
func (h Header) Check(t testing.TB, counterparts map[string]string) {
	t.Helper()
	source := "#include <stddef.h>\n" + h.Includes + "\n"
	if output, err := h.compile(source); err != nil {
		Missing(t, fmt.Sprintf("the compiler or the header is not installed: %v %s", err, output))
	}
	scope, sizes := h.declarations(t), types.SizesFor("gc", h.GOARCH)
	for expression, name := range counterparts {
		name, field, _ := strings.Cut(name, ".")
		var value int64
		switch object := scope.Lookup(name).(type) {
		case *types.Const:
			value, _ = constant.Int64Val(object.Val())
		case *types.TypeName:
			if value = sizes.Sizeof(object.Type()); field != "" {
				value = offsetOf(object.Type().Underlying().(*types.Struct), field, sizes)
			}
		default:
			t.Fatalf("the package has no %s", name)
		}
		source += fmt.Sprintf("_Static_assert((%s) == %dLL, \"%s %s is %[2]d on %[5]s\");\n", expression, value, name, field, h.GOARCH)
	}
	if output, err := h.compile(source); err != nil {
		t.Errorf("%s", output)
	}
}

func (h Header) compile(source string) ([]byte, error) {
	command := exec.Command(h.Compiler[0], append(h.Compiler[1:], "-fsyntax-only", "-xc", "-")...)
	command.Stdin = strings.NewReader(source)
	return command.CombinedOutput()
}

// declarations reads the package in the working directory. Its imports do not matter here, so errors are passed over.
func (h Header) declarations(t testing.TB) *types.Scope {
	context := build.Default
	context.GOOS, context.GOARCH = h.GOOS, h.GOARCH
	folder, err := context.ImportDir(".", 0)
	if err != nil {
		t.Fatal(err)
	}
	positions := token.NewFileSet()
	var files []*ast.File
	for _, name := range folder.GoFiles {
		file, err := parser.ParseFile(positions, name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	checked, _ := (&types.Config{IgnoreFuncBodies: true, Error: func(error) {}}).Check("", positions, files, nil)
	return checked.Scope()
}

func offsetOf(structure *types.Struct, name string, sizes types.Sizes) int64 {
	var fields []*types.Var
	for field := range structure.Fields() {
		if fields = append(fields, field); field.Name() == name {
			return sizes.Offsetsof(fields)[len(fields)-1]
		}
	}
	return -1
}

// Platforms are the four targets, with their C compilers.
func Platforms(includes map[string]string, flags ...string) (headers []Header) {
	for _, p := range [][3]string{
		{"linux", "amd64", "x86_64-linux-gnu-gcc"}, {"linux", "arm64", "aarch64-linux-gnu-gcc"},
		{"windows", "386", "i686-w64-mingw32-gcc"}, {"windows", "amd64", "x86_64-w64-mingw32-gcc"},
	} {
		headers = append(headers, Header{p[0], p[1], append([]string{p[2]}, flags...), includes[p[0]]})
	}
	return headers
}
