/* Plain C: the definition that every other kernel is tested against. */
#include "../maths.h"

#include "kernel.h"

static void portable_row(const abr_conv *conv, const abr_block *block, const uint8_t *input,
                         uint8_t *output, uint32_t width) {
    const int8_t *weights = abr_block_weights(block);
    int32_t sums[ABR_LANES];
    memcpy(sums, block->bias, sizeof sums);
    for (uint32_t group = 0; group < conv->groups; group++, input += ABR_GROUP_INPUTS) {
        for (int lane = 0; lane < ABR_LANES; lane++, weights += ABR_GROUP_INPUTS) {
            sums[lane] += input[0] * weights[0] + input[1] * weights[1] + input[2] * weights[2] +
                          input[3] * weights[3];
        }
    }
    for (uint32_t lane = 0; lane < width; lane++) {
        output[lane] = abr_requantize(sums[lane], block->shift[lane], conv->zero, conv->floor);
    }
}

void abr_conv_portable(const abr_conv *conv) { abr_conv_by_rows(conv, portable_row); }
