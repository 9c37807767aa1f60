/* The library is linked with -z nodelete, so dlclose never unmaps running threads. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/auxv.h>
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
 * preemption it sends no signals, and two threads are plenty.
 */
static char **start_vector(void)
{
    static char *vector[14] = {"ctapi", NULL, "GODEBUG=asyncpreemptoff=1", "GOMAXPROCS=2", NULL};
    static const unsigned long wanted[] = {AT_PAGESZ, AT_HWCAP, AT_SYSINFO_EHDR, AT_SECURE};
    char **next = vector + 5;
    size_t i;

    for (i = 0; i < sizeof wanted / sizeof *wanted; i++) {
        *next++ = (char *)wanted[i];
        *next++ = (char *)getauxval(wanted[i]);
    }
    return vector;
}

static void start(void)
{
    struct rlimit files;
    sigset_t all;
    int limited = getrlimit(RLIMIT_NOFILE, &files) == 0;

    /* Go's threads inherit this mask, and so never take a signal meant for the host's. */
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, NULL);
    go_constructor(1, start_vector());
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
