// Pack builds the test kit for Windows into a zip. It runs at the top of the checkout, after `make windows`.
package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"ctapi/internal/product"
	"ctapi/tests/internal/hostcases"
	"ctapi/tests/internal/kit"
)

const ownData = "tests/internal/kit/pack/testdata/"

// target is what one folder of the kit is built for.
type target struct{ bitness, processor, compiler string }

var targets = []target{{"32-bit", "386", "i686-w64-mingw32-gcc"}, {"64-bit", "amd64", "x86_64-w64-mingw32-gcc"}}

// packer collects the kit's files in a folder.
type packer struct {
	folder, scratch string
	chosen          *regexp.Regexp
}

func main() {
	into := flag.String("o", "dist", "write the zip into this `FOLDER`")
	chosen := flag.String("run", "", "build only what the tests need whose names match this `REGEXP`")
	flag.Parse()
	if err := pack(*into, *chosen); err != nil {
		fmt.Fprintln(os.Stderr, "The test kit could not be built:", err)
		os.Exit(1)
	}
}

func pack(into, pattern string) error {
	chosen, err := regexp.Compile(pattern)
	if err != nil {
		return err
	}
	work, err := os.MkdirTemp("", "kit")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	name := "ctapi-" + product.Version() + "-windows-tests"
	p := &packer{folder: filepath.Join(work, "zip", name), scratch: work, chosen: chosen}
	for _, t := range targets {
		if err := errors.Join(p.addHosts(t), p.addGoPrograms(t)); err != nil {
			return err
		}
	}
	if err := errors.Join(p.addTexts(), p.addData()); err != nil {
		return err
	}
	return writeZip(filepath.Join(into, name+".zip"), filepath.Dir(p.folder))
}

func output(env []string, name string, args ...string) ([]byte, error) {
	command := exec.Command(name, args...)
	command.Env, command.Stderr = append(os.Environ(), env...), os.Stderr
	data, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", name, strings.Join(args, " "), err)
	}
	return data, nil
}

func write(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o777)
}

// add copies a file or a folder of the checkout into the kit.
func (p *packer) add(to, from string) error {
	if info, err := os.Stat(from); err == nil && info.IsDir() {
		return os.CopyFS(filepath.Join(p.folder, to), os.DirFS(from))
	}
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return write(filepath.Join(p.folder, to), data)
}

func (p *packer) addHosts(t target) error {
	if !slices.ContainsFunc(kit.HostTests(t.bitness), func(test kit.Test) bool { return p.chosen.MatchString(test.Name) }) {
		return nil
	}
	hosts := filepath.Join(t.bitness, "hosts")
	for _, name := range []string{"ctapi.dll", "ctapi.exe"} {
		if err := p.add(filepath.Join(hosts, "lib", name), filepath.Join("dist", "windows-"+t.processor, name)); err != nil {
			return err
		}
	}
	compile := func(name string, sourceAndFlags ...string) error {
		file := filepath.Join(p.folder, hosts, name)
		if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
			return err
		}
		args := []string{"-O2", "-Wall", "-Wextra", "-Werror", "-s", "-Wl,--no-insert-timestamp", "-o", file}
		if filepath.Ext(name) == ".exe" {
			args = append(args, "tests/c/preload_windows.c")
		}
		_, err := output(nil, t.compiler, slices.Concat(args, []string{"tests/c/" + sourceAndFlags[0]}, sourceAndFlags[1:])...)
		return err
	}
	for name, sourceAndFlags := range hostcases.Programs {
		if err := compile(name, sourceAndFlags...); err != nil {
			return err
		}
	}
	return compile("standin/winscard.dll", "standins/winscard.c", "-shared", "-Wl,--kill-at")
}

func (p *packer) addTexts() error {
	notices, err := output(nil, "build/notices.sh", "kit")
	if err != nil {
		return err
	}
	texts := map[string][]byte{"NOTICES.txt": notices}
	for name, source := range map[string]string{"run-tests.cmd": ownData + "run-tests.cmd", "README.txt": ownData + "README.txt", "LICENSE.txt": "LICENSE"} {
		if texts[name], err = os.ReadFile(source); err != nil {
			return err
		}
	}
	for name, text := range texts {
		if err := write(filepath.Join(p.folder, name), bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n"))); err != nil {
			return err
		}
	}
	return nil
}

// readByGoTests matches the files of the checkout that the Go tests may open. Some check the source code itself.
var readByGoTests = regexp.MustCompile(`/testdata/|\.go$|^docs/[^/]*\.md$|^build/[^/]*\.(rules|ini)$|^examples/[^/]*\.ini$`)

func (p *packer) addData() error {
	for name, source := range hostcases.Files {
		if err := p.add(filepath.Join("files", name), source); err != nil {
			return err
		}
	}
	return fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (name == "dist" || name == "tests" || name == ".git"):
			return fs.SkipDir
		case entry.Type().IsRegular() && readByGoTests.MatchString(name):
			return p.add(path.Join("source", name), name)
		}
		return nil
	})
}

func writeZip(path, folder string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	archive := zip.NewWriter(file)
	return errors.Join(archive.AddFS(os.DirFS(folder)), archive.Close(), file.Close())
}
