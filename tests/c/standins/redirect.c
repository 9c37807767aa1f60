/*
 * The winscard.dll of a remote session. It decides nothing: each call goes to the port
 * in CTAPI_TEST_REDIRECT on loopback, and from there to tests/c/thin_client.c.
 */
#define WINSCARDAPI __declspec(dllexport)
#include <stdlib.h>
#include <string.h>
#include <winsock2.h>

#include <winscard.h>

#include "redirect.h"

#define CALL(name, given, ...) struct redirected call = {name, 0, given, {__VA_ARGS__}, 0, {0}}

static BOOL receive(SOCKET s, void *to, int length) { return !length || recv(s, to, length, MSG_WAITALL) == length; }

/* A session without a client has no service. */
static LONG redirect(struct redirected *call, const void *data, size_t length)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    WSADATA sockets;
    SOCKET s;
    BOOL answered;

    WSAStartup(MAKEWORD(2, 2), &sockets);
    address.sin_port = htons((u_short)atoi(getenv("CTAPI_TEST_REDIRECT")));
    s = socket(AF_INET, SOCK_STREAM, 0);
    if ((call->length = (uint32_t)length))
        memcpy(call->data, data, length);
    answered = !connect(s, (struct sockaddr *)&address, sizeof address) && send(s, (char *)call, REDIRECT_HEAD + call->length, 0) > 0 &&
               receive(s, call, REDIRECT_HEAD) && receive(s, call->data, (int)call->length);
    closesocket(s);
    return answered ? call->code : (LONG)SCARD_E_NO_SERVICE;
}

static LONG with_name(struct redirected *call, LPCWSTR name) { return redirect(call, name, (wcslen(name) + 1) * sizeof *name); }

/* Gives the data of a call that has succeeded, in units of size. */
static LONG deliver(LONG code, const struct redirected *call, void *to, DWORD *room, size_t size)
{
    if (code)
        return code;
    if (call->length > *room * size)
        return SCARD_E_INSUFFICIENT_BUFFER;
    memcpy(to, call->data, call->length);
    *room = (DWORD)(call->length / size);
    return code;
}

LONG WINAPI SCardEstablishContext(DWORD scope, LPCVOID reserved1, LPCVOID reserved2, LPSCARDCONTEXT context)
{
    CALL("EstablishContext", 0, scope);
    LONG code = reserved1 || reserved2 ? (LONG)SCARD_E_INVALID_PARAMETER : redirect(&call, NULL, 0);

    *context = call.handle;
    return code;
}

static LONG plain(const char *function, uint64_t handle, DWORD disposition)
{
    CALL("", handle, disposition);

    strcpy(call.function, function);
    return redirect(&call, NULL, 0);
}

LONG WINAPI SCardReleaseContext(SCARDCONTEXT context) { return plain("ReleaseContext", context, 0); }

LONG WINAPI SCardCancel(SCARDCONTEXT context) { return plain("Cancel", context, 0); }

LONG WINAPI SCardBeginTransaction(SCARDHANDLE card) { return plain("BeginTransaction", card, 0); }

LONG WINAPI SCardEndTransaction(SCARDHANDLE card, DWORD disposition) { return plain("EndTransaction", card, disposition); }

LONG WINAPI SCardDisconnect(SCARDHANDLE card, DWORD disposition) { return plain("Disconnect", card, disposition); }

LONG WINAPI SCardListReadersW(SCARDCONTEXT context, LPCWSTR groups, LPWSTR list, LPDWORD length)
{
    CALL("ListReaders", context, 0);

    return groups ? (LONG)SCARD_E_INVALID_PARAMETER : deliver(redirect(&call, NULL, 0), &call, list, length, sizeof *list);
}

LONG WINAPI SCardGetStatusChangeW(SCARDCONTEXT context, DWORD timeout, LPSCARD_READERSTATEW state, DWORD count)
{
    CALL("GetStatusChange", context, timeout, state->dwCurrentState);
    LONG code = count == 1 ? with_name(&call, state->szReader) : (LONG)SCARD_E_INVALID_PARAMETER;

    state->dwEventState = call.numbers[2];
    state->cbAtr = sizeof state->rgbAtr;
    return deliver(code, &call, state->rgbAtr, &state->cbAtr, 1);
}

LONG WINAPI SCardConnectW(SCARDCONTEXT context, LPCWSTR reader, DWORD share, DWORD protocols, LPSCARDHANDLE card, LPDWORD active)
{
    CALL("Connect", context, share, protocols);
    LONG code = with_name(&call, reader);

    *card = call.handle, *active = call.numbers[1];
    return code;
}

LONG WINAPI SCardReconnect(SCARDHANDLE card, DWORD share, DWORD protocols, DWORD initialization, LPDWORD active)
{
    CALL("Reconnect", card, share, protocols, initialization);
    LONG code = redirect(&call, NULL, 0);

    *active = call.numbers[1];
    return code;
}

WINSCARDAPI LONG WINAPI SCardGetTransmitCount(SCARDHANDLE card, LPDWORD count)
{
    CALL("GetTransmitCount", card, 0);
    LONG code = redirect(&call, NULL, 0);

    *count = call.numbers[0];
    return code;
}

LONG WINAPI SCardStatusW(SCARDHANDLE card, LPWSTR names, LPDWORD length, LPDWORD state, LPDWORD active, LPBYTE atr, LPDWORD atr_length)
{
    CALL("Status", card, 0);
    LONG code = names ? (LONG)SCARD_E_INVALID_PARAMETER : redirect(&call, NULL, 0);

    *state = call.numbers[0], *active = call.numbers[1], *length = call.numbers[2];
    return deliver(code, &call, atr, atr_length, 1);
}

LONG WINAPI SCardTransmit(SCARDHANDLE card, LPCSCARD_IO_REQUEST pci, LPCBYTE command, DWORD length, LPSCARD_IO_REQUEST received_pci,
                          LPBYTE response, LPDWORD room)
{
    CALL("Transmit", card, pci->dwProtocol, *room);

    return received_pci ? (LONG)SCARD_E_INVALID_PARAMETER : deliver(redirect(&call, command, length), &call, response, room, 1);
}

LONG WINAPI SCardControl(SCARDHANDLE card, DWORD code, LPCVOID in, DWORD length, LPVOID out, DWORD room, LPDWORD returned)
{
    CALL("Control", card, code, room);

    *returned = room;
    return deliver(redirect(&call, in, length), &call, out, returned, 1);
}
