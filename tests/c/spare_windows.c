/*
 * Asks for memory and for a system library as Go's runtime does, in a full address space. No host can make Go
 * ask for them at a chosen moment, so this program has the entry's C file in it, and no Go.
 */
#include "../../entry/runtime/memory_windows.c"

#include "fill_windows.h"

atomic_bool runtime_is_starting;

void ctapiGoGrowHeap(void) {}

static void fill_all_but_the_spare(void)
{
    set_spare_aside();
    fill(64 << 10);
}

static void tables(const char *unused)
{
    const DWORD type = MEM_RESERVE | MEM_COMMIT;

    (void)unused;
    fill_all_but_the_spare();
    CHECK(!VirtualAlloc(NULL, MEGABYTE, type, PAGE_READWRITE));
    CHECK(go_VirtualAlloc(NULL, MEGABYTE, type, PAGE_READWRITE));
    CHECK(!go_VirtualAlloc(NULL, SPARE_SIZE, type, PAGE_READWRITE));
    unfill();
}

static void system_library(const char *unused)
{
    (void)unused;
    CHECK(!GetModuleHandleW(L"advapi32.dll"));
    fill_all_but_the_spare();
    CHECK(LoadLibraryExW(L"advapi32.dll", NULL, LOAD_LIBRARY_SEARCH_SYSTEM32));
    unfill();
}

int main(int argc, char **argv)
{
    static const struct test tests[] = {{"tables", tables}, {"system-library", system_library}, {NULL, NULL}};

    return run_test(tests, argc, argv);
}
