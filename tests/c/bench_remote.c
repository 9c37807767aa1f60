/*
 * A Windows program that makes a whole read for each line of its input, and then repeats the line: "bare"
 * by PC/SC alone, and any other through the library. Usage: bench_remote LIBRARY
 */
#define UNICODE
#include "whole_read.h"

int main(int argc, char **argv)
{
    char line[16];

    CHECK(argc == 2);
    library = load(argv[1]);
    while (fgets(line, sizeof line, stdin)) {
        read_whole(&sides[strncmp(line, "bare", 4) != 0]);
        fputs(line, stdout);
        fflush(stdout);
    }
    return 0;
}
