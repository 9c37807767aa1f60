#include <windows.h>
#include <stdlib.h>

#include "host.h"

/* MinGW's headers lack the first, and its werapi.h does not compile. */
BYTE *WINAPI RtlGetCurrentPeb(void);
HRESULT WINAPI WerGetFlags(HANDLE process, PDWORD flags);
HRESULT WINAPI WerSetFlags(DWORD flags);

enum { LONGEST_PATH = 32768, ERR_HTSI = -128 };

/* Go sets this bit of the process environment block, which changes how the host's paths are read. */
enum { PEB_FLAGS = 3, LONG_PATHS = 0x80 };

static HMODULE self;

/* Hosts free the DLL after every card, which would unmap the code of running threads. */
__attribute__((constructor)) static void on_load(void)
{
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                       (LPCWSTR)&self, &self);
}

static BOOL CALLBACK start(PINIT_ONCE once, PVOID parameter, PVOID *context)
{
    static char *arguments[] = {"ctapi", NULL};
    HANDLE process = GetCurrentProcess();
    BYTE *flags = RtlGetCurrentPeb() + PEB_FLAGS;
    BYTE long_paths = *flags & LONG_PATHS;
    UINT error_mode = GetErrorMode();
    LPTOP_LEVEL_EXCEPTION_FILTER filter = SetUnhandledExceptionFilter(NULL);
    DWORD reporting = 0;
    BOOL no_boost = FALSE;

    (void)once, (void)parameter, (void)context;
    SetUnhandledExceptionFilter(filter);
    WerGetFlags(process, &reporting);
    GetProcessPriorityBoost(process, &no_boost);

    go_constructor(1, arguments);
    ctapiGoStarted();

    SetErrorMode(error_mode);
    SetUnhandledExceptionFilter(filter);
    WerSetFlags(reporting);
    SetProcessPriorityBoost(process, no_boost);
    *flags = (*flags & ~LONG_PATHS) | long_paths;
    return TRUE;
}

int host_ready(void)
{
    static INIT_ONCE once = INIT_ONCE_STATIC_INIT;

    return InitOnceExecuteOnce(&once, start, NULL, NULL);
}

static void narrow(const WCHAR *wide, DWORD length, char *text)
{
    if (length >= LONGEST_PATH)
        length = 0;
    text[WideCharToMultiByte(CP_UTF8, 0, wide, (int)length, text, 3 * LONGEST_PATH - 1, NULL, NULL)] = 0;
}

/* The variable comes from the system, since the host may use another C runtime. */
int host_init(uint16_t ctn, uint16_t pn)
{
    struct {
        WCHAR wide[LONGEST_PATH];
        char named[3 * LONGEST_PATH], module[3 * LONGEST_PATH];
    } *paths = malloc(sizeof *paths);
    int result;

    if (!paths)
        return ERR_HTSI;
    narrow(paths->wide, GetEnvironmentVariableW(L"CTAPI_CONFIG", paths->wide, LONGEST_PATH), paths->named);
    narrow(paths->wide, GetModuleFileNameW(self, paths->wide, LONGEST_PATH), paths->module);
    result = ctapiGoInit(ctn, pn, paths->named, paths->module);
    free(paths);
    return result;
}
