/* A plug-in of host_windows_loader.c. It runs its host's code under the loader's lock. */
#include <windows.h>

BOOL WINAPI DllMain(HINSTANCE self, DWORD reason, void *reserved)
{
    void (*under_lock)(DWORD) = (void (*)(DWORD))(void (*)(void))GetProcAddress(GetModuleHandleA(NULL), "under_lock");

    (void)self, (void)reserved;
    under_lock(reason);
    return TRUE;
}
