/* Go's share of a 32-bit host's address space. The build makes Go's runtime call each go_X here in place of X. */
#include <windows.h>
#include <stdatomic.h>

#include "../host.h"
#include "runtime.h"

/*
 * Go ends the process if it cannot have more heap, more tables or another thread. So at the start its heap
 * is doubled, and address space is set aside for the others, to be freed piece by piece when an allocation
 * fails. The pieces are adjacent.
 */
enum { PIECE_SIZE = MEGABYTE / 4, SPARE_SIZE = 26 * PIECE_SIZE };
static void *pieces[SPARE_SIZE / PIECE_SIZE];
static atomic_int pieces_left;

static void *reserve(void *address, SIZE_T size)
{
    return VirtualAlloc(address, size, MEM_RESERVE, PAGE_NOACCESS);
}

void set_spare_aside(void)
{
    BYTE *spare;
    size_t i;

    if (sizeof(void *) > 4)
        return;
    LoadLibraryExW(L"advapi32.dll", NULL, LOAD_LIBRARY_SEARCH_SYSTEM32); /* Go needs it later, for the time zone */
    ctapiGoGrowHeap();
    spare = reserve(NULL, SPARE_SIZE);
    if (!spare)
        return;
    VirtualFree(spare, 0, MEM_RELEASE); /* a reservation can only be freed whole */
    for (i = 0; i < ARRAYSIZE(pieces); i++)
        pieces[i] = reserve(spare + i * PIECE_SIZE, PIECE_SIZE);
    pieces_left = ARRAYSIZE(pieces);
}

static bool free_piece(void)
{
    int left = pieces_left;

    while (left > 0 && !atomic_compare_exchange_weak(&pieces_left, &left, left - 1))
        continue;
    if (left > 0 && pieces[left - 1])
        VirtualFree(pieces[left - 1], 0, MEM_RELEASE);
    return left > 0;
}

/* Frees a piece if the last call has failed for want of space, and reports whether to try again. */
static bool make_room(void)
{
    const DWORD error = GetLastError();

    return (error == ERROR_NOT_ENOUGH_MEMORY || error == ERROR_OUTOFMEMORY) && free_piece();
}

bool has_room_to_start(void)
{
    void *blocks[3];
    size_t taken, i;

    for (taken = 0; taken < ARRAYSIZE(blocks); taken++) {
        blocks[taken] = reserve(NULL, 8 * MEGABYTE); /* aligning 4 MB of heap takes 8 */
        if (!blocks[taken])
            break;
    }
    for (i = 0; i < taken; i++)
        VirtualFree(blocks[i], 0, MEM_RELEASE);
    return taken == ARRAYSIZE(blocks);
}

/*
 * On 32 bits, Go begins by reserving 512 MB for its heap and 70 MB for tables.
 * Refused these, it takes 4 MB at a time as it needs them.
 */
void *WINAPI go_VirtualAlloc(void *address, SIZE_T size, DWORD type, DWORD protection)
{
    void *block;

    if (sizeof(void *) == 4 && runtime_is_starting && type == MEM_RESERVE && size > 16 * MEGABYTE)
        return NULL;
    do
        block = VirtualAlloc(address, size, type, protection);
    while (!block && !address && make_room());
    return block;
}

/* Go's threads would each reserve as much stack as the host's main thread, which can be hundreds of MB. */
HANDLE WINAPI go_CreateThread(SECURITY_ATTRIBUTES *security, SIZE_T stack, LPTHREAD_START_ROUTINE run,
                              void *argument, DWORD flags, DWORD *id)
{
    HANDLE thread;

    stack = MEGABYTE;
    do
        thread = CreateThread(security, stack, run, argument, flags | STACK_SIZE_PARAM_IS_A_RESERVATION, id);
    while (!thread && make_room());
    return thread;
}

/* cgo's C files call it through the import table. */
__typeof__(go_CreateThread) *const go_import_CreateThread = go_CreateThread;
