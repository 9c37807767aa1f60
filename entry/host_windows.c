#include <windows.h>
#include <stdlib.h>

#include "host.h"
#include "runtime/runtime.h"

enum { LONGEST_PATH = 32768 };

static HMODULE self;

/* Hosts free the DLL after every card, which would unmap the code of running threads. */
__attribute__((constructor)) static void on_load(void)
{
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                       (LPCWSTR)&self, &self);
}

static void to_utf8(const WCHAR *wide, DWORD length, char *text)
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
    } *paths = go_malloc(sizeof *paths);
    int result;

    if (!paths)
        return ERR_HTSI;
    to_utf8(paths->wide, GetEnvironmentVariableW(L"CTAPI_CONFIG", paths->wide, LONGEST_PATH), paths->named);
    to_utf8(paths->wide, GetModuleFileNameW(self, paths->wide, LONGEST_PATH), paths->module);
    result = ctapiGoInit(ctn, pn, paths->named, paths->module);
    free(paths);
    return result;
}

/* A coroutine's stack may lie outside the thread's, and its size is then unknown. */
static bool has_stack_to_spare(void)
{
    const ULONG_PTR here = (ULONG_PTR)__builtin_frame_address(0);
    ULONG_PTR low, high;

    GetCurrentThreadStackLimits(&low, &high);
    return here >= low + STACK_NEEDED && here < high;
}

static int call_here(const struct call *call)
{
    return runtime_start() ? go_call(call) : ERR_HOST;
}

static DWORD WINAPI serve(void *call)
{
    runtime_adopt_thread();
    return (DWORD)call_here(call);
}

static int call_on_own_thread(const struct call *call)
{
    HANDLE thread = go_CreateThread(NULL, 0, serve, (void *)call, 0, NULL);
    DWORD result = (DWORD)ERR_HOST;

    if (thread) {
        WaitForSingleObject(thread, INFINITE);
        GetExitCodeThread(thread, &result);
        CloseHandle(thread);
    }
    return (int)result;
}

int host_call_unlocked(const struct call *call)
{
    if (!runtime_has_tls_slot() || !has_stack_to_spare())
        return call_on_own_thread(call);
    return call_here(call);
}
