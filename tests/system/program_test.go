//go:build linux

package system

import (
	"errors"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

func expectRun(t *testing.T, env []string, exit int, pattern string, args ...string) {
	t.Helper()
	output, err := lab.Command(t, "", env, lab.Program(t), args...).CombinedOutput()
	var failure *exec.ExitError
	if errors.As(err, &failure) != (exit != 0) || failure != nil && failure.ExitCode() != exit || !regexp.MustCompile("(?s)"+pattern).Match(output) {
		t.Errorf("ctapi %v: %v, want exit code %d and %s:\n%s", args, err, exit, pattern, output)
	}
}

func TestProgramWithReaders(t *testing.T) {
	t.Parallel()
	acs, scm := model.NewReader(t, model.ACS), model.NewReader(t, model.Plain)
	acs.Insert(model.Load(t, "demo:kvk"))
	scm.Insert(model.Load(t, "demo:pkv"))
	daemon := lab.StartPCSCD(t, lab.Named("ACS ACR39U", acs), lab.Named("SCM Microsystems Inc. SCR 3310", scm))
	env := []string{daemon.Env(), lab.Config(t, "")}
	expectRun(t, env, 6, `ACR39U 00 00\n +Port +1\n +Dialect +acs\n +Memory cards +yes\n +Card +memory card, conforming.*`+
		`Port +2\n +Dialect +generic\n +Memory cards +no\n.*port 2: .*which needs a reader such as`, "doctor")
	expectRun(t, env, 0, "Jürgen Testpatient", "read")
	expectRun(t, env, 0, "conforms", "check")
	expectRun(t, env, 6, "does not answer", "read", "--port", "2")
	expectRun(t, env, 4, "no port 3 among 2 readers", "read", "--port", "3")
	lab.StartHost(t, env...).Do("init 1 = 0\n" + requestICC + " = 90 00")
	expectRun(t, env, 8, "another program holds the card", "read")

	reader := model.NewReader(t, model.ACS)
	reader.Insert(model.Load(t, "demo:egk"))
	env = append(lab.USB(t, model.NewUSB(model.ProfileOf("ACR39U"), reader)), daemon.Env(), lab.Config(t, "[default]\nbackend = usb"))
	expectRun(t, env, 0, `libusb: available, 1 reader.*\[072f:b100\].*Port +1\n.*processor card, ATR 3B D3.*No faults`, "doctor")
	expectRun(t, env, 0, "Zoë Testpatientin", "read")
}

func TestDoctorDoubtsTheOlderOMNIKEY(t *testing.T) {
	t.Parallel()
	reader := model.NewReader(t, model.Deaf)
	daemon := lab.StartDriver(t, lab.Libccid, model.NewUSB(model.ProfileOf("OMNIKEY 3021"), reader))
	env := []string{daemon.Env(), lab.Config(t, "")}
	expectRun(t, env, 0, `CardMan 3121.*Dialect +omnikey\n +Memory cards +unlikely\n`, "doctor")
	expectRun(t, env, 0, `"memory_cards": "unlikely"`, "doctor", "--json")
}

func TestDoctorPointsToARenamedLibrarysFile(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	program := lab.Write(t, filepath.Join(folder, "ctapi"), lab.Read(t, lab.Program(t)))
	for _, name := range []string{"libctorg.ini", "ctapi.ini"} {
		lab.Write(t, filepath.Join(folder, name), []byte(virtualPort(1, "demo:kvk")))
	}
	lab.Write(t, filepath.Join(folder, "libctorg.so.1"), lab.Read(t, lab.Library(t)))
	var output []byte
	lab.Await(t, "the copy to be runnable", func() bool { // a parallel test's child may still hold it open
		output, _ = lab.Command(t, "", []string{"CTAPI_CONFIG=", "PCSCLITE_CSOCK_NAME=" + folder + "/none"}, program, "doctor").Output()
		return len(output) > 0
	})
	if !regexp.MustCompile(`Note: libctorg.so.1 .*libctorg.ini instead`).Match(output) {
		t.Errorf("%s", output)
	}
}

func TestCountdownOnATerminal(t *testing.T) {
	t.Parallel()
	env := []string{lab.Config(t, virtualPort(1, "absent"))}
	output, _ := lab.Command(t, "", env, "script", "-qc", lab.Program(t)+" read --wait 2", filepath.Join(t.TempDir(), "typescript")).Output()
	if !regexp.MustCompile(`Insert a card ... 2 s\r.*Insert a card ... 1 s\r +\rctapi: no card`).Match(output) {
		t.Errorf("%q", output)
	}
}
