/* Prints the microseconds that loading a library and its first CT_init take. */
#include <time.h>

#include "client.h"

int main(int argc, char **argv)
{
    struct timespec start, end;

    CHECK(argc == 2 && clock_gettime(CLOCK_MONOTONIC, &start) == 0);
    CHECK(load(argv[1]).init(1, 1) == 0 && clock_gettime(CLOCK_MONOTONIC, &end) == 0);
    printf("%.1f\n", (double)(end.tv_sec - start.tv_sec) * 1e6 + (double)(end.tv_nsec - start.tv_nsec) / 1e3);
    return 0;
}
