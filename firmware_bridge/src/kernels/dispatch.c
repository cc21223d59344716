/* Asks the CPU what it can run. The table is code, not data, so that nothing needs relocating. */
#include "../maths.h"

#include "kernel.h"

#ifdef ABR_HAS_X86
#ifdef _MSC_VER
#include <intrin.h>
#else
#include <cpuid.h>
#endif

enum { CPUID_EAX, CPUID_EBX, CPUID_ECX };

static uint32_t read_cpuid(uint32_t leaf, int reg) {
#ifdef _MSC_VER
    int regs[4];
    __cpuidex(regs, (int)leaf, 0);
#else
    uint32_t regs[4];
    __cpuid_count(leaf, 0, regs[0], regs[1], regs[2], regs[3]);
#endif
    return (uint32_t)regs[reg];
}

static uint32_t registers_saved_by_os(void) {
    if (!(read_cpuid(1, CPUID_ECX) >> 27 & 1u)) return 0; /* OSXSAVE */
#ifdef _MSC_VER
    return (uint32_t)_xgetbv(0);
#else
    uint32_t low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
#endif
}

static int x86_has(uint32_t registers, uint32_t leaf7_ebx, uint32_t leaf7_ecx) {
    return read_cpuid(0, CPUID_EAX) >= 7 && (registers_saved_by_os() & registers) == registers &&
           (read_cpuid(7, CPUID_EBX) & leaf7_ebx) == leaf7_ebx &&
           (read_cpuid(7, CPUID_ECX) & leaf7_ecx) == leaf7_ecx;
}

static int has_avx2(void) { return x86_has(0x06, 1u << 5, 0); }

/* AVX-512 F, BW and VL, and VNNI. */
static int has_avx512_vnni(void) { return x86_has(0xE6, 1u << 16 | 1u << 30 | 1u << 31, 1u << 11); }
#endif

#if defined(ABR_HAS_NEON) && defined(ABR_GCC_ON_LINUX)
#include <sys/auxv.h>
#define ARM_HAS(hwcap_bit) (getauxval(AT_HWCAP) >> (hwcap_bit)&1u)
#else
#define ARM_HAS(hwcap_bit) 1 /* the build's flags promise it */
#endif
enum { ARMV7_NEON_BIT = 12, AARCH64_DOT_BIT = 20 };

#define OFFER(kernel, supported)                                                                   \
    if ((supported) && index-- == 0) return *name = #kernel, abr_conv_##kernel

abr_kernel *abr_kernel_find(uint32_t index, const char **name) {
#ifdef ABR_HAS_X86
    OFFER(avx512_vnni, has_avx512_vnni());
    OFFER(avx2, has_avx2());
#endif
#ifdef ABR_HAS_NEON_DOT
    OFFER(neon_dot, ARM_HAS(AARCH64_DOT_BIT));
#endif
#if defined(ABR_HAS_NEON) && defined(__aarch64__)
    OFFER(neon, 1);
#elif defined(ABR_HAS_NEON)
    OFFER(neon, ARM_HAS(ARMV7_NEON_BIT));
#endif
#ifdef ABR_HAS_ARM_DSP
    OFFER(arm_dsp, 1);
#endif
    OFFER(portable, 1);
    *name = NULL;
    return NULL;
}
