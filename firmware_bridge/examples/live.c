/* The whole loop, from single sweeps to a threshold, on a made-up ear.   example_live [THRESHOLD]
 */
#include "live_common.h"

int main(int argc, char **argv) {
    static uint64_t series_memory[SERIES_BYTES / sizeof(uint64_t)];
    static uint64_t averager_memory[AVERAGER_BYTES / sizeof(uint64_t)];
    const float ear_db = argc > 1 ? (float)atof(argv[1]) : 35;
    abr_model model;
    abr_series *series;
    check(abr_model_open(&model, abr_model_pack, abr_model_pack_size));
    check(abr_series_init(&model, MAX_LEVELS, series_memory, sizeof series_memory, &series));

    const abr_protocol protocol = recorders_protocol();
    abr_progress outcomes[MAX_AVERAGES];
    abr_threshold networks = ABR_INIT(abr_threshold);
    abr_advice advice = ABR_INIT(abr_advice);
    abr_search search = {.struct_size = sizeof search,
                         .start_db = 60,
                         .level_count = sizeof levels_db / sizeof *levels_db,
                         .levels_db = levels_db,
                         .outcomes = outcomes,
                         .networks = &networks};
    check(abr_search_advise(&search, &advice));
    while (!advice.done && search.outcome_count < MAX_AVERAGES) {
        abr_averager *averager;
        check(abr_averager_init(&protocol, advice.next_db, averager_memory, sizeof averager_memory,
                                &averager));
        uint32_t decision = ABR_DECISION_CONTINUE;
        for (uint32_t polarity = 0; decision == ABR_DECISION_CONTINUE; polarity ^= 1) {
            int16_t counts[SAMPLES];
            for (int i = 0; i < SAMPLES; i++)
                counts[i] = made_up_sample(advice.next_db - ear_db, i);
            check(abr_averager_add(averager, counts, 1, polarity, &decision));
        }

        outcomes[search.outcome_count++] = end_level(averager, series, &networks);
        check(abr_search_advise(&search, &advice));
    }
    print_threshold(advice);
    return 0;
}
