//go:build linux

package system

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ctapi/icc/virtual"
	"ctapi/internal/product"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

const fullLog = 5 << 20

func TestLogHasEveryCallAndNoPatient(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "ctapi.log")
	r := overPCSC(t, "ACS ACR39U", padReader(t, model.ACS, &model.Pad{}), "[log]\nlevel = debug\nfile = "+path)
	kvk, egk, refused := model.Load(t, "demo:kvk"), model.Load(t, "demo:egk"), model.Load(t, "demo:kvk")
	refused.Memory[33]-- // a wrong length, after which the patient's letters stand where tags belong
	r.Do("init 1 = 0")
	for _, card := range []*model.Card{kvk, egk} {
		r.insert(card)
		read(r.Host, card)
	}
	r.reader.Pad.Type("731984")
	r.Do(requestICC + "\noverlap\nsend 00 00 20 00 01 06 383236343931\n" + pinCommand("18", "", "01 06 00200001") + " = 90 00")
	r.Do("send 00 " + selectHCA + "\noverlap\nsend 00 " + readPD + "\n" + ejectICC)
	lab.Run(t, "", r.env, lab.Program(t), "read", "--card", "demo:pkv")
	r.insert(refused)
	r.Do(requestICC + "\nsend 00 " + selectKVK + "\nsend 00 " + readKVK + " = 65 01\nsend 07 00 B0 00 00 = -1\nclose = 0")

	log := string(lab.Read(t, path))
	for _, want := range []string{
		"msg=CT_init", "dialect=acs", "header=00B08100 lenc=7 sad=0 lenr=" + fmt.Sprint(len(egk.Files[virtual.FilePD])+2) + " sw=9000 code=0 took=",
		"sw=6501", `cause="rule `, "code=-1 ", "msg=CT_close",
	} {
		if !strings.Contains(log, want) {
			t.Errorf("the log lacks %q", want)
		}
	}
	if named := strings.Count(log, " version="+product.Version()+" "); named != strings.Count(log, "\n") {
		t.Errorf("only %d entries name the version:\n%s", named, log)
	}
	// Times and headers share digits with a postcode by chance.
	log = strings.Join(matches(`(?m)level=(.*)$`, regexp.MustCompile(`(took|pid|file)=\S+|header=\w{8} `).ReplaceAllString(log, "")), "\n")
	secrets := []string{"731984", "826491", "Zoë", "Jürgen", "Bärbel", "Testpat", "Testpriv", "Musterstadt", "T000000001", "1988", "987654321"}
	for _, data := range [][]byte{kvk.Template(), egk.Files[virtual.FilePD], egk.Files[virtual.FileVD], []byte("731984"), []byte("826491")} {
		for i := 0; i+5 <= len(data); i++ {
			secrets = append(secrets, string(data[i:i+5]), fmt.Sprintf("%X", data[i:i+5]), fmt.Sprintf("% X", data[i:i+5]))
		}
	}
	for _, secret := range secrets {
		if strings.Contains(strings.ToUpper(log), strings.ToUpper(secret)) {
			t.Errorf("the log has %q", secret)
		}
	}
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("%v, %v", info.Mode(), err)
	}
}

// Each round begins with a log that is nearly full, so that all hosts are writing when it is rotated.
func TestASharedLogLosesNoEntry(t *testing.T) {
	t.Parallel()
	const rounds, calls = 12, 100
	folder := t.TempDir()
	path := filepath.Join(folder, "ctapi.log")
	env := lab.Config(t, virtualPort(1, "demo:kvk")+"[log]\nfile = "+path)
	var hosts []*lab.Host
	for i := range 3 {
		hosts = append(hosts, lab.StartHost(t, env))
		hosts[i].Do("init 1 = 0")
	}
	for round := range rounds {
		lab.Must(t, os.Truncate(path, 0))
		lab.Must(t, os.Truncate(path, fullLog-int64(1000*(round+5))))
		for _, host := range hosts {
			host.Start(strings.TrimSpace(strings.Repeat("send 01 20 11 00 00 = 90 00\n", calls)))
		}
		for i := range calls * len(hosts) {
			hosts[i%len(hosts)].Finish()
		}
		backups, err := filepath.Glob(filepath.Join(folder, "ctapi-*.log"))
		if err != nil || len(backups) != 1 {
			t.Fatalf("round %d has left the backups %v: %v", round, backups, err)
		}
		both := string(lab.Read(t, backups[0])) + string(lab.Read(t, path))
		if got := strings.Count(both, "msg=CT_data"); got != calls*len(hosts) {
			t.Fatalf("round %d has left %d of %d entries", round, got, calls*len(hosts))
		}
		lab.Must(t, os.Remove(backups[0]))
	}
}
