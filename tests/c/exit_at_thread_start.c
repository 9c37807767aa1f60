/* A Windows program that exits while its threads are still starting. It does not load the library. */
#include <windows.h>

static DWORD WINAPI rest(void *unused)
{
    (void)unused;
    Sleep(INFINITE);
    return 0;
}

int main(void)
{
    int i;

    for (i = 0; i < 8; i++)
        CreateThread(NULL, 0, rest, NULL, 0, NULL);
    ExitProcess(7);
}
