/* The library is linked with -z nodelete, so dlclose never unmaps running threads. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "host.h"

static pid_t owner;
static char module[2 * PATH_MAX];

__attribute__((constructor)) static void on_load(void)
{
    Dl_info info;
    char folder[PATH_MAX];

    owner = getpid();
    if (!dladdr(&owner, &info) || !info.dli_fname)
        return;
    /* Made absolute now, since the host may change its working directory. */
    if (info.dli_fname[0] == '/')
        snprintf(module, sizeof module, "%s", info.dli_fname);
    else if (getcwd(folder, sizeof folder))
        snprintf(module, sizeof module, "%s/%s", folder, info.dli_fname);
}

/*
 * Go reads arguments, environment and auxiliary vector from one array. It gets
 * its own, so that a GODEBUG meant for the host cannot make it print. Without
 * preemption it sends no signals, and four processors are plenty.
 */
static char **start_vector(void)
{
    static char *vector[14] = {"ctapi", NULL, "GODEBUG=asyncpreemptoff=1", "GOMAXPROCS=4", NULL};
    static const unsigned long wanted[] = {AT_PAGESZ, AT_HWCAP, AT_SYSINFO_EHDR, AT_SECURE};
    char **next = vector + 5;
    size_t i;

    for (i = 0; i < sizeof wanted / sizeof *wanted; i++) {
        *next++ = (char *)wanted[i];
        *next++ = (char *)getauxval(wanted[i]);
    }
    return vector;
}

/*
 * Go's threads unblock SIGCHLD, SIGPROF and SIGRTMIN whatever mask they inherit,
 * and would take them from a host that waits for them with signalfd or sigwait.
 * The build makes the runtime's table of signals visible, and the name confirms its layout.
 */
static void leave_signals_to_host(void)
{
    enum { GO_UNBLOCKS = 0x80, GO_SIGRTMIN = 34 };
    extern struct {
        int32_t flags;
        const char *name;
        size_t length;
    } go_signals[] __asm__("runtime.sigtable");

    if (go_signals[SIGCHLD].length < 7 || memcmp(go_signals[SIGCHLD].name, "SIGCHLD", 7))
        return;
    go_signals[SIGCHLD].flags &= ~GO_UNBLOCKS;
    go_signals[SIGPROF].flags &= ~GO_UNBLOCKS;
    go_signals[GO_SIGRTMIN].flags &= ~GO_UNBLOCKS;
}

/* Go's threads inherit this thread's signal mask and timer slack. */
static void start(void)
{
    /* Go's monitor thread naps for 20 microseconds at a time, which costs more than a card command. */
    const long go_slack = 2000000, host_slack = prctl(PR_GET_TIMERSLACK);
    struct rlimit files;
    sigset_t all;
    int limited = getrlimit(RLIMIT_NOFILE, &files) == 0;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, NULL);
    leave_signals_to_host();
    prctl(PR_SET_TIMERSLACK, go_slack);
    go_constructor(1, start_vector());
    prctl(PR_SET_TIMERSLACK, host_slack);
    ctapiGoStarted();
    /* Go raises the limit on open files, which breaks hosts that use select. */
    if (limited)
        setrlimit(RLIMIT_NOFILE, &files);
}

int host_ready(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    static __thread int thread_known __attribute__((tls_model("initial-exec")));
    sigset_t mask;

    /* A forked child has none of the runtime's threads, and would hang. */
    if (getpid() != owner)
        return 0;
    if (!thread_known) {
        /* Go unblocks some signals on each thread that enters it for the first time. */
        pthread_sigmask(SIG_SETMASK, NULL, &mask);
        pthread_once(&once, start);
        ctapiGoStarted();
        pthread_sigmask(SIG_SETMASK, &mask, NULL);
        thread_known = 1;
    }
    return 1;
}

/* Go's copy of the environment misses what the host has set. */
int host_init(uint16_t ctn, uint16_t pn)
{
    return ctapiGoInit(ctn, pn, secure_getenv("CTAPI_CONFIG"), module);
}
