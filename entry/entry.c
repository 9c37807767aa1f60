/*
 * The exports. They are in C because cgo's exports are cdecl, and because
 * some things must happen before Go is entered.
 *
 * ctapi.h declares them as returning one byte. They are defined with int, which
 * extends the sign for callers that read more of the register.
 */
#include "fpu.h"
#include "host.h"

#ifdef _WIN32
#define CALL __stdcall
#else
#define CALL
#endif

static int enter(const struct call *call)
{
    struct fpu saved;
    int result;

    fpu_mask(&saved);
    result = host_call(call);
    fpu_restore(&saved);
    return result;
}

int CALL CT_init(uint16_t ctn, uint16_t pn)
{
    return enter(&(struct call){.function = INIT, .ctn = ctn, .pn = pn});
}

int CALL CT_data(uint16_t ctn, uint8_t *dad, uint8_t *sad, uint16_t lenc, uint8_t *command,
                 uint16_t *lenr, uint8_t *response)
{
    return enter(&(struct call){.function = DATA, .ctn = ctn, .dad = dad, .sad = sad, .lenc = lenc,
                                .command = command, .lenr = lenr, .response = response});
}

int CALL CT_close(uint16_t ctn)
{
    return enter(&(struct call){.function = CLOSE, .ctn = ctn});
}

#ifndef _WIN32
int CT_setbaud(uint16_t ctn, int baud)
{
    return enter(&(struct call){.function = SET_BAUD, .ctn = ctn, .baud = baud});
}
#endif

int go_call(const struct call *call)
{
    switch (call->function) {
    case INIT:
        return host_init(call->ctn, call->pn);
    case DATA:
        return ctapiGoData(call->ctn, call->dad, call->sad, call->lenc, call->command, call->lenr, call->response);
    case CLOSE:
        return ctapiGoClose(call->ctn);
    case SET_BAUD:
        return ctapiGoSetBaud(call->ctn, call->baud);
    }
    return ERR_HTSI;
}
