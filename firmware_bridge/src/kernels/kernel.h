/* A kernel computes one convolution, bit for bit as TFLite's reference CONV_2D does.
 *
 * With rows of channels, the window under each output row is contiguous, so a convolution is a
 * matrix product whose input rows overlap. The exporter picks weight scales that make TFLite's
 * multiplier a power of two, so requantization is a rounding shift. */
#ifndef ABR_KERNEL_H
#define ABR_KERNEL_H

#include <stdint.h>
#include <string.h>

enum {
    ABR_LANES = 16,                               /* output channels in a block */
    ABR_GROUP_INPUTS = 4,                         /* input bytes that are multiplied in one step */
    ABR_GROUP_SIZE = ABR_GROUP_INPUTS * ABR_LANES /* bytes of a block's weights for one group */
};
enum { ABR_UNSIGNED_OFFSET = 128 }; /* a tensor's byte is TFLite's int8 value plus this */
enum { ABR_SIGN_SHIFT = 31 };       /* an int32 shifted right by this is -1 if negative, else 0 */

/* Sixteen output channels. Their weights follow, as int8 [groups][ABR_LANES][ABR_GROUP_INPUTS]. */
typedef struct abr_block {
    int32_t bias[ABR_LANES];        /* with the input's zero point folded in */
    int32_t signed_bias[ABR_LANES]; /* the same, for kernels that take 128 off each input */
    int32_t shift[ABR_LANES];
} abr_block;

typedef struct abr_conv {
    const uint8_t *input;
    uint8_t *output;
    const abr_block *blocks;
    uint32_t rows, channels; /* of the output */
    uint32_t row_step;       /* input bytes from one output row to the next */
    uint32_t groups;         /* the window's length, in groups of ABR_GROUP_INPUTS bytes */
    int32_t zero, floor;     /* the output's zero point and least value */
} abr_conv;

typedef void abr_kernel(const abr_conv *conv);

/* The index-th kernel that this CPU can run, fastest first; null past the last. */
abr_kernel *abr_kernel_find(uint32_t index, const char **name);

static inline uint32_t abr_block_size(uint32_t groups) {
    return (uint32_t)sizeof(abr_block) + groups * ABR_GROUP_SIZE;
}

static inline const abr_block *abr_next_block(const abr_block *block, uint32_t groups) {
    return (const void *)((const uint8_t *)block + abr_block_size(groups));
}

static inline const int8_t *abr_block_weights(const abr_block *block) {
    return (const int8_t *)(block + 1);
}

/* How many channels are real in the block that starts at `channel`. */
static inline uint32_t abr_block_width(const abr_conv *conv, uint32_t channel) {
    return conv->channels - channel < ABR_LANES ? conv->channels - channel : ABR_LANES;
}

/* Where a tile of rows starts. The last tile overlaps the one before rather than run short. */
static inline uint32_t abr_tile_start(const abr_conv *conv, uint32_t row, uint32_t height) {
    return row + height <= conv->rows ? row : conv->rows - height;
}

static inline int32_t abr_load_group(const void *bytes) {
    int32_t group;
    memcpy(&group, bytes, sizeof group);
    return group;
}

/* Halves round away from zero. Needs an arithmetic >>, which the self-test would catch. */
static inline uint8_t abr_requantize(int32_t sum, int32_t shift, int32_t zero, int32_t floor) {
    const int32_t value = ((sum + (1 << (shift - 1)) + (sum >> ABR_SIGN_SHIFT)) >> shift) + zero;
    return (uint8_t)(value < floor ? floor : value > UINT8_MAX ? UINT8_MAX : value);
}

typedef void abr_row_kernel(const abr_conv *conv, const abr_block *block, const uint8_t *input,
                            uint8_t *output, uint32_t width);

/* The loops around a kernel that computes one row of one block at a time. */
static inline void abr_conv_by_rows(const abr_conv *conv, abr_row_kernel *row_kernel) {
    const abr_block *block = conv->blocks;
    for (uint32_t channel = 0; channel < conv->channels; channel += ABR_LANES) {
        for (uint32_t row = 0; row < conv->rows; row++) {
            row_kernel(conv, block, conv->input + row * conv->row_step,
                       conv->output + row * conv->channels + channel,
                       abr_block_width(conv, channel));
        }
        block = abr_next_block(block, conv->groups);
    }
}

/* The same for tiles of several rows. A macro, so that each tile's height is a constant. */
#define ABR_CONV_BY_TILES(conv, tile, height)                                                      \
    const abr_block *block = (conv)->blocks;                                                       \
    for (uint32_t channel = 0; channel < (conv)->channels; channel += ABR_LANES) {                 \
        uint32_t row = 0;                                                                          \
        for (; row + (height) <= (conv)->rows; row += (height))                                    \
            tile(conv, block, channel, row, height);                                               \
        for (; row < (conv)->rows; row++) tile(conv, block, channel, row, 1);                      \
        block = abr_next_block(block, (conv)->groups);                                             \
    }

/* ---- Which kernels this build has. ABR_PORTABLE_ONLY leaves out all but plain C. ---- */

#if defined(__GNUC__)
#define ABR_TARGET(features) __attribute__((target(features)))
#define ABR_TILE static inline __attribute__((always_inline))
#define ABR_NOINLINE __attribute__((noinline))
#else
#define ABR_TARGET(features)
#define ABR_NOINLINE
#ifdef _MSC_VER
#define ABR_TILE static __forceinline
#else
#define ABR_TILE static inline
#endif
#endif

/* GCC needs a count: 20 is the most sums that a tile has. */
#if defined(__clang__)
#define ABR_UNROLL _Pragma("clang loop unroll(full)")
#elif defined(__GNUC__)
#define ABR_UNROLL _Pragma("GCC unroll 20")
#else
#define ABR_UNROLL
#endif

/* MinGW's GCC can spill vectors to a misaligned stack (GCC bug 54412). The CMake build passes
 * -Wa,-muse-unaligned-vector-move and says so with ABR_UNALIGNED_VECTOR_MOVES. */
#if defined(__MINGW64__) && !defined(__clang__) && !defined(ABR_UNALIGNED_VECTOR_MOVES)
#define ABR_UNSAFE_VECTOR_SPILLS
#endif

/* There an ARM kernel can go beyond the build's flags, and be chosen at run time. */
#if defined(__linux__) && defined(__GNUC__) && __GNUC__ >= 9 && defined(__ARM_ARCH)
#define ABR_GCC_ON_LINUX
#endif

#if defined(ABR_PORTABLE_ONLY) || defined(ABR_UNSAFE_VECTOR_SPILLS)
#elif defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define ABR_HAS_X86
#elif defined(__ARM_NEON) || (defined(ABR_GCC_ON_LINUX) && __ARM_ARCH == 7 && defined(__ARM_FP))
#define ABR_HAS_NEON
#if defined(__aarch64__) && (defined(__ARM_FEATURE_DOTPROD) || defined(ABR_GCC_ON_LINUX))
#define ABR_HAS_NEON_DOT
#endif
#elif defined(__ARM_FEATURE_SIMD32) && defined(__GNUC__) && (__GNUC__ >= 10 || defined(__clang__))
#define ABR_HAS_ARM_DSP
#endif

abr_kernel abr_conv_portable, abr_conv_avx2, abr_conv_avx512_vnni, abr_conv_neon, abr_conv_neon_dot,
    abr_conv_arm_dsp;

#endif
