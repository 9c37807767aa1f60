/* Sends its arguments, commands in hex, to the card in the first PC/SC reader, and prints each answer in hex. */
#include <stdio.h>
#include <winscard.h>

int main(int argc, char **argv)
{
    SCARDCONTEXT context;
    SCARDHANDLE card;
    char readers[1024];
    DWORD size = sizeof readers, protocol;

    if (SCardEstablishContext(SCARD_SCOPE_SYSTEM, NULL, NULL, &context) || SCardListReaders(context, NULL, readers, &size) ||
        SCardConnect(context, readers, SCARD_SHARE_EXCLUSIVE, SCARD_PROTOCOL_T1, &card, &protocol))
        return 1;
    for (int i = 1; i < argc; i++) {
        BYTE command[261], answer[258];
        DWORD length = 0;

        while (length < sizeof command && sscanf(argv[i] + 2 * length, "%2hhx", &command[length]) == 1)
            length++;
        size = sizeof answer;
        if (SCardTransmit(card, SCARD_PCI_T1, command, length, NULL, answer, &size))
            return 1;
        for (DWORD n = 0; n < size; n++)
            printf("%02X", answer[n]);
        printf("\n");
    }
    return SCardDisconnect(card, SCARD_LEAVE_CARD) || SCardReleaseContext(context);
}
