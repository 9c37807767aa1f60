/* What the entry points need from each system to leave the host as they found it. */
#ifndef HOST_H
#define HOST_H

#include <stdint.h>

/* The Go side, in ctapi.go. */
void ctapiGoStarted(void);
int ctapiGoInit(uint16_t ctn, uint16_t pn, const char *named, const char *module);
int ctapiGoData(uint16_t ctn, uint8_t *dad, uint8_t *sad, uint16_t lenc, uint8_t *command,
                uint16_t *lenr, uint8_t *response);
int ctapiGoClose(uint16_t ctn);

/*
 * The Go runtime's constructor. The build takes it off the loader's list, so
 * that it runs at the first call, where its side effects can be undone.
 */
extern void (*const go_constructor)(int argc, char **argv);

/* Starts the runtime if need be. Returns 0 if Go must not be entered. */
int host_ready(void);

/* Calls ctapiGoInit with CTAPI_CONFIG and the library's own path, in UTF-8. */
int host_init(uint16_t ctn, uint16_t pn);

#endif
