/*
 * Measures the library through its C interface, beside bare PC/SC in the same process.
 * Usage: bench MEASUREMENT LIBRARY. It prints names and values, one pair a line.
 * Port 1 is the first reader of pcscd.
 */
#define _GNU_SOURCE
#include <dirent.h>
#include <time.h>

#include "whole_read.h"

static double clock_of(clockid_t id)
{
    struct timespec t;

    clock_gettime(id, &t);
    return t.tv_sec * 1e6 + t.tv_nsec / 1e3;
}

#define now() clock_of(CLOCK_MONOTONIC)

static int by_value(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values, size_t n)
{
    qsort(values, n, sizeof *values, by_value);
    return values[n / 2];
}

static long status_field(const char *name)
{
    FILE *file = fopen("/proc/self/status", "r");
    char line[256];
    long value = -1;

    while (fgets(line, sizeof line, file))
        if (!strncmp(line, name, strlen(name)))
            value = atol(line + strlen(name));
    fclose(file);
    return value;
}

static int setting(const char *name)
{
    CHECK(getenv(name));
    return atoi(getenv(name));
}

static double time_read(const struct side *side)
{
    double start = now();

    read_whole(side);
    return now() - start;
}

/* The two sides take turns, and each goes first in every other round. */
static void whole_read(const char *path)
{
    enum { ROUNDS = 101 };
    double times[2][ROUNDS], ratios[ROUNDS];
    size_t round;

    library = load(path);
    for (round = 0; round < ROUNDS; round++) {
        times[round % 2][round] = time_read(&sides[round % 2]);
        times[1 - round % 2][round] = time_read(&sides[1 - round % 2]);
        ratios[round] = times[1][round] / times[0][round];
    }
    printf("ratio %.3f\nbare-ms %.1f\nours-ms %.1f\n", median(ratios, ROUNDS), median(times[0], ROUNDS) / 1000, median(times[1], ROUNDS) / 1000);
}

/* One read by the bare program (SIDE 0) or the library (1), for a model that keeps the time. */
static void one_read(const char *path)
{
    library = load(path);
    time_read(&sides[setting("SIDE")]);
}

static void footprint(const char *path)
{
    long before = status_field("VmRSS:");

    library = load(path);
    CHECK(api->init(ctn, 1) == 0);
    read_card(api, ctn, answer);
    printf("added-MB %.2f\n", (status_field("VmRSS:") - before) / 1024.);
}

static void cpu(const char *path)
{
    double start;

    library = load(path);
    CHECK(api->init(ctn, 1) == 0 && TO_TERMINAL("\x20\x12\x01\x00\x01\x01") == 0x6200);
    start = clock_of(CLOCK_PROCESS_CPUTIME_ID);
    CHECK(TO_TERMINAL("\x20\x12\x01\x00\x01\x14") == 0x6200);
    printf("waiting-%% %.4f\n", (clock_of(CLOCK_PROCESS_CPUTIME_ID) - start) / 20e4);
    start = clock_of(CLOCK_PROCESS_CPUTIME_ID);
    sleep(20);
    printf("idle-%% %.4f\n", (clock_of(CLOCK_PROCESS_CPUTIME_ID) - start) / 20e4);
}

/* Empties a mobile terminal of KVKs, opening it for each as some hosts do. */
static void import(const char *path)
{
    double start = now();
    int records = 0;

    library = load(path);
    for (; api->init(ctn, 1) == 0 && TO_TERMINAL(REQUEST_ICC) == 0x9000; records++) {
        CHECK(TO_CARD(SELECT_KVK) == 0x9000 && TO_CARD(READ_KVK) == 0x6282 && TO_CARD("\x00\x0E\x00\x00") == 0x9000);
        CHECK(TO_TERMINAL(EJECT_ICC) == 0x9000 && api->close(ctn) == 0);
    }
    printf("records %d\nms %.0f\n", records, (now() - start) / 1000);
}

static int descriptors(void)
{
    DIR *folder = opendir("/proc/self/fd");
    int n = 0;

    while (readdir(folder))
        n++;
    closedir(folder);
    return n;
}

static int cycles;

/* Each port must show the same card every time. */
static void *cycle(void *port)
{
    struct answer first, again;
    int i;

    open_and_read(api, (uint16_t)(uintptr_t)port, (uint16_t)(uintptr_t)port, &first);
    for (i = 1; i < cycles; i++) {
        open_and_read(api, (uint16_t)(uintptr_t)port, (uint16_t)(uintptr_t)port, &again);
        CHECK(again.length == first.length && !memcmp(again.bytes, first.bytes, first.length));
    }
    return NULL;
}

/* Runs CYCLES cycles on each of TERMINALS threads, and reports after the first tenth and at the end. */
static void endurance(const char *path)
{
    long terminals = setting("TERMINALS"), rest = status_field("VmRSS:"), i;
    pthread_t threads[16];
    int phase;

    library = load(path);
    for (phase = 0; phase < 2; phase++) {
        const char *when = phase ? "end" : "early";

        cycles = setting("CYCLES") / 10 * (phase ? 9 : 1);
        for (i = 0; i < terminals; i++)
            CHECK(pthread_create(&threads[i], NULL, cycle, (void *)(i + 1)) == 0);
        for (i = 0; i < terminals; i++)
            pthread_join(threads[i], NULL);
        printf("%s-threads %ld\n%s-descriptors %d\n%s-added-MB %.2f\n", when, status_field("Threads:"), when, descriptors(), when,
               (status_field("VmRSS:") - rest) / 1024.);
    }
}

int main(int argc, char **argv)
{
    static const struct test measurements[] = {
        {"read", whole_read}, {"one-read", one_read}, {"footprint", footprint}, {"cpu", cpu},
        {"import", import}, {"endurance", endurance}, {NULL, NULL},
    };

    return run_test(measurements, argc, argv);
}
