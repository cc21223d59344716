/* Every kernel of this CPU against the definition, written again here in 64-bit arithmetic. */
#include "check.h"
#include "kernels/elementwise.h"
#include "kernels/kernel.h"

enum { RANDOM, EXTREME, HALF_WAY };

static int8_t *weight(abr_block *block, uint32_t lane, uint32_t tap) {
    return (int8_t *)(block + 1) + tap / 4 * ABR_GROUP_SIZE + lane * 4 + tap % 4;
}

/* EXTREME is 255 times 127 or -128 throughout, which saturates 16-bit sums. HALF_WAY has shifts so
 * small that up to half of the sums, of either sign, lie exactly between two outputs. */
static void fill_lane(abr_block *block, uint32_t lane, uint32_t groups, int kind) {
    const int32_t size = kind == HALF_WAY ? 1 : 127;
    int32_t total = 0;
    for (uint32_t tap = 0; tap < 4 * groups; tap++) {
        const int32_t extreme = lane % 2 ? 127 : -128;
        total += *weight(block, lane, tap) =
            (int8_t)(kind == EXTREME ? extreme : random_between(-size, size));
    }
    block->shift[lane] = random_between(1, kind == HALF_WAY ? 3 : 14);
    block->bias[lane] =
        random_between(-100, 100) * (1 << block->shift[lane]) + random_between(0, 9);
    if (kind == EXTREME) block->bias[lane] -= 255 * total; /* so that a lost product shows */
    if (kind == RANDOM && random_between(0, 9) == 0)
        block->bias[lane] = random_between(-1, 1) * (1 << 29);
    block->signed_bias[lane] = block->bias[lane] + 128 * total;
}

static uint8_t expected(const abr_conv *conv, abr_block *block, uint32_t row, uint32_t lane) {
    int64_t sum = block->bias[lane];
    for (uint32_t tap = 0; tap < 4 * conv->groups; tap++) {
        sum += conv->input[row * conv->row_step + tap] * *weight(block, lane, tap);
    }
    const int64_t divisor = (int64_t)1 << block->shift[lane];
    const int64_t value = (sum + (sum < 0 ? -divisor : divisor) / 2) / divisor + conv->zero;
    return (uint8_t)(value < conv->floor ? conv->floor : value > 255 ? 255 : value);
}

static abr_block *block_of(uint8_t *blocks, const abr_conv *conv, uint32_t channel) {
    return (abr_block *)(void *)(blocks + channel / ABR_LANES * abr_block_size(conv->groups));
}

/* Buffers have their exact sizes, so that a sanitizer sees any access beyond them. */
static void check_random_shape(abr_kernel *kernel, int kind) {
    abr_conv conv = {.rows = (uint32_t)random_between(1, 25)};
    conv.channels = (uint32_t)random_between(1, 50);
    conv.row_step = (uint32_t)random_between(0, 40);
    conv.groups = (uint32_t)random_between(1, kind == HALF_WAY ? 4 : 40);
    if (random_between(0, 1)) { /* as the fastest paths need them */
        conv.row_step *= 4;
        conv.groups = (conv.groups + 3) / 4 * 4;
    }
    if (kind != HALF_WAY && random_between(0, 19) == 0) { /* around what the work space holds */
        conv.rows = conv.rows % 7 + 1;
        conv.groups = 4 * (uint32_t)random_between(18, 70);
    }
    conv.zero = random_between(0, 255);
    conv.floor = random_between(0, 1) * conv.zero;
    const uint32_t inputs = (conv.rows - 1) * conv.row_step + 4 * conv.groups;
    const uint32_t lanes = (conv.channels + ABR_LANES - 1) / ABR_LANES * ABR_LANES;
    uint8_t *input = malloc(inputs), *output = malloc(conv.rows * conv.channels);
    uint8_t *blocks = malloc(lanes / ABR_LANES * abr_block_size(conv.groups));
    for (uint32_t i = 0; i < inputs; i++) {
        input[i] = (uint8_t)(kind == EXTREME ? 255 : random_between(0, kind == RANDOM ? 255 : 9));
    }
    for (uint32_t c = 0; c < lanes; c++)
        fill_lane(block_of(blocks, &conv, c), c % ABR_LANES, conv.groups, kind);
    conv.work = malloc(ABR_KERNEL_WORK_SIZE);
    conv.input = input;
    conv.output = output;
    conv.blocks = block_of(blocks, &conv, 0);

    kernel(&conv);
    for (uint32_t i = 0; i < conv.rows * conv.channels; i++) {
        const uint32_t row = i / conv.channels, c = i % conv.channels;
        CHECK(output[i] == expected(&conv, block_of(blocks, &conv, c), row, c % ABR_LANES));
    }
    free(conv.work);
    free(input);
    free(output);
    free(blocks);
}

static void check_elementwise(void) {
    uint8_t left[100], right[100], output[100];
    const abr_addition sum = {.left = left,
                              .right = right,
                              .output = output,
                              .count = (uint32_t)random_between(0, 100),
                              .offset = random_between(-510, 255),
                              .floor = random_between(0, 1) * random_between(0, 255)};
    int32_t product = 0;
    for (uint32_t i = 0; i < sum.count; i++) {
        left[i] = (uint8_t)random_between(0, 255);
        right[i] = (uint8_t)random_between(0, 255);
        product += (int8_t)left[i] * (int8_t)right[i];
    }
    CHECK(abr_dot((int8_t *)left, (int8_t *)right, (int32_t)sum.count) == product);
    abr_add_bytes(&sum);
    for (uint32_t i = 0; i < sum.count; i++) {
        const int32_t value = left[i] + right[i] + sum.offset;
        CHECK(output[i] == (value < sum.floor ? sum.floor : value > 255 ? 255 : value));
    }
}

int main(void) {
    for (int round = 0; round < 200; round++) check_elementwise();
    const char *name;
    abr_kernel *kernel;
    for (uint32_t index = 0; (kernel = abr_kernel_find(index, &name)) != NULL; index++) {
        printf("%s\n", name);
        for (int shape = 0; shape < 300; shape++) check_random_shape(kernel, shape % 3);
    }
    return 0;
}
