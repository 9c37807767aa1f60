#define _GNU_SOURCE
#include <signal.h>
#include <stdint.h>
#include <sys/auxv.h>
#include <sys/prctl.h>
#include <sys/resource.h>

#include "../host.h"
#include "runtime.h"

/* Go reads arguments, environment and auxiliary vector from one array. It gets its own. */
static char **start_vector(void)
{
    static char *vector[14] = {"ctapi", NULL, GO_DEBUG, GO_PROCESSORS, NULL};
    static const unsigned long wanted[] = {AT_PAGESZ, AT_HWCAP, AT_SYSINFO_EHDR, AT_SECURE};
    char **next = vector + 5;
    size_t i;

    for (i = 0; i < sizeof wanted / sizeof *wanted; i++) {
        *next++ = (char *)wanted[i];
        *next++ = (char *)getauxval(wanted[i]);
    }
    return vector;
}

/* The runtime's table of signals, which the build makes visible, and three of its flags. */
extern struct {
    int32_t flags;
    const char *name;
    size_t length;
} go_signals[65] __asm__("runtime.sigtable");
enum { GO_PANICS = 1 << 3, GO_LEAVES_ALONE = 1 << 4, GO_UNBLOCKS = 1 << 7 };

/* The C library sends these two to every thread, and hosts cannot handle them. */
enum { LIBC_CANCEL = 32, LIBC_SETXID = 33, FIRST_REAL_TIME = 34 };

/*
 * Go would install handlers for SIGPIPE and SIGURG, after which children no longer inherit
 * that they are ignored. It would add SA_ONSTACK to the host's handlers, which moves them to
 * a small stack and crashes .NET. It keeps only the faults that it turns into panics.
 */
static void leave_handlers_to_host(void)
{
    size_t number;

    for (number = 1; number < sizeof go_signals / sizeof *go_signals; number++) {
        if (!(go_signals[number].flags & GO_PANICS) && number != LIBC_CANCEL && number != LIBC_SETXID)
            go_signals[number].flags |= GO_LEAVES_ALONE;
    }
}

/*
 * Go's threads unblock these whatever mask they inherit, and would take them
 * from a host that waits for them with signalfd or sigwait.
 */
static void leave_signals_to_host(void)
{
    go_signals[SIGCHLD].flags &= ~GO_UNBLOCKS;
    go_signals[SIGPROF].flags &= ~GO_UNBLOCKS;
    go_signals[FIRST_REAL_TIME].flags &= ~GO_UNBLOCKS;
}

/*
 * Go's threads would take their size from `ulimit -s`. Go overruns a very small
 * stack, and ends the process if a very large one cannot be had.
 */
int go_pthread_attr_init(pthread_attr_t *attributes)
{
    const size_t usual_stack = 8 << 20;
    int failed = pthread_attr_init(attributes);

    return failed ? failed : pthread_attr_setstacksize(attributes, usual_stack);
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
    leave_handlers_to_host();
    leave_signals_to_host();
    prctl(PR_SET_TIMERSLACK, go_slack);
    go_constructor(1, start_vector());
    prctl(PR_SET_TIMERSLACK, host_slack);
    ctapiGoStarted();
    /* Go raises the limit on open files, which breaks hosts that use select. */
    if (limited)
        setrlimit(RLIMIT_NOFILE, &files);
}

void runtime_start(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, start);
}
