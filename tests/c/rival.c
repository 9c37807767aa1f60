/* Another PC/SC program on the first reader. It takes one word a line, and answers as the harness does. */
#include <stdio.h>
#include <string.h>
#include <winscard.h>

int main(void)
{
    static const BYTE select_hca[] = {0x00, 0xA4, 0x04, 0x0C, 0x06, 0xD2, 0x76, 0x00, 0x00, 0x01, 0x02};
    char line[64], reader[1024];
    BYTE answer[2];
    DWORD length = sizeof reader, protocol;
    SCARDCONTEXT context;
    SCARDHANDLE card = 0;

    if (SCardEstablishContext(SCARD_SCOPE_USER, NULL, NULL, &context) || SCardListReaders(context, NULL, reader, &length))
        return 1;
    while (fgets(line, sizeof line, stdin)) {
        LONG code;

        length = sizeof answer;
        if (!strncmp(line, "hold", 4)) {
            code = SCardConnect(context, reader, SCARD_SHARE_EXCLUSIVE, SCARD_PROTOCOL_ANY, &card, &protocol);
        } else if (!strncmp(line, "reset", 5)) {
            code = SCardConnect(context, reader, SCARD_SHARE_DIRECT, 0, &card, &protocol);
            code = code ? code : SCardDisconnect(card, SCARD_RESET_CARD);
        } else if (!strncmp(line, "select", 6)) {
            code = SCardConnect(context, reader, SCARD_SHARE_SHARED, SCARD_PROTOCOL_T1, &card, &protocol);
            code = code ? code : SCardTransmit(card, SCARD_PCI_T1, select_hca, sizeof select_hca, NULL, answer, &length);
            code = code ? code : SCardDisconnect(card, SCARD_LEAVE_CARD);
        } else {
            code = SCardDisconnect(card, SCARD_LEAVE_CARD);
        }
        printf("done = %d%s\n", (int)code, code && strstr(line, "= 0") ? " # FAILED" : "");
        fflush(stdout);
    }
    return 0;
}
