/* However a pass is cut up, and however few outputs are wanted, the values are the same. */
#include "check.h"
#include "pack.h"

enum { MOST_VALUES = 1024 };
static int8_t input[MOST_VALUES];

/* Gives how many pieces it took. The arena starts as rubbish, so that a skipped row shows. */
static uint32_t run_in_pieces(const abr_network *network, uint32_t output_count, uint32_t most_macs,
                              float *output) {
    const char *name;
    const abr_network_run run = {.network = network,
                                 .kernel = abr_kernel_find(0, &name),
                                 .arena = malloc(network->arena_size),
                                 .work = malloc(ABR_KERNEL_WORK_SIZE),
                                 .output_count = output_count};
    abr_network_place place = {.layer = 0, .row = 0};
    uint32_t pieces = 1;
    memset(run.arena, random_between(0, 255), network->arena_size);
    abr_network_start(&run, input);
    while (!abr_network_advance(&run, &place, most_macs)) pieces++;
    abr_network_finish(&run, output);
    free(run.arena);
    free(run.work);
    return pieces;
}

static void any_cut_gives_the_same(const abr_pack *pack, uint32_t index) {
    const abr_network *network = abr_pack_network(pack, index);
    const uint32_t count = abr_output_count(pack, index);
    float whole[MOST_VALUES], cut[MOST_VALUES];
    CHECK(run_in_pieces(network, count, UINT32_MAX, whole) == 1);
    CHECK(run_in_pieces(network, count, 1, cut) > 100); /* a row at a time */
    CHECK(!memcmp(whole, cut, count * sizeof *cut));
    for (int round = 0; round < 20; round++) {
        const uint32_t wanted = (uint32_t)random_between(1, (int32_t)count);
        run_in_pieces(network, wanted, (uint32_t)random_between(1000, 100000), cut);
        CHECK(!memcmp(whole, cut, wanted * sizeof *cut));
    }
}

static void few_levels_cost_less(const abr_pack *pack) {
    const abr_network *network = abr_pack_network(pack, ABR_NETWORK_THRESHOLD);
    float output[MOST_VALUES];
    const uint32_t rows_for_one = run_in_pieces(network, ABR_LEVEL_LOGITS, 1, output);
    const uint32_t all = abr_output_count(pack, ABR_NETWORK_THRESHOLD);
    CHECK(5 * rows_for_one < run_in_pieces(network, all, 1, output));
}

int main(void) {
    const abr_pack *pack = (const void *)abr_model_pack;
    for (size_t i = 0; i < COUNT(input); i++) input[i] = (int8_t)random_between(-128, 127);
    any_cut_gives_the_same(pack, ABR_NETWORK_WAVEFORM);
    any_cut_gives_the_same(pack, ABR_NETWORK_THRESHOLD);
    few_levels_cost_less(pack);
    return 0;
}
