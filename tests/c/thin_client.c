/*
 * The smart card channel of a thin client: it hands each call of standins/redirect.c to FreeRDP's WinPR,
 * which calls pcsc-lite. Descriptor 3 is a listening socket, and each connection carries one call.
 */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>
#include <winpr/smartcard.h>

#include "standins/redirect.h"

#define IS(name) !strcmp(in->function, name)

/* FreeRDP's channel has the list allocated. */
static LONG list_readers(SCARDCONTEXT context, struct redirected *out)
{
    WCHAR *list = NULL;
    DWORD length = SCARD_AUTOALLOCATE;
    LONG code = SCardListReadersW(context, NULL, (LPWSTR)&list, &length);

    if (!code) {
        memcpy(out->data, list, out->length = length * sizeof *list);
        SCardFreeMemory(context, list);
    }
    return code;
}

static LONG status_change(const struct redirected *in, struct redirected *out)
{
    SCARD_READERSTATEW state = {.szReader = (LPWSTR)in->data, .dwCurrentState = in->numbers[1]};
    LONG code = SCardGetStatusChangeW(in->handle, in->numbers[0], &state, 1);

    out->numbers[2] = state.dwEventState;
    memcpy(out->data, state.rgbAtr, out->length = state.cbAtr);
    return code;
}

static LONG perform(const struct redirected *in, struct redirected *out)
{
    const uint32_t *n = in->numbers;
    const SCARD_IO_REQUEST pci = {n[0], sizeof pci};

    if (IS("EstablishContext"))
        return SCardEstablishContext(n[0], NULL, NULL, &out->handle);
    if (IS("ReleaseContext"))
        return SCardReleaseContext(in->handle);
    if (IS("Cancel"))
        return SCardCancel(in->handle);
    if (IS("ListReaders"))
        return list_readers(in->handle, out);
    if (IS("GetStatusChange"))
        return status_change(in, out);
    if (IS("Connect"))
        return SCardConnectW(in->handle, (LPCWSTR)in->data, n[0], n[1], &out->handle, &out->numbers[1]);
    if (IS("Reconnect"))
        return SCardReconnect(in->handle, n[0], n[1], n[2], &out->numbers[1]);
    if (IS("BeginTransaction"))
        return SCardBeginTransaction(in->handle);
    if (IS("EndTransaction"))
        return SCardEndTransaction(in->handle, n[0]);
    if (IS("Disconnect"))
        return SCardDisconnect(in->handle, n[0]);
    if (IS("GetTransmitCount"))
        return SCardGetTransmitCount(in->handle, &out->numbers[0]);
    if (IS("Status"))
        return out->length = 32, SCardStatusW(in->handle, NULL, &out->numbers[2], &out->numbers[0], &out->numbers[1], out->data, &out->length);
    if (IS("Transmit"))
        return out->length = n[1], SCardTransmit(in->handle, &pci, in->data, in->length, NULL, out->data, &out->length);
    if (IS("Control"))
        return SCardControl(in->handle, n[0], in->data, in->length, out->data, n[1], &out->length);
    abort();
}

static int receive(int fd, void *to, size_t length) { return !length || recv(fd, to, length, MSG_WAITALL) == (ssize_t)length; }

/* Each call has a thread, so that SCardCancel gets through. */
static void *serve(void *connection)
{
    int fd = (int)(intptr_t)connection;
    struct redirected in, out = {.length = 0};

    if (receive(fd, &in, REDIRECT_HEAD) && receive(fd, in.data, in.length)) {
        if ((out.code = perform(&in, &out)))
            out.length = 0;
        send(fd, &out, REDIRECT_HEAD + out.length, MSG_NOSIGNAL);
    }
    close(fd);
    return NULL;
}

int main(void)
{
    pthread_t thread;
    int fd;

    while ((fd = accept(3, NULL, NULL)) >= 0 && !pthread_create(&thread, NULL, serve, (void *)(intptr_t)fd))
        pthread_detach(thread);
    return 1;
}
