/* The winscard.dll of a PC whose reader must be left alone. It tells the reader's name, and notes every other call in C:\reached.txt. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windef.h>

__declspec(dllexport) LONG WINAPI SCardEstablishContext(DWORD scope, void *reserved1, void *reserved2, ULONG_PTR *context)
{
    (void)scope, (void)reserved1, (void)reserved2;
    *context = 1;
    return 0;
}

__declspec(dllexport) LONG WINAPI SCardReleaseContext(ULONG_PTR context) { return context != 1; }

__declspec(dllexport) LONG WINAPI SCardCancel(ULONG_PTR context) { return context != 1; }

__declspec(dllexport) LONG WINAPI SCardListReadersW(ULONG_PTR context, const WCHAR *groups, WCHAR *list, DWORD *length)
{
    static const WCHAR readers[] = L"ACS ACR39U ICC Reader 0\0";

    (void)context, (void)groups;
    if (list)
        memcpy(list, readers, sizeof readers);
    *length = sizeof readers / sizeof *readers;
    return 0;
}

/* It does not return, so the number of arguments does not matter. */
static void note(const char *function)
{
    FILE *file = fopen("C:\\reached.txt", "a");

    if (file) {
        fprintf(file, "%s\n", function);
        fclose(file);
    }
    _Exit(5);
}

#define WATCHED(name) \
    __declspec(dllexport) void name(void) { note(#name); }

WATCHED(SCardGetStatusChangeW)
WATCHED(SCardConnectW)
WATCHED(SCardReconnect)
WATCHED(SCardBeginTransaction)
WATCHED(SCardEndTransaction)
WATCHED(SCardDisconnect)
WATCHED(SCardStatusW)
WATCHED(SCardTransmit)
WATCHED(SCardControl)
