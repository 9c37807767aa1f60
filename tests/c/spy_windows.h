/* Lets a host test watch what a loaded DLL asks of the system. */
#ifndef SPY_H
#define SPY_H

#include "client.h"

typedef void (*any_function)(void);

/* Makes the module call spy in place of the function that it imports under name. */
static inline void replace_import(void *module, const char *name, any_function spy)
{
    BYTE *base = module;
    const IMAGE_NT_HEADERS *headers = (void *)(base + ((IMAGE_DOS_HEADER *)base)->e_lfanew);
    const IMAGE_IMPORT_DESCRIPTOR *library =
        (void *)(base + headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IMPORT].VirtualAddress);
    int replaced = 0;

    for (; library->Name; library++) {
        const ULONG_PTR *names = (void *)(base + library->OriginalFirstThunk);
        any_function *slot = (void *)(base + library->FirstThunk);
        DWORD protection;

        for (; *names; names++, slot++) {
            if (IMAGE_SNAP_BY_ORDINAL(*names) || strcmp((char *)((IMAGE_IMPORT_BY_NAME *)(base + *names))->Name, name))
                continue;
            CHECK(VirtualProtect(slot, sizeof *slot, PAGE_READWRITE, &protection));
            *slot = spy;
            replaced++;
        }
    }
    CHECK(replaced);
}

/* Gives a host test a configuration of its own, in the working directory. */
static inline void configure(const char *file, const char *text)
{
    FILE *out = fopen(file, "w");

    CHECK(out && fputs(text, out) >= 0 && fclose(out) == 0);
    set_variable("CTAPI_CONFIG", file);
}

static inline int file_has(const char *file, const char *wanted)
{
    static char text[1 << 16];
    FILE *in = fopen(file, "rb");

    if (!in)
        return 0;
    text[fread(text, 1, sizeof text - 1, in)] = 0;
    fclose(in);
    return strstr(text, wanted) != NULL;
}

#endif
