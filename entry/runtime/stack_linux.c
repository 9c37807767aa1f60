/* The size of the stacks that Go runs on. The build makes Go's runtime call each go_X here in place of X. */
#define _GNU_SOURCE
#include <sys/auxv.h>
#include <sys/resource.h>

#include "runtime.h"

/*
 * Go's threads would take their size from `ulimit -s`. Go overruns a very small
 * stack, and ends the process if a very large one cannot be had.
 */
int go_pthread_attr_init(pthread_attr_t *attributes)
{
    const size_t usual_stack = 8 << 20;
    int failed = pthread_attr_init(attributes);

    return failed ? failed : pthread_attr_setstacksize(attributes, usual_stack);
}

/*
 * For the main thread, the C library reads all of /proc/self/maps, which would be a tenth of the start-up
 * time. That stack ends with the program's name, and the kernel maps nothing into the 128 MB below it.
 */
int go_pthread_getattr_np(pthread_t self, pthread_attr_t *attributes)
{
    const uintptr_t here = (uintptr_t)__builtin_frame_address(0), top = getauxval(AT_EXECFN), largest = 64 << 20;
    struct rlimit limit;

    if (here < top && getrlimit(RLIMIT_STACK, &limit) == 0) {
        const uintptr_t page = getauxval(AT_PAGESZ), size = (limit.rlim_cur < largest ? limit.rlim_cur : largest) - page;

        if (top - here < size && pthread_attr_init(attributes) == 0)
            return pthread_attr_setstack(attributes, (void *)(top - size), size);
    }
    return pthread_getattr_np(self, attributes);
}
