package speech

import (
	"encoding/json"
	"go/ast"
	"go/build"
	"go/constant"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const (
	program       = "ctapi/cmd/ctapi"
	phrasePackage = "ctapi/internal/phrase"
)

var (
	verb = regexp.MustCompile(`%(?:\[(\d+)\])?([-+# 0]*\d*(?:\.\d+)?)(?:\[(\d+)\])?([a-zA-Z%])`)
	word = regexp.MustCompile(`[a-zA-Z]{2}|y/N`)
	// prose has a word that English sentences need, and names, paths and formats do not.
	prose = regexp.MustCompile(`(?i)(^|[ (])(the|an?|is|are|was|has|not|no|to|of|and|or|it|its|in|for|with|by|on) [a-z]`)
)

// verbsOf returns how a format prints each of its arguments.
func verbsOf(format string) map[int]string {
	verbs, next := map[int]string{}, 1
	for _, match := range verb.FindAllStringSubmatch(format, -1) {
		if match[4] == "%" {
			continue
		}
		if index, err := strconv.Atoi(match[1] + match[3]); err == nil {
			next = index
		}
		verbs[next] = strings.TrimSuffix(match[2], ".0") + match[4] // .0 leaves an argument out
		next++
	}
	return verbs
}

func TestEveryMessageHasItsGerman(t *testing.T) {
	messages := collectMessages(t, program)
	if len(messages) < 300 {
		t.Fatalf("only %d messages were found", len(messages))
	}
	german := map[string]string{}
	for _, entry := range germanTranslations {
		if _, repeated := german[entry.en]; repeated {
			t.Errorf("%q is translated twice", entry.en)
		}
		german[entry.en] = entry.de + " " + entry.detail
	}
	for _, english := range slices.Sorted(maps.Keys(messages)) {
		translation, found := german[english]
		switch {
		case !found:
			t.Errorf("%s: no German for %q", messages[english].place, english)
		case !maps.Equal(verbsOf(english), verbsOf(translation)):
			t.Errorf("%q and %q do not take the same arguments", english, translation)
		}
	}
	for english := range german {
		if _, used := messages[english]; !used && word.MatchString(verb.ReplaceAllString(english, " ")) {
			t.Errorf("no message reads %q any more", english)
		}
	}
}

// A message of a package that client imports can reach any Go program, which has none of our commands and flags.
func TestOnlyTheProgramNamesItsCommands(t *testing.T) {
	command := regexp.MustCompile("`ctapi |(^| )--[a-z]")
	for message, found := range collectMessages(t, "ctapi/client") {
		if command.MatchString(message) {
			t.Errorf("%s: %q names a command or a flag; move that to hints.go", found.place, message)
		}
	}
}

func TestTheGermanOfAnErrorIsWholeSentences(t *testing.T) {
	omitted := regexp.MustCompile(`%\.0(\[\d+\])?[wvs]`)
	sentences := regexp.MustCompile(`^[\p{Lu}%„](?s:.*)([.?]|[wv]|%(\[\d+\])?s)$|^%[wvs]$`)
	for english, found := range collectMessages(t, program) {
		german := omitted.ReplaceAllString(inGerman(english).de, "")
		if found.isError && (!sentences.MatchString(german) || strings.Contains(german, "; ")) {
			t.Errorf("%s: %q is not whole sentences", found.place, german)
		}
	}
}

// origin is where a message is made.
type origin struct {
	place   string
	isError bool
}

type listedPackage struct {
	ImportPath, Dir, Export string
}

// collectMessages returns each format and label with a word in it, of a package and those beneath it, on both systems.
func collectMessages(t *testing.T, root string) map[string]origin {
	listing, err := exec.Command("go", "list", "-export", "-deps", "-json=ImportPath,Dir,Export", root).Output()
	if err != nil {
		t.Fatal(err)
	}
	packages := map[string]listedPackage{}
	for decoder := json.NewDecoder(strings.NewReader(string(listing))); decoder.More(); {
		var listed listedPackage
		if err := decoder.Decode(&listed); err != nil {
			t.Fatal(err)
		}
		packages[listed.ImportPath] = listed
	}
	c := collector{t: t, positions: token.NewFileSet(), messages: map[string]origin{}}
	c.importer = importer.ForCompiler(c.positions, "gc", func(path string) (io.ReadCloser, error) { return os.Open(packages[path].Export) })
	for _, path := range slices.Sorted(maps.Keys(packages)) {
		if strings.HasPrefix(path, "ctapi/") && path != phrasePackage && !strings.HasSuffix(path, "/speech") {
			c.read(packages[path], "linux")
			c.read(packages[path], "windows")
		}
	}
	return c.messages
}

type collector struct {
	t         *testing.T
	positions *token.FileSet
	importer  types.Importer
	messages  map[string]origin
}

func (c collector) read(listed listedPackage, system string) {
	context := build.Default
	context.GOOS = system
	found, err := context.ImportDir(listed.Dir, 0)
	if err != nil {
		c.t.Fatal(err)
	}
	var files []*ast.File
	for _, name := range found.GoFiles {
		file, err := parser.ParseFile(c.positions, filepath.Join(listed.Dir, name), nil, 0)
		if err != nil {
			c.t.Fatal(err)
		}
		files = append(files, file)
	}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}}
	// The other system's own packages are not at hand, and no message depends on them.
	checker := types.Config{Importer: c.importer, Error: func(error) {}}
	_, _ = checker.Check(listed.ImportPath, c.positions, files, info)
	for _, file := range files {
		ast.Inspect(file, func(node ast.Node) bool { return c.visit(node, info) })
	}
}

func (c collector) visit(node ast.Node, info *types.Info) bool {
	expression, isExpression := node.(ast.Expr)
	if !isExpression {
		return true
	}
	if typed := info.Types[expression]; typed.Value != nil && typed.Type.String() == phrasePackage+".Label" {
		c.add(expression, typed.Value, false)
		return false
	}
	if literal, isLiteral := expression.(*ast.BasicLit); isLiteral && prose.MatchString(strings.Trim(literal.Value, "`\"")) {
		c.t.Errorf("%s: %s cannot be translated; make it a phrase", c.positions.Position(literal.Pos()), literal.Value)
	}
	if field, isField := expression.(*ast.KeyValueExpr); isField {
		return !slices.Contains(notForPeople, types.ExprString(field.Key))
	}
	call, isCall := expression.(*ast.CallExpr)
	if !isCall {
		return true
	}
	place := c.positions.Position(call.Pos())
	switch function := types.ExprString(call.Fun); function {
	case "fmt.Errorf", "errors.New":
		c.t.Errorf("%s: this error cannot be translated; use phrase.Errorf", place)
	case "phrase.Of", "phrase.Errorf":
		if format := info.Types[call.Args[0]].Value; format == nil {
			c.t.Errorf("%s: the format is no constant", place)
		} else {
			c.add(call, format, function == "phrase.Errorf")
		}
		for _, argument := range call.Args[1:] {
			ast.Inspect(argument, func(node ast.Node) bool { return c.visit(node, info) })
		}
	default:
		return !slices.Contains(notForPeople, function[strings.LastIndex(function, ".")+1:])
	}
	return false
}

// notForPeople are the functions and fields whose text has no language: the log, patterns and command lines.
var notForPeople = []string{"Debug", "Info", "Warn", "MustCompile", "panic", "pattern", "Example"}

func (c collector) add(at ast.Node, value constant.Value, isError bool) {
	message := constant.StringVal(value)
	if _, known := c.messages[message]; !known && word.MatchString(verb.ReplaceAllString(message, " ")) {
		c.messages[message] = origin{place: c.positions.Position(at.Pos()).String(), isError: isError}
	}
}
