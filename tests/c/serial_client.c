/*
 * Sends commands through any CT-API library, and prints each answer and then the time in ms.
 * Unlike the harness, it asks nothing of *dad and *sad, which libctapimkt does not set.
 *
 *   serial_client LIBRARY CTN COMMAND...   (a command is its address and its bytes, in hex)
 */
#define _DEFAULT_SOURCE
#include <string.h>
#include <time.h>

#include "loader.h"

static double milliseconds(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

static int exchange(struct ctapi api, uint16_t ctn, const char *digits)
{
    static uint8_t bytes[300], response[4096];
    uint8_t sad = 2;
    uint16_t length = 0, lenr = sizeof response, i;

    while (length < sizeof bytes && sscanf(digits + 2 * length, "%2hhx", &bytes[length]) == 1)
        length++;
    if (length == 0 || api.data(ctn, &bytes[0], &sad, length - 1, bytes + 1, &lenr, response) != 0)
        return 0;
    for (i = 0; i < lenr; i++)
        printf("%02X", response[i]);
    putchar('\n');
    return 1;
}

int main(int argc, char **argv)
{
    struct ctapi api;
    uint16_t ctn;
    double start;
    int i;

    if (argc < 3)
        return 2;
    alarm(300); /* libctapimkt has no time-out */
    api = load(argv[1]);
    ctn = (uint16_t)atoi(argv[2]);
    start = milliseconds();
    if (api.init(ctn, 1) != 0) {
        puts("CT_init failed");
        return 1;
    }
    for (i = 3; i < argc; i++) {
        if (!exchange(api, ctn, argv[i])) {
            printf("%s failed\n", argv[i]);
            return 1;
        }
    }
    api.close(ctn);
    printf("%f\n", milliseconds() - start);
    return 0;
}
