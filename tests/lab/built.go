//go:build linux

package lab

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/gofrs/flock"

	"ctapi/tests/model"
)

var targetName = regexp.MustCompile(`^(?:obj/)?((?:linux|windows)-\w+)(?:/|\.a$|$)`)

// Built returns a file in dist. It builds the target's files first, unless they
// are up to date with the tree.
func Built(t testing.TB, parts ...string) string {
	t.Helper()
	if found := targetName.FindStringSubmatch(filepath.Join(parts...)); found != nil {
		bringUpToDate(t, found[1])
	}
	if parts[0] == "guest" {
		if madeBy, _ := os.ReadFile(Path("dist", "guest", "made-by.sh")); !bytes.Equal(madeBy, Read(t, Path("build", "guest.sh"))) {
			model.Missing(t, "dist/guest is missing or older than build/guest.sh; run `make test`")
		}
	}
	path := Path(append([]string{"dist"}, parts...)...)
	if _, err := os.Stat(path); err != nil {
		model.Missing(t, path+" is not built; run `make test`")
	}
	return path
}

var upToDate = struct {
	sync.Mutex
	targets map[string]bool
}{targets: map[string]bool{}}

func bringUpToDate(t testing.TB, target string) {
	t.Helper()
	upToDate.Lock()
	defer upToDate.Unlock()
	if upToDate.targets[target] {
		return
	}
	if target != Native {
		Tool(t, compilerOf(target))
	}
	Must(t, os.MkdirAll(Path("dist", "lab"), 0o777))
	stamp := Path("dist", "lab", target+".stamp")
	lock := flock.New(stamp + ".lock") // go test runs several packages at once
	Must(t, lock.Lock())
	defer lock.Close()
	sources := hashOfSources(t, os.DirFS(Path()))
	if stamped, _ := os.ReadFile(stamp); string(stamped) != sources+hashOfResults(t, target) {
		Run(t, Path(), []string{"MAKEFLAGS="}, "make", "-s", target)
		Write(t, stamp, []byte(sources+hashOfResults(t, target)))
	}
	upToDate.targets[target] = true
}

func compilerOf(target string) string {
	if compiler, isWindows := Compilers[target]; isWindows {
		return compiler
	}
	return map[string]string{"linux-amd64": "x86_64", "linux-arm64": "aarch64"}[target] + "-linux-gnu-gcc"
}

var notBuiltFrom = regexp.MustCompile(`^(tests|docs|examples)/|_test\.go$|\.(md|syso)$|/testdata/`)

// hashOfSources reads the other files too, so that go test uses no cached result once any has changed.
func hashOfSources(t testing.TB, tree fs.FS) string {
	hash := sha256.New()
	Must(t, fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (name == "dist" || name == ".git"):
			return fs.SkipDir
		case !entry.Type().IsRegular():
			return nil
		}
		data, err := fs.ReadFile(tree, name)
		if !notBuiltFrom.MatchString(name) {
			fmt.Fprintf(hash, "%s %x\n", name, sha256.Sum256(data))
		}
		return err
	}))
	return fmt.Sprintf("%x\n", hash.Sum(nil))
}

// hashOfResults lets Built notice a file that has since been built from another
// state of the tree.
func hashOfResults(t testing.TB, target string) string {
	paths, err := filepath.Glob(Path("dist", target, "*ctapi*"))
	Must(t, err)
	var hashes strings.Builder
	for _, path := range append(paths, Path("dist", "obj", target+".a")) {
		data, _ := os.ReadFile(path) // a missing file has a hash of its own
		fmt.Fprintf(&hashes, "%x\n", sha256.Sum256(data))
	}
	return hashes.String()
}
