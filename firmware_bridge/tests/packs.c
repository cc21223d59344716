/* A pack with a right checksum and one wrong field is refused. */
#include "fixture.h"
#include "pack.h"

#include <math.h>

#define FAR 0x7FFFFFF0u /* past any pack or arena */

static abr_pack *pack;
static abr_settings *settings;
static abr_network *network;
static abr_layer *conv, *addition;
static abr_block *block;
static abr_model model;
static uint64_t memory[MEMORY_WORDS];

static void renew(void) {
    memcpy(pack, abr_model_pack, abr_model_pack_size);
    settings = &pack->settings;
    network = (void *)((char *)pack + pack->network_offsets[ABR_NETWORK_WAVEFORM]);
    conv = (void *)(network + 1);
    for (addition = conv; addition->kind != ABR_LAYER_ADD;) addition++;
    block = (void *)((char *)network + conv->operand);
}

static abr_status seal_and_open(void) {
    pack->checksum = abr_pack_checksum(pack);
    return abr_model_open(&model, pack, abr_model_pack_size);
}

#define REFUSED(change) (renew(), change, CHECK(seal_and_open() == ABR_ERROR_PACK_FORMAT))

static void wrong_headers(void) {
    REFUSED(pack->version = 0);
    REFUSED(pack->known.samples_offset++);
    REFUSED(pack->known.sample_count = FAR);
    REFUSED(pack->network_offsets[ABR_NETWORK_WAVEFORM]++);
    REFUSED(pack->network_offsets[ABR_NETWORK_THRESHOLD] = FAR);
    REFUSED(pack->network_offsets[ABR_NETWORK_THRESHOLD] = pack->size - 4);
}

static void wrong_settings(void) {
    REFUSED(memset(settings->species, 'x', sizeof settings->species));
    REFUSED(settings->length = 8);
    REFUSED(settings->length = FAR);
    REFUSED(settings->heat_length = 2);
    REFUSED(settings->waves = 1u << ABR_WAVE_COUNT);
    REFUSED(settings->key_wave = ABR_WAVE_COUNT);
    REFUSED(settings->waves ^= 1u << settings->key_wave);
    REFUSED(settings->min_end_ms = 1.5f);
    const size_t first = offsetof(abr_settings, rate_hz);
    const float wild = NAN;
    for (size_t at = first; at < sizeof *settings; at += sizeof wild)
        REFUSED(memcpy((char *)settings + at, &wild, sizeof wild));
}

static void wrong_networks(void) {
    REFUSED(network->arena_size = FAR);
    REFUSED(network->layer_count = FAR);
    REFUSED(network->input_count--);
    REFUSED(network->input = FAR);
    REFUSED(network->input = network->arena_size - 1);
    REFUSED(network->outputs[0].place = FAR);
    REFUSED(network->outputs[0].count--);
    REFUSED(network->outputs[1].zero = 256);
    REFUSED(network->outputs[1].scale = NAN);
    renew();
    CHECK(!abr_network_is_valid(network, sizeof *network + sizeof *conv, network->input_count,
                                abr_output_count(pack, ABR_NETWORK_WAVEFORM)));
}

static void wrong_layers(void) {
    REFUSED(conv->kind = 0);
    REFUSED(conv->rows = 0);
    REFUSED(conv->output = FAR);
    REFUSED(conv->output_zero = 256);
    REFUSED(conv->output_floor = 256);
    REFUSED(conv->groups = 0);
    REFUSED(conv->groups = FAR);
    REFUSED(conv->input_zero = 256);
    REFUSED(conv->pad_before = conv->input + 1);
    REFUSED(conv->pad_after = FAR);
    REFUSED(conv->row_step = FAR);
    REFUSED(conv->operand++);
    REFUSED(conv->operand = FAR);
    REFUSED(block->bias[0] = INT32_MAX);
    REFUSED(block->signed_bias[1] = INT32_MIN);
    REFUSED(block->shift[ABR_LANES - 1] = 0);
    REFUSED(addition->input_size--);
    REFUSED(addition->input_zero = 511);
    REFUSED(addition->input = FAR);
    REFUSED(addition->operand = FAR);
}

static void a_pack_without_networks_needs_a_runner(void) {
    static int8_t input[1024];
    float samples[SAMPLES], output[1024];
    abr_level level = ABR_INIT(abr_level);
    const abr_waveform waveform = make_waveform(0, samples);
    renew();
    memset(pack->network_offsets, 0, sizeof pack->network_offsets);
    OK(seal_and_open());
    CHECK(abr_model_selftest(&model, memory, sizeof memory) == ABR_ERROR_RUNNER);
    abr_series *series = start_series(&model, memory);
    CHECK(abr_series_add(series, &waveform, &level) == ABR_ERROR_RUNNER && !level.decision);
    CHECK(abr_series_run_network(series, 0, input, abr_input_count(pack, 0), output,
                                 abr_output_count(pack, 0)) == ABR_ERROR_RUNNER);
}

static void a_known_answer_that_cannot_be_used_fails_the_selftest(void) {
    renew();
    pack->known.sample_rate_hz = 0;
    OK(seal_and_open());
    CHECK(abr_model_selftest(&model, memory, sizeof memory) == ABR_ERROR_SELFTEST);
}

/* As Darahem's network does: a quarter of the window before its middle. */
static int32_t give_a_position(void *context, uint32_t index, const int8_t *input,
                               uint32_t input_count, float *output, uint32_t output_count) {
    (void)context, (void)input, (void)input_count;
    memset(output, 0, output_count * sizeof *output);
    if (index == ABR_NETWORK_WAVEFORM) output[0] = -0.25f;
    return 0;
}

static void a_position_can_stand_for_a_heat_map(void) {
    float samples[SAMPLES];
    abr_level level = ABR_INIT(abr_level);
    const abr_waveform waveform = make_waveform(0, samples);
    renew();
    memset(pack->network_offsets, 0, sizeof pack->network_offsets);
    settings->heat_length = 1;
    settings->waves = 1u << settings->key_wave;
    settings->snap_ms = 0;
    OK(seal_and_open());
    OK(abr_model_use_runner(&model, give_a_position, NULL));
    OK(abr_series_add(start_series(&model, memory), &waveform, &level));
    const float window_ms = 1000 * (float)settings->length / settings->rate_hz;
    const float error_ms =
        level.likely_waves[settings->key_wave].latency_ms - (settings->start_ms + window_ms / 4);
    CHECK(error_ms > -0.001f && error_ms < 0.001f);
}

int main(void) {
    pack = malloc(abr_model_pack_size);
    renew();
    OK(seal_and_open());
    wrong_headers();
    wrong_settings();
    wrong_networks();
    wrong_layers();
    a_pack_without_networks_needs_a_runner();
    a_known_answer_that_cannot_be_used_fails_the_selftest();
    a_position_can_stand_for_a_heat_map();
    free(pack);
    return 0;
}
