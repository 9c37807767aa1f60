/* Hosts on Windows that are short of address space, stack or TLS slots. Ports 1 and 2 must have a card each. */
#define _WIN32_WINNT 0x0A00
#pragma GCC diagnostic ignored "-Warray-bounds" /* GCC 12 takes NtCurrentTeb for a read near null */
#include <malloc.h>

#include "fill_windows.h"
#include "spy_windows.h"

#include <psapi.h>
#include <tlhelp32.h>

enum { MEGABYTE = 1 << 20 };

static struct answer answer;
static struct ctapi api;

static void read_both(void)
{
    open_and_read(&api, 1, 1, &answer);
    open_and_read(&api, 1, 2, &answer);
}

static void run_thread(LPTHREAD_START_ROUTINE run, SIZE_T stack)
{
    HANDLE thread = CreateThread(NULL, stack, run, NULL, STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);

    CHECK(thread && WaitForSingleObject(thread, INFINITE) == WAIT_OBJECT_0);
}

static double megabytes_taken(void)
{
    MEMORY_BASIC_INFORMATION region;
    const BYTE *address = NULL;
    double taken = 0;

    for (; VirtualQuery(address, &region, sizeof region); address += region.RegionSize) {
        if (region.State != MEM_FREE)
            taken += (double)region.RegionSize / MEGABYTE;
    }
    return taken;
}

static double megabytes_resident(void)
{
    PROCESS_MEMORY_COUNTERS counters;

    CHECK(GetProcessMemoryInfo(GetCurrentProcess(), &counters, sizeof counters));
    return (double)counters.WorkingSetSize / MEGABYTE;
}

static int count_threads(void)
{
    HANDLE snapshot = CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0);
    THREADENTRY32 thread = {.dwSize = sizeof thread};
    int count = 0;
    BOOL found;

    for (found = Thread32First(snapshot, &thread); found; found = Thread32Next(snapshot, &thread))
        count += thread.th32OwnerProcessID == GetCurrentProcessId();
    CHECK(CloseHandle(snapshot));
    return count;
}

static DWORD WINAPI signal_and_sleep(void *event)
{
    SetEvent(event);
    Sleep(INFINITE);
    return 0;
}

/* Wine gives a thread stacks of its own beside the one that is asked for. */
static double megabytes_of_a_thread(void)
{
    HANDLE runs = CreateEventW(NULL, FALSE, FALSE, NULL);
    const double before = megabytes_taken();

    CHECK(CreateThread(NULL, MEGABYTE, signal_and_sleep, runs, STACK_SIZE_PARAM_IS_A_RESERVATION, NULL));
    CHECK(WaitForSingleObject(runs, INFINITE) == WAIT_OBJECT_0);
    return megabytes_taken() - before;
}

/* Go makes another thread whenever it finds none idle, which depends on the scheduler. So the limit is for the usual number. */
static void address_space(const char *library)
{
    enum { USUAL_THREADS = 7 };
    const int own_threads = count_threads() + 1;
    const double thread = megabytes_of_a_thread(), before = megabytes_taken(), resident = megabytes_resident();
    double added;
    int round, threads;

    api = load(library);
    for (round = 0; round < 10; round++)
        read_both();
    added = megabytes_taken() - before;
    threads = count_threads() - own_threads;
    printf("# %.1f MB of address space with %d threads of %.1f MB, %.1f MB resident\n", added, threads, thread, megabytes_resident() - resident);
    CHECK(added + (USUAL_THREADS - threads) * thread < 48 + thread);
    CHECK(threads < 2 * USUAL_THREADS);
}

/* At first there is no room for the call's thread, and then none for Go. */
static void full_address_space(const char *library)
{
    void *room_for_a_thread = VirtualAlloc(NULL, 5 * MEGABYTE, MEM_RESERVE, PAGE_NOACCESS);

    api = load(library);
    fill(MEGABYTE);
    CHECK(api.init(1, 1) == -127);
    CHECK(VirtualFree(room_for_a_thread, 0, MEM_RELEASE) && api.init(1, 1) == -127);
    unfill();
    read_both();
}

/* The host has 100 MB free, in gaps of 10 MB. */
static void small_gaps(const char *library)
{
    void *gaps[10];
    size_t i;

    for (i = 0; i < ARRAYSIZE(gaps); i++) {
        CHECK(gaps[i] = VirtualAlloc(NULL, 10 * MEGABYTE, MEM_RESERVE, PAGE_NOACCESS));
        CHECK(VirtualAlloc(NULL, 10 * MEGABYTE, MEM_RESERVE, PAGE_NOACCESS));
    }
    fill(MEGABYTE);
    for (i = 0; i < ARRAYSIZE(gaps); i++)
        VirtualFree(gaps[i], 0, MEM_RELEASE);
    api = load(library);
    read_both();
}

static void fill_with_heap(void)
{
    static void *volatile last;

    fill(64 << 10);
    while ((last = malloc(32 << 10)))
        continue;
}

static DWORD WINAPI read_on_thread(void *unused)
{
    (void)unused;
    read_both();
    return 0;
}

static void huge_stack(const char *library)
{
    api = load(library);
    run_thread(read_on_thread, 256 * MEGABYTE);
}

static void open_and_reset(void)
{
    CHECK(api.init(1, 1) == 0);
    CHECK(transfer(&api, 1, 1, RESET_CT, 4, &answer) == 0x9000);
    CHECK(api.close(1) == 0);
}

static __attribute__((noinline)) void with_little_left(SIZE_T left, void (*calls)(void))
{
    ULONG_PTR low, high;
    volatile char *used;

    GetCurrentThreadStackLimits(&low, &high);
    used = alloca((ULONG_PTR)__builtin_frame_address(0) - low - left);
    *used = 0;
    calls();
    *used = 0; /* or the compiler would free the stack first */
}

/* Wine makes no stack below 1 MB, so the host uses its own up. The last 12 KB are guard pages. */
static DWORD WINAPI spend_stack(void *unused)
{
    SIZE_T left;

    (void)unused;
    for (left = 16 << 10; left < 200 << 10; left += 16 << 10)
        with_little_left(left, open_and_reset);
    return 0;
}

static void spent_stack(const char *library)
{
    api = load(library);
    run_thread(spend_stack, MEGABYTE);
}

static DWORD WINAPI do_nothing(void *unused)
{
    (void)unused;
    return 0;
}

static data_function real_data;

static int8_t CALL data_with_a_thread(uint16_t ctn, uint8_t *dad, uint8_t *sad, uint16_t lenc, uint8_t *command, uint16_t *lenr, uint8_t *response)
{
    const int8_t code = real_data(ctn, dad, sad, lenc, command, lenr, response);
    const int got_a_thread = code != -127;

    CHECK(got_a_thread);
    return code;
}

static HANDLE filled;

static DWORD WINAPI await_removal(void *unused)
{
    struct answer own;

    (void)unused;
    CHECK(WaitForSingleObject(filled, INFINITE) == WAIT_OBJECT_0);
    CHECK(transfer(&api, 2, 1, "\x20\x15\x01\x00\x01\xFF", 6, &own) == -1);
    return 0;
}

/*
 * After CT_init, the host takes all that is free, again and again. The library then needs
 * a thread for a second call at once, and more heap for a large configuration.
 */
static void filled_later(const char *library)
{
    static char text[1000000] = "[default]\nbackend = virtual\ncard = demo:egk\n;";
    HANDLE waiter;
    int round;

    memset(text + strlen(text), 'x', sizeof text - 1 - strlen(text));
    api = load(library);
    real_data = api.data;
    api.data = data_with_a_thread;
    CHECK(filled = CreateEventW(NULL, FALSE, FALSE, NULL));
    CHECK(waiter = CreateThread(NULL, 0, await_removal, NULL, 0, NULL));
    run_thread(do_nothing, MEGABYTE); /* Wine loads a library of its own when the first thread ends */
    CHECK(api.init(1, 2) == 0 && api.init(2, 1) == 0);
    configure("large.ini", text);
    fill_with_heap();
    CHECK(SetEvent(filled));
    for (round = 0; round < 30; round++) {
        fill_with_heap();
        read_card(&api, 1, &answer);
    }
    CHECK(api.close(2) == 0 && WaitForSingleObject(waiter, INFINITE) == WAIT_OBJECT_0);
    for (round = 0; round < 3; round++) {
        fill_with_heap();
        read_both();
    }
}

enum { OWN_EXCEPTION = 0x60C7A910 };

static LONG WINAPI resume_own(EXCEPTION_POINTERS *exception)
{
    return exception->ExceptionRecord->ExceptionCode == OWN_EXCEPTION ? EXCEPTION_CONTINUE_EXECUTION : EXCEPTION_CONTINUE_SEARCH;
}

/* Fails at once where Go's handler would fault again and again. */
static LONG WINAPI fail_on_fault(EXCEPTION_POINTERS *exception)
{
    CHECK(exception->ExceptionRecord->ExceptionCode != EXCEPTION_ACCESS_VIOLATION);
    return EXCEPTION_CONTINUE_SEARCH;
}

/* The host uses the field in which Go keeps its state when it gets no slot. Port 6 loads a DLL, which uses it too. */
static void with_slots_taken(const char *library, int slots)
{
    void *volatile *field = &((NT_TIB *)NtCurrentTeb())->ArbitraryUserPointer;
    void *own = VirtualAlloc(NULL, 1, MEM_RESERVE, PAGE_NOACCESS);

    CHECK(LoadLibraryA("advapi32.dll") && AddVectoredExceptionHandler(0, resume_own));
    while (slots-- && TlsAlloc() != TLS_OUT_OF_INDEXES)
        continue;
    api = load(library);
    run_thread(read_on_thread, MEGABYTE);
    CHECK(AddVectoredExceptionHandler(1, fail_on_fault));
    *field = own;
    read_both();
    api.init(1, 6);
    CHECK(GetModuleHandleA("winscard.dll") != NULL);
    RaiseException(OWN_EXCEPTION, 0, 0, NULL);
    CHECK(*field == own);
}

static void many_slots(const char *library)
{
    with_slots_taken(library, TLS_MINIMUM_AVAILABLE);
}

static void all_slots(const char *library)
{
    with_slots_taken(library, INT_MAX);
}

static BOOL WINAPI no_set_context(HANDLE thread, const CONTEXT *context)
{
    (void)thread, (void)context;
    CHECK(!"SetThreadContext is never called");
    return FALSE;
}

/* Go suspends a thread before each SetThreadContext, and far more often than it goes on to that. */
static DWORD WINAPI no_suspend(HANDLE thread)
{
    (void)thread;
    CHECK(!"SuspendThread is never called");
    return 0;
}

static DWORD WINAPI read_often(void *port)
{
    struct answer own;
    int round;

    for (round = 0; round < 30; round++)
        open_and_read(&api, (uint16_t)(ULONG_PTR)port, (uint16_t)(ULONG_PTR)port, &own);
    return 0;
}

static void thread_context(const char *library)
{
    HANDLE threads[4];
    ULONG_PTR i;

    configure("busy.ini", "[default]\nbackend = virtual\ncard = demo:egk\n");
    api = load(library);
    replace_import(api.handle, "SetThreadContext", (any_function)no_set_context);
    replace_import(api.handle, "SuspendThread", (any_function)no_suspend);
    for (i = 0; i < ARRAYSIZE(threads); i++)
        threads[i] = CreateThread(NULL, 0, read_often, (void *)(i + 1), 0, NULL);
    CHECK(WaitForMultipleObjects(ARRAYSIZE(threads), threads, TRUE, INFINITE) == WAIT_OBJECT_0);
}

int main(int argc, char **argv)
{
    static const struct test tests[] = {
        {"address-space", address_space}, {"full-address-space", full_address_space}, {"huge-stack", huge_stack},
        {"spent-stack", spent_stack}, {"many-slots", many_slots}, {"all-slots", all_slots},
        {"small-gaps", small_gaps}, {"filled-later", filled_later},
        {"thread-context", thread_context}, {NULL, NULL},
    };

    return run_test(tests, argc, argv);
}
