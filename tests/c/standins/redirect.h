/* A PC/SC call on its way from a remote session to the thin client, and back. Both ends have 64 bits. */
#ifndef REDIRECT_H
#define REDIRECT_H

#include <stddef.h>
#include <stdint.h>

enum { REDIRECT_ROOM = 66000 };

struct redirected {
    char function[20]; /* without "SCard" */
    uint32_t length;   /* of data */
    uint64_t handle;
    uint32_t numbers[3];
    int32_t code;
    uint8_t data[REDIRECT_ROOM];
};

enum { REDIRECT_HEAD = offsetof(struct redirected, data) };

#endif
