/*
 * The exports. They are in C because cgo's exports are cdecl, and because Go must not run on the caller's thread.
 *
 * ctapi.h declares them as returning one byte. They are defined with int, which
 * extends the sign for callers that read more of the register.
 */
#include "host.h"

#ifdef _WIN32
#define CALL __stdcall
#else
#define CALL
#endif

int CALL CT_init(uint16_t ctn, uint16_t pn)
{
    return host_call(&(struct call){.function = INIT, .ctn = ctn, .pn = pn});
}

int CALL CT_data(uint16_t ctn, uint8_t *dad, uint8_t *sad, uint16_t lenc, uint8_t *command,
                 uint16_t *lenr, uint8_t *response)
{
    return host_call(&(struct call){.function = DATA, .ctn = ctn, .dad = dad, .sad = sad, .lenc = lenc,
                                    .command = command, .lenr = lenr, .response = response});
}

int CALL CT_close(uint16_t ctn)
{
    return host_call(&(struct call){.function = CLOSE, .ctn = ctn});
}

#ifndef _WIN32
int CT_setbaud(uint16_t ctn, int baud)
{
    return host_call(&(struct call){.function = SET_BAUD, .ctn = ctn, .baud = baud});
}
#endif
