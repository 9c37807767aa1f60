/* What the entry points need from each system to leave the host as they found it. */
#ifndef HOST_H
#define HOST_H

#include <stdint.h>

enum { OK = 0, ERR_INVALID = -1, ERR_HOST = -127, ERR_HTSI = -128 };

/*
 * The call into Go and the system's card libraries run on the caller's stack.
 * With fewer bytes left than this, a call moves to a thread of the library.
 */
enum { STACK_NEEDED = 128 << 10 };

/* An export with its arguments, so that another thread can carry it out. */
struct call {
    enum { INIT, DATA, CLOSE, SET_BAUD } function;
    uint16_t ctn, pn, lenc;
    uint8_t *dad, *sad, *command, *response;
    uint16_t *lenr;
    int baud;
};

/* Carries out a call on a thread where that is safe, and starts the runtime if need be. */
int host_call(const struct call *call);

/* Enters Go on this thread. The runtime must be up. */
int go_call(const struct call *call);

/* Calls ctapiGoInit with the library's own path in UTF-8, and on Linux with CTAPI_CONFIG. */
int host_init(uint16_t ctn, uint16_t pn);

#ifdef _WIN32
/* Is host_call for a thread that does not hold the loader's lock. */
int host_call_unlocked(const struct call *call);
#endif

/* The Go side, in ctapi.go. */
void ctapiGoStarted(void);
void ctapiGoGrowHeap(void);
int ctapiGoInit(uint16_t ctn, uint16_t pn, const char *named, const char *module);
int ctapiGoData(uint16_t ctn, uint8_t *dad, uint8_t *sad, uint16_t lenc, uint8_t *command,
                uint16_t *lenr, uint8_t *response);
int ctapiGoClose(uint16_t ctn);
int ctapiGoSetBaud(uint16_t ctn, int baud);

#endif
