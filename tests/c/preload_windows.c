/*
 * Keeps a program of the test kit away from the PC's readers. Windows answers a request for a DLL's bare name with
 * the DLL of that name that is already loaded, so the library gets the stand-in that this file loads before main.
 */
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>
#include <windows.h>

__attribute__((constructor)) static void preload_the_stand_in(void)
{
    static const WCHAR stand_in[] = L"\\standin\\winscard.dll";
    WCHAR path[MAX_PATH + ARRAYSIZE(stand_in)];
    const DWORD length = GetModuleFileNameW(NULL, path, MAX_PATH);
    HMODULE loaded = NULL;

    if (GetEnvironmentVariableA("SYSTEM_PCSC", NULL, 0))
        return; /* the runner has given this case a configuration without readers */
    if (length > 0 && length < MAX_PATH) {
        wcscpy(wcsrchr(path, L'\\'), stand_in);
        loaded = LoadLibraryW(path);
    }
    if (!loaded || LoadLibraryExW(L"winscard.dll", NULL, LOAD_LIBRARY_SEARCH_SYSTEM32) != loaded) {
        puts("FAILED: the stand-in for winscard.dll is not in effect, so this test has not begun");
        exit(4);
    }
}
