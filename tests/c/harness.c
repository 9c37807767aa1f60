/*
 * Plays a script against any CT-API library. docs/testing.md has the syntax.
 *
 *   cc -o harness harness.c -ldl -pthread
 *   ./harness ./libctapi.so script.txt
 *
 * Each line is printed with the answer that came, so the output is a script too:
 * record it with one library, and play it against another.
 */
#define _DEFAULT_SOURCE
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "loader.h"

enum { LONGEST = 65535, LINE = 8 * LONGEST, UNTOUCHED = 0xA5 };

/* AddressSanitizer wants buffers of the exact size. Without it, a margin shows a stray write. */
#ifdef __SANITIZE_ADDRESS__
enum { MARGIN = 0 };
#else
enum { MARGIN = 8 };
#endif

static struct ctapi api;
static const char *library;
static uint16_t ctn = 1, buffer_size = LONGEST;
static uint8_t source = 2;
static char next_send[16]; /* "overlap", or the argument to pass as null */
static char result[LINE];
static const char *fault; /* a breach of the C contract */

static void *fresh(size_t size)
{
    void *block = malloc(size + MARGIN);

    if (!block && size + MARGIN)
        abort();
    return memset(block, UNTOUCHED, size + MARGIN);
}

static int untouched(const void *block, size_t from, size_t to)
{
    while (from < to + MARGIN)
        if (((const uint8_t *)block)[from++] != UNTOUCHED)
            return 0;
    return 1;
}

static int parse_hex(const char *text, uint8_t *bytes)
{
    int n = 0;

    for (; *text; text++) {
        char pair[3] = {text[0], text[1], 0};
        if (*text == ' ')
            continue;
        if (!isxdigit((unsigned char)pair[0]) || !isxdigit((unsigned char)pair[1]) || n > LONGEST)
            return -1;
        bytes[n++] = (uint8_t)strtoul(pair, NULL, 16);
        text++;
    }
    return n;
}

#define OR_NULL(argument) (strcmp(next_send, #argument) ? argument : NULL)

static void exchange(uint8_t to, const uint8_t *bytes, uint16_t lenc)
{
    int overlap = !strcmp(next_send, "overlap"), code, i;
    size_t size = overlap && lenc > buffer_size ? lenc : buffer_size;
    uint8_t *dad = fresh(1), *sad = fresh(1), *response = fresh(size), *command = overlap ? response : fresh(lenc);
    uint16_t *lenr = fresh(2);
    char *end = result;

    *dad = to, *sad = source, *lenr = buffer_size;
    memcpy(command, bytes, lenc);
    code = api.data(ctn, OR_NULL(dad), OR_NULL(sad), lenc, OR_NULL(command), OR_NULL(lenr), OR_NULL(response));

    if (!untouched(dad, 1, 1) || !untouched(sad, 1, 1) || !untouched(lenr, 2, 2) || !untouched(response, size, size))
        fault = "wrote past an argument";
    else if (code && (*dad != to || *sad != source || *lenr != buffer_size || memcmp(command, bytes, lenc) ||
                      !untouched(response, overlap ? lenc : 0, size)))
        fault = "changed an argument although it failed";
    else if (!code && (*dad != source || *lenr > buffer_size))
        fault = "returned a wrong dad or lenr";

    if (code || fault) {
        sprintf(result, "%d", code);
    } else {
        for (i = 0; i < *lenr; i++)
            end += sprintf(end, "%02X ", response[i]);
        sprintf(end, "from %02X", *sad);
    }
    if (!overlap)
        free(command);
    free(dad), free(sad), free(lenr), free(response);
    next_send[0] = 0;
}

/* Blanks and case do not count. ? is any digit, * any bytes, and "from" may be left out. */
static int matches(const char *pattern, const char *text)
{
    pattern += strspn(pattern, " ");
    for (;; text++, pattern++) {
        pattern += strspn(pattern, " "), text += strspn(text, " ");
        if (*pattern == '*') {
            for (; !matches(pattern + 1, text); text += 2, text += strspn(text, " "))
                if (*text == 'f' || !text[0] || !text[1] || *text == '-')
                    return 0;
            return 1;
        }
        if (!*pattern)
            return !*text || *text == 'f';
        if (!*text || (*pattern == '?' ? *text == 'f' : toupper(*pattern) != toupper(*text)))
            return 0;
    }
}

static THREAD close_later(void *milliseconds)
{
    pause_for((unsigned)(uintptr_t)milliseconds);
    api.close(ctn);
    return 0;
}

/* Returns 0 for a line that it does not understand. */
static int perform(const char *word, char *rest)
{
    static uint8_t bytes[LONGEST + 1];
    unsigned long number = strtoul(rest, NULL, 10);
    int n = parse_hex(rest, bytes);
    char *blank = strchr(rest, ' ');

    if (!strcmp(word, "send") && n >= 1)
        exchange(bytes[0], bytes + 1, (uint16_t)(n - 1));
    else if (!strcmp(word, "init") && *rest)
        sprintf(result, "%d", api.init(ctn, (uint16_t)number));
    else if (!strcmp(word, "close"))
        sprintf(result, "%d", api.close(ctn));
    else if (!strcmp(word, "ctn"))
        ctn = (uint16_t)number;
    else if (!strcmp(word, "buffer"))
        buffer_size = (uint16_t)number;
    else if (!strcmp(word, "source") && n == 1)
        source = bytes[0];
    else if (!strcmp(word, "null") || !strcmp(word, "overlap"))
        snprintf(next_send, sizeof next_send, "%.15s", *rest ? rest : word);
    else if (!strcmp(word, "sleep"))
        pause_for((unsigned)number);
    else if (!strcmp(word, "close-after"))
        start_thread(close_later, (void *)(uintptr_t)number);
    else if (!strcmp(word, "reload"))
        unload(&api), api = load(library);
    else if (!strcmp(word, "env") && blank)
        *blank = 0, set_variable(rest, blank + 1), *blank = ' ';
    else
        return 0;
    return 1;
}

static char *trim(char *text)
{
    size_t n = strlen(text);

    while (n && isspace((unsigned char)text[n - 1]))
        text[--n] = 0;
    return text + strspn(text, " \t");
}

/* Returns the number of lines that failed. */
static int play(FILE *script)
{
    static char line[LINE];
    int failures = 0;

    while (fgets(line, sizeof line, script)) {
        char *word = line + (strncmp(line, "\xEF\xBB\xBF", 3) ? 0 : 3), *expected, *rest;

        word[strcspn(word, "#")] = 0;
        for (rest = word; (rest = strchr(rest, '\t'));)
            *rest = ' ';
        if ((expected = strchr(word, '=')))
            *expected++ = 0;
        word = trim(word);
        if (!*word)
            continue;
        rest = word + strcspn(word, " ");
        if (*rest)
            *rest++ = 0;
        rest = trim(rest);

        result[0] = 0, fault = NULL;
        if (!perform(word, rest))
            fault = "this line is not understood";
        printf("%s%s%s%s%s", word, *rest ? " " : "", rest, *result ? " = " : "", result);
        if (fault)
            failures++, printf(" # FAILED: %s", fault);
        else if (expected && !matches(trim(expected), result))
            failures++, printf(" # FAILED: expected %s", trim(expected));
        putchar('\n');
        fflush(stdout);
    }
    return failures;
}

int main(int argc, char **argv)
{
    int failures = 0, i;

    if (argc < 3) {
        fprintf(stderr, "usage: harness LIBRARY SCRIPT...   (- is standard input)\n");
        return 2;
    }
    api = load(library = argv[1]);
    for (i = 2; i < argc; i++) {
        FILE *script = strcmp(argv[i], "-") ? fopen(argv[i], "r") : stdin;
        if (!script) {
            perror(argv[i]);
            return 2;
        }
        failures += play(script);
        fclose(script);
    }
    printf("# %d lines failed\n", failures);
    return failures != 0;
}
