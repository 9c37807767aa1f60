/* Loading the system's card libraries, and keeping them usable until the process has ended. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <link.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "host.h"

/*
 * pcsc-lite's destructor frees its list of contexts, and a thread that is in a call then crashes. To stop
 * such threads instead would hang a host that joins them as it exits. So the destructor is taken off
 * the loader's list. All it does is free memory. Newer versions have it in libpcsclite_real.
 */
static int drop_pcsc_destructor(struct dl_phdr_info *object, size_t size, void *unused)
{
    const uintptr_t page = getpagesize();
    ElfW(Dyn) *entry = NULL;
    int i;

    (void)size, (void)unused;
    for (i = 0; i < object->dlpi_phnum; i++) {
        if (object->dlpi_phdr[i].p_type == PT_DYNAMIC && strncmp(basename(object->dlpi_name), "libpcsclite", 11) == 0)
            entry = (void *)(object->dlpi_addr + object->dlpi_phdr[i].p_vaddr);
    }
    for (; entry && entry->d_tag != DT_NULL; entry++) {
        if (entry->d_tag == DT_FINI_ARRAYSZ && mprotect((void *)((uintptr_t)&entry->d_un & -page), page, PROT_READ | PROT_WRITE) == 0)
            entry->d_un.d_val = 0;
    }
    return 0;
}

void keep_pcsc_usable(void)
{
    if (!is_forked_child()) /* there, the lock of this walk may be held for ever */
        dl_iterate_phdr(drop_pcsc_destructor, NULL);
}

/*
 * The build makes Go call each go_X below in place of X. A caller that is a constructor holds the
 * lock of dlopen, so a library thread would wait for ever for it. The caller runs these three itself.
 */
struct lookup {
    enum { LIBRARY, SYMBOL, ERROR } wanted;
    void *library, *found;
    const char *name;
    int flags;
};

static void look_up(void *argument)
{
    struct lookup *lookup = argument;

    if (lookup->wanted == LIBRARY)
        lookup->found = dlopen(lookup->name, lookup->flags);
    else if (lookup->wanted == SYMBOL)
        lookup->found = dlsym(lookup->library, lookup->name);
    else
        lookup->found = dlerror();
}

static void *ask_caller(struct lookup lookup)
{
    run_on_caller(look_up, &lookup);
    return lookup.found;
}

void *go_dlopen(const char *name, int flags) { return ask_caller((struct lookup){LIBRARY, .name = name, .flags = flags}); }

void *go_dlsym(void *library, const char *name) { return ask_caller((struct lookup){SYMBOL, .library = library, .name = name}); }

char *go_dlerror(void) { return ask_caller((struct lookup){.wanted = ERROR}); }
