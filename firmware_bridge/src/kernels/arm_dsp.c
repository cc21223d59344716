/* Cortex-M4, M7 and M33: one smlad multiplies two pairs of 16-bit values. */
#include "../maths.h"

#include "kernel.h"

#ifdef ABR_HAS_ARM_DSP
#include "arm_dsp.h"

/* A tile is three rows by two channels: larger ones do not fit in the registers. */
enum { DSP_ROWS = 3 };
enum { DSP_TURN_GROUPS = 4 };                 /* in one turn of the tile's loop */
enum { DSP_WIDE_GROUP_WORDS = 2 * DSP_ROWS }; /* each row's even pair, then each row's odd pair */
enum { DSP_ROW_LANES = 4 };                   /* at a time, in a row that is left over */

/* abr_requantize without its floor, in halves of a count until the last shift. */
ABR_INLINE void dsp_store(uint8_t *output, int32_t sum, int32_t shift, int32_t zero) {
    const int32_t halves = ((sum + (sum >> ABR_SIGN_SHIFT)) >> (shift - 1)) + (2 * zero + 1);
    uint32_t byte;
    __asm__("usat %0, #8, %1, asr #1" : "=r"(byte) : "r"(halves) : "cc");
    *output = (uint8_t)byte;
}

/* Once for all channels. Gives the end. */
static int32_t *dsp_widen(const uint8_t *input, uint32_t row_step, uint32_t groups, int32_t *wide) {
    const uint8_t *end = input + ABR_GROUP_INPUTS * groups;
    do {
        ABR_UNROLL for (uint32_t row = 0; row < DSP_ROWS; row++) {
            const int32_t four = abr_load_group(input + row * row_step);
            wide[row] = dsp_even_unsigned(four);
            wide[DSP_ROWS + row] = dsp_odd_unsigned(four);
        }
        wide += DSP_WIDE_GROUP_WORDS;
    } while ((input += ABR_GROUP_INPUTS) != end);
    return wide;
}

/* The assembly knows this order. */
typedef struct dsp_job {
    const int32_t *wide, *wide_end;
    const int32_t *bias;
    const int8_t *weights;
    int32_t *sums, *sums_end; /* [lane][DSP_ROWS] */
} dsp_job;

/* Two channels' pairs of weights in r2 and r3, times three rows' pairs of inputs. */
#define DSP_MULTIPLY(rotation)                                                                     \
    "sxtb16 r2, r2" rotation "\n"                                                                  \
    "sxtb16 r3, r3" rotation "\n"                                                                  \
    "ldm r0!, {r4, r5, r6}\n"                                                                      \
    "smlad r7, r4, r2, r7\n"                                                                       \
    "smlad r8, r5, r2, r8\n"                                                                       \
    "smlad r10, r6, r2, r10\n"                                                                     \
    "smlad r11, r4, r3, r11\n"                                                                     \
    "smlad r12, r5, r3, r12\n"                                                                     \
    "smlad lr, r6, r3, lr\n"

/* The tiles of one block. No compiler keeps a tile in registers, so this is assembly. It saves the
 * registers itself, which suits any frame pointer, and leaves r9 to the platform. */
ABR_INLINE void dsp_tiles(dsp_job job) {
    register dsp_job *r0 __asm__("r0") = &job;
    // clang-format off
    __asm__ volatile(
        "push {r4-r8, r10, r11, lr}\n"
        "ldm r0, {r0-r5}\n"
        "push {r0-r5}\n" /* the job is now at sp */
        "1:\n"
        "ldr r0, [sp]\n"
        "ldrd r2, r3, [sp, #8]\n"
        "mov r1, r3\n"
        "ldm r2!, {r7, r11}\n" /* the sums start as the two biases */
        "adds r3, r3, #8\n"
        "strd r2, r3, [sp, #8]\n"
        "mov r8, r7\n"
        "mov r10, r7\n"
        "mov r12, r11\n"
        "mov lr, r11\n"
        "2:\n"
        ".rept %c[turn_groups]\n"
        "ldrd r2, r3, [r1]\n"
        DSP_MULTIPLY("")
        "ldrd r2, r3, [r1], %[group_size]\n"
        DSP_MULTIPLY(", ror #8")
        ".endr\n"
        "ldr r2, [sp, #4]\n"
        "cmp r0, r2\n"
        "bne 2b\n"
        "ldrd r2, r3, [sp, #16]\n"
        "stm r2!, {r7, r8, r10, r11, r12, lr}\n"
        "str r2, [sp, #16]\n"
        "cmp r2, r3\n"
        "blo 1b\n"
        "add sp, sp, #24\n"
        "pop {r4-r8, r10, r11, lr}\n"
        : "+r"(r0)
        : [turn_groups] "i"(DSP_TURN_GROUPS), [group_size] "i"(ABR_GROUP_SIZE)
        : "r1", "r2", "r3", "r12", "cc", "memory");
    // clang-format on
}

static ABR_NOINLINE void dsp_store_tiles(const abr_conv *conv, const int32_t *sums,
                                         const int32_t *shifts, uint8_t *output, uint32_t width) {
    const uint32_t channels = conv->channels;
    const int32_t zero = conv->zero;
    const uint8_t *end = output + width;
    do {
        const int32_t shift = *shifts++, first = sums[0], second = sums[1], third = sums[2];
        dsp_store(output + 2 * channels, third, shift, zero);
        dsp_store(output + channels, second, shift, zero);
        dsp_store(output, first, shift, zero);
        sums += DSP_ROWS;
    } while (++output != end);
}

static void dsp_three_rows(const abr_conv *conv, uint32_t row) {
    const int32_t *wide_end =
        dsp_widen(conv->input + row * conv->row_step, conv->row_step, conv->groups, conv->work);
    const abr_block *block = conv->blocks;
    for (uint32_t channel = 0; channel < conv->channels; channel += ABR_LANES) {
        const uint32_t width = abr_block_width(conv, channel);
        int32_t sums[ABR_LANES * DSP_ROWS];
        dsp_tiles((dsp_job){.wide = conv->work,
                            .wide_end = wide_end,
                            .bias = block->bias,
                            .weights = abr_block_weights(block),
                            .sums = sums,
                            .sums_end = sums + width * DSP_ROWS});
        dsp_store_tiles(conv, sums, block->shift, conv->output + row * conv->channels + channel,
                        width);
        block = abr_next_block(block, conv->groups);
    }
}

/* Out of line, so that the loop has every register to itself. */
static ABR_NOINLINE void dsp_row_sums(const uint8_t *input, const uint8_t *end,
                                      const int8_t *weights, int32_t *totals) {
    int32_t sums[DSP_ROW_LANES];
    ABR_UNROLL for (int lane = 0; lane < DSP_ROW_LANES; lane++) sums[lane] = totals[lane];
    do {
        const int32_t four = abr_load_group(input);
        const int32_t even = dsp_even_unsigned(four), odd = dsp_odd_unsigned(four);
        ABR_UNROLL for (int lane = 0; lane < DSP_ROW_LANES; lane++) {
            const int8_t *of_lane = weights + ABR_GROUP_INPUTS * lane;
            const int32_t taps = abr_load_group(__builtin_assume_aligned(of_lane, sizeof(int32_t)));
            sums[lane] = __smlad(even, dsp_even_signed(taps), sums[lane]);
            sums[lane] = __smlad(odd, dsp_odd_signed(taps), sums[lane]);
        }
        weights += ABR_GROUP_SIZE;
    } while ((input += ABR_GROUP_INPUTS) != end);
    ABR_UNROLL for (int lane = 0; lane < DSP_ROW_LANES; lane++) totals[lane] = sums[lane];
}

static void dsp_row(const abr_conv *conv, const abr_block *block, const uint8_t *input,
                    uint8_t *output, uint32_t width) {
    int32_t sums[ABR_LANES];
    for (uint32_t first = 0; first < width; first += DSP_ROW_LANES) {
        ABR_UNROLL for (uint32_t i = 0; i < DSP_ROW_LANES; i++) sums[first + i] =
            block->bias[first + i];
        dsp_row_sums(input, input + ABR_GROUP_INPUTS * conv->groups,
                     abr_block_weights(block) + ABR_GROUP_INPUTS * first, sums + first);
    }
    const int32_t zero = conv->zero;
    for (uint32_t lane = 0; lane < width; lane++)
        dsp_store(output + lane, sums[lane], block->shift[lane], zero);
}

static int dsp_can_tile(const abr_conv *conv) {
    return conv->rows >= DSP_ROWS && conv->groups % DSP_TURN_GROUPS == 0 &&
           conv->groups * DSP_WIDE_GROUP_WORDS * sizeof(int32_t) <= ABR_KERNEL_WORK_SIZE;
}

void abr_conv_arm_dsp(const abr_conv *conv) {
    uint32_t row = 0;
    for (; dsp_can_tile(conv) && row + 1 < conv->rows; row += DSP_ROWS)
        dsp_three_rows(conv, abr_tile_start(conv, row, DSP_ROWS));
    if (row < conv->rows) {
        const abr_conv rest = abr_conv_rows(conv, row, conv->rows - row);
        abr_conv_by_rows(&rest, dsp_row);
    }
    /* A ReLU's zero point is usually 0, and then usat has done this already. */
    for (uint32_t i = 0; conv->floor > 0 && i < conv->rows * conv->channels; i++)
        conv->output[i] = (uint8_t)abr_max(conv->output[i], conv->floor);
}
#endif
