/*
 * Reads the card on each port that is named, and shows the patient.
 *
 *   cc read.c $(pkg-config --cflags --libs ctapi) -o read && ./read 1
 *
 * For Windows, name the folder of ctapi.h with -I, and link with the DLL's import library.
 *
 * It follows the routine for a stationary terminal in gematik's implementation guide 1.6.0, whose clauses the comments cite.
 * A function that can fail returns NULL if all is well, and else the reason, which never holds a card's data.
 */
#ifdef _WIN32
#include <windows.h>
#endif
#include <ctapi.h>
#include <stdio.h>

#include "gunzip.h"
#include "xml.h"

enum { CTN = 1, SUCCESS = 0x9000, END_OF_FILE = 0x6282, LAST_OFFSET = 0x7FFF, LONGEST_DOCUMENT = 65536 };

static const char malformed[] = "the card's data are malformed";
static const char unknown_version[] = "the data have an unknown version";

struct answer {
    int8_t code;
    unsigned status; /* 0 unless the code is OK */
    size_t size;     /* without the status word */
    uint8_t data[258];
};

static unsigned number(const uint8_t *data) { return data[0] << 8 | data[1]; }

static struct answer send_command(uint8_t dad, const void *command, uint16_t lenc)
{
    struct answer answer = {0};
    uint16_t lenr = sizeof answer.data;
    uint8_t sad = HOST;

    answer.code = CT_data(CTN, &dad, &sad, lenc, (uint8_t *)command, &lenr, answer.data);
    if (answer.code == OK && lenr >= 2) {
        answer.size = lenr - 2;
        answer.status = number(answer.data + answer.size);
    }
    return answer;
}

#define SEND(dad, command) send_command(dad, command, sizeof command - 1)

static int has_data(const struct answer *answer) { return answer->status == SUCCESS || answer->status == END_OF_FILE; }

static const char *unexpected(const struct answer *answer)
{
    static char reason[64];

    if (answer->code != OK)
        snprintf(reason, sizeof reason, "CT_data gave %d; `ctapi doctor` says why", answer->code);
    else
        snprintf(reason, sizeof reason, "status word %04X; `ctapi read` says why", answer->status);
    return reason;
}

struct patient {
    struct text first_name, last_name, insured_number;
};

/* DIN 66003 has umlauts where ASCII has brackets. */
static void append_din_66003(struct text *text, const uint8_t *bytes, size_t size)
{
    static const char brackets[] = "[\\]{|}~";
    static const uint8_t umlauts[] = {0xC4, 0xD6, 0xDC, 0xE4, 0xF6, 0xFC, 0xDF};

    for (size_t i = 0; i < size; i++) {
        const char *bracket = memchr(brackets, bytes[i], sizeof brackets - 1);
        append_character(text, bracket ? umlauts[bracket - brackets] : bytes[i]);
    }
}

/* The terminal has checked the card, and answers with an error if it breaks a rule. */
static const char *read_kvk(struct patient *patient)
{
    struct answer answer = SEND(ICC1, "\x00\xA4\x04\x00\x06\xD2\x76\x00\x00\x01\x01");
    const uint8_t *data = answer.data;
    size_t at;

    if (answer.status == SUCCESS)
        answer = SEND(ICC1, "\x00\xB0\x00\x00\x00");
    if (!has_data(&answer))
        return unexpected(&answer);
    at = data[0] == 0x82 || data[0] == 0x92 || data[0] == 0xA2 ? 30 : 0; /* some terminals send the card's header first */
    if (data[at] != 0x60)
        return malformed;
    at += data[at + 1] == 0x81 ? 3 : 2;
    for (; at + 2 + data[at + 1] <= answer.size; at += 2 + data[at + 1]) {
        uint8_t tag = data[at];
        struct text *field = tag == 0x85 ? &patient->first_name : tag == 0x87 ? &patient->last_name : tag == 0x82 ? &patient->insured_number : NULL;

        if (tag == 0x8E) /* the checksum comes last */
            return patient->last_name.size > 0 ? NULL : malformed;
        if (field)
            append_din_66003(field, data + at + 2, data[at + 1]);
    }
    return malformed;
}

/* The version is as a document writes it. 1.0 is the private insurers' schema. */
static int is_known_schema(const char *version)
{
    return starts_with(version, "5.2.") || starts_with(version, "5.3.") || starts_with(version, "1.0.");
}

/* Reads a part of the selected file, and no further (3.3.6). Short reads need no limit from EF.ATR (3.3.3). */
static const char *read_document(size_t start, size_t end, const char *root, char xml[LONGEST_DOCUMENT + 1])
{
    uint8_t packed[LAST_OFFSET + 256];
    size_t size = 0;

    while (start + size < end && start + size <= LAST_OFFSET) {
        size_t at = start + size;
        uint8_t command[] = {0x00, 0xB0, at >> 8, at & 0xFF, end - at < 250 ? end - at : 250};
        struct answer part = send_command(ICC1, command, sizeof command);

        if (!has_data(&part))
            return unexpected(&part);
        memcpy(packed + size, part.data, part.size);
        size += part.size;
        if (part.size == 0 || part.status == END_OF_FILE)
            break;
    }
    xml[gunzip(packed, size, (uint8_t *)xml, LONGEST_DOCUMENT)] = '\0';
    if (!find_element(xml, root))
        return malformed;
    return is_known_schema(root_attribute(xml, root, "CDM_VERSION")) ? NULL : unknown_version; /* 3.4 */
}

/* Does all that comes before the data may be read. */
static const char *check_egk(void)
{
    struct answer answer = SEND(ICC1, "\x00\xA4\x04\x0C\x07\xD2\x76\x00\x01\x44\x80\x00"); /* 3.3.2 */
    char version[16];

    if (answer.status != SUCCESS)
        return answer.code == OK ? "this is no valid health card" : unexpected(&answer);
    answer = SEND(ICC1, "\x00\xB2\x02\x84\x00"); /* record 2 of EF.Version: 4.x.x since generation 2 */
    if (!has_data(&answer))
        return unexpected(&answer);
    if (number(answer.data) >> 4 != 4)
        return "the card's generation is outdated or unknown";

    answer = SEND(ICC1, "\x00\xA4\x04\x0C\x06\xD2\x76\x00\x00\x01\x02"); /* 3.3.4 */
    if (answer.status != SUCCESS)
        return answer.status == 0x6283 ? "the card is blocked" : unexpected(&answer);

    answer = SEND(ICC1, "\x00\xB0\x8C\x00\x19"); /* EF.StatusVD, 3.3.5; its version has three BCD digits for each number */
    if (answer.status != SUCCESS)
        return unexpected(&answer);
    if (answer.data[0] != '0')
        return "an update of the card was not finished";
    snprintf(version, sizeof version, "%x.%x.", number(answer.data + 15) >> 4, number(answer.data + 16) & 0xFFF);
    return is_known_schema(version) ? NULL : unknown_version;
}

static const char *read_egk(struct patient *patient)
{
    char xml[LONGEST_DOCUMENT + 1];
    struct answer header;
    const char *fault = check_egk();

    if (fault)
        return fault;
    header = SEND(ICC1, "\x00\xB0\x81\x00\x02"); /* EF.PD begins with a length */
    if (header.status != SUCCESS)
        return unexpected(&header);
    fault = read_document(2, 2 + number(header.data), "UC_PersoenlicheVersichertendatenXML", xml);
    if (fault)
        return fault;
    if (!append_element(&patient->first_name, xml, "Vorname") || !append_element(&patient->last_name, xml, "Nachname") ||
        !append_element(&patient->insured_number, xml, "Versicherten_ID"))
        return malformed;

    header = SEND(ICC1, "\x00\xB0\x82\x00\x04"); /* EF.VD begins with the offsets of the first and the last byte */
    if (header.status != SUCCESS)
        return unexpected(&header);
    /* Your software takes the insurance from this one. */
    return read_document(number(header.data), number(header.data + 2) + 1, "UC_AllgemeineVersicherungsdatenXML", xml);
}

static const char *show_card(void)
{
    struct answer answer = SEND(CT, "\x20\x11\x00\x00"); /* RESET CT, 3.1 */
    struct patient patient = {0};
    const char *fault;

    if (answer.status != SUCCESS)
        return answer.status == 0x9500 ? "this is a mobile terminal, which needs the routine of 3.2" : unexpected(&answer);
    answer = SEND(CT, "\x20\x12\x01\x00\x01\x0A"); /* REQUEST ICC waits 10 s, 3.3.1 */
    if (answer.status != 0x9000 && answer.status != 0x9001)
        return unexpected(&answer);
    fault = answer.status == 0x9000 ? read_kvk(&patient) : read_egk(&patient);
    SEND(CT, "\x20\x15\x01\x00"); /* EJECT ICC, also for a card that is refused */
    if (!fault)
        printf("%s  %s %s, insured number %s\n", answer.status == 0x9000 ? "KVK" : "eGK",
               patient.first_name.bytes, patient.last_name.bytes, patient.insured_number.bytes);
    return fault;
}

int main(int argc, char **argv)
{
    int exit_code = 0;

#ifdef _WIN32
    SetConsoleOutputCP(CP_UTF8);
#endif
    for (int i = 1; i < argc; i++) {
        int8_t code = CT_init(CTN, (uint16_t)atoi(argv[i]));
        const char *fault;

        if (code != OK) {
            fprintf(stderr, "port %s: CT_init gave %d; `ctapi doctor` says why\n", argv[i], code);
            exit_code = 1;
            continue;
        }
        fault = show_card();
        CT_close(CTN);
        if (fault) {
            fprintf(stderr, "port %s: %s\n", argv[i], fault);
            exit_code = 1;
        }
    }
    return exit_code;
}
