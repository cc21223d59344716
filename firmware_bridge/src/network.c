#include "maths.h"

#include "network.h"

ABR_TILE void run_conv(const abr_network *network, const abr_layer *layer, abr_kernel *kernel,
                       uint8_t *arena) {
    uint8_t *padded = arena + layer->input - layer->pad_before;
    memset(padded, (int)layer->input_zero, layer->pad_before);
    memset(arena + layer->input + layer->input_size, (int)layer->input_zero, layer->pad_after);
    const abr_conv conv = {.input = padded,
                           .output = arena + layer->output,
                           .blocks = abr_layer_blocks(network, layer),
                           .rows = layer->rows,
                           .channels = layer->channels,
                           .row_step = layer->row_step,
                           .groups = layer->groups,
                           .zero = (int32_t)layer->output_zero,
                           .floor = (int32_t)layer->output_floor};
    kernel(&conv);
}

/* The exporter gives all three tensors one scale, which reduces TFLite's ADD to this. */
ABR_TILE void run_add(const abr_layer *layer, uint8_t *arena) {
    const uint8_t *left = arena + layer->input, *right = arena + layer->operand;
    uint8_t *output = arena + layer->output;
    const int16_t offset = (int16_t)((int32_t)layer->output_zero - (int32_t)layer->input_zero);
    const int16_t floor = (int16_t)layer->output_floor;
    for (uint32_t i = 0, count = layer->input_size; i < count; i++) {
        /* 16-bit steps, so that compilers vectorise it with any instruction set. */
        int16_t sum = (int16_t)(left[i] + right[i] + offset);
        sum = sum < floor ? floor : sum;
        output[i] = (uint8_t)(sum > UINT8_MAX ? UINT8_MAX : sum);
    }
}

ABR_TILE void run_network(const abr_network *network, abr_kernel *kernel, uint8_t *arena,
                          const int8_t *input, float *output) {
    uint8_t *first = arena + network->input;
    for (uint32_t i = 0, count = network->input_count; i < count; i++) {
        first[i] = (uint8_t)(input[i] + ABR_UNSIGNED_OFFSET);
    }
    for (uint32_t i = 0; i < network->layer_count; i++) {
        const abr_layer *layer = abr_network_layers(network) + i;
        if (layer->kind == ABR_LAYER_CONV) run_conv(network, layer, kernel, arena);
        else run_add(layer, arena);
    }
    for (int index = 0; index < ABR_MAX_OUTPUTS; index++) {
        const abr_output tensor = network->outputs[index];
        const uint8_t *values = arena + tensor.place;
        for (uint32_t i = 0; i < tensor.count; i++) {
            output[i] = (float)(values[i] - (int32_t)tensor.zero) * tensor.scale;
        }
        output += tensor.count;
    }
}

#ifdef ABR_HAS_X86
/* The same loops in wider vectors. Both x86 kernels imply AVX2. */
ABR_TARGET("avx2")
static void run_network_wide(const abr_network *network, abr_kernel *kernel, uint8_t *arena,
                             const int8_t *input, float *output) {
    run_network(network, kernel, arena, input, output);
}
#endif

void abr_network_run(const abr_network *network, abr_kernel *kernel, uint8_t *arena,
                     const int8_t *input, float *output) {
#ifdef ABR_HAS_X86
    if (kernel != abr_conv_portable) {
        run_network_wide(network, kernel, arena, input, output);
        return;
    }
#endif
    run_network(network, kernel, arena, input, output);
}
