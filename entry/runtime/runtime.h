/*
 * This folder holds all that leans on the internals of Go's runtime. The C files
 * have the tricks with their reasons. adapt.sh prepares Go's objects for them, and
 * facts.txt lists what must be true of Go's sources for the build to go ahead.
 */
#ifndef RUNTIME_H
#define RUNTIME_H

#include <stdbool.h>

/*
 * The runtime's constructor. The build takes it off the loader's list, so
 * that loading the library starts nothing.
 */
extern void (*const go_constructor)(int argc, char **argv);

/*
 * The runtime's whole environment, so that variables meant for the host cannot make it print.
 * Preemption interrupts threads with signals, or with SetThreadContext, which .NET does not
 * survive under hardware stack protection. Four processors are plenty, and on 32 bits two
 * spare the address space some threads.
 */
#define GO_DEBUG "GODEBUG=asyncpreemptoff=1"
#ifdef __i386__
#define GO_PROCESSORS "GOMAXPROCS=2"
#else
#define GO_PROCESSORS "GOMAXPROCS=4"
#endif

#ifdef _WIN32
#include <windows.h>

/* Starts the runtime if it is not up. Returns false if the process has no room for it. */
bool runtime_start(void);

/* Without a slot, only threads that the library has made may enter Go. */
bool runtime_has_tls_slot(void);

/* Readies a thread that the library has made for entering Go. */
void runtime_adopt_thread(void);

/* Is CreateThread, with a stack whose size does not depend on the host. */
HANDLE WINAPI go_CreateThread(SECURITY_ATTRIBUTES *security, SIZE_T stack, LPTHREAD_START_ROUTINE run,
                              void *argument, DWORD flags, DWORD *id);
#else
#include <pthread.h>

/* Starts the runtime if it is not up. The caller restores its signal mask. */
void runtime_start(void);

/* Is pthread_attr_init, with a stack whose size does not depend on the host. */
int go_pthread_attr_init(pthread_attr_t *attributes);
#endif

#endif
