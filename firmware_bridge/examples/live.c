/* The whole loop, from single sweeps to a threshold, on a made-up ear.   example_live [THRESHOLD]
 */
#include "live_common.h"

static float ear_db = 35;

static abr_averager *average_level(const abr_protocol *protocol, float level_db) {
    static uint64_t memory[AVERAGER_BYTES / sizeof(uint64_t)];
    abr_averager *averager;
    check(abr_averager_init(protocol, level_db, memory, sizeof memory, &averager));
    uint32_t decision = ABR_DECISION_CONTINUE;
    for (uint32_t polarity = 0; decision == ABR_DECISION_CONTINUE; polarity ^= 1) {
        int16_t counts[SAMPLES];
        for (int i = 0; i < SAMPLES; i++) counts[i] = made_up_sample(level_db - ear_db, i);
        check(abr_averager_add(averager, counts, 1, polarity, &decision));
    }
    return averager;
}

int main(int argc, char **argv) {
    if (argc > 1) ear_db = (float)atof(argv[1]);
    print_threshold(search_for_threshold(average_level));
    return 0;
}
