#include <windows.h>

#include "host.h"
#include "runtime/runtime.h"

enum { LONGEST_PATH = 32768 };

static char module[3 * LONGEST_PATH];

/* Hosts free the DLL after every card, which would unmap the code of running threads. */
__attribute__((constructor)) static void on_load(void)
{
    static WCHAR path[LONGEST_PATH];
    HMODULE self = NULL;
    DWORD length;

    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN, path, &self);
    length = GetModuleFileNameW(self, path, LONGEST_PATH);
    if (length < LONGEST_PATH)
        WideCharToMultiByte(CP_UTF8, 0, path, (int)length, module, sizeof module - 1, NULL, NULL);
}

int host_init(uint16_t ctn, uint16_t pn)
{
    return ctapiGoInit(ctn, pn, NULL, module);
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
