/* The build makes Go's runtime call each go_X here in place of the system's function X. */
#include <windows.h>
#include <wchar.h>

#include "../host.h"
#include "runtime.h"

/* MinGW's headers lack it. */
BYTE *WINAPI RtlGetCurrentPeb(void);

atomic_bool runtime_is_starting;

/*
 * Go's handlers see every exception of the process, and read Go's state of the thread
 * before they look where it arose. They are shown only those of Go's own code.
 */
static PVECTORED_EXCEPTION_HANDLER go_exception_handler, go_continue_handler;

static bool arose_in_go(const EXCEPTION_POINTERS *exception)
{
#ifdef _WIN64
    return is_go_code(exception->ContextRecord->Rip);
#else
    return is_go_code(exception->ContextRecord->Eip);
#endif
}

static LONG WINAPI on_exception(EXCEPTION_POINTERS *exception)
{
    return arose_in_go(exception) ? go_exception_handler(exception) : EXCEPTION_CONTINUE_SEARCH;
}

static LONG WINAPI on_continue(EXCEPTION_POINTERS *exception)
{
    return arose_in_go(exception) ? go_continue_handler(exception) : EXCEPTION_CONTINUE_SEARCH;
}

void *WINAPI go_AddVectoredExceptionHandler(ULONG first, PVECTORED_EXCEPTION_HANDLER handler)
{
    go_exception_handler = handler;
    return AddVectoredExceptionHandler(first, on_exception);
}

/* Go adds a first and a last one. In a library, the last does nothing. */
void *WINAPI go_AddVectoredContinueHandler(ULONG first, PVECTORED_EXCEPTION_HANDLER handler)
{
    if (!first)
        return NULL;
    go_continue_handler = handler;
    return AddVectoredContinueHandler(first, on_continue);
}

/*
 * The console's events and the notice of a wake-up from standby would enter Go on the
 * system's threads. The first serve os/signal, which the library does not use. Without
 * the second, a time-out that spans a standby runs on afterwards.
 */
BOOL WINAPI go_SetConsoleCtrlHandler(PHANDLER_ROUTINE handler, BOOL add)
{
    (void)handler, (void)add;
    return TRUE;
}

HMODULE WINAPI go_LoadLibraryExW(const WCHAR *name, HANDLE file, DWORD flags)
{
    if (runtime_is_starting && wcscmp(name, L"powrprof.dll") == 0)
        return NULL;
    return LoadLibraryExW(name, file, flags);
}

static HANDLE WINAPI no_standard_handle(DWORD which)
{
    (void)which;
    return INVALID_HANDLE_VALUE;
}

/*
 * Package os would bind a standard handle that is an overlapped pipe to Go's completion port, which
 * then takes the host's completions (golang.org/issue/80979). So it is told that there are none.
 */
FARPROC WINAPI go_GetProcAddress(HMODULE module, const char *name)
{
    if (!IS_INTRESOURCE(name) && strcmp(name, "GetStdHandle") == 0)
        return (FARPROC)(void (*)(void))no_standard_handle;
    return GetProcAddress(module, name);
}

/* The runtime reads its environment through this pair. Package os asks the system for each variable. */
WCHAR *WINAPI go_GetEnvironmentStringsW(void)
{
    static WCHAR environment[] = L"" GO_DEBUG "\0" GO_PROCESSORS "\0" GO_COLLECTOR "\0";

    return environment;
}

BOOL WINAPI go_FreeEnvironmentStringsW(WCHAR *environment)
{
    (void)environment;
    return TRUE;
}

/* These four settings are the host's. Go ignores the results. */
UINT WINAPI go_SetErrorMode(UINT mode)
{
    (void)mode;
    return 0;
}

HRESULT WINAPI go_WerSetFlags(DWORD flags)
{
    (void)flags;
    return S_OK;
}

BOOL WINAPI go_SetProcessPriorityBoost(HANDLE process, BOOL disable)
{
    (void)process, (void)disable;
    return TRUE;
}

LPTOP_LEVEL_EXCEPTION_FILTER WINAPI go_SetUnhandledExceptionFilter(LPTOP_LEVEL_EXCEPTION_FILTER filter)
{
    (void)filter;
    return NULL;
}

static BOOL CALLBACK start(PINIT_ONCE once, PVOID parameter, PVOID *context)
{
    /* Go sets this bit of the process environment block, which changes how the host's paths are read. */
    enum { PEB_FLAGS = 3, LONG_PATHS = 0x80 };
    static char *arguments[] = {"ctapi", NULL};
    BYTE *flags = RtlGetCurrentPeb() + PEB_FLAGS;
    BYTE long_paths = *flags & LONG_PATHS;

    (void)once, (void)parameter, (void)context;
    if (!has_room_to_start())
        return FALSE;
    runtime_is_starting = true;
    go_constructor(1, arguments);
    ctapiGoStarted();
    runtime_is_starting = false;
    set_spare_aside();
    *flags = (*flags & ~LONG_PATHS) | long_paths;
    return TRUE;
}

bool runtime_start(void)
{
    static INIT_ONCE once = INIT_ONCE_STATIC_INIT;

    return InitOnceExecuteOnce(&once, start, NULL, NULL);
}
