/*
 * The three exports. They are in C because cgo's exports are cdecl, and because
 * some things must happen before Go is entered.
 *
 * ctapi.h declares them as returning int8_t. They are defined with int, which
 * extends the sign for callers that read more of the register.
 */
#include "fpu.h"
#include "host.h"

#ifdef _WIN32
#define CALL __stdcall
#else
#define CALL
#endif

enum { ERR_HOST = -127 };

#define GUARDED(call)                        \
    struct fpu saved;                        \
    int result;                              \
    fpu_mask(&saved);                        \
    result = host_ready() ? call : ERR_HOST; \
    fpu_restore(&saved);                     \
    return result

int CALL CT_init(uint16_t ctn, uint16_t pn)
{
    GUARDED(host_init(ctn, pn));
}

int CALL CT_data(uint16_t ctn, uint8_t *dad, uint8_t *sad, uint16_t lenc, uint8_t *command,
                 uint16_t *lenr, uint8_t *response)
{
    GUARDED(ctapiGoData(ctn, dad, sad, lenc, command, lenr, response));
}

int CALL CT_close(uint16_t ctn)
{
    GUARDED(ctapiGoClose(ctn));
}
