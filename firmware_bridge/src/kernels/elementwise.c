/* Each instruction set takes the whole vectors, and plain C the rest. */
#include "../maths.h"

#include "elementwise.h"
#include "targets.h"

#if defined(ABR_HAS_HELIUM)
#include <arm_mve.h>

enum { ADD_BYTES = 8, DOT_BYTES = 16 };

static void add_vectors(abr_addition sum) {
    const int16x8_t floor = vdupq_n_s16((int16_t)sum.floor), ceiling = vdupq_n_s16(ABR_BYTE_MAX);
    const int16x8_t offset = vdupq_n_s16((int16_t)sum.offset);
    for (uint32_t i = 0; i < sum.count; i += ADD_BYTES) {
        const uint16x8_t both = vaddq_u16(vldrbq_u16(sum.left + i), vldrbq_u16(sum.right + i));
        const int16x8_t words = vaddq_s16(vreinterpretq_s16_u16(both), offset);
        vstrbq_s16((int8_t *)sum.output + i, vminq_s16(vmaxq_s16(words, floor), ceiling));
    }
}

ABR_INLINE int32_t dot_vectors(const int8_t *a, const int8_t *b, const int8_t *a_end) {
    int32_t sum = 0;
    for (; a != a_end; a += DOT_BYTES, b += DOT_BYTES)
        sum = vmladavaq_s8(sum, vld1q_s8(a), vld1q_s8(b));
    return sum;
}
#elif defined(ABR_HAS_ARM_DSP)
#include "arm_dsp.h"

enum { ADD_BYTES = ABR_GROUP_INPUTS, DOT_BYTES = ABR_GROUP_INPUTS };

/* The pairs' sum cannot carry from one half into the other. */
ABR_INLINE uint32_t add_pairs(int32_t left, int32_t right, int32_t offsets) {
    uint32_t bytes;
    __asm__("usat16 %0, #8, %1" : "=r"(bytes) : "r"(__sadd16(left + right, offsets)) : "cc");
    return bytes;
}

static void add_vectors(abr_addition sum) {
    const int32_t offsets = (int32_t)(DSP_ONE_IN_EACH_HALF * (uint16_t)sum.offset);
    const uint32_t floors = DSP_ONE_IN_EACH_BYTE * (uint32_t)sum.floor;
    for (uint32_t i = 0; i < sum.count; i += ADD_BYTES) {
        const int32_t left = abr_load_group(sum.left + i), right = abr_load_group(sum.right + i);
        const uint32_t even = add_pairs(dsp_even_unsigned(left), dsp_even_unsigned(right), offsets);
        const uint32_t odd = add_pairs(dsp_odd_unsigned(left), dsp_odd_unsigned(right), offsets);
        const uint32_t bytes = dsp_at_least(even | odd << 8, floors);
        abr_memcpy(sum.output + i, &bytes, sizeof bytes);
    }
}

ABR_INLINE int32_t dot_vectors(const int8_t *a, const int8_t *b, const int8_t *a_end) {
    int32_t sum = 0;
    for (; a != a_end; a += DOT_BYTES, b += DOT_BYTES) {
        const int32_t of_a = abr_load_group(a), of_b = abr_load_group(b);
        sum = __smlad(dsp_even_signed(of_a), dsp_even_signed(of_b), sum);
        sum = __smlad(dsp_odd_signed(of_a), dsp_odd_signed(of_b), sum);
    }
    return sum;
}
#elif defined(ABR_HAS_X86)
#include <emmintrin.h> /* SSE2, which every x86-64 has */

enum { ADD_BYTES = 16, DOT_BYTES = 16 };

ABR_INLINE __m128i sse2_load(const void *bytes) { return _mm_loadu_si128(bytes); }

static void add_vectors(abr_addition sum) {
    const __m128i offset = _mm_set1_epi16((int16_t)sum.offset), zero = _mm_setzero_si128();
    const __m128i floor = _mm_set1_epi8((char)sum.floor);
    for (uint32_t i = 0; i < sum.count; i += ADD_BYTES) {
        const __m128i left = sse2_load(sum.left + i), right = sse2_load(sum.right + i);
        const __m128i low =
            _mm_add_epi16(_mm_unpacklo_epi8(left, zero), _mm_unpacklo_epi8(right, zero));
        const __m128i high =
            _mm_add_epi16(_mm_unpackhi_epi8(left, zero), _mm_unpackhi_epi8(right, zero));
        const __m128i bytes =
            _mm_packus_epi16(_mm_add_epi16(low, offset), _mm_add_epi16(high, offset));
        _mm_storeu_si128((void *)(sum.output + i), _mm_max_epu8(bytes, floor));
    }
}

/* Of the high bytes of eight 16-bit words, in four sums. */
ABR_INLINE __m128i sse2_odd_products(__m128i a, __m128i b) {
    return _mm_madd_epi16(_mm_srai_epi16(a, 8), _mm_srai_epi16(b, 8));
}

ABR_INLINE __m128i sse2_products(__m128i a, __m128i b) {
    const __m128i even = sse2_odd_products(_mm_slli_epi16(a, 8), _mm_slli_epi16(b, 8));
    return _mm_add_epi32(even, sse2_odd_products(a, b));
}

/* Any count from one vector up. The first vector is cut short, and the rest are whole. */
#define ABR_DOT_TAKES_PART_VECTORS
ABR_INLINE int32_t dot_vectors(const int8_t *a, const int8_t *b, const int8_t *a_end) {
    const ptrdiff_t part = (a_end - a - 1) % DOT_BYTES + 1;
    const __m128i places = _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    const __m128i is_in_part = _mm_cmplt_epi8(places, _mm_set1_epi8((char)part));
    __m128i sums = sse2_products(_mm_and_si128(sse2_load(a), is_in_part), sse2_load(b));
    for (a += part, b += part; a != a_end; a += DOT_BYTES, b += DOT_BYTES)
        sums = _mm_add_epi32(sums, sse2_products(sse2_load(a), sse2_load(b)));
    sums = _mm_add_epi32(sums, _mm_srli_si128(sums, 8));
    return _mm_cvtsi128_si32(_mm_add_epi32(sums, _mm_srli_si128(sums, 4)));
}
#else
#define ABR_PLAIN_ELEMENTWISE
#endif

void abr_add_bytes(const abr_addition *addition) {
    const abr_addition sum = *addition; /* a copy that byte stores cannot alias */
    abr_addition whole = sum;
#ifdef ABR_PLAIN_ELEMENTWISE
    whole.count = 0;
#else
    whole.count -= whole.count % ADD_BYTES;
    add_vectors(whole);
#endif
    for (uint32_t i = whole.count; i < sum.count; i++) {
        /* 16-bit steps, so that compilers vectorise it with any instruction set. */
        int16_t value = (int16_t)(sum.left[i] + sum.right[i] + sum.offset);
        value = value < (int16_t)sum.floor ? (int16_t)sum.floor : value;
        sum.output[i] = (uint8_t)(value > ABR_BYTE_MAX ? ABR_BYTE_MAX : value);
    }
}

int32_t abr_dot(const int8_t *a, const int8_t *b, int32_t count) {
#ifdef ABR_PLAIN_ELEMENTWISE
    int32_t whole = 0, sum = 0;
#elif defined(ABR_DOT_TAKES_PART_VECTORS)
    if (count >= DOT_BYTES) return dot_vectors(a, b, a + count);
    int32_t whole = 0, sum = 0;
#else
    int32_t whole = count & -DOT_BYTES, sum = dot_vectors(a, b, a + whole);
#endif
    for (int32_t i = whole; i < count; i++) sum += a[i] * b[i];
    return sum;
}
