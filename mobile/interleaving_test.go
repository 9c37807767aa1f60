package mobile

import (
	"bytes"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"ctapi/icc"
)

// visit is one record, and what the processes have said about it.
type visit struct {
	sealed    []byte
	confirmed bool // its writer has reported it as stored
	erasing   bool // an importer has been given it, and has begun to erase it
}

func (v *visit) write(s *Store) {
	defer s.lockForWriting()()
	_, err := s.writeRecord(v.sealed, KVK)
	v.confirmed = err == nil
}

// writeAs110 does what release 1.1.0 does, which takes no lock.
func (v *visit) writeAs110(s *Store) {
	part, record := s.path(workFolder, "OLD.part"), s.path(recordsFolder, "0000000001-old.kvk.age")
	_ = s.disk.create(part, v.sealed)
	if v.confirmed = s.disk.rename(part, record) == nil; !v.confirmed {
		_, _ = s.disk.remove(part), s.disk.remove(record)
	}
}

func (v *visit) recover(s *Store) { _, _ = s.Recover() }

// importOne makes the file operations by which a slot hands out the oldest record and erases it.
func (v *visit) importOne(s *Store) {
	entries, _ := s.List()
	if len(entries) == 0 {
		return
	}
	claimed, err := s.claim(entries[0])
	if err != nil {
		return
	}
	defer claimed.release()
	if sealed, _ := s.disk.read(claimed.path()); bytes.Equal(sealed, v.sealed) {
		v.erasing = true
		claimed.answerErase(icc.Command{}, mark{given: digestOf(sealed)})
	}
}

type scenario struct {
	leftovers []string // whole copies of a confirmed record
	processes map[string]func(*visit, *Store)
}

// explore tries every order of the processes' file operations, and returns the number of states. It checks the record
// after each operation, which covers a process that is killed there. A run ends in a state that an earlier run has met.
func explore(t *testing.T, c scenario, locksFail bool, template visit) int {
	met := map[uint64]bool{}
	for pending := [][]int{nil}; len(pending) > 0; {
		order := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		v, history := template, new([]string)
		w := c.begin(&v, locksFail, history)
		for step := 0; ; step++ {
			if v.confirmed && !v.erasing && !w.holds(v.sealed, recordsFolder) && (len(c.leftovers) == 0 || !w.holds(v.sealed, workFolder)) {
				w.kill()
				t.Fatalf("the record is lost after\n%s", strings.Join(*history, "\n"))
			}
			if step >= len(order) {
				state, running := w.state(), w.running()
				if met[state] {
					break
				}
				met[state] = true
				if len(running) == 0 {
					if v.confirmed && !v.erasing && !w.holds(v.sealed, recordsFolder) {
						t.Fatalf("the record is not recovered after\n%s", strings.Join(*history, "\n"))
					}
					break
				}
				for _, other := range running[1:] {
					pending = append(pending, append(slices.Clone(order), other))
				}
				order = append(order, running[0])
			}
			w.processes[order[step]].step()
		}
		w.kill()
	}
	return len(met)
}

func (c scenario) begin(v *visit, locksFail bool, history *[]string) *world {
	w := &world{folder: "store", locks: map[string]bool{}, locksFail: locksFail, aliases: map[string]string{}}
	for _, name := range c.leftovers {
		path := filepath.Join(w.folder, name)
		w.put(path, v.sealed)
		w.aliases[path], v.confirmed = name, true
	}
	for _, name := range slices.Sorted(maps.Keys(c.processes)) {
		w.start(name, history, func(s *Store) { c.processes[name](v, s) })
	}
	return w
}

func (w *world) holds(sealed []byte, folder string) bool {
	return slices.ContainsFunc(w.files, func(f *memoryFile) bool { return strings.HasSuffix(f.folder, folder) && bytes.Equal(f.data, sealed) })
}

func (w *world) running() (indexes []int) {
	for i, p := range w.processes {
		if !p.ended {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

func (w *world) kill() {
	for _, p := range w.processes {
		p.stop()
	}
}

func TestNoOrderOfFileOperationsLosesARecord(t *testing.T) {
	recipient, err := newPractice(t).recipient()
	must(t, err)
	sealed, err := kvkRecord().seal(recipient)
	must(t, err)
	type processes = map[string]func(*visit, *Store)
	for name, c := range map[string]scenario{
		"a writer":          {processes: processes{"writer": (*visit).write, "recovery": (*visit).recover, "importer": (*visit).importOne}},
		"a writer of 1.1.0": {processes: processes{"writer": (*visit).writeAs110, "recovery": (*visit).recover, "importer": (*visit).importOne}},
		"a recovery that was cut short": {
			leftovers: []string{"work/OLD.part", "records/0000000001-copy.age"},
			processes: processes{"recovery": (*visit).recover, "importer": (*visit).importOne},
		},
		"two recoveries": {
			leftovers: []string{"work/OLD.part"},
			processes: processes{"one": (*visit).recover, "other": (*visit).recover},
		},
	} {
		for locks, locksFail := range map[string]bool{" with locks": false, " without locks": true} {
			t.Run(name+locks, func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) { t.Log(explore(t, c, locksFail, visit{sealed: sealed}), "states") })
			})
		}
	}
}
