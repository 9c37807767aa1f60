/*
 * Another PC/SC program on the first reader. It takes one word a line, and answers as the harness does.
 *
 *   hold, share   connects exclusively, or shared      release   disconnects, and leaves the card as it is
 *   begin, end    a transaction                        select    selects DF.HCA, after taking note of a reset
 *   reset         resets the card                      busy      connects, selects and disconnects until the next line
 */
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <winscard.h>

static char reader[1024];
static SCARDCONTEXT context;
static SCARDHANDLE card;
static DWORD protocol;

static LONG hold(void) { return SCardConnect(context, reader, SCARD_SHARE_EXCLUSIVE, SCARD_PROTOCOL_ANY, &card, &protocol); }

static LONG share(void) { return SCardConnect(context, reader, SCARD_SHARE_SHARED, SCARD_PROTOCOL_ANY, &card, &protocol); }

static LONG release(void) { return SCardDisconnect(card, SCARD_LEAVE_CARD); }

static LONG begin(void) { return SCardBeginTransaction(card); }

static LONG end(void) { return SCardEndTransaction(card, SCARD_LEAVE_CARD); }

static LONG reset(void)
{
    LONG code = SCardConnect(context, reader, SCARD_SHARE_DIRECT, 0, &card, &protocol);

    return code ? code : SCardDisconnect(card, SCARD_RESET_CARD);
}

static LONG send_select(void)
{
    static const BYTE command[] = {0x00, 0xA4, 0x04, 0x0C, 0x06, 0xD2, 0x76, 0x00, 0x00, 0x01, 0x02};
    BYTE answer[2];
    DWORD length = sizeof answer;

    return SCardTransmit(card, SCARD_PCI_T1, command, sizeof command, NULL, answer, &length);
}

static LONG select_hca(void)
{
    LONG code = send_select();

    if (code != (LONG)SCARD_W_RESET_CARD)
        return code;
    code = SCardReconnect(card, SCARD_SHARE_SHARED, SCARD_PROTOCOL_ANY, SCARD_LEAVE_CARD, &protocol);
    return code ? code : send_select();
}

/* It fails unless it got a command through. */
static LONG busy(void)
{
    struct pollfd input = {.fd = 0, .events = POLLIN};
    LONG code = SCARD_F_INTERNAL_ERROR;

    do {
        if (share() != SCARD_S_SUCCESS)
            continue;
        if (select_hca() == SCARD_S_SUCCESS)
            code = SCARD_S_SUCCESS;
        release();
    } while (poll(&input, 1, 1) == 0);
    return code;
}

static const struct {
    const char *word;
    LONG (*perform)(void);
} actions[] = {
    {"hold", hold}, {"share", share}, {"release", release}, {"begin", begin},
    {"end", end}, {"reset", reset}, {"select", select_hca}, {"busy", busy},
};

int main(void)
{
    char line[64];
    DWORD length = sizeof reader;

    setvbuf(stdin, NULL, _IONBF, 0); /* or busy would miss a line that is already read */
    if (SCardEstablishContext(SCARD_SCOPE_USER, NULL, NULL, &context) || SCardListReaders(context, NULL, reader, &length))
        return 1;
    while (fgets(line, sizeof line, stdin)) {
        LONG code = SCARD_E_INVALID_PARAMETER;
        size_t i;

        for (i = 0; i < sizeof actions / sizeof *actions; i++)
            if (!strncmp(line, actions[i].word, strlen(actions[i].word)))
                code = actions[i].perform();
        printf("%.*s = %d%s\n", (int)strcspn(line, " \n"), line, (int)code, code && strstr(line, "= 0") ? " # FAILED" : "");
        fflush(stdout);
    }
    return 0;
}
