#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "../host.h"
#include "runtime.h"

/*
 * The library sees the host's variables as the program does, such as HOME and TZ. It sees none of Go's
 * own, and none at all in a host with raised rights.
 */
static bool is_passed_on(const char *variable)
{
    return strncmp(variable, "GO", 2) != 0 && !getauxval(AT_SECURE);
}

/* Go reads arguments, environment and auxiliary vector from one array, and keeps it. It gets its own. */
static char **start_vector(void)
{
    static char *const head[] = {"ctapi", NULL, GO_DEBUG, GO_PROCESSORS, GO_COLLECTOR};
    static const unsigned long auxiliary[] = {AT_PAGESZ, AT_HWCAP, AT_SYSINFO_EHDR, AT_SECURE, AT_NULL};
    char **const variables = environ, **vector, **next;
    size_t count = 0, i;

    while (variables && variables[count])
        count++;
    vector = malloc(sizeof head + (count + 1) * sizeof *vector + 2 * sizeof auxiliary);
    if (!vector)
        return NULL;
    next = mempcpy(vector, head, sizeof head);
    for (i = 0; i < count && variables[i]; i++) {
        if (is_passed_on(variables[i]))
            *next++ = variables[i];
    }
    *next++ = NULL;
    for (i = 0; i < sizeof auxiliary / sizeof *auxiliary; i++) {
        *next++ = (char *)auxiliary[i];
        *next++ = (char *)getauxval(auxiliary[i]);
    }
    return vector;
}

/* The runtime's table of signals, which the build makes visible, and two of its flags. */
extern struct {
    int32_t flags;
    const char *name;
    size_t length;
} go_signals[65] __asm__("runtime.sigtable");
enum { GO_LEAVES_ALONE = 1 << 4, GO_UNBLOCKS = 1 << 7 };

/* The C library sends the first to every thread when a host changes its user, so its handler needs Go's signal stack. */
enum { LIBC_SETXID = 33, FIRST_REAL_TIME = 34 };

/*
 * Go would install handlers for SIGPIPE and SIGURG, after which children no longer inherit
 * that they are ignored. It would add SA_ONSTACK to the host's handlers, which moves them to
 * a small stack and crashes .NET. It keeps only the two faults that it turns into panics,
 * since its code tests each divisor itself.
 */
static void leave_handlers_to_host(void)
{
    size_t number;

    for (number = 1; number < sizeof go_signals / sizeof *go_signals; number++) {
        if (number != SIGSEGV && number != SIGBUS && number != LIBC_SETXID)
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
 * Go's threads would take their size from `ulimit -s`. Go overruns a very small stack, and ends the
 * process if a very large one cannot be had. The build makes Go call this in place of pthread_attr_init.
 */
int go_pthread_attr_init(pthread_attr_t *attributes)
{
    const size_t usual_stack = 8 << 20;
    int failed = pthread_attr_init(attributes);

    return failed ? failed : pthread_attr_setstacksize(attributes, usual_stack);
}

/* Go ends the process if it cannot have the two descriptors of its poller, which ctapiGoStarted opens. */
static bool has_descriptors_for_poller(void)
{
    int pair[2];

    return pipe2(pair, O_CLOEXEC) == 0 && close(pair[0]) == 0 && close(pair[1]) == 0;
}

/* Go's threads inherit this thread's signal mask and timer slack. */
static bool start(void)
{
    /* Go's monitor thread naps for 20 microseconds at a time, which would slow each card command. */
    const long go_slack = 2000000, default_slack = 0;
    char **vector = start_vector();
    struct rlimit files;
    const bool limited = getrlimit(RLIMIT_NOFILE, &files) == 0;

    if (!vector)
        return false;
    atexit(keep_pcsc_usable);
    leave_handlers_to_host();
    leave_signals_to_host();
    prctl(PR_SET_TIMERSLACK, go_slack);
    go_constructor(1, vector);
    prctl(PR_SET_TIMERSLACK, default_slack);
    ctapiGoStarted();
    /* Go raises the limit on open files, which breaks hosts that use select. */
    if (limited)
        setrlimit(RLIMIT_NOFILE, &files);
    return true;
}

bool runtime_start(void)
{
    static pthread_mutex_t starting = PTHREAD_MUTEX_INITIALIZER;
    static atomic_bool started;

    pthread_mutex_lock(&starting);
    started = started || (has_descriptors_for_poller() && start());
    pthread_mutex_unlock(&starting);
    return started;
}
