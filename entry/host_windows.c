#include <windows.h>

#include "host.h"
#include "runtime/runtime.h"

enum { LONGEST_PATH = 32768 };

char module[3 * LONGEST_PATH];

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

/* If the first 64 TLS slots are taken, Go keeps its state in this field, and expects to find it empty. */
#pragma GCC diagnostic ignored "-Warray-bounds" /* GCC 12 takes NtCurrentTeb for a read near null */
static DWORD WINAPI run_thread(void *job)
{
    ((NT_TIB *)NtCurrentTeb())->ArbitraryUserPointer = NULL;
    serve(job);
}

bool start_thread(void *job)
{
    HANDLE thread = go_CreateThread(NULL, 0, run_thread, job, 0, NULL);

    return thread && CloseHandle(thread);
}
