//go:build linux

package system

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// workplace is a folder of the account nobody, with the library, its clients and a configuration that logs there.
type workplace struct {
	t      *testing.T
	folder string
	env    []string
}

const nobody = 65534

func newWorkplace(t *testing.T, log string) workplace {
	if os.Geteuid() != 0 {
		model.Missing(t, "only root can act as two accounts")
	}
	folder := lab.Folder(t)
	lab.Must(t, os.Chown(folder, nobody, nobody))
	for _, file := range []string{lab.Program(t), lab.Library(t), lab.Harness(t), lab.Script("kvk")} {
		lab.Write(t, filepath.Join(folder, filepath.Base(file)), lab.Read(t, file))
	}
	settings := virtualPort(1, "demo:kvk") + "[log]\nlevel = debug\nfile = " + log
	return workplace{t: t, folder: folder, env: []string{
		"CTAPI_CONFIG=" + lab.Write(t, filepath.Join(folder, "ctapi.ini"), []byte(settings)),
		"PCSCLITE_CSOCK_NAME=" + filepath.Join(folder, "no-service"), // doctor must not ask this machine's readers
	}}
}

func (w workplace) asRoot(command ...string) string {
	w.t.Helper()
	return lab.Run(w.t, w.folder, w.env, command[0], command[1:]...)
}

func (w workplace) asUser(command ...string) string {
	w.t.Helper()
	return w.asRoot(append([]string{"setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"}, command...)...)
}

func (w workplace) expectUserLogsTo(name string) {
	w.t.Helper()
	w.asUser("./harness", "./libctapi.so", "kvk.txt")
	if log := string(lab.Read(w.t, filepath.Join(w.folder, name))); !strings.Contains(log, "msg=CT_close") {
		w.t.Errorf("%s has %q", name, log)
	}
}

func TestDoctorUnderSudoLeavesNothing(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t, "logs/ctapi.log")
	w.asUser("./ctapi", "mobile", "init", "--store", "store", "--key", "key")
	settings := filepath.Join(w.folder, "ctapi.ini")
	lab.Write(t, settings, append(lab.Read(t, settings), "\n[port 3]\nbackend = mobile\nstore = store\nkey = key\n"...))
	before := w.asRoot("find", ".")
	w.asRoot("./ctapi", "doctor")
	if after := w.asRoot("find", "."); after != before {
		t.Errorf("before:\n%safter:\n%s", before, after)
	}
	w.expectUserLogsTo("logs/ctapi.log")

	const note = "ctapi.log belongs to the account nobody, and this check runs as root"
	if report := w.asRoot("./ctapi", "doctor", "--json"); !strings.Contains(report, note) || !strings.Contains(report, "key belongs to") {
		t.Errorf("root is told:\n%s", report)
	}
	if report := w.asUser("./ctapi", "doctor", "--json"); strings.Contains(report, "belongs to") {
		t.Errorf("the owner is told:\n%s", report)
	}
}

func TestASecondAccountGetsItsOwnLog(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t, "ctapi.log")
	w.asRoot("./ctapi", "read")
	w.expectUserLogsTo("ctapi-65534.log")
	if info, err := os.Stat(filepath.Join(w.folder, "ctapi-65534.log")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("%v, %v", info, err)
	}
	report := w.asUser("./ctapi", "doctor", "--json")
	for _, note := range []string{"ctapi.log belongs to the account root, and this check runs as nobody", "so it logs to " + w.folder + "/ctapi-65534.log"} {
		if !strings.Contains(report, note) {
			t.Errorf("the report lacks %q:\n%s", note, report)
		}
	}
}

func TestALogThatCannotBeRenamed(t *testing.T) {
	for name, c := range map[string]struct {
		folderMode os.FileMode
		owner      int
	}{
		"in a folder that cannot be written": {folderMode: 0o755, owner: nobody},
		"another's in a sticky folder":       {folderMode: 0o777 | os.ModeSticky, owner: 0},
	} {
		parallel(t, name, func(t *testing.T) {
			w := newWorkplace(t, "logs/ctapi.log")
			path := lab.Write(t, filepath.Join(w.folder, "logs", "ctapi.log"), nil)
			lab.Must(t, errors.Join(os.Chmod(filepath.Dir(path), c.folderMode), os.Chown(path, c.owner, c.owner), os.Chmod(path, 0o666)))
			report := w.asUser("sh", "-c", "! ./ctapi doctor --json")
			if !strings.Contains(report, "cannot be renamed when it is full") || !strings.Contains(report, `"log_writable": false`) {
				t.Errorf("doctor says:\n%s", report)
			}

			lab.Must(t, os.Truncate(path, fullLog))
			w.expectUserLogsTo("logs/ctapi.log")
			if size := len(lab.Read(t, path)); size <= fullLog {
				t.Errorf("the earlier entries are gone, and %d bytes are left", size)
			}

			lab.Must(t, os.Truncate(path, 4*fullLog))
			w.expectUserLogsTo("logs/ctapi.log")
			if log := string(lab.Read(t, path)); !strings.HasPrefix(log, `level=WARN msg="earlier entries dropped"`) {
				t.Errorf("the log has grown to %d bytes", len(log))
			}
		})
	}
}

func TestALogThatRootRotatesStaysItsOwners(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t, "ctapi.log")
	w.expectUserLogsTo("ctapi.log")
	lab.Must(t, os.Truncate(filepath.Join(w.folder, "ctapi.log"), fullLog))
	w.asRoot("./ctapi", "read")
	if got := w.asRoot("sh", "-c", "stat -c %U:%a ctapi*.log"); got != "nobody:600\nnobody:600\n" {
		t.Errorf("the log and its backup are\n%s", got)
	}
}
