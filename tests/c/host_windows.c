/* What hosts do to a DLL on Windows. Ports 1 and 2 must have a card each. */
#define _WIN32_WINNT 0x0A00
#include <wchar.h>

#include "client.h"

BYTE *WINAPI RtlGetCurrentPeb(void);
HRESULT WINAPI WerGetFlags(HANDLE process, PDWORD flags);

static struct answer answer;

static void reload(const char *library)
{
    int round;

    for (round = 0; round < 100; round++) {
        struct ctapi api = load(library);
        open_and_read(&api, 1, 1, &answer);
        unload(&api);
        CHECK(GetModuleHandleA(library) != NULL);
    }
}

static void load_only(const char *library)
{
    int round;

    for (round = 0; round < 100; round++) {
        struct ctapi api = load(library);
        unload(&api);
        CHECK(GetModuleHandleA(library) != NULL);
    }
}

#ifdef __i386__
/* Calls as stdcall does, and returns how far the stack pointer has moved. All of eax goes to *result. */
static int stack_drift(void (*function)(void), const uintptr_t *arguments, int count, int *result)
{
    int drift;

    __asm__ volatile("movl %%esp, %%edi\n"
                     "1: pushl -4(%%edx,%%ecx,4)\n"
                     "loop 1b\n"
                     "call *%%eax\n"
                     "xchgl %%esp, %%edi\n"
                     "subl %%esp, %%edi"
                     : "=a"(*result), "=&D"(drift), "+c"(count), "+d"(arguments)
                     : "0"(function)
                     : "memory", "cc");
    return drift;
}

static void stack(const char *library)
{
    struct ctapi api = load(library);
    uint8_t dad = 1, sad = 2;
    uint16_t lenr = 2;
    const uintptr_t init[] = {0xABCD0001, 0xABCD0001}; /* the upper halves are undefined */
    const uintptr_t data[] = {1, (uintptr_t)&dad, (uintptr_t)&sad, 0xABCD0004, (uintptr_t)RESET_CT, (uintptr_t)&lenr,
                              (uintptr_t)answer.bytes};
    int result;

    CHECK(stack_drift((void (*)(void))api.init, init, 2, &result) == 0 && result == 0);
    CHECK(stack_drift((void (*)(void))api.data, data, 7, &result) == 0 && result == 0 && answer.bytes[0] == 0x90);
    CHECK(stack_drift((void (*)(void))api.close, init, 1, &result) == 0 && result == 0);
    CHECK(stack_drift((void (*)(void))api.close, init, 1, &result) == 0 && result == -1);
}

/* Programs that MSVC has linked ask by the decorated names, and some by number. */
static void decorated(const char *library)
{
    static const char *const names[] = {"CT_close", "CT_data", "CT_init", "_CT_close@4", "_CT_data@28", "_CT_init@8"};
    struct ctapi api = load(library);
    size_t i;

    for (i = 0; i < ARRAYSIZE(names); i++) {
        CHECK(GetProcAddress(api.handle, names[i]) == GetProcAddress(api.handle, names[i % 3]));
        CHECK(GetProcAddress(api.handle, names[i]) == GetProcAddress(api.handle, MAKEINTRESOURCEA(i + 1)));
    }
}
#endif

static void traps(const char *library)
{
    const uint16_t delphi = 0x1372; /* invalid operation, division by zero and overflow trap */
    const uint32_t all_unmasked = 0;
    uint16_t x87;
    uint32_t sse;
    struct ctapi api;
    int round;

    __asm__ volatile("fnclex; fldcw %0; ldmxcsr %1" : : "m"(delphi), "m"(all_unmasked));
    api = load(library);
    for (round = 0; round < 5; round++)
        open_and_read(&api, 1, 2, &answer);
    __asm__ volatile("fnstcw %0; stmxcsr %1" : "=m"(x87), "=m"(sse));
    CHECK(x87 == delphi && sse == all_unmasked);
}

static LONG WINAPI own_filter(EXCEPTION_POINTERS *exception)
{
    if (exception->ExceptionRecord->ExceptionCode == 0xE0C7A910) {
        puts("PASSED");
        fflush(stdout);
        _Exit(0);
    }
    return EXCEPTION_EXECUTE_HANDLER;
}

static void exception_filter(const char *library)
{
    struct ctapi api;

    SetUnhandledExceptionFilter(own_filter);
    api = load(library);
    open_and_read(&api, 1, 1, &answer);
    CHECK(SetUnhandledExceptionFilter(own_filter) == own_filter);
    RaiseException(0xE0C7A910, 0, 0, NULL);
    CHECK(!"the host's filter was called");
}

static void process_state(const char *library)
{
    const BYTE *flags = RtlGetCurrentPeb() + 3, flags_before = *flags;
    DWORD reporting[2] = {0, 0};
    BOOL no_boost[2] = {FALSE, FALSE};
    struct ctapi api;

    SetErrorMode(0);
    WerGetFlags(GetCurrentProcess(), &reporting[0]);
    GetProcessPriorityBoost(GetCurrentProcess(), &no_boost[0]);
    api = load(library);
    open_and_read(&api, 1, 1, &answer);
    WerGetFlags(GetCurrentProcess(), &reporting[1]);
    GetProcessPriorityBoost(GetCurrentProcess(), &no_boost[1]);
    CHECK(GetErrorMode() == 0);
    CHECK(*flags == flags_before);
    CHECK(reporting[0] == reporting[1] && no_boost[0] == no_boost[1]);
}

/* The folder beneath the argument has two renamed copies, each with its own .ini and another card. */
static void two_copies(const char *parent)
{
    struct ctapi one, two;
    struct answer other;

    set_variable("CTAPI_CONFIG", NULL);
    CHECK(SetCurrentDirectoryA(parent));
    one = functions_of(LoadLibraryW(L".\\Praxis M\u00FCller \u0141\\ctorg32.dll"), "ctorg32.dll");
    two = functions_of(LoadLibraryW(L".\\Praxis M\u00FCller \u0141\\ctpcsc32kv.dll"), "ctpcsc32kv.dll");
    CHECK(SetCurrentDirectoryA("C:\\") && one.init(1, 1) == 0 && two.init(1, 1) == 0);
    read_card(&one, 1, &answer);
    read_card(&two, 1, &other);
    CHECK(answer.length != other.length && one.close(1) == 0);
    read_card(&two, 1, &other);
}

/* Copies of winscard.dll and libusb-1.0.dll lie beside this program and in its working directory. */
static void planted(const char *library)
{
    struct ctapi api = load(library);
    char path[MAX_PATH], system[MAX_PATH], system32[MAX_PATH] = "";

    api.init(1, 4); /* pcsc */
    CHECK(GetModuleFileNameA(GetModuleHandleA("winscard.dll"), path, sizeof path) && GetSystemDirectoryA(system, sizeof system));
    GetSystemWow64DirectoryA(system32, sizeof system32);
    *strrchr(path, '\\') = 0;
    CHECK(_stricmp(path, system) == 0 || _stricmp(path, system32) == 0);
    CHECK(api.init(2, 5) == -127); /* usb */
    CHECK(GetModuleHandleA("libusb-1.0.dll") == NULL && !GetEnvironmentVariableA("PLANTED", path, sizeof path));
}

/* The runtime would print a line for each package. */
static void godebug(const char *library)
{
    struct ctapi api;

    set_variable("GODEBUG", "inittrace=1");
    api = load(library);
    open_and_read(&api, 1, 1, &answer);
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

/* Node.js and others start a program with overlapped pipes. A handle can be bound to one completion port only. */
static void standard_handles(const char *library)
{
    static const DWORD standard[] = {STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, STD_ERROR_HANDLE};
    HANDLE pipes[ARRAYSIZE(standard)];
    struct ctapi api;
    char name[64];
    size_t i;

    for (i = 0; i < ARRAYSIZE(standard); i++) {
        sprintf(name, "\\\\.\\pipe\\ctapi-test-%lu-%lu", GetCurrentProcessId(), standard[i]);
        pipes[i] = CreateNamedPipeA(name, PIPE_ACCESS_DUPLEX | FILE_FLAG_OVERLAPPED, PIPE_REJECT_REMOTE_CLIENTS, 1, 0, 0, 0, NULL);
        CHECK(pipes[i] != INVALID_HANDLE_VALUE && SetStdHandle(standard[i], pipes[i]));
        CHECK(CreateFileA(name, GENERIC_READ | GENERIC_WRITE, 0, NULL, OPEN_EXISTING, 0, NULL) != INVALID_HANDLE_VALUE);
    }
    api = load(library);
    open_and_read(&api, 1, 1, &answer);
    for (i = 0; i < ARRAYSIZE(standard); i++)
        CHECK(CreateIoCompletionPort(pipes[i], NULL, 0, 0) && GetStdHandle(standard[i]) == pipes[i]);
}

enum { OWN_CODE = 42 };
static struct ctapi shared;
static volatile LONG calling;

static THREAD reopen_often(void *number)
{
    const uint16_t port = (uint16_t)(ULONG_PTR)number;
    struct answer own;

    CHECK(shared.init(port, port) == 0);
    InterlockedIncrement(&calling);
    for (;;) {
        transfer(&shared, port, 1, REQUEST_ICC, 4, &own);
        transfer(&shared, port, 1, "\x20\x13\x00\x80\x00", 5, &own);
        shared.init(port, port);
    }
    return 0;
}

static THREAD await_removal(void *unused)
{
    (void)unused;
    CHECK(shared.init(2, 2) == 0);
    InterlockedIncrement(&calling);
    transfer(&shared, 2, 1, "\x20\x15\x01\x00\x01\xFF", 6, &answer);
    CHECK(!"the wait outlasts the process");
    return 0;
}

static void linger(void)
{
    pause_for(50);
}

/* Exits while threads are in calls on a virtual terminal and on PC/SC. */
static void exit_now(const char *library)
{
    atexit(linger);
    set_variable("CARD", "egk"); /* for the stand-in of winscard.dll */
    shared = load(library);
    start_thread(reopen_often, (void *)1);
    start_thread(reopen_often, (void *)4);
    start_thread(await_removal, NULL);
    while (calling < 3)
        pause_for(1);
    exit(OWN_CODE);
}

/* Each child shares this program's output, where nothing may appear. */
static void exits(const char *library)
{
    char program[MAX_PATH], line[3 * MAX_PATH];
    int round;

    CHECK(GetModuleFileNameA(NULL, program, sizeof program));
    for (round = 0; round < 3; round++) {
        STARTUPINFOA start = {.cb = sizeof start, .dwFlags = STARTF_USESTDHANDLES,
                              .hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE), .hStdError = GetStdHandle(STD_ERROR_HANDLE)};
        PROCESS_INFORMATION child;
        DWORD code;

        snprintf(line, sizeof line, "host exit-now \"%s\"", library);
        CHECK(CreateProcessA(program, line, NULL, NULL, TRUE, 0, NULL, NULL, &start, &child));
        if (WaitForSingleObject(child.hProcess, 120000) != WAIT_OBJECT_0)
            TerminateProcess(child.hProcess, 1);
        CHECK(GetExitCodeProcess(child.hProcess, &code) && code == OWN_CODE);
    }
}

/* The argument is our program. The system itself must understand its manifest. */
static void manifest(const char *program)
{
    static const GUID windows10 = {0x8E0F7A12, 0xBFB3, 0x4FE8, {0xB9, 0xA5, 0x48, 0xFD, 0x50, 0xA1, 0x5A, 0x9A}};
    const ACTCTXA source = {.cbSize = sizeof source, .dwFlags = ACTCTX_FLAG_RESOURCE_NAME_VALID, .lpSource = program,
                            .lpResourceName = CREATEPROCESS_MANIFEST_RESOURCE_ID};
    HANDLE context = CreateActCtxA(&source);
    ACTIVATION_CONTEXT_RUN_LEVEL_INFORMATION level;
    struct {
        DWORD count;
        _Alignas(8) GUID first; /* MinGW's header has an older layout */
        ULONGLONG rest[2];
    } systems;
    WCHAR long_paths[8];

    CHECK(context != INVALID_HANDLE_VALUE);
    CHECK(QueryActCtxW(0, context, NULL, RunlevelInformationInActivationContext, &level, sizeof level, NULL));
    CHECK(level.RunLevel == ACTCTX_RUN_LEVEL_AS_INVOKER);
    CHECK(QueryActCtxW(0, context, NULL, CompatibilityInformationInActivationContext, &systems, sizeof systems, NULL));
    CHECK(systems.count == 1 && IsEqualGUID(&systems.first, &windows10));
    CHECK(QueryActCtxSettingsW(0, context, L"http://schemas.microsoft.com/SMI/2016/WindowsSettings", L"longPathAware", long_paths,
                               ARRAYSIZE(long_paths), NULL));
    CHECK(wcscmp(long_paths, L"true") == 0);
}

int main(int argc, char **argv)
{
    static const struct test tests[] = {
#ifdef __i386__
        {"stack", stack}, {"decorated", decorated},
#endif
        {"reload", reload}, {"load-only", load_only}, {"traps", traps}, {"exception-filter", exception_filter},
        {"process-state", process_state}, {"two-copies", two_copies}, {"planted", planted},
        {"godebug", godebug}, {"bad-pointer", bad_pointer}, {"manifest", manifest},
        {"standard-handles", standard_handles}, {"exit", exits}, {"exit-now", exit_now}, {NULL, NULL},
    };

    return run_test(tests, argc, argv);
}
