/* Asks the CPU what it can run. The table is code, not data, so that nothing needs relocating. */
#include "../maths.h"

#include "kernel.h"

#ifdef ABR_HAS_X86
#ifndef ABR_GNU_C
#include <intrin.h>
#else
#include <cpuid.h>
#endif

enum { CPUID_EAX, CPUID_EBX, CPUID_ECX, CPUID_EDX, CPUID_REGISTERS };
enum { LEAF_HIGHEST = 0, LEAF_FEATURES = 1, LEAF_EXTENDED_FEATURES = 7 };
enum { FEATURES_ECX_OSXSAVE_BIT = 27 };

/* In the leaf of extended features. */
#define LEAF7_EBX_AVX2 (1u << 5)
#define LEAF7_EBX_AVX512_F (1u << 16)
#define LEAF7_EBX_AVX512_BW (1u << 30)
#define LEAF7_EBX_AVX512_VL (1u << 31)
#define LEAF7_ECX_AVX512_VNNI (1u << 11)

/* Bits of XCR0: the registers that the operating system saves. */
#define OS_SAVES_AVX 0x06u    /* XMM and YMM */
#define OS_SAVES_AVX512 0xE6u /* those, the masks and ZMM */

static uint32_t read_cpuid(uint32_t leaf, int reg) {
#ifndef ABR_GNU_C
    int regs[CPUID_REGISTERS];
    __cpuidex(regs, (int)leaf, 0);
#else
    uint32_t regs[CPUID_REGISTERS];
    __cpuid_count(leaf, 0, regs[CPUID_EAX], regs[CPUID_EBX], regs[CPUID_ECX], regs[CPUID_EDX]);
#endif
    return (uint32_t)regs[reg];
}

static uint32_t registers_saved_by_os(void) {
    if (!(read_cpuid(LEAF_FEATURES, CPUID_ECX) >> FEATURES_ECX_OSXSAVE_BIT & 1u)) return 0;
#ifndef ABR_GNU_C
    return (uint32_t)_xgetbv(0);
#else
    uint32_t low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
#endif
}

static int x86_has(uint32_t registers, uint32_t leaf7_ebx, uint32_t leaf7_ecx) {
    return read_cpuid(LEAF_HIGHEST, CPUID_EAX) >= LEAF_EXTENDED_FEATURES &&
           (registers_saved_by_os() & registers) == registers &&
           (read_cpuid(LEAF_EXTENDED_FEATURES, CPUID_EBX) & leaf7_ebx) == leaf7_ebx &&
           (read_cpuid(LEAF_EXTENDED_FEATURES, CPUID_ECX) & leaf7_ecx) == leaf7_ecx;
}

static int has_avx2(void) { return x86_has(OS_SAVES_AVX, LEAF7_EBX_AVX2, 0); }

static int has_avx512_vnni(void) {
    return x86_has(OS_SAVES_AVX512, LEAF7_EBX_AVX512_F | LEAF7_EBX_AVX512_BW | LEAF7_EBX_AVX512_VL,
                   LEAF7_ECX_AVX512_VNNI);
}
#endif

#if defined(ABR_HAS_NEON) && defined(ABR_GCC_ON_LINUX)
#include <sys/auxv.h>
#define ARM_HAS(hwcap_bit) (getauxval(AT_HWCAP) >> (hwcap_bit)&1u)
#else
#define ARM_HAS(hwcap_bit) 1 /* the build's flags promise it */
#endif
enum { ARMV7_NEON_BIT = 12, AARCH64_DOT_BIT = 20 };

/* Returns the kernel if it is the index-th one that is supported. */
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
#ifdef ABR_HAS_HELIUM
    OFFER(helium, 1);
#endif
#ifdef ABR_HAS_ARM_DSP
    OFFER(arm_dsp, 1);
#endif
    OFFER(portable, 1);
    *name = NULL;
    return NULL;
}
