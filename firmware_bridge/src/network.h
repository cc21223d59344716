/* The int8 engine. Tensors are rows of channels, placed in one arena by the exporter. They hold
 * TFLite's int8 values plus 128, because x86 multiplies unsigned bytes by signed ones. */
#ifndef ABR_NETWORK_H
#define ABR_NETWORK_H

#include "kernels/kernel.h"

enum { ABR_LAYER_CONV = 1, ABR_LAYER_ADD = 2 };
enum { ABR_MAX_OUTPUTS = 2 };

typedef struct abr_layer {
    uint32_t kind;
    uint32_t input, output; /* places in the arena */
    uint32_t operand;       /* CONV: its blocks, in bytes from the network; ADD: the other input */
    uint32_t input_size;
    uint32_t pad_before, pad_after; /* bytes around the input, filled with `input_zero` */
    uint32_t rows, channels;        /* of the output */
    uint32_t row_step, groups;      /* as in abr_conv */
    uint32_t input_zero;            /* ADD: the sum of both inputs' zero points */
    uint32_t output_zero;
    uint32_t output_floor; /* the zero point for a ReLU, otherwise 0 */
} abr_layer;

typedef struct abr_output {
    uint32_t place, count, zero;
    float scale;
} abr_output;

/* Followed by its layers, then their weights. */
typedef struct abr_network {
    uint32_t arena_size;
    uint32_t layer_count;
    uint32_t input, input_count;
    abr_output outputs[ABR_MAX_OUTPUTS];
} abr_network;

/* `size` is how many bytes can be read from `network` on. */
int abr_network_is_valid(const abr_network *network, uint32_t size, uint32_t input_count,
                         uint32_t output_count);

/* One pass through a network. */
typedef struct abr_network_run {
    const abr_network *network;
    abr_kernel *kernel;
    uint8_t *arena;
    void *work;            /* the kernel's: nothing in it lasts from one call to the next */
    uint32_t output_count; /* of the first outputs, which are the only ones wanted; not 0 */
} abr_network_run;

/* How far a pass has got. It starts as zeros. */
typedef struct abr_network_place {
    uint32_t layer, row;
} abr_network_place;

void abr_network_start(const abr_network_run *run, const int8_t *input);

/* Does up to `most_macs` multiply-accumulates, and at least one row. Gives 1 at the end. */
int abr_network_advance(const abr_network_run *run, abr_network_place *place, uint32_t most_macs);

void abr_network_finish(const abr_network_run *run, float *output);

static inline const abr_layer *abr_network_layers(const abr_network *network) {
    return (const abr_layer *)(const void *)(network + 1);
}

static inline const abr_block *abr_layer_blocks(const abr_network *network,
                                                const abr_layer *layer) {
    return (const void *)((const uint8_t *)network + layer->operand);
}

#endif
