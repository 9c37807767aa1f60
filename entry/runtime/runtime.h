/*
 * This folder holds all that depends on the internals of Go's runtime. The C files
 * have the tricks with their reasons. adapt.sh prepares Go's objects for them, and
 * facts.txt lists what must be true of Go's sources for the build to go ahead.
 */
#ifndef RUNTIME_H
#define RUNTIME_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/*
 * The runtime's constructor. The build takes it off the loader's list, so
 * that loading the library starts nothing.
 */
extern void (*const go_constructor)(int argc, char **argv);

/*
 * The runtime's settings. Those in the host's environment are meant for the host, and could make it print.
 * Preemption interrupts threads with signals, or with SetThreadContext, which .NET does not
 * survive under hardware stack protection. Four processors are plenty, and on 32 bits two
 * spare the address space some threads. The heap holds next to nothing, so collecting early
 * is cheap and keeps the host's memory small. Nobody reads a memory profile.
 */
#define GO_COLLECTOR "GOGC=25"
#define GO_DEBUG "GODEBUG=asyncpreemptoff=1,memprofilerate=0"
#ifdef __i386__
#define GO_PROCESSORS "GOMAXPROCS=2"
#else
#define GO_PROCESSORS "GOMAXPROCS=4"
#endif

static inline bool is_go_code(uintptr_t address)
{
    extern const char go_code_start[], go_code_end[];

    return address >= (uintptr_t)go_code_start && address <= (uintptr_t)go_code_end;
}

/* Starts the runtime if it is not up. Returns false if the process lacks the memory or the descriptors for it. */
bool runtime_start(void);

#ifdef _WIN32
#include <windows.h>

enum { MEGABYTE = 1 << 20 };

extern atomic_bool runtime_is_starting;

/* Go ends the process if it finds no room for its first threads and heap. */
bool has_room_to_start(void);

/* Reserves address space for the time when the host has used up the rest. */
void set_spare_aside(void);

/* Like CreateThread, but with a stack whose size does not depend on the host. */
HANDLE WINAPI go_CreateThread(SECURITY_ATTRIBUTES *security, SIZE_T stack, LPTHREAD_START_ROUTINE run,
                              void *argument, DWORD flags, DWORD *id);
#else
#include <pthread.h>

/* Like pthread_attr_init, but with a stack whose size does not depend on the host. */
int go_pthread_attr_init(pthread_attr_t *attributes);
#endif

#endif
