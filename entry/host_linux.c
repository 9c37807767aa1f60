/* The library is linked with -z nodelete, so dlclose never unmaps running threads. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "host.h"
#include "runtime/runtime.h"

static char module[2 * PATH_MAX];

__attribute__((constructor)) static void on_load(void)
{
    Dl_info info;
    char folder[PATH_MAX];

    if (!dladdr(module, &info) || !info.dli_fname)
        return;
    /* Made absolute now, since the host may change its working directory. */
    if (info.dli_fname[0] == '/')
        snprintf(module, sizeof module, "%s", info.dli_fname);
    else if (getcwd(folder, sizeof folder))
        snprintf(module, sizeof module, "%s/%s", folder, info.dli_fname);
}

/* Go's copy of the environment misses what the host has set since the first call. */
int host_init(uint16_t ctn, uint16_t pn)
{
    return ctapiGoInit(ctn, pn, secure_getenv("CTAPI_CONFIG"), module);
}

static atomic_bool forked;

static void note_fork(void) { forked = true; }

static void watch_forks(void) { pthread_atfork(NULL, NULL, note_fork); }

/* The runtime belongs to the process of the first call. A child forked after that has none of its threads. */
static bool is_forked_child(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, watch_forks);
    return forked;
}

static bool has_handler_without_signal_stack(void)
{
    struct sigaction action;
    int number;

    for (number = 1; number < NSIG; number++) {
        if (sigaction(number, NULL, &action) != 0 || action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN)
            continue;
        if (!(action.sa_flags & SA_ONSTACK))
            return true;
    }
    return false;
}

/*
 * A handler without SA_ONSTACK runs on the stack that it finds, and would overrun a goroutine's.
 * Asking for every handler takes longer than a card command, so all but CT_init reuse a recent answer.
 */
static bool signals_endanger_go(const struct call *call)
{
    const int64_t cache_nanoseconds = 100000000;
    static _Atomic int64_t valid_until;
    static atomic_bool endanger;
    struct timespec clock;
    int64_t now;

    clock_gettime(CLOCK_MONOTONIC_COARSE, &clock);
    now = clock.tv_sec * INT64_C(1000000000) + clock.tv_nsec;
    if (!endanger && (call->function == INIT || now >= valid_until)) {
        if (has_handler_without_signal_stack())
            endanger = true;
        valid_until = now + cache_nanoseconds;
    }
    return endanger;
}

static __thread struct {
    bool measured, entered;
    uintptr_t stack_low, stack_high;
} this_thread __attribute__((tls_model("initial-exec")));

/* A coroutine's stack lies outside the thread's, and its size is unknown. */
static bool has_stack_to_spare(void)
{
    const uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    pthread_attr_t attributes;
    void *low;
    size_t size;

    if (!this_thread.measured && go_pthread_getattr_np(pthread_self(), &attributes) == 0) {
        if (pthread_attr_getstack(&attributes, &low, &size) == 0) {
            this_thread.stack_low = (uintptr_t)low;
            this_thread.stack_high = (uintptr_t)low + size;
        }
        pthread_attr_destroy(&attributes);
    }
    this_thread.measured = true;
    return here >= this_thread.stack_low + STACK_NEEDED && here < this_thread.stack_high;
}

static int call_here(const struct call *call)
{
    sigset_t mask;

    if (!this_thread.entered) {
        /* Go unblocks some signals on each thread that enters it for the first time. */
        pthread_sigmask(SIG_SETMASK, NULL, &mask);
        if (!runtime_start())
            return ERR_HOST;
        ctapiGoStarted();
        pthread_sigmask(SIG_SETMASK, &mask, NULL);
        this_thread.entered = true;
    }
    return go_call(call);
}

static void *serve(void *call)
{
    return (void *)(intptr_t)(runtime_start() ? go_call(call) : ERR_HOST);
}

/* The new thread takes none of the host's signals, and the caller takes them as ever while it waits. */
static int call_on_own_thread(const struct call *call)
{
    void *result = (void *)(intptr_t)ERR_HOST;
    pthread_attr_t attributes;
    pthread_t thread;
    sigset_t all, mask;
    int cancel_state, failed;

    if (go_pthread_attr_init(&attributes) != 0)
        return ERR_HOST;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state); /* the call lies on this stack */
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &mask);
    failed = pthread_create(&thread, &attributes, serve, (void *)call);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
    if (!failed)
        pthread_join(thread, &result);
    pthread_attr_destroy(&attributes);
    pthread_setcancelstate(cancel_state, NULL);
    return (int)(intptr_t)result;
}

/* CT_init loads the system's libraries. On another thread, it would wait for ever for a caller that is inside dlopen. */
static int call_here_without_signals(const struct call *call)
{
    sigset_t all_but_faults, mask;
    int result;

    sigfillset(&all_but_faults);
    sigdelset(&all_but_faults, SIGSEGV);
    sigdelset(&all_but_faults, SIGBUS);
    sigdelset(&all_but_faults, SIGFPE);
    pthread_sigmask(SIG_BLOCK, &all_but_faults, &mask);
    result = call_here(call);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
    return result;
}

int host_call(const struct call *call)
{
    if (is_forked_child())
        return ERR_HOST;
    if (!has_stack_to_spare())
        return call_on_own_thread(call);
    if (!signals_endanger_go(call))
        return call_here(call);
    if (call->function == INIT)
        return call_here_without_signals(call);
    return call_on_own_thread(call);
}
