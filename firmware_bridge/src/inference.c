#include "maths.h"

#include "inference.h"

#define MAX_OUTPUT 1e4f /* a runner that gives a larger magnitude has failed */

/* Once the input is in the arena, the values are free until the outputs arrive. */
static abr_network_run plan_run(abr_series *series, uint32_t network, uint32_t output_count) {
    const abr_scratch scratch = abr_series_scratch(series);
    return (abr_network_run){.network = abr_pack_network(series->engine.pack, network),
                             .kernel = series->engine.kernel,
                             .arena = scratch.arena,
                             .work = scratch.values,
                             .output_count = output_count};
}

abr_status abr_series_run_network(abr_series *series, uint32_t network, const int8_t *input,
                                  uint32_t input_count, float *output, uint32_t output_count) {
    const abr_status status = input && output ? abr_series_check(series) : ABR_ERROR_NULL;
    if (status) return status;
    const abr_pack *pack = series->engine.pack;
    if (network >= ABR_NETWORK_COUNT || input_count != abr_input_count(pack, network) ||
        output_count != abr_output_count(pack, network)) {
        return ABR_ERROR_ARGUMENT;
    }
    const abr_network_run run = plan_run(series, network, output_count);
    if (!run.network) return ABR_ERROR_RUNNER;
    series->is_inferring = 0; /* its tensors are about to be overwritten */
    abr_network_place place = {.layer = 0, .row = 0};
    abr_network_start(&run, input);
    while (!abr_network_advance(&run, &place, UINT32_MAX)) continue;
    abr_network_finish(&run, output);
    return ABR_OK;
}

static abr_status call_runner(abr_series *series, uint32_t network) {
    const abr_engine *engine = &series->engine;
    const abr_scratch scratch = abr_series_scratch(series);
    const uint32_t inputs = abr_input_count(engine->pack, network);
    const uint32_t outputs = abr_output_count(engine->pack, network);
    int valid =
        !engine->runner(engine->context, network, scratch.input, inputs, scratch.values, outputs);
    for (uint32_t i = 0; valid && i < outputs; i++) {
        valid = abr_within(scratch.values[i], -MAX_OUTPUT, MAX_OUTPUT);
    }
    return valid ? ABR_OK : ABR_ERROR_RUNNER;
}

abr_status abr_infer(abr_series *series, uint32_t network, uint32_t output_count,
                     uint32_t most_macs) {
    if (series->engine.runner) return call_runner(series, network);
    const abr_network_run run = plan_run(series, network, output_count);
    if (!run.network) return ABR_ERROR_RUNNER;
    const abr_scratch scratch = abr_series_scratch(series);
    if (!series->is_inferring) {
        series->place = (abr_network_place){.layer = 0, .row = 0};
        abr_network_start(&run, scratch.input);
    }
    series->is_inferring = !abr_network_advance(&run, &series->place, most_macs);
    if (!series->is_inferring) abr_network_finish(&run, scratch.values);
    return ABR_OK;
}
