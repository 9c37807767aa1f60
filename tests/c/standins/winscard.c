/*
 * A strict winscard.dll with one reader, compiled against the real header.
 * Scripts steer it through the environment:
 *   SERVICE  "stopped", or any other word; each change is a restart
 *   RESET    each change is a reset by another program
 *   CARD     "none", "kvk", "raw" (a KVK under protocol RAW) or "egk"; a suffix makes it another card
 * A call that Windows would refuse, or a command that no reader of memory cards should see, ends the process.
 */
#define WINSCARDAPI __declspec(dllexport)
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>
#include <winscard.h>

#define REQUIRE(condition) ((condition) ? (void)0 : (printf("FAILED in winscard.dll: %s\n", #condition), exit(3)))
#define IS(command, bytes) (length == sizeof bytes - 1 && !memcmp(command, bytes, length))

static const WCHAR readers[] = L"Windows Hello for Business 1\0ACS Kartenleser f\u00FCr \u0141\u00F3d\u017A 0\0";
#define READER (readers + 29)

enum { CONTEXT_BASE = 0x7C000000, CARD_BASE = 0x7E000000, VERIFY_CODE = SCARD_CTL_CODE(3506) };

static char service[32], card[32], reset[32];
static DWORD restarts, events, protocol, busy;
static SCARDHANDLE handle, handles;
static BOOL direct, removed, was_reset, foreign_selection, type_selected;

static BOOL changed(const char *name, char *value)
{
    char now[32] = "";
    BOOL differs;

    GetEnvironmentVariableA(name, now, sizeof now);
    differs = strcmp(now, value) != 0;
    strcpy(value, now);
    return differs;
}

static BOOL present(void) { return strncmp(card, "none", 4) != 0; }

static LONG service_state(ULONG_PTR context)
{
    if (changed("SERVICE", service))
        restarts++, events = 0, handle = 0;
    if (changed("CARD", card)) /* Windows itself looks at each new card, and leaves its own selection */
        events += 2, removed = TRUE, busy = 3, foreign_selection = TRUE, type_selected = FALSE;
    if (context && context != CONTEXT_BASE + restarts)
        return SCARD_E_SERVICE_STOPPED;
    return strcmp(service, "stopped") ? SCARD_S_SUCCESS : SCARD_E_NO_SERVICE;
}

static LONG handle_state(SCARDHANDLE given)
{
    if (service_state(0) || !given || given != handle)
        return ERROR_INVALID_HANDLE;
    was_reset |= changed("RESET", reset);
    return direct ? SCARD_S_SUCCESS : removed ? SCARD_W_REMOVED_CARD : was_reset ? SCARD_W_RESET_CARD : SCARD_S_SUCCESS;
}

static DWORD put(BYTE *to, const void *bytes, size_t length)
{
    memcpy(to, bytes, length);
    return (DWORD)length;
}

#define PUT(to, bytes) put(to, bytes, sizeof bytes - 1)

static DWORD put_atr(BYTE *to)
{
    if (card[0] == 'e')
        return PUT(to, "\x3B\xD0\x96\xFF\x81\xB1\xFE\x45\x1F\x03\x2E");
    return card[0] == 'r' ? PUT(to, "\xA2\x13\x10\x91") : PUT(to, "\x3B\x04\xA2\x13\x10\x91");
}

LONG WINAPI SCardEstablishContext(DWORD scope, LPCVOID reserved1, LPCVOID reserved2, LPSCARDCONTEXT context)
{
    LONG code = service_state(0);

    REQUIRE((scope == SCARD_SCOPE_USER || scope == SCARD_SCOPE_SYSTEM) && !reserved1 && !reserved2);
    *context = code ? 0 : CONTEXT_BASE + restarts;
    return code;
}

LONG WINAPI SCardReleaseContext(SCARDCONTEXT context) { return service_state(context); }

LONG WINAPI SCardCancel(SCARDCONTEXT context) { return context ? SCARD_S_SUCCESS : ERROR_INVALID_HANDLE; }

LONG WINAPI SCardListReadersW(SCARDCONTEXT context, LPCWSTR groups, LPWSTR list, LPDWORD length)
{
    REQUIRE(!groups && list && *length >= sizeof readers / 2);
    *length = put((BYTE *)list, readers, sizeof readers) / 2;
    return service_state(context);
}

LONG WINAPI SCardGetStatusChangeW(SCARDCONTEXT context, DWORD timeout, LPSCARD_READERSTATEW state, DWORD count)
{
    LONG code = service_state(context);
    DWORD now = events << 16 | (present() ? SCARD_STATE_PRESENT : SCARD_STATE_EMPTY);

    REQUIRE(count == 1 && timeout != INFINITE && !wcscmp(state->szReader, READER));
    if (code)
        return code;
    if (state->dwCurrentState == now) {
        Sleep(timeout);
        return SCARD_E_TIMEOUT;
    }
    state->dwEventState = now | SCARD_STATE_CHANGED;
    state->cbAtr = present() ? put_atr(state->rgbAtr) : 0;
    return SCARD_S_SUCCESS;
}

LONG WINAPI SCardConnectW(SCARDCONTEXT context, LPCWSTR reader, DWORD share, DWORD protocols, LPSCARDHANDLE out, LPDWORD active)
{
    LONG code = service_state(context);
    DWORD offered = card[0] == 'e' ? SCARD_PROTOCOL_T1 : card[0] == 'r' ? SCARD_PROTOCOL_RAW : SCARD_PROTOCOL_T0;

    REQUIRE(!wcscmp(reader, READER) && !handle);
    REQUIRE(share == SCARD_SHARE_DIRECT ? !protocols
                                        : share == SCARD_SHARE_EXCLUSIVE && (protocols == SCARD_PROTOCOL_Tx || protocols == SCARD_PROTOCOL_RAW));
    direct = share == SCARD_SHARE_DIRECT;
    if (code || (!direct && !present()))
        return code ? code : SCARD_W_REMOVED_CARD;
    if (busy && busy--)
        return SCARD_E_SHARING_VIOLATION;
    if (!direct && !(protocols & offered))
        return SCARD_E_PROTO_MISMATCH;
    *out = handle = CARD_BASE + ++handles, *active = protocol = offered & protocols, removed = was_reset = FALSE;
    return SCARD_S_SUCCESS;
}

LONG WINAPI SCardReconnect(SCARDHANDLE given, DWORD share, DWORD protocols, DWORD initialization, LPDWORD active)
{
    REQUIRE(share == SCARD_SHARE_EXCLUSIVE && protocols & protocol && initialization == SCARD_UNPOWER_CARD);
    foreign_selection = FALSE, *active = protocol;
    return handle_state(given);
}

LONG WINAPI SCardDisconnect(SCARDHANDLE given, DWORD disposition)
{
    REQUIRE(disposition == (direct ? SCARD_LEAVE_CARD : SCARD_UNPOWER_CARD));
    if (handle_state(given) == ERROR_INVALID_HANDLE)
        return ERROR_INVALID_HANDLE;
    handle = 0, type_selected = FALSE;
    return SCARD_S_SUCCESS;
}

LONG WINAPI SCardStatusW(SCARDHANDLE given, LPWSTR names, LPDWORD length, LPDWORD state, LPDWORD active, LPBYTE atr, LPDWORD atr_length)
{
    REQUIRE(!names && length && *atr_length >= 32);
    *length = 40, *state = card[0] == 'r' ? SCARD_SWALLOWED : SCARD_SPECIFIC, *active = protocol, *atr_length = put_atr(atr);
    return handle_state(given);
}

static DWORD memory_card(const BYTE *command, DWORD length, BYTE *response)
{
    BYTE memory[256];
    FILE *file = fopen("kvk.bin", "rb");

    REQUIRE(file && fread(memory, 1, sizeof memory, file) == sizeof memory && !fclose(file));
    if (IS(command, "\xFF\xA4\x00\x00\x01\x06") || IS(command, "\x00\xA4\x00\x00\x02\x3F\x00"))
        return type_selected = TRUE, PUT(response, "\x90\x00");
    REQUIRE(type_selected && length == 5 && command[0] == (card[0] == 'r' ? 0x00 : 0xFF) && command[1] == 0xB0);
    REQUIRE(command[2] == 0 && command[3] + command[4] <= 256);
    return put(response, memory + command[3], command[4]) + PUT(response + command[4], "\x90\x00");
}

LONG WINAPI SCardTransmit(SCARDHANDLE given, LPCSCARD_IO_REQUEST pci, LPCBYTE command, DWORD length, LPSCARD_IO_REQUEST received_pci,
                          LPBYTE response, LPDWORD room)
{
    LONG code = handle_state(given);

    if (code)
        return code;
    REQUIRE(pci->dwProtocol == protocol && pci->cbPciLength == sizeof *pci && !received_pci && *room >= 258);
    if (card[0] != 'e')
        *room = memory_card(command, length, response);
    else if (length > 5 && command[4] == 0) /* a reader for short APDUs, which does not say so */
        return ERROR_INVALID_PARAMETER;
    else if (foreign_selection)
        *room = PUT(response, "\x6A\x82");
    else /* every file holds its own command */
        *room = put(response, command, length) + PUT(response + length, "\x90\x00");
    return SCARD_S_SUCCESS;
}

LONG WINAPI SCardControl(SCARDHANDLE given, DWORD code, LPCVOID in, DWORD length, LPVOID out, DWORD room, LPDWORD returned)
{
    const BYTE features[] = {6, 4, 0, VERIFY_CODE >> 16, VERIFY_CODE >> 8 & 0xFF, VERIFY_CODE & 0xFF};

    REQUIRE(room >= sizeof features);
    if (code == SCARD_CTL_CODE(3400)) {
        *returned = put(out, features, sizeof features);
    } else {
        REQUIRE(code == VERIFY_CODE && !direct && card[0] == 'e');
        REQUIRE(IS(in, "\x00\x00\x89\x47\x04\x0C\x04\x02\x00\x07\x04\x00\x00\x00\x00\x0D\x00\x00\x00"
                       "\x00\x20\x00\x01\x08\x20\xFF\xFF\xFF\xFF\xFF\xFF\xFF"));
        *returned = PUT(out, "\x63\xC2");
    }
    return handle_state(given);
}
