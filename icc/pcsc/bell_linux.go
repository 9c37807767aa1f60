package pcsc

import (
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// futexBell does without a channel, because the host's call is bound to its
// thread. Go's scheduler wakes two further threads to park such a goroutine
// and to resume it, which takes longer than the PC/SC call that it waits for.
type futexBell struct{ rung atomic.Uint32 }

const (
	futexWait = 128 // FUTEX_WAIT_PRIVATE
	futexWake = 129 // FUTEX_WAKE_PRIVATE
)

func newSystemBell() bell { return new(futexBell) }

func (b *futexBell) ring() {
	b.rung.Store(1)
	_, _, _ = unix.RawSyscall(unix.SYS_FUTEX, uintptr(unsafe.Pointer(&b.rung)), futexWake, 1)
}

func (b *futexBell) wait(limit time.Duration) {
	if b.rung.Swap(0) != 0 {
		return
	}
	timeout := unix.NsecToTimespec(int64(limit))
	_, _, _ = unix.Syscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(&b.rung)), futexWait, 0, uintptr(unsafe.Pointer(&timeout)), 0, 0)
	b.rung.Store(0)
}
