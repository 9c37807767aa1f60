/* A whole read of an eGK on port 1, by a bare PC/SC program and through the library. */
#ifndef WHOLE_READ_H
#define WHOLE_READ_H

#include "client.h"

#include <winscard.h>

#ifdef _WIN32
#define NAME_CHARACTER WCHAR
#else
#define NAME_CHARACTER char
#endif

static struct ctapi library, *const api = &library;
static struct answer last, *const answer = &last;
static const uint16_t ctn = 1;

/* The commands of the guide's annex B, with the lengths of demo:egk's files rounded down. */
static const struct command {
    const char *bytes;
    size_t length;
} egk_read[] = {
#define COMMAND(bytes) {bytes, sizeof bytes - 1}
    COMMAND("\x00\xA4\x04\x0C\x07\xD2\x76\x00\x01\x44\x80\x00"), COMMAND("\x00\xB0\x9D\x00\x00"),
    COMMAND("\x00\xB0\x82\x00\x00"), COMMAND("\x00\xB2\x01\x84\x00"), COMMAND("\x00\xB2\x02\x04\x00"),
    COMMAND("\x00\xB2\x03\x04\x00"), COMMAND(SELECT_HCA), COMMAND("\x00\xB0\x8C\x00\x19"), COMMAND("\x00\xB0\x81\x00\x02"),
    COMMAND("\x00\xB0\x00\x02\x00\x01\x40"), COMMAND("\x00\xB0\x82\x00\x08"), COMMAND("\x00\xB0\x00\x08\x00\x01\x90"),
    COMMAND("\x00\xB0\x01\x98\x30"),
};
enum { COMMANDS = sizeof egk_read / sizeof *egk_read };

static SCARDCONTEXT context;
static SCARDHANDLE card;

/* What any PC/SC program must do to find the card, hold it and know its kind. */
static void bare_open(void)
{
    NAME_CHARACTER readers[1024];
    BYTE atr[33];
    DWORD length = sizeof readers / sizeof *readers, protocol, state, atr_length = sizeof atr;
    SCARD_READERSTATE reader = {.szReader = readers};

    CHECK(!SCardEstablishContext(SCARD_SCOPE_USER, NULL, NULL, &context) && !SCardListReaders(context, NULL, readers, &length));
    CHECK(!SCardGetStatusChange(context, 0, &reader, 1));
    CHECK(!SCardConnect(context, readers, SCARD_SHARE_EXCLUSIVE, SCARD_PROTOCOL_T0 | SCARD_PROTOCOL_T1, &card, &protocol));
    CHECK(!SCardStatus(card, NULL, &length, &state, &protocol, atr, &atr_length));
}

static void bare_send(const struct command *c)
{
    static const SCARD_IO_REQUEST t1 = {SCARD_PROTOCOL_T1, sizeof t1};
    DWORD length = sizeof last.bytes;

    CHECK(!SCardTransmit(card, &t1, (const BYTE *)c->bytes, c->length, NULL, last.bytes, &length));
    CHECK(last.bytes[length - 2] == 0x90);
}

static void bare_close(void) { CHECK(!SCardDisconnect(card, SCARD_UNPOWER_CARD) && !SCardReleaseContext(context)); }

static void our_open(void) { CHECK(!api->init(ctn, 1) && TO_TERMINAL(RESET_CT) == 0x9000 && TO_TERMINAL(REQUEST_ICC) == 0x9001); }

static void our_send(const struct command *c) { CHECK(transfer(api, ctn, 0, c->bytes, c->length, answer) == 0x9000); }

static void our_close(void) { CHECK(TO_TERMINAL(EJECT_ICC) == 0x9000 && !api->close(ctn)); }

static const struct side {
    void (*open)(void), (*send)(const struct command *), (*close)(void);
} sides[2] = {{bare_open, bare_send, bare_close}, {our_open, our_send, our_close}};

static void read_whole(const struct side *side)
{
    int i;

    side->open();
    for (i = 0; i < COMMANDS; i++)
        side->send(&egk_read[i]);
    side->close();
}

#endif
