/* Everything that the engine trusts about a network is checked here, once. */
#include "maths.h"

#include "network.h"

enum {
    MAX_ARENA_SIZE = 1 << 22,
    MAX_LAYERS = 256,
    /* With these two, no 32-bit accumulator can overflow. */
    MAX_GROUPS = 1 << 12,
    MAX_BIAS = 1 << 30,
    MAX_SHIFT = 14
};
#define MAX_OUTPUT_SCALE 32.0f /* the real value of one count */

static int in_arena(const abr_network *network, uint64_t place, uint64_t size) {
    return place <= network->arena_size && size <= network->arena_size - place;
}

static int block_is_valid(const abr_block *block) {
    for (int lane = 0; lane < ABR_LANES; lane++) {
        if (block->bias[lane] != abr_clamp(block->bias[lane], -MAX_BIAS, MAX_BIAS) ||
            block->signed_bias[lane] != abr_clamp(block->signed_bias[lane], -MAX_BIAS, MAX_BIAS) ||
            block->shift[lane] != abr_clamp(block->shift[lane], 1, MAX_SHIFT)) {
            return 0;
        }
    }
    return 1;
}

static int conv_is_valid(const abr_network *network, const abr_layer *layer, uint32_t size) {
    if (layer->groups == 0 || layer->groups > MAX_GROUPS || layer->input_zero > ABR_BYTE_MAX)
        return 0;
    if (layer->pad_before > layer->input || layer->operand % sizeof(int32_t)) return 0;
    const uint64_t read =
        (uint64_t)(layer->rows - 1) * layer->row_step + ABR_GROUP_INPUTS * layer->groups;
    if (!in_arena(network, layer->input - layer->pad_before, read) ||
        !in_arena(network, layer->input, (uint64_t)layer->input_size + layer->pad_after)) {
        return 0;
    }
    const uint32_t blocks = (layer->channels + ABR_LANES - 1) / ABR_LANES;
    if (layer->operand + (uint64_t)blocks * abr_block_size(layer->groups) > size) return 0;
    const abr_block *block = abr_layer_blocks(network, layer);
    for (uint32_t i = 0; i < blocks; i++, block = abr_next_block(block, layer->groups)) {
        if (!block_is_valid(block)) return 0;
    }
    return 1;
}

static int layer_is_valid(const abr_network *network, const abr_layer *layer, uint32_t size) {
    const uint64_t written = (uint64_t)layer->rows * layer->channels;
    if (written == 0 || !in_arena(network, layer->output, written)) return 0;
    if (layer->output_zero > ABR_BYTE_MAX || layer->output_floor > ABR_BYTE_MAX) return 0;
    if (layer->kind == ABR_LAYER_CONV) return conv_is_valid(network, layer, size);
    return layer->kind == ABR_LAYER_ADD && layer->input_size == written &&
           layer->input_zero <= 2 * ABR_BYTE_MAX && in_arena(network, layer->input, written) &&
           in_arena(network, layer->operand, written);
}

int abr_network_is_valid(const abr_network *network, uint32_t size, uint32_t input_count,
                         uint32_t output_count) {
    if (size < sizeof *network || network->arena_size > MAX_ARENA_SIZE) return 0;
    if (network->layer_count > MAX_LAYERS) return 0;
    if (sizeof *network + network->layer_count * sizeof(abr_layer) > size) return 0;
    if (network->input_count != input_count) return 0;
    if (!in_arena(network, network->input, input_count)) return 0;
    for (uint32_t i = 0; i < network->layer_count; i++) {
        if (!layer_is_valid(network, abr_network_layers(network) + i, size)) return 0;
    }
    uint32_t produced = 0;
    for (int i = 0; i < ABR_MAX_OUTPUTS; i++) {
        const abr_output *tensor = &network->outputs[i];
        if (!in_arena(network, tensor->place, tensor->count) || tensor->zero > ABR_BYTE_MAX)
            return 0;
        if (!abr_within(tensor->scale, 0.0f, MAX_OUTPUT_SCALE)) return 0;
        produced += tensor->count;
    }
    return produced == output_count;
}
