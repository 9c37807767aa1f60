/*
 * CT-API 1.1 for German health insurance cards on PC/SC and USB readers
 * and serial terminals.
 *
 * Reading a card takes these calls:
 *
 *   CT_init(ctn, 1)
 *   CT_data  to CT    20 11 00 00         RESET CT
 *   CT_data  to CT    20 12 01 00 01 0A   REQUEST ICC: 90 00 is a KVK, 90 01 an eGK
 *   CT_data  to ICC1  ...                 SELECT FILE and READ BINARY
 *   CT_data  to CT    20 15 01 00         EJECT ICC
 *   CT_close(ctn)
 *
 * Any thread may call. Calls on one ctn take turns; a wait on one ctn blocks
 * no other. A thread of the library does the work while the caller waits, so
 * do not leave a call by longjmp, and do not call from a signal handler. A
 * thread that is cancelled ends when its call is over. In a child that is
 * forked after the first call, every call gives ERR_HOST.
 *
 * From DllMain, CT_init and CT_close return at once and take effect afterwards,
 * and CT_data gives ERR_HOST. While a Windows process unloads its DLLs to exit,
 * CT_close gives OK and the other two give ERR_HOST.
 *
 * SPDX-License-Identifier: MIT
 */
#ifndef CTAPI_H
#define CTAPI_H

#include <stdint.h>

#ifdef _WIN32
#define CTAPI_CALL __stdcall
#else
#define CTAPI_CALL
#endif

/* Return codes. They fill the whole register, for callers that read 16 or 32 bits. */
#define OK 0             /* The call worked. The status word may still report an error. */
#define ERR_INVALID (-1) /* Unknown ctn, null pointer, lenc below 4, no such dad, wrong sad */
#define ERR_CT (-8)      /* Another ctn or another program holds the reader */
#define ERR_TRANS (-10)  /* The reader or the PC/SC service is gone, or does not answer */
#define ERR_MEMORY (-11) /* The answer is larger than *lenr */
#define ERR_HOST (-127)  /* No reader, service, rights or resources, or a faulty configuration */
#define ERR_HTSI (-128)  /* Anything else */

/* Destination addresses. Slots 2 to 14 are 0x02 to 0x0E. */
#define ICC1 0x00
#define CT 0x01
#define ICC2 0x02

/* Source addresses. */
#define HOST 0x02
#define REMOTE_HOST 0x05

#ifdef __cplusplus
extern "C" {
#endif

/*
 * Opens the terminal on port pn under the number ctn, which the caller
 * chooses; 0 is as good as any. An open ctn is closed and opened afresh.
 *
 * The configuration is read at each call. Without one, a lone reader is on
 * every port. Of several, the first by name is on ports 0 and 1, the second
 * on port 2, and so on.
 */
int8_t CTAPI_CALL CT_init(uint16_t ctn, uint16_t pn);

/*
 * Sends the lenc bytes of command to *dad, from *sad.
 *
 * Going in, *lenr is the size of response. Coming out, it is the length of the
 * answer, which ends in a status word of two bytes. *dad is then the caller's
 * address, and *sad whoever answered: the slot, or CT, also in place of a
 * missing card. command and response may be the same buffer.
 *
 * Unless the result is OK, nothing is written, so the call can be repeated with
 * the same variables. After ERR_TRANS, RESET CT and REQUEST ICC work again as
 * soon as the reader is back.
 *
 * In a reader, no host command reaches a memory card. The library reads and
 * checks it, and answers SELECT FILE and READ BINARY itself.
 */
int8_t CTAPI_CALL CT_data(uint16_t ctn, uint8_t *dad, uint8_t *sad, uint16_t lenc,
                          uint8_t *command, uint16_t *lenr, uint8_t *response);

/*
 * Deactivates the cards, wipes what was read, and frees the reader. A wait
 * that another thread has on ctn ends with ERR_INVALID.
 */
int8_t CTAPI_CALL CT_close(uint16_t ctn);

#ifndef _WIN32
/*
 * This is not part of CT-API, but programs for ORGA's Linux library call it.
 * It gives OK for any ctn and rate, and may come before CT_init. Each later
 * CT_init of ctn tries that rate first on a serial terminal whose rate the
 * configuration leaves open. Other readers ignore it.
 */
char CT_setbaud(unsigned short ctn, int baud);
#endif

#ifdef __cplusplus
}
#endif

#endif
