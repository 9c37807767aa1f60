/*
 * Go's handler for faults blocks every signal before it calls the host's. Hosts such as .NET and
 * Ruby leave theirs by a jump, so the signals would stay blocked and the next fault would end the
 * process. So Go's handler is never installed. It is shown only the faults in Go's own code.
 */
#define _GNU_SOURCE
#include <signal.h>
#include <stdint.h>
#include <ucontext.h>

#include "runtime.h"

static struct sigaction host_action[NSIG], go_action[NSIG];

static bool is_function(const struct sigaction *action)
{
    return action->sa_handler != SIG_DFL && action->sa_handler != SIG_IGN;
}

static bool was_sent(const siginfo_t *info)
{
    return info->si_code <= 0;
}

static bool arose_in_go(const siginfo_t *info, const ucontext_t *context)
{
#ifdef __x86_64__
    return !was_sent(info) && is_go_code((uintptr_t)context->uc_mcontext.gregs[REG_RIP]);
#else
    return !was_sent(info) && is_go_code(context->uc_mcontext.pc);
#endif
}

/* Does what the kernel would have done without the library. */
static void pass_to_host(int number, siginfo_t *info, void *context)
{
    const struct sigaction action = host_action[number];

    if (is_function(&action)) {
        if (action.sa_flags & SA_RESETHAND)
            host_action[number].sa_handler = SIG_DFL;
        if (action.sa_flags & SA_SIGINFO)
            action.sa_sigaction(number, info, context);
        else
            action.sa_handler(number);
    } else if (action.sa_handler == SIG_DFL || !was_sent(info)) {
        signal(number, SIG_DFL);
        if (was_sent(info)) /* a real fault comes again by itself */
            raise(number);
    }
}

static void on_fault(int number, siginfo_t *info, void *context)
{
    sigset_t mask;

    if (!arose_in_go(info, context)) {
        pass_to_host(number, info, context);
        return;
    }
    pthread_sigmask(SIG_BLOCK, &go_action[number].sa_mask, &mask);
    go_action[number].sa_sigaction(number, info, context);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
}

/* The build makes Go's runtime call this in place of sigaction. */
int go_sigaction(int number, const struct sigaction *action, struct sigaction *old)
{
    struct sigaction ours = {.sa_sigaction = on_fault};

    if ((number != SIGSEGV && number != SIGBUS) || !action || !is_function(action) || is_function(&go_action[number]))
        return sigaction(number, action, old);
    go_action[number] = *action;
    sigaction(number, NULL, &host_action[number]);
    /* With these, the kernel itself sets the mask that the host's handler expects. */
    ours.sa_mask = host_action[number].sa_mask;
    ours.sa_flags = SA_SIGINFO | SA_ONSTACK | (host_action[number].sa_flags & (SA_NODEFER | SA_RESTART));
    return sigaction(number, &ours, old);
}
