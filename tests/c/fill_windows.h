/* Lets a test use up the address space of its process. */
#ifndef FILL_H
#define FILL_H

#include "client.h"

static void *filled_blocks[8192];
static size_t filled_count;

/* Takes every gap of at least this size. */
static inline void fill(SIZE_T smallest)
{
    SIZE_T size;

    for (size = 256 << 20; size >= smallest; size /= 2) {
        while ((filled_blocks[filled_count] = VirtualAlloc(NULL, size, MEM_RESERVE, PAGE_NOACCESS)))
            CHECK(++filled_count < ARRAYSIZE(filled_blocks));
    }
}

static inline void unfill(void)
{
    while (filled_count)
        VirtualFree(filled_blocks[--filled_count], 0, MEM_RELEASE);
}

#endif
