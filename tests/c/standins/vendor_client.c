/* Practice software that is linked to a vendor's DLL. Its import library says whether by name or by number. */
#include <stdint.h>

int8_t CT_init(uint16_t ctn, uint16_t pn);
int8_t CT_beep(uint16_t ctn);

int main(void)
{
#ifdef BEEPS
    CT_beep(1);
#endif
    return CT_init(1, 1);
}
