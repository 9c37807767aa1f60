/* A small client for the host tests and the benchmark. */
#ifndef CLIENT_H
#define CLIENT_H

#include <string.h>

#include "loader.h"

#define CHECK(condition)                                          \
    do {                                                          \
        if (!(condition)) {                                       \
            printf("FAILED line %d: %s\n", __LINE__, #condition); \
            fflush(stdout);                                       \
            _Exit(1);                                             \
        }                                                         \
    } while (0)

struct answer {
    uint16_t length;
    uint8_t bytes[2048];
};

/* Returns the status word, or a negative code. */
static inline int transfer(const struct ctapi *api, uint16_t ctn, uint8_t dad, const char *command, size_t lenc,
                           struct answer *answer)
{
    uint8_t sad = 2;
    int code;

    answer->length = sizeof answer->bytes;
    code = api->data(ctn, &dad, &sad, (uint16_t)lenc, (uint8_t *)command, &answer->length, answer->bytes);
    return code ? code : answer->bytes[answer->length - 2] << 8 | answer->bytes[answer->length - 1];
}

#define TO_TERMINAL(command) transfer(api, ctn, 1, command, sizeof command - 1, answer)
#define TO_CARD(command) transfer(api, ctn, 0, command, sizeof command - 1, answer)

#define RESET_CT "\x20\x11\x00\x00"
#define REQUEST_ICC "\x20\x12\x01\x00"
#define EJECT_ICC "\x20\x15\x01\x00"
#define SELECT_KVK "\x00\xA4\x04\x00\x06\xD2\x76\x00\x00\x01\x01"
#define SELECT_HCA "\x00\xA4\x04\x0C\x06\xD2\x76\x00\x00\x01\x02"
#define READ_KVK "\x00\xB0\x00\x00\x00"
#define READ_PD "\x00\xB0\x81\x00\x00\x00\x00"

/* Leaves a KVK's template or an eGK's EF.PD in answer. */
static inline void read_card(const struct ctapi *api, uint16_t ctn, struct answer *answer)
{
    struct answer data;
    int card = TO_TERMINAL(REQUEST_ICC);

    if (card == 0x9000) {
        CHECK(TO_CARD(SELECT_KVK) == 0x9000);
        CHECK(TO_CARD(READ_KVK) == 0x6282 && answer->bytes[0] == 0x60);
    } else {
        CHECK(card == 0x9001);
        CHECK(TO_CARD(SELECT_HCA) == 0x9000);
        CHECK(TO_CARD(READ_PD) == 0x9000 && answer->bytes[2] == 0x1F);
    }
    data = *answer;
    CHECK(TO_TERMINAL(EJECT_ICC) == 0x9000);
    *answer = data;
}

static inline void open_and_read(const struct ctapi *api, uint16_t ctn, uint16_t port, struct answer *answer)
{
    CHECK(api->init(ctn, port) == 0);
    CHECK(TO_TERMINAL(RESET_CT) == 0x9000);
    read_card(api, ctn, answer);
    CHECK(api->close(ctn) == 0);
}

/* A host test, chosen by name on the command line. */
struct test {
    const char *name;
    void (*run)(const char *library);
};

static inline int run_test(const struct test *tests, int argc, char **argv)
{
    for (; argc == 3 && tests->name; tests++) {
        if (!strcmp(tests->name, argv[1])) {
            tests->run(argv[2]);
            puts("PASSED");
            return 0;
        }
    }
    puts("usage: host TEST LIBRARY");
    return 2;
}

#endif
