/* A vendor's CT-API library, for the tests of `ctapi replace`. It has one
 * function more than ours, and its terminal answers every command with 6A 81. */
#include <stdint.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport) __stdcall
#else
#define EXPORT
#endif

#ifdef WATCHED
#include <stdio.h>

/* Shows that the library was loaded, which looking at it must not do. */
__attribute__((constructor)) static void loaded(void) { puts("the vendor's code ran"); }
#endif

int8_t EXPORT CT_init(uint16_t ctn, uint16_t pn)
{
    (void)ctn, (void)pn;
    return 0;
}

int8_t EXPORT CT_data(uint16_t ctn, uint8_t *dad, uint8_t *sad, uint16_t lenc, uint8_t *command, uint16_t *lenr, uint8_t *response)
{
    (void)ctn, (void)lenc, (void)command;
    *dad = *sad;
    *sad = 0x01;
    *lenr = 2;
    response[0] = 0x6A;
    response[1] = 0x81;
    return 0;
}

int8_t EXPORT CT_close(uint16_t ctn)
{
    (void)ctn;
    return 0;
}

int8_t EXPORT CT_beep(uint16_t ctn)
{
    (void)ctn;
    return 0;
}
