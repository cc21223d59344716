/* A kernel computes one convolution, bit for bit as TFLite's reference CONV_2D does.
 *
 * With rows of channels, the window under each output row is contiguous, so a convolution is a
 * matrix product whose input rows overlap. The exporter picks weight scales that make TFLite's
 * multiplier a power of two, so requantization is a rounding shift. */
#ifndef ABR_KERNEL_H
#define ABR_KERNEL_H

#include "targets.h"

#include <stdint.h>

enum {
    ABR_LANES = 16,                               /* output channels in a block */
    ABR_GROUP_INPUTS = 4,                         /* input bytes that are multiplied in one step */
    ABR_GROUP_SIZE = ABR_GROUP_INPUTS * ABR_LANES /* bytes of a block's weights for one group */
};
enum { ABR_UNSIGNED_OFFSET = 128 }; /* a tensor's byte is TFLite's int8 value plus this */
enum { ABR_SIGN_SHIFT = 31 };       /* an int32 shifted right by this is -1 if negative, else 0 */

enum { ABR_KERNEL_WORK_SIZE = 2000 }; /* as much as a series has to spare anyway */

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
    void *work;              /* ABR_KERNEL_WORK_SIZE bytes, aligned for words */
    uint32_t rows, channels; /* of the output */
    uint32_t row_step;       /* input bytes from one output row to the next */
    uint32_t groups;         /* the window's length, in groups of ABR_GROUP_INPUTS bytes */
    int32_t zero, floor;     /* the output's zero point and least value */
} abr_conv;

typedef void abr_kernel(const abr_conv *conv);

/* The index-th kernel that this CPU can run, fastest first; null past the last. */
abr_kernel *abr_kernel_find(uint32_t index, const char **name);

ABR_INLINE uint32_t abr_block_size(uint32_t groups) {
    return (uint32_t)sizeof(abr_block) + groups * ABR_GROUP_SIZE;
}

ABR_INLINE const abr_block *abr_next_block(const abr_block *block, uint32_t groups) {
    return (const void *)((const uint8_t *)block + abr_block_size(groups));
}

ABR_INLINE const int8_t *abr_block_weights(const abr_block *block) {
    return (const int8_t *)(block + 1);
}

/* How many channels are real in the block that starts at `channel`. */
ABR_INLINE uint32_t abr_block_width(const abr_conv *conv, uint32_t channel) {
    return conv->channels - channel < ABR_LANES ? conv->channels - channel : ABR_LANES;
}

/* Where a tile of rows starts. The last tile overlaps the one before rather than run short. */
ABR_INLINE uint32_t abr_tile_start(const abr_conv *conv, uint32_t row, uint32_t height) {
    return row + height <= conv->rows ? row : conv->rows - height;
}

ABR_INLINE uint32_t abr_conv_input_size(const abr_conv *conv) {
    return (conv->rows - 1) * conv->row_step + ABR_GROUP_INPUTS * conv->groups;
}

/* Some rows, as a convolution of their own. */
ABR_INLINE abr_conv abr_conv_rows(const abr_conv *conv, uint32_t first, uint32_t count) {
    abr_conv part = *conv;
    part.input += first * conv->row_step;
    part.output += first * conv->channels;
    part.rows = count;
    return part;
}

/* For a kernel that copies its input, and has room for one row's window and `spare_size` more. */
ABR_INLINE void abr_conv_in_parts(const abr_conv *conv, uint32_t spare_size, abr_kernel *kernel) {
    const uint32_t most_rows = conv->row_step ? 1 + spare_size / conv->row_step : 1;
    for (uint32_t row = 0; row < conv->rows; row += most_rows) {
        const uint32_t left = conv->rows - row;
        const abr_conv part = abr_conv_rows(conv, row, left < most_rows ? left : most_rows);
        kernel(&part);
    }
}

ABR_INLINE int32_t abr_load_group(const void *bytes) {
    int32_t group;
    abr_memcpy(&group, bytes, sizeof group);
    return group;
}

/* Halves round away from zero. Needs an arithmetic >>, which the self-test would catch. */
ABR_INLINE uint8_t abr_requantize(int32_t sum, int32_t shift, int32_t zero, int32_t floor) {
    const int32_t value = ((sum + (1 << (shift - 1)) + (sum >> ABR_SIGN_SHIFT)) >> shift) + zero;
    return (uint8_t)(value < floor ? floor : value > ABR_BYTE_MAX ? ABR_BYTE_MAX : value);
}

typedef void abr_row_kernel(const abr_conv *conv, const abr_block *block, const uint8_t *input,
                            uint8_t *output, uint32_t width);

/* The loops around a kernel that computes one row of one block at a time. */
ABR_INLINE void abr_conv_by_rows(const abr_conv *conv, abr_row_kernel *row_kernel) {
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

abr_kernel abr_conv_portable, abr_conv_avx2, abr_conv_avx512_vnni, abr_conv_neon, abr_conv_neon_dot,
    abr_conv_arm_dsp, abr_conv_helium;

#endif
