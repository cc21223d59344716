/* The CPU's peak int8 rate: independent multiply-accumulates that touch no memory. */
#include <immintrin.h>

enum { CHAINS = 12, STEPS = 2000 };
#define REPEAT                                                                                     \
    for (int step = 0; step < STEPS; step++)                                                       \
    _Pragma("GCC unroll 16") for (int i = 0; i < CHAINS; i++)

/* Each gives the multiply-accumulates that it did. */
__attribute__((target("avx512f,avx512vnni"))) int avx512_vnni(void) {
    __m512i sums[CHAINS] = {0}, ones = _mm512_set1_epi8(1);
    REPEAT __asm__ volatile("vpdpbusd %1, %1, %0" : "+v"(sums[i]) : "v"(ones));
    return STEPS * CHAINS * 64;
}

/* Sixteen at a time is the most that AVX2 multiplies without saturating. */
__attribute__((target("avx2"))) int avx2(void) {
    __m256i sums[CHAINS] = {0}, ones = _mm256_set1_epi16(1), product;
    REPEAT __asm__ volatile("vpmaddwd %2, %2, %1; vpaddd %1, %0, %0"
                            : "+x"(sums[i]), "=&x"(product)
                            : "x"(ones));
    return STEPS * CHAINS * 16;
}
