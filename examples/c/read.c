/*
 * Reads the card on each port that is named, and shows the patient.
 *
 *   cc read.c $(pkg-config --cflags --libs ctapi) -o read && ./read 1
 *
 * An eGK's data are gzip streams. To need no library, this runs the gzip program.
 */
#define _DEFAULT_SOURCE
#include <ctapi.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { CTN = 1 };

static uint8_t answer[4096];
static uint16_t length; /* without the status word */

static unsigned send_command(uint8_t dad, const char *command, uint16_t lenc)
{
    uint8_t sad = HOST;
    int8_t code;

    length = sizeof answer;
    code = CT_data(CTN, &dad, &sad, lenc, (uint8_t *)command, &length, answer);
    if (code != OK) {
        fprintf(stderr, "CT_data gave %d\n", code);
        return 0;
    }
    length -= 2;
    return answer[length] << 8 | answer[length + 1];
}

#define SEND(dad, command) send_command(dad, command, sizeof command - 1)

/* Prints a field of the KVK's template. DIN 66003 has umlauts where ASCII has brackets. */
static void print_field(uint8_t tag, const char *after)
{
    static const char brackets[] = "[\\]{|}~", *const umlauts[] = {"Ä", "Ö", "Ü", "ä", "ö", "ü", "ß"};
    int at = answer[1] == 0x81 ? 3 : 2, i;

    while (at < length && answer[at] != tag)
        at += 2 + answer[at + 1];
    for (i = 0; at < length && i < answer[at + 1]; i++) {
        const char *bracket = strchr(brackets, answer[at + 2 + i]);
        if (bracket)
            fputs(umlauts[bracket - brackets], stdout);
        else
            putchar(answer[at + 2 + i]);
    }
    fputs(after, stdout);
}

static int show_kvk(void)
{
    if (SEND(ICC1, "\x00\xA4\x04\x00\x06\xD2\x76\x00\x00\x01\x01") != 0x9000 ||
        SEND(ICC1, "\x00\xB0\x00\x00\x00") != 0x6282)
        return 0;
    fputs("KVK  ", stdout);
    print_field(0x85, " ");
    print_field(0x87, ", insured number ");
    print_field(0x82, "\n");
    return 1;
}

/* Prints an element's text. Real software needs an XML parser. */
static void print_element(const char *xml, const char *name, const char *after)
{
    const char *text = strstr(xml, name);

    for (text = text ? text + strlen(name) : ""; *text && *text != '<'; text++)
        putchar(*text);
    fputs(after, stdout);
}

static int show_egk(void)
{
    char latin[8192], xml[3 * sizeof latin] = "", command[64], *in = latin, *out = xml;
    size_t left, room = sizeof xml - 1, i;
    FILE *packed, *gzip;
    iconv_t converter;

    if (SEND(ICC1, "\x00\xA4\x04\x0C\x06\xD2\x76\x00\x00\x01\x02") != 0x9000 ||
        SEND(ICC1, "\x00\xB0\x81\x00\x00\x00\x00") != 0x9000 || length < 2 || !(packed = tmpfile()))
        return 0;
    fwrite(answer + 2, 1, length - 2, packed);
    rewind(packed);
    snprintf(command, sizeof command, "gzip -dcq < /dev/fd/%d", fileno(packed));
    gzip = popen(command, "r");
    left = gzip ? fread(latin, 1, sizeof latin, gzip) : 0;
    if (gzip)
        pclose(gzip);
    fclose(packed);

    for (i = 0; i < left; i++) /* control characters are not for the terminal */
        if ((latin[i] & 0x7F) < ' ')
            latin[i] = ' ';
    converter = iconv_open("UTF-8", "ISO-8859-15");
    if (left == 0 || converter == (iconv_t)-1)
        return 0;
    iconv(converter, &in, &left, &out, &room);
    iconv_close(converter);
    fputs("eGK  ", stdout);
    print_element(xml, "Vorname>", " ");
    print_element(xml, "Nachname>", ", insured number ");
    print_element(xml, "Versicherten_ID>", "\n");
    return 1;
}

int main(int argc, char **argv)
{
    int i;

    for (i = 1; i < argc; i++) {
        int8_t code = CT_init(CTN, (uint16_t)atoi(argv[i]));
        unsigned card;
        int shown;

        if (code != OK) {
            fprintf(stderr, "CT_init gave %d; `ctapi doctor` says why\n", code);
            return 1;
        }
        SEND(CT, "\x20\x11\x00\x00");
        card = SEND(CT, "\x20\x12\x01\x00\x01\x0A");
        shown = card == 0x9000 ? show_kvk() : card == 0x9001 && show_egk();
        SEND(CT, "\x20\x15\x01\x00");
        CT_close(CTN);
        if (!shown) {
            fprintf(stderr, "no readable card on port %s; `ctapi read` says why\n", argv[i]);
            return 1;
        }
    }
    return 0;
}
