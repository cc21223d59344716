#include "maths.h"

#include "kernels/elementwise.h"
#include "network.h"

#define UNSIGNED_OFFSETS 0x80808080u /* ABR_UNSIGNED_OFFSET in each byte of a word */

void abr_network_start(const abr_network_run *run, const int8_t *input) {
    uint8_t *tensor = run->arena + run->network->input;
    const size_t count = run->network->input_count; /* whole words, for both networks */
    for (size_t i = 0; i < count; i += sizeof(uint32_t)) {
        const uint32_t word = (uint32_t)abr_load_group(input + i) ^ UNSIGNED_OFFSETS;
        abr_memcpy(tensor + i, &word, sizeof word);
    }
}

static void run_conv(const abr_network_run *run, const abr_layer *layer, uint32_t first_row,
                     uint32_t rows) {
    uint8_t *input = run->arena + layer->input, *padded = input - layer->pad_before;
    abr_memset(padded, (int)layer->input_zero, layer->pad_before);
    abr_memset(input + layer->input_size, (int)layer->input_zero, layer->pad_after);
    const abr_conv conv = {.input = padded + first_row * layer->row_step,
                           .output = run->arena + layer->output + first_row * layer->channels,
                           .blocks = abr_layer_blocks(run->network, layer),
                           .work = run->work,
                           .rows = rows,
                           .channels = layer->channels,
                           .row_step = layer->row_step,
                           .groups = layer->groups,
                           .zero = (int32_t)layer->output_zero,
                           .floor = (int32_t)layer->output_floor};
    run->kernel(&conv);
}

/* The exporter gives all three tensors one scale, which reduces TFLite's ADD to this. */
static void run_add(const abr_network_run *run, const abr_layer *layer) {
    const abr_addition addition = {.left = run->arena + layer->input,
                                   .right = run->arena + layer->operand,
                                   .output = run->arena + layer->output,
                                   .count = layer->input_size,
                                   .offset =
                                       (int32_t)layer->output_zero - (int32_t)layer->input_zero,
                                   .floor = (int32_t)layer->output_floor};
    abr_add_bytes(&addition);
}

/* The rows of a layer that the wanted outputs depend on, found by going back from the last layer.
 * That holds while each layer feeds the next alone. */
static uint32_t needed_rows(const abr_network_run *run, const abr_layer *layer) {
    const abr_network *network = run->network;
    const abr_layer *later = abr_network_layers(network) + network->layer_count - 1;
    if (run->output_count >= network->outputs->count) return layer->rows;
    uint32_t place = network->outputs->place, bytes = run->output_count;
    for (; later->kind == ABR_LAYER_CONV && later->output == place; later--) {
        const uint32_t rows = abr_min_count(later->rows, (bytes - 1) / later->channels + 1);
        if (later == layer) return rows;
        const uint32_t read = (rows - 1) * later->row_step + ABR_GROUP_INPUTS * later->groups;
        bytes = read - abr_min_count(later->pad_before, read - 1);
        place = later->input;
    }
    return layer->rows;
}

int abr_network_advance(const abr_network_run *run, abr_network_place *place, uint32_t most_macs) {
    uint32_t macs_left = most_macs;
    for (; place->layer < run->network->layer_count; place->layer++, place->row = 0) {
        const abr_layer *layer = abr_network_layers(run->network) + place->layer;
        if (layer->kind == ABR_LAYER_ADD) {
            run_add(run, layer);
            continue;
        }
        const uint32_t row_macs = layer->channels * layer->groups * ABR_GROUP_INPUTS;
        const uint32_t rows = needed_rows(run, layer) - place->row;
        const uint32_t affordable = macs_left / row_macs;
        if (rows <= affordable) {
            run_conv(run, layer, place->row, rows);
            macs_left -= rows * row_macs;
            continue;
        }
        /* Kernels do best on whole layers, so one is split only if it is too large by itself. */
        if (macs_left < most_macs) return 0;
        const uint32_t part = affordable ? affordable : 1;
        run_conv(run, layer, place->row, part);
        if (part < rows) {
            place->row += part;
            return 0;
        }
        macs_left = 0;
    }
    return 1;
}

void abr_network_finish(const abr_network_run *run, float *output) {
    uint32_t left = run->output_count;
    for (int index = 0; index < ABR_MAX_OUTPUTS; index++) {
        const abr_output tensor = run->network->outputs[index];
        const uint8_t *values = run->arena + tensor.place;
        const uint32_t count = abr_min_count(tensor.count, left);
        for (uint32_t i = 0; i < count; i++) {
            output[i] = (float)(values[i] - (int32_t)tensor.zero) * tensor.scale;
        }
        output += count;
        left -= count;
    }
}
