//go:build linux

// Package project tests the project as a whole: its packages, its imports and its manual.
package project

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ctapi/internal/product"
	"ctapi/tests/lab"
)

const (
	demoOutput = "KVK  Jürgen Testpatient, insured number 1234567890\neGK  Zoë Testpatientin, insured number T000000001\n"
	// client compiles the example through pkg-config, and reads two cards.
	client = `cc "$1/examples/c/read.c" $(pkg-config --cflags --libs ctapi) -o read && CTAPI_CONFIG=$1/examples/demo.ini ./read 1 2`
)

func expect(t *testing.T, what, got string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(got, want) {
			t.Errorf("%s lacks %q:\n%s", what, want, got)
		}
	}
}

// clone commits the working tree to a new repository, and clones that by URL into a folder with a blank in its name.
func clone(t *testing.T) string {
	origin, work := t.TempDir(), filepath.Join(t.TempDir(), "my clone")
	const script = `git ls-files -z --cached --others --exclude-standard | tar -c --null --ignore-failed-read -T - | tar -x -C "$1" &&
		cd "$1" && git init -q && git add -A && git -c user.name=test -c user.email=test@invalid commit -qm test && git clone -q "file://$1" "$2"`
	lab.Run(t, lab.Path(), nil, "sh", "-c", script, "sh", origin, work)
	return work
}

func TestFromAClone(t *testing.T) {
	t.Parallel()
	work, prefix := clone(t), t.TempDir()
	env := []string{"MAKEFLAGS=", "MAKELEVEL=0"}
	if got := lab.Run(t, work, env, "make", "demo"); got != demoOutput {
		t.Errorf("make demo printed:\n%s", got)
	}
	expect(t, "the README", string(lab.Read(t, lab.Path("README.md"))), demoOutput)

	lab.Run(t, work, env, "make", "install", "PREFIX="+prefix)
	lab.Run(t, work, env, "make", "install", "PREFIX=/opt/x", "DESTDIR="+prefix+"/staged")
	expect(t, "the staged pkg-config file", string(lab.Read(t, prefix+"/staged/opt/x/lib/pkgconfig/ctapi.pc")), "prefix=/opt/x\n")
	env = append(env, "PKG_CONFIG_PATH="+prefix+"/lib/pkgconfig", "LD_LIBRARY_PATH="+prefix+"/lib")
	expect(t, "the client's output", lab.Run(t, t.TempDir(), env, "sh", "-c", client, "sh", work), demoOutput)
	expect(t, "the version", lab.Run(t, "", env, prefix+"/bin/ctapi", "--version"), product.Version())
	if page := lab.Run(t, "", env, "man", "--warnings", "-l", prefix+"/share/man/man1/ctapi.1"); strings.Contains(page, "warning") || !strings.Contains(page, "doctor") {
		t.Errorf("the man page:\n%s", page)
	}

	lab.Run(t, work, env, "make", "linux-arm64", "windows-386", "windows-amd64")
	for _, library := range []string{"linux-amd64/libctapi.so", "linux-arm64/libctapi.so", "windows-386/ctapi.dll", "windows-amd64/ctapi.dll"} {
		if !bytes.Equal(lab.Read(t, filepath.Join(work, "dist", library)), lab.Read(t, lab.Built(t, library))) {
			t.Errorf("two builds of %s differ", library)
		}
	}
}

func TestPackages(t *testing.T) {
	t.Parallel()
	dist, v := pack(t), product.Version()
	if n := strings.Count(lab.Run(t, dist, nil, "sha256sum", "-c", "SHA256SUMS"), ": OK"); n != 7 {
		t.Errorf("%d packages, want 7", n)
	}
	common := []string{"bin/ctapi", "libctapi.so." + v, "libctapi.so.1", "include/libctapi/ctapi.h", "ctapi.pc", "70-ctapi.rules", "ctapi.1.gz", "LICENSE", "NOTICES.txt", "CHANGELOG.md"}
	for arch, machine := range map[string]string{"amd64": "x86_64", "arm64": "aarch64"} {
		expect(t, "the .deb", lab.Run(t, dist, nil, "dpkg-deb", "-c", "ctapi_"+v+"_"+arch+".deb"), common...)
		expect(t, "the .rpm", lab.Run(t, dist, nil, "rpm", "-qlp", "ctapi-"+v+"-1."+machine+".rpm"), common...)
		expect(t, "the tarball", lab.Run(t, dist, nil, "tar", "-tf", "ctapi-"+v+"-linux-"+arch+".tar.gz"), common...)
	}

	// dpkg installs it beside ctapi-dev, on overlays that vanish with the mount namespace.
	const install = `for folder in usr etc var; do mkdir $folder $folder.work &&
			mount -t overlay overlay -o lowerdir=/$folder,upperdir=$PWD/$folder,workdir=$PWD/$folder.work /$folder || exit; done
		test -f /usr/include/ctapi.h && dpkg -i "$2" && ctapi --version && ` + client + ` && dpkg -r ctapi && ! test -e /usr/bin/ctapi`
	if os.Getuid() != 0 && os.Getenv("CI") != "true" {
		t.Skip("installing the .deb needs root")
	}
	deb := filepath.Join(dist, "ctapi_"+v+"_"+strings.TrimPrefix(lab.Native, "linux-")+".deb")
	output := lab.Run(t, t.TempDir(), nil, "unshare", "-m", "sh", "-c", `mount -t tmpfs none "$PWD" && cd "$PWD" && `+install, "sh", lab.Path(), deb)
	expect(t, "the installed package's output", output, "ctapi "+v+"\n", demoOutput)
}
