/*
 * Calls from a DLL's initialization and clean-up, which run under the loader's lock.
 *
 * No thread can start while that lock is held, and a call may need a new one at any
 * moment. So nothing waits for Go there. CT_init and CT_close are deferred and carried
 * out later, and CT_data is refused.
 */
#include <windows.h>
#include <stdatomic.h>

#include "host.h"
#include "runtime/runtime.h"

/* MinGW's headers lack these. */
BOOLEAN WINAPI RtlDllShutdownInProgress(void);
BYTE *WINAPI RtlGetCurrentPeb(void);

/* A ctn's state. TO_OPEN has the port number in its low half. */
enum { CLOSED = 0, OPEN = 1 << 16, TO_CLOSE = 1 << 17, TO_OPEN = 1 << 18 };
static atomic_int states[UINT16_MAX + 1];

/* Held while deferred calls are carried out. A thread that has the loader's lock never waits for it. */
static SRWLOCK deferred_calls = SRWLOCK_INIT;

static atomic_uint closes_deferred, closes_done;
static atomic_bool ever_called; /* outside the loader's lock; until then, nothing can be open */

static bool holds_loader_lock(void)
{
    enum { PEB_LOADER_LOCK = sizeof(void *) == 8 ? 0x110 : 0xA0 };
    const CRITICAL_SECTION *lock = *(CRITICAL_SECTION **)(RtlGetCurrentPeb() + PEB_LOADER_LOCK);

    return lock && (ULONG_PTR)lock->OwningThread == GetCurrentThreadId();
}

static bool change_state(uint16_t ctn, int from, int to)
{
    return atomic_compare_exchange_strong(&states[ctn], &from, to);
}

static void carry_out_closes(void)
{
    unsigned deferred, ctn;

    if (closes_done == closes_deferred)
        return;
    AcquireSRWLockExclusive(&deferred_calls);
    deferred = closes_deferred;
    for (ctn = 0; ctn <= UINT16_MAX; ctn++) {
        if (states[ctn] == TO_CLOSE && change_state(ctn, TO_CLOSE, CLOSED))
            hand_over(&(struct call){.function = CLOSE, .ctn = ctn});
    }
    closes_done = deferred;
    ReleaseSRWLockExclusive(&deferred_calls);
}

static DWORD WINAPI closer(void *unused)
{
    (void)unused;
    carry_out_closes();
    return 0;
}

/*
 * A host that has freed its plug-in may never call again, and the card must not stay held. The thread
 * begins to run once the loader's lock is free. If it cannot be made, the next call does its work.
 */
static void start_closer(void)
{
    HANDLE thread = go_CreateThread(NULL, 0, closer, NULL, 0, NULL);

    if (thread)
        CloseHandle(thread);
}

static int defer_call(const struct call *call)
{
    if (call->function == INIT) {
        states[call->ctn] = TO_OPEN | call->pn;
        return OK;
    }
    if (call->function != CLOSE)
        return ERR_HOST;
    if (states[call->ctn] == CLOSED || states[call->ctn] == TO_CLOSE)
        return ERR_INVALID;
    if (!ever_called) {
        states[call->ctn] = CLOSED;
        return OK;
    }
    states[call->ctn] = TO_CLOSE;
    closes_deferred++;
    start_closer();
    return OK;
}

/* The host was told that the terminal is open. So after a failure it stays deferred, and each CT_data tries again. */
static int carry_out_open(uint16_t ctn)
{
    int state, result = OK;

    if (!(states[ctn] & TO_OPEN))
        return OK;
    AcquireSRWLockExclusive(&deferred_calls);
    state = states[ctn];
    if (state & TO_OPEN) {
        result = hand_over(&(struct call){.function = INIT, .ctn = ctn, .pn = (uint16_t)state});
        if (result == OK)
            change_state(ctn, state, OPEN);
    }
    ReleaseSRWLockExclusive(&deferred_calls);
    return result;
}

/* Marks the ctn as closed, and reports whether that has dropped a deferred CT_init. */
static bool mark_closed(uint16_t ctn)
{
    const bool deferred = states[ctn] & TO_OPEN;

    if (deferred)
        AcquireSRWLockExclusive(&deferred_calls); /* another thread may be opening it */
    states[ctn] = CLOSED;
    if (deferred)
        ReleaseSRWLockExclusive(&deferred_calls);
    return deferred;
}

int host_call(struct call *call)
{
    bool was_deferred;
    int result;

    /* Go's threads are dead by now. The system frees the readers as the process ends. */
    if (RtlDllShutdownInProgress())
        return call->function == CLOSE ? OK : ERR_HOST;
    if (holds_loader_lock())
        return defer_call(call);

    ever_called = true;
    carry_out_closes();
    switch (call->function) {
    case INIT:
        mark_closed(call->ctn);
        result = hand_over(call);
        if (result == OK)
            change_state(call->ctn, CLOSED, OPEN);
        return result;
    case CLOSE:
        was_deferred = mark_closed(call->ctn);
        result = hand_over(call);
        return was_deferred ? OK : result;
    default:
        result = carry_out_open(call->ctn);
        return result == OK ? hand_over(call) : result;
    }
}
