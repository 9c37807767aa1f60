/* What hosts do to a library on Linux. Ports 1 and 2 must have a card each. */
#define _GNU_SOURCE
#include <fenv.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "client.h"

static struct answer answer;

static void reload(const char *library)
{
    int round;

    for (round = 0; round < 1000; round++) {
        struct ctapi api = load(library);
        if (round % 2)
            open_and_read(&api, 1, 1, &answer);
        unload(&api);
    }
}

static void forked_child(const char *library)
{
    struct ctapi api = load(library);
    pid_t child;
    int status;

    CHECK(api.init(1, 1) == 0);
    if ((child = fork()) == 0) {
        alarm(10);
        CHECK(transfer(&api, 1, 1, "\x20\x15\x01\x00\x01\x01", 6, &answer) == -127);
        CHECK(api.init(2, 2) == -127 && api.close(1) == -127);
        _exit(0);
    }
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    read_card(&api, 1, &answer);
}

static void file_limit(const char *library)
{
    struct rlimit limit;
    struct ctapi api;

    CHECK(getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_max > 600);
    limit.rlim_cur = 512;
    CHECK(setrlimit(RLIMIT_NOFILE, &limit) == 0);
    api = load(library);
    pause_for(100);
    CHECK(getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur == 512);
    open_and_read(&api, 1, 1, &answer);
    CHECK(getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur == 512);
}

static void *read_both(void *library)
{
    struct ctapi api = load(library);

    open_and_read(&api, 1, 1, &answer);
    open_and_read(&api, 1, 2, &answer);
    return NULL;
}

static void traps(const char *library)
{
    struct ctapi api;
    int round;

    feclearexcept(FE_ALL_EXCEPT);
    fesetround(FE_UPWARD);
    CHECK(feenableexcept(FE_ALL_EXCEPT) != -1);
    api = load(library);
    for (round = 0; round < 50; round++)
        open_and_read(&api, 1, 2, &answer);
    CHECK(fegetexcept() == FE_ALL_EXCEPT && fegetround() == FE_UPWARD && !fetestexcept(FE_ALL_EXCEPT));
}

static void late_variable(const char *library)
{
    char *file = strdup(getenv("CTAPI_CONFIG"));
    struct ctapi api;

    set_variable("CTAPI_CONFIG", "/nonexistent");
    api = load(library);
    CHECK(api.init(1, 1) == -127);
    set_variable("CTAPI_CONFIG", file);
    open_and_read(&api, 1, 1, &answer);
}

/* A daemon that collects its signals through a descriptor dies if another thread takes one. */
static void signals(const char *library)
{
    struct ctapi api = load(library);
    struct signalfd_siginfo info;
    const int wanted[] = {SIGTERM, SIGCHLD, SIGPROF, SIGRTMIN, SIGURG, SIGPIPE}, slack = prctl(PR_GET_TIMERSLACK);
    sigset_t blocked, after;
    size_t i;

    sigemptyset(&blocked);
    sigaddset(&blocked, SIGTRAP);
    sigaddset(&blocked, SIGCHLD);
    pthread_sigmask(SIG_BLOCK, &blocked, NULL);
    open_and_read(&api, 1, 1, &answer);
    pthread_sigmask(SIG_BLOCK, NULL, &after);
    CHECK(sigismember(&after, SIGTRAP) && !sigismember(&after, SIGTERM));
    CHECK(prctl(PR_GET_TIMERSLACK) == slack);

    for (i = 0; i < sizeof wanted / sizeof *wanted; i++) {
        sigaddset(&blocked, wanted[i]);
        pthread_sigmask(SIG_BLOCK, &blocked, NULL);
        kill(getpid(), wanted[i]);
        pause_for(100);
        CHECK(read(signalfd(-1, &blocked, SFD_NONBLOCK), &info, sizeof info) == sizeof info && (int)info.ssi_signo == wanted[i]);
    }
}

static void wide_result(const char *library)
{
    struct ctapi api = load(library);

    CHECK(((int (*)(uint16_t))(void (*)(void))api.close)(77) == -1);
}

/* The library is given by a relative path, and its configuration is beside it. */
static void changed_folder(const char *library)
{
    struct ctapi api = load(library);

    CHECK(chdir("/") == 0);
    open_and_read(&api, 1, 1, &answer);
}

/* The argument names two copies, with a colon between them. They must show different cards. */
static void two_copies(const char *libraries)
{
    char *first = strdup(libraries), *second = strchr(first, ':');
    struct ctapi one, two;
    struct answer other;

    *second++ = 0;
    one = load(first), two = load(second);
    CHECK(one.init(1, 1) == 0 && two.init(1, 1) == 0);
    read_card(&one, 1, &answer);
    read_card(&two, 1, &other);
    CHECK(answer.length != other.length && one.close(1) == 0);
    read_card(&two, 1, &other);
}

static struct ctapi shared;
static volatile int wait_result;

static void *wait_for_removal(void *unused)
{
    struct answer own;

    wait_result = transfer(&shared, 1, 1, "\x20\x15\x01\x00\x01\xFF", 6, &own);
    return unused;
}

static void side_by_side(const char *library)
{
    pthread_t thread;

    shared = load(library);
    CHECK(shared.init(1, 1) == 0 && pthread_create(&thread, NULL, wait_for_removal, NULL) == 0);
    pause_for(200);
    open_and_read(&shared, 2, 2, &answer);
    CHECK(wait_result == 0 && shared.close(1) == 0);
    CHECK(pthread_join(thread, NULL) == 0 && wait_result == -1);
}

static int count_threads(void)
{
    struct stat tasks;

    CHECK(stat("/proc/self/task", &tasks) == 0);
    return (int)tasks.st_nlink - 2;
}

/* Each round has a new caller. The library's thread serves them all, and Go adds a few of its own. */
static void threads(const char *library)
{
    pthread_t thread;
    int round;

    for (round = 0; round < 30; round++)
        CHECK(pthread_create(&thread, NULL, read_both, (void *)library) == 0 && pthread_join(thread, NULL) == 0);
    CHECK(count_threads() < 20);
}

/* A fault in Go's own code must still reach Go, which turns it into an error. */
static void bad_pointer(const char *library)
{
    struct ctapi api = load(library);
    uint8_t sad = 2;

    answer.length = sizeof answer.bytes;
    CHECK(api.data(1, (uint8_t *)8, &sad, 4, (uint8_t *)RESET_CT, &answer.length, answer.bytes) == -128);
    open_and_read(&api, 1, 1, &answer);
}

int main(int argc, char **argv)
{
    static const struct test tests[] = {
        {"reload", reload}, {"fork", forked_child}, {"file-limit", file_limit},
        {"traps", traps}, {"late-variable", late_variable}, {"signals", signals}, {"wide-result", wide_result},
        {"changed-folder", changed_folder}, {"two-copies", two_copies}, {"side-by-side", side_by_side},
        {"threads", threads}, {"bad-pointer", bad_pointer}, {NULL, NULL},
    };

    alarm(120);
    return run_test(tests, argc, argv);
}
