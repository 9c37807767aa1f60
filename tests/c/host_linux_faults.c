/* Hosts on Linux that catch their own faults, or do not. Port 1 must have a card. */
#define _GNU_SOURCE
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "client.h"

static struct answer answer;
static struct ctapi api;

static void read_null(void)
{
    int *volatile null = NULL;

    answer.length = (uint16_t)*null;
}

static void read_past_a_file(void)
{
    const volatile uint8_t *page = mmap(NULL, 1, PROT_READ, MAP_SHARED, memfd_create("empty", 0), 0);

    answer.length = *page;
}

static void divide_by_zero(void)
{
    volatile int zero = 0, seven = 7;

    answer.length = (uint16_t)(seven / zero);
    raise(SIGFPE); /* arm64 does not trap */
}

static void send_fault(void)
{
    raise(SIGSEGV);
}

static sigjmp_buf back;
static sigset_t mask_in_handler;
static stack_t stack_in_handler;

/* As in .NET and Ruby, the jump does not restore the mask. */
static void jump_back(int number)
{
    (void)number;
    pthread_sigmask(SIG_BLOCK, NULL, &mask_in_handler);
    sigaltstack(NULL, &stack_in_handler);
    siglongjmp(back, 1);
}

static void install(int number, int flags)
{
    struct sigaction action = {.sa_handler = jump_back, .sa_flags = flags};

    sigaddset(&action.sa_mask, SIGUSR1);
    CHECK(sigaction(number, &action, NULL) == 0);
}

/* The handler must run with SIGUSR1 blocked, with its own signal as the flags say, and with no other. */
static void expect_catch(int number, int flags, void (*fault)(void))
{
    int other;

    if (!sigsetjmp(back, 0)) {
        fault();
        CHECK(!"the handler ran");
    }
    for (other = 1; other < NSIG; other++)
        CHECK((sigismember(&mask_in_handler, other) == 1) == (other == SIGUSR1 || (other == number && !(flags & SA_NODEFER))));
    pthread_sigmask(SIG_UNBLOCK, &mask_in_handler, NULL);
}

static void caught(const char *library)
{
    uint8_t sad = 2;
    int round;

    install(SIGSEGV, SA_ONSTACK | SA_NODEFER);
    install(SIGBUS, SA_ONSTACK);
    api = load(library);
    for (round = 0; round < 3; round++) {
        open_and_read(&api, 1, 1, &answer);
        expect_catch(SIGSEGV, SA_NODEFER, read_null);
        expect_catch(SIGSEGV, SA_NODEFER, send_fault);
        expect_catch(SIGBUS, 0, read_past_a_file);
        /* A fault in Go's own code is still Go's. */
        CHECK(api.data(1, (uint8_t *)8, &sad, 4, (uint8_t *)RESET_CT, &answer.length, answer.bytes) == -128);
    }
}

/* .NET throws its exception from this handler, which needs the thread's own stack. */
static void division(const char *library)
{
    int round;

    install(SIGFPE, 0);
    api = load(library);
    for (round = 0; round < 3; round++) {
        open_and_read(&api, 1, 1, &answer);
        expect_catch(SIGFPE, 0, divide_by_zero);
        CHECK(!(stack_in_handler.ss_flags & SS_ONSTACK));
    }
}

/* A child must die of the fault, as it would without the library. */
static void expect_death(const char *library, void (*before)(void), void (*fault)(void))
{
    const pid_t child = fork();
    int status;

    if (child == 0) {
        alarm(20);
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        if (before)
            before();
        api = load(library);
        open_and_read(&api, 1, 1, &answer);
        fault();
        _exit(0);
    }
    CHECK(waitpid(child, &status, 0) == child && WIFSIGNALED(status) && WTERMSIG(status) == SIGSEGV);
}

static void install_for_once(void)
{
    install(SIGSEGV, SA_RESETHAND);
}

static void fault_twice(void)
{
    expect_catch(SIGSEGV, 0, read_null);
    expect_catch(SIGSEGV, 0, read_null);
}

static void ignore_faults(void)
{
    signal(SIGSEGV, SIG_IGN);
}

static void uncaught(const char *library)
{
    expect_death(library, NULL, read_null);
    expect_death(library, NULL, send_fault);
    expect_death(library, ignore_faults, read_null);
    expect_death(library, install_for_once, fault_twice);
    ignore_faults();
    api = load(library);
    open_and_read(&api, 1, 1, &answer);
    send_fault();
}

int main(int argc, char **argv)
{
    static const struct test tests[] = {{"caught", caught}, {"division", division}, {"uncaught", uncaught}, {NULL, NULL}};

    alarm(120);
    return run_test(tests, argc, argv);
}
