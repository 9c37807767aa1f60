/*
 * Times a card command through the library beside bare PC/SC, in a host with or without a signal handler.
 * Usage: host-bench plain|handler LIBRARY. It prints the microseconds of both sides for each round.
 */
#include <signal.h>
#include <time.h>

#include "whole_read.h"

static double microseconds_for_a_command(const struct side *side)
{
    enum { REPEATS = 50 };
    struct timespec start, end;
    int i;

    side->open();
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (i = 0; i < REPEATS; i++)
        side->send(&egk_read[1]);
    clock_gettime(CLOCK_MONOTONIC, &end);
    side->close();
    return ((end.tv_sec - start.tv_sec) * 1e6 + (end.tv_nsec - start.tv_nsec) / 1e3) / REPEATS;
}

/* The sides take turns to go first. */
static void plain(const char *path)
{
    double times[2];
    int round;

    library = load(path);
    read_whole(&sides[1]);
    for (round = 0; round < 101; round++) {
        times[round % 2] = microseconds_for_a_command(&sides[round % 2]);
        times[1 - round % 2] = microseconds_for_a_command(&sides[1 - round % 2]);
        printf("%.1f %.1f\n", times[0], times[1]);
    }
}

static void with_handler(const char *path)
{
    signal(SIGINT, _Exit);
    plain(path);
}

int main(int argc, char **argv)
{
    static const struct test hosts[] = {{"plain", plain}, {"handler", with_handler}, {NULL, NULL}};

    return run_test(hosts, argc, argv);
}
