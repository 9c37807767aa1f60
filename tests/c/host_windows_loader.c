/* Hosts whose plug-in calls from its initialization and clean-up. Ports 1 and 2 must have a card each. */
#define _WIN32_WINNT 0x0A00
#include "spy_windows.h"

static struct answer answer;
static struct ctapi api;

static void (*on_attach)(void), (*on_detach)(void);
static volatile DWORD locking_thread;

/* plugin.dll calls it from DllMain. */
__declspec(dllexport) void under_lock(DWORD reason)
{
    void (*run)(void) = reason == DLL_PROCESS_ATTACH ? on_attach : reason == DLL_PROCESS_DETACH ? on_detach : NULL;

    if (run) {
        locking_thread = GetCurrentThreadId();
        run();
        locking_thread = 0;
    }
}

static volatile int closing;

/* A new thread cannot run under the lock. Only CT_close may leave one behind, to run afterwards. */
static HANDLE WINAPI no_thread_under_lock(SECURITY_ATTRIBUTES *security, SIZE_T stack, LPTHREAD_START_ROUTINE run,
                                          void *argument, DWORD flags, DWORD *id)
{
    CHECK(GetCurrentThreadId() != locking_thread || closing);
    return CreateThread(security, stack, run, argument, flags, id);
}

/* Waiting for such a thread is the deadlock. This fails at once instead. */
static DWORD WINAPI no_wait_under_lock(HANDLE object, DWORD milliseconds)
{
    CHECK(GetCurrentThreadId() != locking_thread);
    return WaitForSingleObject(object, milliseconds);
}

static BOOL WINAPI no_sleep_under_lock(CONDITION_VARIABLE *condition, SRWLOCK *lock, DWORD milliseconds, ULONG flags)
{
    CHECK(GetCurrentThreadId() != locking_thread);
    return SleepConditionVariableSRW(condition, lock, milliseconds, flags);
}

static void load_watched(const char *library)
{
    api = load(library);
    replace_import(api.handle, "CreateThread", (any_function)no_thread_under_lock);
    replace_import(api.handle, "WaitForSingleObject", (any_function)no_wait_under_lock);
    replace_import(api.handle, "SleepConditionVariableSRW", (any_function)no_sleep_under_lock);
}

static HMODULE load_plugin(void (*attach)(void), void (*detach)(void))
{
    HMODULE plugin;

    on_attach = attach, on_detach = detach;
    CHECK((plugin = LoadLibraryA("plugin.dll")) != NULL);
    return plugin;
}

static int to_terminal(uint16_t ctn, const char *command)
{
    return transfer(&api, ctn, 1, command, 4, &answer);
}

static void open_several(void)
{
    CHECK(api.init(1, 1) == 0 && to_terminal(1, RESET_CT) == -127);
    CHECK(api.init(2, 2) == 0 && api.close(2) == 0 && api.close(2) == -1);
    CHECK(api.init(3, 5) == 0); /* libusb is missing */
    CHECK(api.init(4, 2) == 0);
}

static void first_init(const char *library)
{
    load_watched(library);
    load_plugin(open_several, NULL);
    read_card(&api, 1, &answer);
    CHECK(api.close(1) == 0 && to_terminal(2, RESET_CT) == -1);
    CHECK(to_terminal(3, RESET_CT) == -127 && to_terminal(3, RESET_CT) == -127);
    CHECK(api.close(3) == 0 && api.close(3) == -1);
    CHECK(api.close(4) == 0 && to_terminal(4, RESET_CT) == -1);
}

static void open_port_1(void)
{
    CHECK(api.init(1, 1) == 0);
}

static void eject_and_close(void)
{
    CHECK(to_terminal(1, EJECT_ICC) == -127);
    closing = 1;
    CHECK(api.close(1) == 0);
    closing = 0;
    CHECK(api.close(1) == -1);
}

/* The plug-in is loaded for each card. In between, its reader is free for another ctn. */
static void freed_plugin(const char *library)
{
    int round;

    load_watched(library);
    for (round = 0; round < 5; round++) {
        HMODULE plugin = load_plugin(open_port_1, eject_and_close);

        read_card(&api, 1, &answer);
        CHECK(FreeLibrary(plugin));
        open_and_read(&api, 2, 1, &answer);
    }
}

/* The terminal is closed although the host never calls again. */
static void last_close(const char *library)
{
    int waited;

    DeleteFileA("last-close.log");
    configure("last-close.ini", "[port 1]\nbackend = virtual\ncard = demo:kvk\n[log]\nfile = last-close.log\nlevel = debug\n");
    load_watched(library);
    CHECK(api.init(1, 1) == 0 && to_terminal(1, REQUEST_ICC) == 0x9000);
    CHECK(FreeLibrary(load_plugin(NULL, eject_and_close)));
    for (waited = 0; !file_has("last-close.log", "msg=CT_close"); waited++) {
        CHECK(waited < 750);
        pause_for(20);
    }
}

static void close_at_exit(void)
{
    CHECK(to_terminal(1, EJECT_ICC) == -127 && api.close(1) == 0 && api.init(1, 1) == -127);
    puts("PASSED");
    fflush(stdout);
}

/* Delphi's finalization runs so. */
static void process_exit(const char *library)
{
    load_watched(library);
    load_plugin(NULL, close_at_exit);
    CHECK(api.init(1, 2) == 0 && to_terminal(1, REQUEST_ICC) == 0x9001);
    ExitProcess(0);
}

int main(int argc, char **argv)
{
    static const struct test tests[] = {
        {"first-init", first_init}, {"freed-plugin", freed_plugin}, {"last-close", last_close},
        {"process-exit", process_exit}, {NULL, NULL},
    };

    return run_test(tests, argc, argv);
}
