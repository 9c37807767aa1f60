//go:build linux

package system

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

func TestLibraryAndProgramReadPathsAlike(t *testing.T) {
	folder := t.TempDir()
	lab.Write(t, filepath.Join(folder, "home", "card.bin"), model.Load(t, "demo:kvk").Memory[:])
	env := []string{"HOME=" + folder + "/home", "TMPDIR=" + folder + "/temporary", "DESK=Empfang 1"}
	for value, file := range map[string]string{
		"~/own.log":             "home/own.log",
		"$TMPDIR/ctapi.log":     "temporary/ctapi.log",
		"$HOME/${DESK}-new.log": "home/Empfang 1-new.log",
	} {
		parallel(t, value, func(t *testing.T) {
			env := append([]string{lab.Config(t, virtualPort(1, "~/card.bin")+"[log]\nfile = "+value)}, env...)
			lab.Run(t, "", env, lab.Harness(t), lab.Library(t), lab.Script("kvk"))
			lab.Run(t, "", env, lab.Program(t), "read")
			if log := string(lab.Read(t, filepath.Join(folder, file))); !strings.Contains(log, "msg=CT_data") || !strings.Contains(log, "msg=command") {
				t.Errorf("they have not both logged there:\n%s", log)
			}
		})
	}
	parallel(t, "without the remedy", func(t *testing.T) {
		library := replacing(runtimeLinux, "if (is_passed_on(variables[i]))", "if (0)").native(t)
		env := append([]string{lab.Config(t, virtualPort(1, "~/card.bin"))}, env...)
		lab.Attach(t, lab.Command(t, "", env, lab.Harness(t), library, "-")).Do("init 1 = -127")
	})
}

// The two zones are 26 hours apart, so their dates always differ, and at least one from the machine's.
func TestLibraryAndProgramKeepOneTimeZone(t *testing.T) {
	for zone, offset := range map[string]string{"Etc/GMT-14": "+14:00", "Etc/GMT+12": "-12:00"} {
		parallel(t, zone, func(t *testing.T) {
			location, err := time.LoadLocation(zone)
			lab.Must(t, err)
			today := func() string { return time.Now().In(location).Format("02012006") }
			folder := t.TempDir()
			settings := "[default]\nbackend = mobile\nstore = store\nkey = key\n[log]\nfile = log\n"
			env := []string{"TZ=" + zone, "CTAPI_CONFIG=" + lab.Write(t, filepath.Join(folder, "ctapi.ini"), []byte(settings))}
			lab.Run(t, folder, env, lab.Program(t), "mobile", "init", "--store", "store", "--key", "key")
			before := today()
			lab.Run(t, folder, env, lab.Program(t), "mobile", "capture", "--store", "store", "--card", "demo:kvk")
			after := today()
			lab.Run(t, folder, env, lab.Program(t), "read")
			stamped := string(lab.StartHost(t, env...).Do("init 1 = 0\n" + requestICC + "\nsend 00 " + selectKVK + "\nsend 00 " + readKVK).Data)
			if !strings.Contains(stamped, before) && !strings.Contains(stamped, after) {
				t.Errorf("the stamp is not of %s: %q", before, stamped)
			}
			log := string(lab.Read(t, filepath.Join(folder, "log")))
			for _, call := range []string{"command", "CT_data"} {
				if !regexp.MustCompile(regexp.QuoteMeta(offset) + ` level=\w+ msg=` + call).MatchString(log) {
					t.Errorf("%s is not logged at %s:\n%s", call, offset, log)
				}
			}
		})
	}
}
