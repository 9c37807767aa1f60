/*
 * Go needs floating-point traps masked, and Delphi leaves them unmasked. On 386
 * it also overwrites the x87 control word. <fenv.h> would need libm.
 */
#ifndef FPU_H
#define FPU_H

#include <stdint.h>

#if defined(__i386__) || defined(__x86_64__)

struct fpu {
    uint32_t x87[7];
    uint32_t sse;
};

static inline void fpu_mask(struct fpu *saved)
{
    static const uint32_t sse_default = 0x1F80;

    __asm__ volatile("fnstenv %0; fnclex" : "=m"(saved->x87)); /* fnstenv masks as it saves */
    __asm__ volatile("stmxcsr %0; ldmxcsr %1" : "=m"(saved->sse) : "m"(sse_default));
}

static inline void fpu_restore(const struct fpu *saved)
{
    __asm__ volatile("fnclex; fldenv %0; ldmxcsr %1" : : "m"(saved->x87), "m"(saved->sse));
}

#elif defined(__aarch64__)

struct fpu {
    uint64_t control, status;
};

static inline void fpu_mask(struct fpu *saved)
{
    __asm__ volatile("mrs %0, fpcr; mrs %1, fpsr; msr fpcr, xzr" : "=r"(saved->control), "=r"(saved->status));
}

static inline void fpu_restore(const struct fpu *saved)
{
    __asm__ volatile("msr fpcr, %0; msr fpsr, %1" : : "r"(saved->control), "r"(saved->status));
}

#else
#error "fpu.h has no code for this processor"
#endif

#endif
