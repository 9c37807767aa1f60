package mobile

import (
	"errors"
	"fmt"
	"hash/maphash"
	"io/fs"
	"iter"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// memoryFile is its own directory entry.
type memoryFile struct {
	path, folder string
	data         []byte
	written      time.Time
}

func (f *memoryFile) Name() string       { return f.path[len(f.folder)+1:] }
func (f *memoryFile) Size() int64        { return int64(len(f.data)) }
func (f *memoryFile) Mode() fs.FileMode  { return 0 }
func (f *memoryFile) ModTime() time.Time { return f.written }
func (f *memoryFile) IsDir() bool        { return false }
func (f *memoryFile) Sys() any           { return nil }

// world is a store in memory, and the processes that work on it, one file operation at a time.
type world struct {
	folder    string
	files     []*memoryFile
	locks     map[string]bool
	locksFail bool // every lock is granted, as on a share that keeps each computer's locks to itself
	processes []*process
	// aliases stand for the names with a random part, so that two runs can be compared.
	aliases map[string]string
}

// process is the disk as one process sees it. It stops before each operation that another process could tell from its absence.
type process struct {
	*world
	name    string
	yield   func(struct{}) bool
	step    func() (struct{}, bool)
	stop    func()
	ended   bool
	last    string // its last operation
	seen    uint64 // a hash of all its operations and their results, which decide what it does next
	named   int
	history *[]string
}

var (
	errKilled = errors.New("the process was killed")
	hashSeed  = maphash.MakeSeed()
)

// start runs a process up to its first operation.
func (w *world) start(name string, history *[]string, run func(*Store)) {
	p := &process{world: w, name: name, history: history}
	p.step, p.stop = iter.Pull(func(yield func(struct{}) bool) {
		defer func() {
			if cause := recover(); cause != nil && cause != any(errKilled) {
				panic(cause)
			}
		}()
		p.yield = yield
		run(&Store{folder: w.folder, disk: p})
		p.ended = true
	})
	w.processes = append(w.processes, p)
	p.step()
}

// state is equal for two runs that have the same future.
func (w *world) state() uint64 {
	var sum uint64
	for _, p := range w.processes {
		sum = maphash.Comparable(hashSeed, [2]uint64{sum, p.seen})
	}
	for _, file := range w.files {
		sum += maphash.String(hashSeed, w.aliases[file.path]) * uint64(len(file.data)+1)
	}
	return sum
}

func (w *world) find(path string) int {
	return slices.IndexFunc(w.files, func(file *memoryFile) bool { return file.path == path })
}

func (w *world) put(path string, data []byte) {
	w.files = append(w.files, &memoryFile{path: path, folder: filepath.Dir(path), data: data, written: time.Now()})
}

func (p *process) alias(path string) string {
	if p.aliases[path] == "" {
		name := strings.TrimPrefix(path, p.folder)
		if strings.Contains(name, recordSuffix) {
			p.named++
			name = fmt.Sprint(filepath.Dir(name), " ", p.name, p.named, filepath.Ext(name))
		}
		p.aliases[path] = name
	}
	return p.aliases[path]
}

// operate lets the others run first. It does not for the numbers, the public key and the removal of a lock whose record
// is gone, on which no record's fate depends. Nor does it for an operation that is repeated, so a loop that waits for
// another process always runs into its time-out. A wait that succeeds is the same as a first try that comes later.
func (p *process) operate(verb, path string, operation func() string) {
	if path == p.folder+string(filepath.Separator)+recipientFile || strings.Contains(path[len(p.folder):], numbersFolder) ||
		strings.HasSuffix(path, damagedFolder) || verb == "remove" && strings.HasSuffix(path, lockSuffix) {
		operation()
		return
	}
	what := verb + " " + p.alias(path)
	if what == p.last {
		operation()
		return
	}
	if p.yield != nil && !p.yield(struct{}{}) {
		panic(errKilled)
	}
	p.last = what
	what = p.name + ": " + what + ": " + operation()
	p.seen = p.seen*31 + maphash.String(hashSeed, what)
	*p.history = append(*p.history, what)
}

// onFile fails if the file is not there.
func (p *process) onFile(verb, path string, use func(index int)) (err error) {
	p.operate(verb, path, func() string {
		index := p.find(path)
		if index < 0 {
			err = fs.ErrNotExist
			return "absent"
		}
		size := len(p.files[index].data)
		use(index)
		return fmt.Sprint(size, " bytes")
	})
	return err
}

func (p *process) list(folder string) (entries []fs.DirEntry, _ error) {
	p.operate("list", folder, func() string {
		var names []string
		for _, file := range p.files {
			if file.folder == folder {
				entries, names = append(entries, fs.FileInfoToDirEntry(file)), append(names, p.alias(file.path))
			}
		}
		return strings.Join(names, ", ")
	})
	return entries, nil
}

func (p *process) stat(path string) (info fs.FileInfo, err error) {
	err = p.onFile("stat", path, func(i int) { info = p.files[i] })
	return info, err
}

func (p *process) read(path string) (data []byte, err error) {
	err = p.onFile("read", path, func(i int) { data = p.files[i].data })
	return data, err
}

func (p *process) remove(path string) error {
	return p.onFile("remove", path, func(i int) { p.files = slices.Delete(p.files, i, i+1) })
}

func (p *process) rename(from, to string) error {
	p.alias(to)
	return p.onFile("rename", from, func(i int) { p.files[i].path, p.files[i].folder = to, filepath.Dir(to) })
}

// create has two steps, since others can see the file before it is whole.
func (p *process) create(path string, data []byte) error {
	var file *memoryFile
	p.operate("create", path, func() string {
		if p.find(path) < 0 {
			p.put(path, nil)
			file = p.files[len(p.files)-1]
		}
		return fmt.Sprint(file != nil)
	})
	if file == nil {
		return fs.ErrExist
	}
	p.operate("write", path, func() string { file.data = data; return "" })
	return nil
}

func (p *process) overwrite(path string, data []byte) error {
	p.operate("overwrite", path, func() string {
		p.files = slices.DeleteFunc(p.files, func(file *memoryFile) bool { return file.path == path })
		p.put(path, data)
		return ""
	})
	return nil
}

func (p *process) tryLock(path string) (unlock func(), _ error) {
	if p.locksFail {
		return func() {}, nil
	}
	p.operate("lock", path, func() string {
		if !p.locks[path] {
			p.locks[path] = true
			unlock = func() { p.operate("unlock", path, func() string { delete(p.locks, path); return "" }) }
		}
		return fmt.Sprint(unlock != nil)
	})
	return unlock, nil
}

func (*process) makeFolder(string) error { return nil }
func (*process) syncFolder(string) error { return nil }
