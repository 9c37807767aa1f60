/* A DLL that must never be loaded, and tells when it was. */
#include <windows.h>

__attribute__((constructor)) static void on_load(void)
{
    SetEnvironmentVariableA("PLANTED", "loaded");
}
