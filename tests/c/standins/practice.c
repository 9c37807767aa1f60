/*
 * Practice software that is linked to a vendor's DLL. `practice PORT` reads one card, and prints its patient data as hex.
 * From a mobile terminal it imports the card: it erases the record once it has read it. It exits with 1 if it gets no card.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ctapi.h"

enum { CARD = 0, TERMINAL = 1, THIS_HOST = 2 };

static uint8_t answer[4096];
static uint16_t length;

/* Returns the status word, or 0 if the call has failed. */
static unsigned send(uint8_t to, const char *bytes, uint16_t size)
{
    uint8_t from = THIS_HOST, command[16];

    memcpy(command, bytes, size);
    length = sizeof answer;
    if (CT_data(1, &to, &from, size, command, &length, answer) || length < 2)
        return 0;
    length -= 2;
    return answer[length] << 8 | answer[length + 1];
}

#define SEND(to, bytes) send(to, bytes, sizeof bytes - 1)

static int print_file(unsigned status)
{
    int i;

    if (status != 0x9000 && status != 0x6282)
        return 0;
    for (i = 0; i < length; i++)
        printf("%02X", answer[i]);
    puts("");
    return 1;
}

static int read_card(void)
{
    unsigned reset = SEND(TERMINAL, "\x20\x11\x00\x00\x00"), card = SEND(TERMINAL, "\x20\x12\x01\x00");
    int read = 0;

    if (card == 0x9000)
        read = SEND(CARD, "\x00\xA4\x04\x00\x06\xD2\x76\x00\x00\x01\x01") == 0x9000 && print_file(SEND(CARD, "\x00\xB0\x00\x00\x00"));
    if (card == 0x9001)
        read = SEND(CARD, "\x00\xA4\x04\x0C\x06\xD2\x76\x00\x00\x01\x02") == 0x9000 && print_file(SEND(CARD, "\x00\xB0\x8C\x00\x00")) &&
               print_file(SEND(CARD, "\x00\xB0\x81\x00\x00\x00\x00")) && print_file(SEND(CARD, "\x00\xB0\x82\x00\x00\x00\x00"));
    if (read && reset == 0x9500)
        read = SEND(CARD, "\x00\x0E\x00\x00") == 0x9000;
    SEND(TERMINAL, "\x20\x15\x01\x00");
    return read;
}

int main(int count, char **arguments)
{
    int read;

    if (count != 2 || CT_init(1, (uint16_t)atoi(arguments[1])))
        return 1;
    read = read_card();
    CT_close(1);
    return !read;
}
