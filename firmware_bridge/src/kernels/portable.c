/* Plain C, for every CPU. */
#include "../maths.h"

#include "kernel.h"

#ifdef ABR_HAS_VECTORS
/* A block's channels lie side by side, which compilers turn into vectors. */
static void plain_row(const abr_conv *conv, const abr_block *block, const uint8_t *input,
                      uint8_t *output, uint32_t width) {
    const int8_t *weights = abr_block_weights(block);
    int32_t sums[ABR_LANES];
    abr_memcpy(sums, block->bias, sizeof sums);
    for (uint32_t group = 0; group < conv->groups; group++, input += ABR_GROUP_INPUTS) {
        for (int lane = 0; lane < ABR_LANES; lane++, weights += ABR_GROUP_INPUTS) {
            sums[lane] += input[0] * weights[0] + input[1] * weights[1] + input[2] * weights[2] +
                          input[3] * weights[3];
        }
    }
    for (uint32_t lane = 0; lane < width; lane++)
        output[lane] = abr_requantize(sums[lane], block->shift[lane], conv->zero, conv->floor);
}

void abr_conv_portable(const abr_conv *conv) { abr_conv_by_rows(conv, plain_row); }
#else
/* Each byte that is loaded serves several sums: a tile of as many as stay in registers. */
enum { PLAIN_ROWS = 2, PLAIN_LANES = 4 };

/* No instruction. Without it, compilers load a whole group first, and run out of registers. */
#ifdef ABR_GNU_C
#define PLAIN_KEEP_ORDER(sum) __asm__ volatile("" : "+r"(sum) : : "memory")
#else
#define PLAIN_KEEP_ORDER(sum)
#endif

typedef struct plain_tile {
    const uint8_t *input, *below, *end; /* the first row, the second, and the first's end */
    const int32_t *bias;
    const int8_t *weights;
    int32_t *sums; /* [row][ABR_LANES] */
} plain_tile;

/* Out of line, so that the loop has every register to itself. `tile` stays on the stack. */
static ABR_NOINLINE void plain_sums(const plain_tile *volatile tile) {
    const uint8_t *input = tile->input, *below = tile->below;
    const int8_t *weights = tile->weights;
    int_fast32_t sums[PLAIN_ROWS][PLAIN_LANES]; /* whole registers, which need no widening */
    const int32_t *bias = tile->bias;
    ABR_UNROLL for (int row = 0; row < PLAIN_ROWS; row++) {
        ABR_UNROLL for (int lane = 0; lane < PLAIN_LANES; lane++) sums[row][lane] = bias[lane];
    }
    do {
        ABR_UNROLL for (int tap = 0; tap < ABR_GROUP_INPUTS; tap++) {
            const int_fast32_t inputs[] = {*input++, *below++};
            ABR_UNROLL for (int lane = 0; lane < PLAIN_LANES; lane++) {
                const int_fast32_t weight = weights[ABR_GROUP_INPUTS * lane + tap];
                ABR_UNROLL for (int row = 0; row < PLAIN_ROWS; row++) {
                    sums[row][lane] += inputs[row] * weight;
                    PLAIN_KEEP_ORDER(sums[row][lane]);
                }
            }
        }
        weights += ABR_GROUP_SIZE;
    } while (input != tile->end);
    int32_t *totals = tile->sums;
    ABR_UNROLL for (int row = 0; row < PLAIN_ROWS; row++) {
        ABR_UNROLL for (int lane = 0; lane < PLAIN_LANES; lane++) totals[ABR_LANES * row + lane] =
            (int32_t)sums[row][lane];
    }
}

static ABR_NOINLINE void plain_store(const abr_conv *conv, const int32_t *sums,
                                     const int32_t *shifts, uint8_t *output, uint32_t width) {
    const int32_t zero = conv->zero, floor = conv->floor;
    for (uint32_t lane = 0; lane < width; lane++)
        output[lane] = abr_requantize(sums[lane], shifts[lane], zero, floor);
}

static void plain_rows(const abr_conv *conv, const abr_block *block, uint32_t channel,
                       uint32_t row) {
    const uint32_t width = abr_block_width(conv, channel);
    const uint32_t height = abr_min_count(PLAIN_ROWS, conv->rows - row);
    const uint8_t *input = conv->input + row * conv->row_step;
    int32_t sums[PLAIN_ROWS * ABR_LANES];
    plain_tile tile = {.input = input,
                       .below = input + (height - 1) * conv->row_step,
                       .end = input + ABR_GROUP_INPUTS * conv->groups,
                       .bias = block->bias,
                       .weights = abr_block_weights(block),
                       .sums = sums};
    for (; tile.sums < sums + width; tile.sums += PLAIN_LANES) {
        plain_sums(&tile);
        tile.bias += PLAIN_LANES;
        tile.weights += ABR_GROUP_INPUTS * PLAIN_LANES;
    }
    for (uint32_t line = 0; line < height; line++) {
        plain_store(conv, sums + ABR_LANES * line, block->shift,
                    conv->output + (row + line) * conv->channels + channel, width);
    }
}

void abr_conv_portable(const abr_conv *conv) {
    const abr_block *block = conv->blocks;
    for (uint32_t channel = 0; channel < conv->channels; channel += ABR_LANES) {
        for (uint32_t row = 0; row < conv->rows; row += PLAIN_ROWS)
            plain_rows(conv, block, channel, row);
        block = abr_next_block(block, conv->groups);
    }
}
#endif
