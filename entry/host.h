/* The path of a call: from an export through host_call and hand_over to a library thread, and there into Go. */
#ifndef HOST_H
#define HOST_H

#include <stdbool.h>
#include <stdint.h>

enum { OK = 0, ERR_INVALID = -1, ERR_HOST = -127, ERR_HTSI = -128 };

/* An export with its arguments, so that another thread can carry it out. */
struct call {
    enum { INIT, DATA, CLOSE, SET_BAUD } function;
    uint16_t ctn, pn, lenc;
    uint8_t *dad, *sad, *command, *response;
    uint16_t *lenr;
    const char *configuration; /* CTAPI_CONFIG, on Linux */
    int baud;
};

/* The library's own path, in UTF-8. */
extern char module[];

/* Calls hand_over, unless the state of the process forbids that. */
int host_call(struct call *call);

/* Gives the call to a library thread, and waits for its result. */
int hand_over(const struct call *call);

/* Starts a library thread, which runs serve(job). */
bool start_thread(void *job);
_Noreturn void serve(void *job);

#ifndef _WIN32
/* Runs a function on the host's thread that waits for this library thread. */
void run_on_caller(void (*errand)(void *), void *argument);

bool is_forked_child(void);

/* Runs as the process exits. */
void keep_pcsc_usable(void);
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
