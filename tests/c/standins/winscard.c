/*
 * A strict winscard.dll with one reader, compiled against the real header.
 * Scripts steer it through the environment:
 *   SERVICE  "stopped", or any other word; each change is a restart
 *   PIPE     each change breaks the contexts that exist, as a remote session does; "broken" breaks new ones too
 *   RESET    each change is a reset by another program
 *   COUNT    "none" has SCardGetTransmitCount always give 0, as FreeRDP does
 *   READER   "unavailable" has SCardGetStatusChange say so, as during a direct connection; "gone" also drops it from the list
 *   MISMATCH "notready" gives SCARD_E_NOT_READY for a protocol that the card lacks
 *   CARD     "none", "kvk", "raw" (a KVK under protocol RAW), "mute" (a KVK that the driver gives up on) or "egk".
 *            A suffix makes it another card.
 *            Windows looks at each new card and leaves its own selection, unless the suffix is "-unused"
 *   RIVAL    another program: "none", "idle", "exclusive", "transaction", or "busy",
 *            which gets a command in right after each of our next two resets
 * An eGK answers GET DATA with the number of its power-ups, and any other command with that command.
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

#define NO_REAL_READERS L"AKS ifdh 0\0AKS ifdh 1\0AKS VR 0\0NXP PR533 0\0Windows Hello for Business 1\0"
#define READER L"ACS Kartenleser f\u00FCr \u0141\u00F3d\u017A 0"
static const WCHAR readers[] = NO_REAL_READERS READER L"\0", others[] = NO_REAL_READERS;

enum { CONTEXT_BASE = 0x7C000000, CARD_BASE = 0x7E000000, VERIFY_CODE = SCARD_CTL_CODE(3506), TRANSACTION_MS = 5000 };

static char service[32], pipe_state[32], card[32], reset[32], rival[32];
static SCARDCONTEXT last_context = CONTEXT_BASE, last_stopped, last_broken;
static DWORD events, refusals, intrusions, transmits;
static BYTE power_ups;
static BOOL powered, negotiated, foreign_selection, host_selection, type_selected;

/* Our one handle. */
static SCARDHANDLE handle, handles;
static DWORD share, protocol, last_call;
static BOOL removed, was_reset, in_transaction, begun;

/* A call holds the lock until it returns or sleeps. */
static SRWLOCK lock = SRWLOCK_INIT;

static void unlock(const int *unused)
{
    (void)unused;
    ReleaseSRWLockExclusive(&lock);
}

#define LOCK() const int locked __attribute__((cleanup(unlock), unused)) = (AcquireSRWLockExclusive(&lock), 0)

static void sleep_unlocked(DWORD milliseconds)
{
    ReleaseSRWLockExclusive(&lock);
    Sleep(milliseconds);
    AcquireSRWLockExclusive(&lock);
}

static BOOL changed(const char *name, char *value)
{
    char now[32] = "";
    BOOL differs;

    GetEnvironmentVariableA(name, now, sizeof now);
    differs = strcmp(now, value) != 0;
    strcpy(value, now);
    return differs;
}

static BOOL is_set(const char *name, const char *value)
{
    char now[32] = "";

    changed(name, now);
    return !strcmp(now, value);
}

static BOOL present(void) { return strncmp(card, "none", 4) != 0; }

static BOOL rival_is(const char *kind) { return !strcmp(rival, kind); }

static BOOL rival_connected(void) { return present() && rival[0] && !rival_is("none"); }

static void power_up(void)
{
    power_ups++;
    powered = TRUE;
    negotiated = foreign_selection = host_selection = type_selected = FALSE;
}

static void foreign_command(void)
{
    transmits++;
    powered = negotiated = foreign_selection = TRUE;
}

static void new_card(void)
{
    events += 2;
    removed = TRUE;
    in_transaction = FALSE;
    power_ups = 0;
    power_up();
    refusals = strstr(card, "-unused") ? 0 : 3;
    if (refusals)
        foreign_command();
}

static LONG service_state(SCARDCONTEXT context)
{
    if (changed("SERVICE", service)) {
        last_stopped = last_context;
        events = handle = 0;
        power_up();
    }
    if (changed("PIPE", pipe_state))
        last_broken = last_context;
    if (changed("CARD", card))
        new_card();
    if (changed("RIVAL", rival) && rival_connected()) {
        intrusions = rival_is("busy") ? 2 : 0;
        foreign_command();
    }
    if (context && context <= last_stopped)
        return SCARD_E_SERVICE_STOPPED;
    if (context && (context <= last_broken || !strcmp(pipe_state, "broken")))
        return ERROR_BROKEN_PIPE;
    return strcmp(service, "stopped") ? SCARD_S_SUCCESS : SCARD_E_NO_SERVICE;
}

/* Every call with the handle waits for the rival's transaction, and restarts the timer of ours. */
static LONG handle_state(SCARDHANDLE given)
{
    while (!service_state(0) && rival_is("transaction") && !in_transaction)
        sleep_unlocked(10);
    if (service_state(0) || !given || given != handle)
        return ERROR_INVALID_HANDLE;
    if (changed("RESET", reset) || (in_transaction && GetTickCount() - last_call > TRANSACTION_MS)) {
        power_up();
        was_reset = TRUE;
        in_transaction = FALSE;
    }
    last_call = GetTickCount();
    if (share == SCARD_SHARE_DIRECT)
        return SCARD_S_SUCCESS;
    return removed ? SCARD_W_REMOVED_CARD : was_reset ? SCARD_W_RESET_CARD : SCARD_S_SUCCESS;
}

/* Direct mode is exclusive too. */
static BOOL refused(DWORD mode) { return rival_connected() && (rival_is("exclusive") || mode != SCARD_SHARE_SHARED); }

static LONG negotiate(DWORD protocols)
{
    DWORD offered = card[0] == 'e' ? SCARD_PROTOCOL_T1 : card[0] == 'r' ? SCARD_PROTOCOL_RAW : SCARD_PROTOCOL_T0;

    REQUIRE(powered && (protocols == SCARD_PROTOCOL_Tx || protocols == SCARD_PROTOCOL_RAW));
    if (card[0] == 'm')
        return SCARD_W_UNRESPONSIVE_CARD;
    if (!(protocols & offered))
        return is_set("MISMATCH", "notready") ? SCARD_E_NOT_READY : SCARD_E_PROTO_MISMATCH;
    protocol = offered;
    negotiated = TRUE;
    return SCARD_S_SUCCESS;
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
    LOCK();
    LONG code = service_state(0);

    REQUIRE((scope == SCARD_SCOPE_USER || scope == SCARD_SCOPE_SYSTEM) && !reserved1 && !reserved2);
    *context = code ? 0 : ++last_context;
    return code;
}

LONG WINAPI SCardReleaseContext(SCARDCONTEXT context)
{
    LOCK();
    return service_state(context);
}

LONG WINAPI SCardCancel(SCARDCONTEXT context) { return context ? SCARD_S_SUCCESS : ERROR_INVALID_HANDLE; }

LONG WINAPI SCardListReadersW(SCARDCONTEXT context, LPCWSTR groups, LPWSTR list, LPDWORD length)
{
    LOCK();
    REQUIRE(!groups && list && *length >= sizeof readers / 2);
    *length = (is_set("READER", "gone") ? put((BYTE *)list, others, sizeof others) : put((BYTE *)list, readers, sizeof readers)) / 2;
    return service_state(context);
}

static DWORD reader_state(void)
{
    DWORD state = events << 16 | (present() ? SCARD_STATE_PRESENT : SCARD_STATE_EMPTY);

    if (is_set("READER", "unavailable") || is_set("READER", "gone") || (handle && share == SCARD_SHARE_DIRECT))
        return SCARD_STATE_UNAVAILABLE;
    if (handle || rival_connected())
        state |= SCARD_STATE_INUSE;
    if ((handle && share != SCARD_SHARE_SHARED) || (rival_connected() && rival_is("exclusive")))
        state |= SCARD_STATE_EXCLUSIVE;
    return state;
}

LONG WINAPI SCardGetStatusChangeW(SCARDCONTEXT context, DWORD timeout, LPSCARD_READERSTATEW state, DWORD count)
{
    LOCK();
    LONG code = service_state(context);

    REQUIRE(count == 1 && timeout != INFINITE && !wcscmp(state->szReader, READER));
    if (code)
        return code;
    if (state->dwCurrentState == reader_state()) {
        sleep_unlocked(timeout);
        return SCARD_E_TIMEOUT;
    }
    state->dwEventState = reader_state() | SCARD_STATE_CHANGED;
    state->cbAtr = present() ? put_atr(state->rgbAtr) : 0;
    return SCARD_S_SUCCESS;
}

LONG WINAPI SCardConnectW(SCARDCONTEXT context, LPCWSTR reader, DWORD mode, DWORD protocols, LPSCARDHANDLE out, LPDWORD active)
{
    LOCK();
    LONG code = service_state(context);
    BOOL direct = mode == SCARD_SHARE_DIRECT;

    REQUIRE(!wcscmp(reader, READER) && !handle);
    REQUIRE(direct ? !protocols : mode == SCARD_SHARE_EXCLUSIVE || mode == SCARD_SHARE_SHARED);
    if (code || (!direct && !present()))
        return code ? code : SCARD_W_REMOVED_CARD;
    if ((refusals && refusals--) || refused(mode))
        return SCARD_E_SHARING_VIOLATION;
    if (!direct && !powered)
        power_up();
    protocol = SCARD_PROTOCOL_UNDEFINED;
    if (!direct && (code = negotiate(protocols)))
        return code;
    share = mode;
    removed = was_reset = in_transaction = begun = FALSE;
    *out = handle = CARD_BASE + ++handles;
    *active = protocol;
    return SCARD_S_SUCCESS;
}

/* It ends the handle's transaction. */
LONG WINAPI SCardReconnect(SCARDHANDLE given, DWORD mode, DWORD protocols, DWORD initialization, LPDWORD active)
{
    LOCK();
    LONG code = handle_state(given);

    REQUIRE(mode == SCARD_SHARE_EXCLUSIVE || mode == SCARD_SHARE_SHARED);
    REQUIRE(initialization == SCARD_LEAVE_CARD || initialization == SCARD_UNPOWER_CARD);
    if (code || refused(mode))
        return code ? code : SCARD_E_SHARING_VIOLATION;
    if (initialization == SCARD_UNPOWER_CARD)
        power_up();
    if ((code = negotiate(protocols)))
        return code;
    share = mode;
    in_transaction = FALSE;
    *active = protocol;
    if (intrusions && intrusions--)
        foreign_command();
    return SCARD_S_SUCCESS;
}

LONG WINAPI SCardBeginTransaction(SCARDHANDLE given)
{
    LOCK();
    LONG code = handle_state(given);

    REQUIRE(!begun);
    begun = TRUE;
    in_transaction = !code;
    return code;
}

LONG WINAPI SCardEndTransaction(SCARDHANDLE given, DWORD disposition)
{
    LOCK();
    LONG code = in_transaction ? handle_state(given) : (LONG)SCARD_E_NOT_TRANSACTED;

    REQUIRE(disposition == SCARD_LEAVE_CARD || disposition == SCARD_RESET_CARD);
    if (!code && disposition == SCARD_RESET_CARD)
        power_up();
    begun = in_transaction = FALSE;
    return code;
}

WINSCARDAPI LONG WINAPI SCardGetTransmitCount(SCARDHANDLE given, LPDWORD count)
{
    LOCK();
    *count = is_set("COUNT", "none") ? 0 : transmits;
    return handle_state(given);
}

LONG WINAPI SCardDisconnect(SCARDHANDLE given, DWORD disposition)
{
    LOCK();
    if (service_state(0) || !given || given != handle)
        return ERROR_INVALID_HANDLE;
    REQUIRE(!begun);
    REQUIRE(disposition != SCARD_LEAVE_CARD || !host_selection || removed);
    REQUIRE(disposition == SCARD_LEAVE_CARD || share != SCARD_SHARE_DIRECT);
    if (disposition == SCARD_RESET_CARD)
        power_up();
    if (disposition == SCARD_UNPOWER_CARD && !removed)
        powered = negotiated = host_selection = FALSE;
    handle = 0;
    in_transaction = FALSE;
    return SCARD_S_SUCCESS;
}

LONG WINAPI SCardStatusW(SCARDHANDLE given, LPWSTR names, LPDWORD length, LPDWORD state, LPDWORD active, LPBYTE atr, LPDWORD atr_length)
{
    LOCK();
    LONG code = handle_state(given);

    REQUIRE(!names && length && *atr_length >= 32);
    *length = 40;
    *state = !present() ? SCARD_ABSENT : !powered || card[0] == 'r' ? SCARD_SWALLOWED : negotiated ? SCARD_SPECIFIC : SCARD_NEGOTIABLE;
    *active = protocol;
    *atr_length = put_atr(atr);
    return code;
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

/* Some drivers use only the low 16 bits of the room. */
static DWORD most_room(const BYTE *command, DWORD length)
{
    BOOL extended = length > 6 && command[4] == 0;
    DWORD le = extended ? command[length - 2] << 8 | command[length - 1] : 256;

    return le == 0 ? 65535 : min(max(le, 256) + 2, 65535);
}

LONG WINAPI SCardTransmit(SCARDHANDLE given, LPCSCARD_IO_REQUEST pci, LPCBYTE command, DWORD length, LPSCARD_IO_REQUEST received_pci,
                          LPBYTE response, LPDWORD room)
{
    LOCK();
    LONG code = handle_state(given);

    if (code)
        return code;
    if (protocol == SCARD_PROTOCOL_UNDEFINED) /* a driver transmits only under the protocol that was set */
        return SCARD_E_INVALID_PARAMETER;
    REQUIRE(pci->dwProtocol == protocol && pci->cbPciLength == sizeof *pci && !received_pci);
    REQUIRE(*room >= 258 && *room <= most_room(command, length));
    REQUIRE(share == SCARD_SHARE_EXCLUSIVE || (share == SCARD_SHARE_SHARED && in_transaction));
    transmits++;
    host_selection = TRUE;
    if (card[0] != 'e')
        *room = memory_card(command, length, response);
    else if (length > 5 && command[4] == 0) /* a reader for short APDUs, which does not say so */
        return ERROR_INVALID_PARAMETER;
    else if (IS(command, "\x00\xA4\x04\x0C"))
        foreign_selection = FALSE, *room = PUT(response, "\x90\x00");
    else if (foreign_selection)
        *room = PUT(response, "\x6A\x82");
    else if (command[1] == 0xCA)
        *room = put(response, &power_ups, 1) + PUT(response + 1, "\x90\x00");
    else /* every file holds its own command */
        *room = put(response, command, length) + PUT(response + length, "\x90\x00");
    return SCARD_S_SUCCESS;
}

LONG WINAPI SCardControl(SCARDHANDLE given, DWORD code, LPCVOID in, DWORD length, LPVOID out, DWORD room, LPDWORD returned)
{
    LOCK();
    const BYTE features[] = {6, 4, 0, VERIFY_CODE >> 16, VERIFY_CODE >> 8 & 0xFF, VERIFY_CODE & 0xFF};

    REQUIRE(room >= sizeof features);
    if (code == SCARD_CTL_CODE(3400)) {
        *returned = put(out, features, sizeof features);
    } else {
        REQUIRE(code == VERIFY_CODE && share != SCARD_SHARE_DIRECT && card[0] == 'e');
        REQUIRE(IS(in, "\x00\x00\x89\x47\x04\x0C\x04\x02\x00\x07\x04\x00\x00\x00\x00\x0D\x00\x00\x00"
                       "\x00\x20\x00\x01\x08\x20\xFF\xFF\xFF\xFF\xFF\xFF\xFF"));
        *returned = PUT(out, "\x63\xC2");
    }
    return handle_state(given);
}
