/* The library is linked with -z nodelete, so dlclose never unmaps running threads. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "host.h"
#include "runtime/runtime.h"

char module[2 * PATH_MAX];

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

/* The library's threads belong to the process of the first call. A child forked after that has none of them. */
bool is_forked_child(void)
{
    static _Atomic pid_t owner;
    pid_t first = 0;

    return !atomic_compare_exchange_strong(&owner, &first, getpid()) && first != getpid();
}

/* A new thread inherits its creator's floating-point traps, which would kill Go. <fenv.h> would need libm. */
static void *run_thread(void *job)
{
#ifdef __x86_64__
    __builtin_ia32_ldmxcsr(0x1F80);
    __asm__ volatile("fninit");
#else
    __builtin_aarch64_set_fpcr(0);
#endif
    serve(job);
}

/* The thread blocks every signal, and Go's threads inherit that. So none runs a handler of the host's. */
bool start_thread(void *job)
{
    pthread_attr_t attributes;
    pthread_t thread;
    sigset_t all, mask;
    int failed;

    if (go_pthread_attr_init(&attributes) != 0)
        return false;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &mask);
    failed = pthread_create(&thread, &attributes, run_thread, job);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
    pthread_attr_destroy(&attributes);
    return !failed;
}

/* Where a standard descriptor is closed, a placeholder keeps ours off that number, since the host may reopen it. */
static int hand_over_with_placeholders(const struct call *call)
{
    int placeholders[STDERR_FILENO + 1], i, result;

    for (i = 0; i <= STDERR_FILENO; i++)
        placeholders[i] = fcntl(i, F_GETFL) < 0 ? open("/", O_PATH | O_CLOEXEC) : -1;
    result = hand_over(call);
    for (i = 0; i <= STDERR_FILENO; i++) {
        if (placeholders[i] >= 0 && fcntl(placeholders[i], F_GETFL) == O_PATH) /* unless the host has reopened it */
            close(placeholders[i]);
    }
    return result;
}

/* A thread that is cancelled ends after its call, since the call uses its stack until then. */
int host_call(struct call *call)
{
    int cancel_state, result;

    if (is_forked_child())
        return ERR_HOST;
    if (call->function == INIT) /* Go's copy of the environment misses what the host has set since the first call */
        call->configuration = secure_getenv("CTAPI_CONFIG");
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    result = hand_over_with_placeholders(call);
    pthread_setcancelstate(cancel_state, NULL);
    pthread_testcancel();
    return result;
}
