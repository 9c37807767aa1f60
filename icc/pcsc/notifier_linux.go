package pcsc

import (
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// futexNotifier does without a channel, because the host's call is bound to its
// thread. Go's scheduler wakes two further threads to park such a goroutine
// and to resume it, which takes longer than the PC/SC call that it waits for.
type futexNotifier struct{ pending atomic.Uint32 }

const (
	futexWait = 128 // FUTEX_WAIT_PRIVATE
	futexWake = 129 // FUTEX_WAKE_PRIVATE
)

func newSystemNotifier() notifier { return new(futexNotifier) }

func (n *futexNotifier) notify() {
	n.pending.Store(1)
	_, _, _ = unix.RawSyscall(unix.SYS_FUTEX, uintptr(unsafe.Pointer(&n.pending)), futexWake, 1)
}

func (n *futexNotifier) wait(limit time.Duration) {
	if n.pending.Swap(0) != 0 {
		return
	}
	timeout := unix.NsecToTimespec(int64(limit))
	_, _, _ = unix.Syscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(&n.pending)), futexWait, 0, uintptr(unsafe.Pointer(&timeout)), 0, 0)
	n.pending.Store(0)
}
