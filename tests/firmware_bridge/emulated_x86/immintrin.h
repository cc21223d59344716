/* AVX-512 in plain C, from SIMDe, for machines that lack it. No QEMU runs these instructions. */
#define SIMDE_ENABLE_NATIVE_ALIASES
#define SIMDE_NO_NATIVE
#include <simde/x86/avx512.h>
#include <string.h>

#undef ABR_TARGET
#define ABR_TARGET(features)
#define __mmask16 simde__mmask16
#define __mmask32 simde__mmask32

/* What SIMDe 0.7 lacks. */
#define _mm512_cmplt_epi32_mask(a, b) _mm512_cmpgt_epi32_mask(b, a)
#define _mm512_srav_epi32 emulated_shift
#define _mm256_mask_storeu_epi8 emulated_store

static inline __m512i emulated_shift(__m512i values, __m512i counts) {
    for (int i = 0; i < 16; i++) {
        int32_t value, count;
        memcpy(&value, (char *)&values + 4 * i, 4);
        memcpy(&count, (char *)&counts + 4 * i, 4);
        value >>= count;
        memcpy((char *)&values + 4 * i, &value, 4);
    }
    return values;
}

static inline void emulated_store(uint8_t *output, __mmask32 mask, __m256i bytes) {
    for (int i = 0; i < 32; i++) {
        if (mask >> i & 1u) memcpy(output + i, (char *)&bytes + i, 1);
    }
}
