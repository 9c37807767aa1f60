/* Calls from a stand-in to the reader model in tests/lab, over a Unix socket. */
#ifndef WIRE_H
#define WIRE_H

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <sys/un.h>
#include <unistd.h>

enum { WIRE_BROKEN = -1000 };

static inline int wire_open(const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);

    snprintf(address.sun_path, sizeof address.sun_path, "%s", path ? path : "");
    if (connect(fd, (struct sockaddr *)&address, sizeof address) == 0)
        return fd;
    close(fd);
    return -1;
}

/* A request is four numbers and data. A reply is a code and data; *length is the room, then the size. */
static inline int32_t wire_call(int fd, uint32_t operation, uint32_t a, uint32_t b, const void *in, size_t in_length,
                                void *out, size_t *length)
{
    uint32_t head[4] = {operation, a, b, length ? (uint32_t)*length : 0};
    int32_t code;
    struct iovec request[2] = {{head, sizeof head}, {(void *)in, in_length}};
    struct iovec reply[2] = {{&code, sizeof code}, {out, length ? *length : 0}};
    struct msghdr message = {.msg_iov = request, .msg_iovlen = 2};
    ssize_t n = sendmsg(fd, &message, MSG_NOSIGNAL);

    if (n > 0)
        do
            n = readv(fd, reply, 2);
        while (n < 0 && errno == EINTR);
    if (length)
        *length = n < 4 ? 0 : (size_t)n - 4;
    return n < 4 ? WIRE_BROKEN : code;
}

#endif
