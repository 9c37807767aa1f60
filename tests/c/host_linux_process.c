/* Hosts on Linux with habits of their own about processes, signals and stacks. Ports 1 and 2 must have a card each. */
#define _GNU_SOURCE
#include <alloca.h>
#include <limits.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <ucontext.h>

#include "client.h"

static struct answer answer;
static struct ctapi api;

static void daemonised(const char *library)
{
    pid_t child;
    int status;

    api = load(library);
    if ((child = fork()) == 0) {
        alarm(120);
        CHECK(setsid() > 0 && chdir("/") == 0);
        open_and_read(&api, 1, 1, &answer);
        _exit(0);
    }
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    open_and_read(&api, 1, 2, &answer);
}

static void ignored_sigpipe(const char *library)
{
    struct sigaction before[NSIG] = {0}, after;
    int number;

    signal(SIGPIPE, SIG_IGN);
    for (number = 1; number < NSIG; number++)
        sigaction(number, NULL, &before[number]);
    api = load(library);
    open_and_read(&api, 1, 1, &answer);
    for (number = 1; number < NSIG; number++) {
        if (number != SIGSEGV && number != SIGBUS && sigaction(number, NULL, &after) == 0)
            CHECK(after.sa_handler == before[number].sa_handler && after.sa_flags == before[number].sa_flags);
    }
    CHECK(system("kill -PIPE $$") == 0);
}

static char *stack_low, *stack_high;
static volatile sig_atomic_t handled;

static void find_stack(void)
{
    pthread_attr_t attributes;
    size_t size;

    CHECK(pthread_getattr_np(pthread_self(), &attributes) == 0);
    CHECK(pthread_attr_getstack(&attributes, (void **)&stack_low, &size) == 0);
    stack_high = stack_low + size;
}

static void note_stack(int number)
{
    const char *here = __builtin_frame_address(0);

    (void)number;
    handled++;
    CHECK(here >= stack_low && here < stack_high);
}

static void read_under_signals(void)
{
    const struct itimerspec often = {.it_interval.tv_nsec = 300000, .it_value.tv_nsec = 300000};
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN};
    timer_t timer;

    CHECK(timer_create(CLOCK_MONOTONIC, &event, &timer) == 0 && timer_settime(timer, 0, &often, NULL) == 0);
    while (handled < 1000)
        read_card(&api, 1, &answer);
    CHECK(timer_delete(timer) == 0);
}

/* As .NET does: a small signal stack for faults, and a SIGRTMIN handler that needs the thread's own. */
static void handler_stack(const char *library)
{
    static char signal_stack[16 << 10];

    find_stack();
    CHECK(sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL) == 0);
    signal(SIGRTMIN, note_stack);
    api = load(library);
    CHECK(api.init(1, 2) == 0);
    read_under_signals();
}

/* The handler comes just after CT_init. On a goroutine's stack, one with large variables would overwrite Go's heap. */
static void late_handler(const char *library)
{
    find_stack();
    api = load(library);
    CHECK(api.init(1, 2) == 0);
    signal(SIGRTMIN, note_stack);
    read_under_signals();
}

static void signal_stack(const char *library)
{
    stack_t stack;

    api = load(library);
    open_and_read(&api, 1, 1, &answer);
    CHECK(sigaltstack(NULL, &stack) == 0 && stack.ss_flags == SS_DISABLE);
}

static void end_wait(int number)
{
    (void)number;
    puts("PASSED");
    fflush(stdout);
    _exit(0);
}

/* Ctrl-C must reach the only thread of a host while that waits for a card's removal. */
static void signal_during_wait(const char *library)
{
    signal(SIGALRM, end_wait);
    api = load(library);
    CHECK(api.init(1, 1) == 0);
    ualarm(200000, 0);
    transfer(&api, 1, 1, "\x20\x15\x01\x00\x01\x3C", 6, &answer);
    CHECK(!"the handler ran before the call returned");
}

/* pcsc-lite's client calls this. It stands for a system library that needs more stack than the host has left. */
ssize_t send(int socket, const void *data, size_t length, int flags)
{
    volatile char room[64 << 10];
    size_t i;

    for (i = sizeof room; i > 0; i -= 1024)
        room[i - 1] = 0;
    return sendto(socket, data, length, flags, NULL, 0);
}

/* Port 1 must be a PC/SC reader with an eGK. The answer is static, so that the client needs next to no stack. */
static void select_egk(void)
{
    CHECK(api.init(1, 1) == 0 && transfer(&api, 1, 1, REQUEST_ICC, 4, &answer) == 0x9001);
    CHECK(transfer(&api, 1, 0, SELECT_HCA, 11, &answer) == 0x9000 && api.close(1) == 0);
}

static __attribute__((noinline)) void *with_little_left(void *left)
{
    volatile char *used;

    find_stack();
    used = alloca((size_t)((char *)__builtin_frame_address(0) - stack_low) - (size_t)left);
    *used = 0;
    select_egk();
    return NULL;
}

static void spent_stack(const char *library)
{
    pthread_attr_t attributes;
    pthread_t thread;
    size_t left;

    api = load(library);
    pthread_attr_init(&attributes);
    CHECK(pthread_attr_setstacksize(&attributes, 256 << 10) == 0 && pthread_attr_setguardsize(&attributes, 1 << 20) == 0);
    for (left = 8 << 10; left < 200 << 10; left += left / 2)
        CHECK(pthread_create(&thread, &attributes, with_little_left, (void *)left) == 0 && pthread_join(thread, NULL) == 0);
}

/* The plug-in's constructor calls this, under the lock of dlopen and with little stack left. */
void in_constructor(void)
{
    with_little_left((void *)(8 << 10));
    handled++;
}

/* PLUGIN names the plug-in. A hang ends with the alarm. */
static void constructor(const char *library)
{
    CHECK(setrlimit(RLIMIT_STACK, &(struct rlimit){1 << 20, 1 << 20}) == 0);
    api = load(library);
    alarm(15);
    CHECK(dlopen(getenv("PLUGIN"), RTLD_NOW) && handled == 1);
}

static void coroutine(const char *library)
{
    const size_t guard = 1 << 20, size = 8 << 10;
    char *memory = mmap(NULL, guard + size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    static ucontext_t caller, routine;

    api = load(library);
    CHECK(mprotect(memory + guard, size, PROT_READ | PROT_WRITE) == 0 && getcontext(&routine) == 0);
    routine.uc_stack = (stack_t){.ss_sp = memory + guard, .ss_size = size};
    routine.uc_link = &caller;
    makecontext(&routine, select_egk, 0);
    CHECK(swapcontext(&caller, &routine) == 0);
}

/* As after `ulimit -s` with more than the machine has. */
static void huge_default_stack(const char *library)
{
    pthread_attr_t attributes;

    pthread_attr_init(&attributes);
    CHECK(pthread_attr_setstacksize(&attributes, (size_t)1 << 47) == 0 && pthread_setattr_default_np(&attributes) == 0);
    api = load(library);
    open_and_read(&api, 1, 2, &answer);
}

int main(int argc, char **argv)
{
    static const struct test tests[] = {
        {"daemon", daemonised}, {"ignored-sigpipe", ignored_sigpipe}, {"handler-stack", handler_stack},
        {"late-handler", late_handler}, {"signal-during-wait", signal_during_wait}, {"spent-stack", spent_stack},
        {"signal-stack", signal_stack}, {"constructor", constructor},
        {"coroutine", coroutine}, {"huge-default-stack", huge_default_stack}, {NULL, NULL},
    };

    alarm(120);
    return run_test(tests, argc, argv);
}
