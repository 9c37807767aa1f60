package main

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"ctapi/internal/product"
	"ctapi/internal/program/listing"
	"ctapi/internal/program/selftest/report"
	"ctapi/internal/program/setup"
	"ctapi/port/config"
)

const releasedList = "testdata/released.txt"

var release = flag.Bool("release", false, "add today's Go names, flags and JSON keys to "+releasedList)

// jsonOutputs has the type of each JSON value that the program prints.
var jsonOutputs = map[string]reflect.Type{
	"read":           reflect.TypeFor[xmlReport](),
	"read-watch":     reflect.TypeFor[watchEvent](),
	"check":          reflect.TypeFor[checkReport](),
	"doctor":         reflect.TypeFor[setup.Report](),
	"replace":        reflect.TypeFor[setup.Plan](),
	"card-new":       reflect.TypeFor[newCardReport](),
	"mobile-init":    reflect.TypeFor[initReport](),
	"mobile-capture": reflect.TypeFor[recordReport](),
	"mobile-list":    reflect.TypeFor[listReport](),
	"mobile-export":  reflect.TypeFor[listing.Export](),
	"mobile-saved":   reflect.TypeFor[exportReport](),
	"selftest":       reflect.TypeFor[report.Report](),
	"failure":        reflect.TypeFor[failureReport](),
}

// TestWhatWasReleasedStays guards the promise to programs that were written against a release.
func TestWhatWasReleasedStays(t *testing.T) {
	data, err := os.ReadFile(releasedList)
	if err != nil {
		t.Fatal(err)
	}
	released := strings.Split(strings.TrimSpace(string(data)), "\n")
	today := slices.Concat(goNames(t), commandLine(new(app).rootCommand()))
	for name, output := range jsonOutputs {
		today = append(today, jsonKeys("json "+name+" ", output, nil)...)
	}
	for _, cause := range causes {
		today = append(today, fmt.Sprintf("error %s %d", cause.name, cause.exit))
	}
	version := "version " + product.Version()
	if !*release && !slices.Contains(released, version) {
		t.Errorf("%s lacks the names of %s; run this test with -release, and add new configuration keys by hand", releasedList, version)
	}
	for _, line := range released {
		if setting, isSetting := strings.CutPrefix(line, "ini "); isSetting {
			expectAccepted(t, setting)
		} else if !strings.HasPrefix(line, "version ") && !slices.Contains(today, line) {
			t.Errorf("this was released, and is gone or changed: %s", line)
		}
	}
	if *release && !t.Failed() {
		all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(released, today, []string{version}))))
		if err := os.WriteFile(releasedList, []byte(strings.Join(all, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// expectAccepted takes a configuration with | between its lines.
func expectAccepted(t *testing.T, lines string) {
	c := config.Parse("ctapi.ini", []byte(strings.ReplaceAll(lines, "|", "\n")))
	if len(c.Faults)+len(c.Unused) > 0 {
		t.Errorf("this configuration was released: %s: %v %v", lines, c.Faults, c.Unused)
	}
}

func commandLine(command *cobra.Command) []string {
	lines := []string{"command " + command.CommandPath()}
	add := func(f *pflag.Flag) {
		lines = append(lines, fmt.Sprintf("flag %s --%s %s=%s", command.CommandPath(), f.Name, f.Value.Type(), f.DefValue))
	}
	command.LocalFlags().VisitAll(add)
	command.InheritedFlags().VisitAll(add)
	for _, child := range command.Commands() {
		lines = append(lines, commandLine(child)...)
	}
	return lines
}

// jsonKeys returns the path of each key. within keeps a type that holds itself from going on for ever.
func jsonKeys(prefix string, value reflect.Type, within []reflect.Type) (keys []string) {
	for value.Kind() == reflect.Pointer || value.Kind() == reflect.Slice {
		value = value.Elem()
	}
	_, isText := value.MethodByName("MarshalText")
	if value.Kind() != reflect.Struct || isText || slices.Contains(within, value) {
		return nil
	}
	within = append(slices.Clone(within), value)
	for field := range value.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch {
		case field.Anonymous && name == "":
			keys = append(keys, jsonKeys(prefix, field.Type, within)...)
		case field.IsExported() && name != "-":
			keys = append(keys, prefix+name)
			keys = append(keys, jsonKeys(prefix+name+".", field.Type, within)...)
		}
	}
	return keys
}

// goNames returns what a program outside the module can name, each with its type.
func goNames(t *testing.T) (names []string) {
	listing, err := exec.Command("go", "list", "-export", "-f", "{{.Name}} {{.ImportPath}} {{.Export}}", "ctapi/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(listing)) {
		parts := strings.SplitN(strings.TrimSuffix(line, "\n"), " ", 3)
		name, path, export := parts[0], parts[1], parts[2]
		if name == "main" || strings.Contains(path, "/internal/") || strings.Contains(path, "/tests/") {
			continue
		}
		open := func(string) (io.ReadCloser, error) { return os.Open(export) }
		loaded, err := importer.ForCompiler(token.NewFileSet(), "gc", open).Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range loaded.Scope().Names() {
			if token.IsExported(name) {
				names = append(names, describeObject("go "+path+"."+name, loaded.Scope().Lookup(name))...)
			}
		}
	}
	return names
}

func describeObject(prefix string, object types.Object) []string {
	if constant, ok := object.(*types.Const); ok {
		return []string{fmt.Sprintf("%s %s = %s", prefix, describeType(constant.Type()), constant.Val().ExactString())}
	}
	if _, ok := object.(*types.TypeName); !ok {
		return []string{prefix + " " + describeType(object.Type())}
	}
	var lines []string
	add := func(member types.Object) {
		if member.Exported() {
			lines = append(lines, prefix+"."+member.Name()+" "+describeType(member.Type()))
		}
	}
	switch shape := object.Type().Underlying().(type) {
	case *types.Struct:
		lines = append(lines, prefix+" struct")
		for field := range shape.Fields() {
			add(field)
		}
	case *types.Interface: // one more method would break those who implement it
		lines = append(lines, fmt.Sprintf("%s interface of %d", prefix, shape.NumMethods()))
		for method := range shape.Methods() {
			add(method)
		}
	default:
		lines = append(lines, prefix+" "+describeType(shape))
	}
	for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
		add(method.Obj())
	}
	return lines
}

// describeType leaves out the names of parameters, on which no caller depends.
func describeType(t types.Type) string {
	signature, isFunction := t.(*types.Signature)
	if !isFunction {
		return types.TypeString(t, (*types.Package).Name)
	}
	list := func(tuple *types.Tuple) string {
		var parts []string
		for variable := range tuple.Variables() {
			parts = append(parts, describeType(variable.Type()))
		}
		return "(" + strings.Join(parts, ", ") + ")"
	}
	if signature.Variadic() {
		return "variadic func" + list(signature.Params()) + " " + list(signature.Results())
	}
	return "func" + list(signature.Params()) + " " + list(signature.Results())
}
