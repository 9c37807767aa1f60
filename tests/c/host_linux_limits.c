/* Hosts on Linux that exit, cancel a thread, or are short of descriptors or file size. Port 1 must have an eGK. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "client.h"

static struct answer answer;
static struct ctapi api;

#define GET_STATUS "\x20\x13\x00\x80\x00"
#define AWAIT_REMOVAL "\x20\x15\x01\x00\x01\xFF"

static void activate(void)
{
    CHECK(api.init(1, 1) == 0 && transfer(&api, 1, 1, REQUEST_ICC, 4, &answer) == 0x9001);
}

/* Has the test do its part, such as freezing pcscd, and waits for that. */
static void await_test(void)
{
    CHECK(puts("ready") >= 0 && fflush(stdout) == 0 && getchar() == '\n');
}

static atomic_bool stopping;
static atomic_int calls;

static void *poll_status(void *unused)
{
    for (; !stopping; calls++)
        transfer(&api, 1, 1, GET_STATUS, 5, &answer);
    return unused;
}

static void *select_often(void *unused)
{
    for (; !stopping; calls++)
        transfer(&api, 1, 0, SELECT_HCA, 11, &answer);
    return unused;
}

static void *reopen_often(void *unused)
{
    for (; !stopping; calls++) {
        api.init(1, 1);
        transfer(&api, 1, 1, REQUEST_ICC, 4, &answer);
        api.close(1);
    }
    return unused;
}

static void *await_removal(void *unused)
{
    transfer(&api, 1, 1, AWAIT_REMOVAL, 6, &answer);
    return unused;
}

static ssize_t write_slowly(void *cookie, const char *data, size_t length)
{
    (void)cookie, (void)data;
    pause_for(200);
    return (ssize_t)length;
}

/* The C library flushes streams after every destructor has run, so the thread goes on calling well beyond them. */
static void exit_beside(const char *library, void *(*activity)(void *))
{
    enum { OWN_CODE = 42 };

    api = load(library);
    activate();
    await_test();
    start_thread(activity, NULL);
    fputc('x', fopencookie(NULL, "w", (cookie_io_functions_t){.write = write_slowly}));
    pause_for(50);
    alarm(30);
    exit(OWN_CODE);
}

static void exit_polling(const char *library) { exit_beside(library, poll_status); }

static void exit_reading(const char *library) { exit_beside(library, select_often); }

static void exit_reopening(const char *library) { exit_beside(library, reopen_often); }

static void exit_waiting(const char *library) { exit_beside(library, await_removal); }

static pthread_t thread;

static void join_and_close(void)
{
    const int before = calls;

    while (calls < before + 3)
        pause_for(1);
    stopping = 1;
    CHECK(pthread_join(thread, NULL) == 0);
    CHECK(transfer(&api, 1, 1, EJECT_ICC, 4, &answer) == 0x9000 && api.close(1) == 0);
}

/* As a static object of C++ does, the host cleans up after the library's own exit handler has run. */
static void clean_up_at_exit(const char *library)
{
    atexit(join_and_close);
    api = load(library);
    activate();
    CHECK(pthread_create(&thread, NULL, poll_status, NULL) == 0);
}

/* The test holds the card's answer back until the thread has been cancelled. */
static void cancel(const char *library)
{
    void *result;

    api = load(library);
    activate();
    await_test();
    CHECK(pthread_create(&thread, NULL, select_often, NULL) == 0);
    await_test();
    CHECK(pthread_cancel(thread) == 0);
    await_test();
    alarm(15);
    CHECK(pthread_join(thread, &result) == 0 && result == PTHREAD_CANCELED);
    CHECK(transfer(&api, 1, 0, SELECT_HCA, 11, &answer) == 0x9000 && api.close(1) == 0);
    open_and_read(&api, 1, 1, &answer);
}

/* A wait makes Go use its poller. */
static void wait_a_second(void)
{
    CHECK(transfer(&api, 1, 1, "\x20\x15\x01\x00\x01\x01", 6, &answer) == 0x6200);
}

static void reopened_input(const char *library)
{
    api = load(library);
    CHECK(close(STDIN_FILENO) == 0 && close(STDERR_FILENO) == 0);
    activate();
    wait_a_second();
    CHECK(open("/dev/null", O_RDONLY) == STDIN_FILENO && dup(STDOUT_FILENO) == STDERR_FILENO);
    wait_a_second();
    read_card(&api, 1, &answer);
}

/* Each child has one descriptor more than the last. Once it has freed the others, each reaches the card. */
static void few_descriptors(const char *library)
{
    int spare, status;

    api = load(library);
    CHECK(close_range(3, ~0u, 0) == 0);
    for (spare = 0; spare < 9; spare++) {
        const pid_t child = fork();

        if (child == 0) {
            int code, taken = 0;

            alarm(60);
            CHECK(setrlimit(RLIMIT_NOFILE, &(struct rlimit){64, 64}) == 0);
            while (3 + taken + spare < 64)
                CHECK(dup(STDOUT_FILENO) == 3 + taken++);
            code = api.init(1, 1);
            if (code == 0)
                code = transfer(&api, 1, 1, "\x20\x12\x01\x00\x01\x01", 6, &answer);
            CHECK(code == -127 || (code == 0x9001 && transfer(&api, 1, 1, EJECT_ICC, 4, &answer) == 0x9000));
            CHECK(close_range(3, 2 + taken, 0) == 0);
            activate();
            CHECK(transfer(&api, 1, 1, EJECT_ICC, 4, &answer) == 0x9000 && api.close(1) == 0);
            _exit(0);
        }
        CHECK(waitpid(child, &status, 0) == child && status == 0);
    }
}

/* LOG names the log, which is longer than the limit. */
static void file_size(const char *library)
{
    struct stat before, after;

    CHECK(stat(getenv("LOG"), &before) == 0 && setrlimit(RLIMIT_FSIZE, &(struct rlimit){100, RLIM_INFINITY}) == 0);
    api = load(library);
    open_and_read(&api, 1, 1, &answer);
    CHECK(stat(getenv("LOG"), &after) == 0 && after.st_size == before.st_size);
    CHECK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){RLIM_INFINITY, RLIM_INFINITY}) == 0);
    open_and_read(&api, 1, 1, &answer);
    CHECK(stat(getenv("LOG"), &after) == 0 && after.st_size > before.st_size);
}

int main(int argc, char **argv)
{
    static const struct test tests[] = {
        {"exit-polling", exit_polling}, {"exit-reading", exit_reading}, {"exit-reopening", exit_reopening},
        {"exit-waiting", exit_waiting}, {"clean-up-at-exit", clean_up_at_exit}, {"cancel", cancel},
        {"reopened-input", reopened_input}, {"few-descriptors", few_descriptors}, {"file-size", file_size}, {NULL, NULL},
    };

    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    alarm(120);
    return run_test(tests, argc, argv);
}
