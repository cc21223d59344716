/* However the waveforms arrive, the results are the same. */
#include "fixture.h"

static abr_model model;
static float samples[LEVELS][SAMPLES];
static abr_waveform waveforms[LEVELS];
static uint64_t memory[MEMORY_WORDS], other_memory[MEMORY_WORDS];

static results at_once(const abr_waveform *from, uint32_t count) {
    results all = {ABR_INIT(abr_threshold), {ABR_INIT(abr_level)}};
    uint32_t added;
    OK(abr_series_analyze(start_series(&model, memory), from, count, &added, all.levels, LEVELS,
                          &all.threshold));
    CHECK(added == count);
    return all;
}

static void any_order_with_a_result_each_time(results expected) {
    for (int round = 0; round < 8; round++) {
        abr_series *series = start_series(&model, memory);
        for (int left = (1 << LEVELS) - 1; left;) {
            const int step = random_between(0, LEVELS - 1);
            if (!(left >> step & 1)) continue;
            left ^= 1 << step;
            abr_level level = ABR_INIT(abr_level);
            OK(abr_series_add(series, &waveforms[step], &level));
            CHECK(level.level_db == waveforms[step].level_db);
        }
        CHECK(same(results_of(series), expected));
    }
}

static void counts_are_as_good_as_floats(results expected) {
    abr_series *series = start_series(&model, memory);
    for (int step = 0; step < LEVELS; step++) {
        int16_t narrow[SAMPLES];
        int32_t wide[SAMPLES];
        for (int i = 0; i < SAMPLES; i++) wide[i] = narrow[i] = (int16_t)samples[step][i];
        abr_waveform waveform = waveforms[step];
        waveform.format = step % 2 ? ABR_FORMAT_INT16 : ABR_FORMAT_INT32;
        waveform.samples = step % 2 ? (void *)narrow : (void *)wide;
        OK(abr_series_add(series, &waveform, NULL));
    }
    CHECK(same(results_of(series), expected));
}

/* Three parts of a waveform and one of it at 1.4 times the size make 1.1 times the size. Repeats
 * that differed by much more would count as noise. */
static void repeats_are_weighted_by_sweeps(results once) {
    abr_waveform repeated[LEVELS + 1];
    memcpy(repeated, waveforms, sizeof waveforms);
    repeated[0].sweeps = 3000;
    repeated[LEVELS] = waveforms[0];
    repeated[LEVELS].sweeps = 1000;
    repeated[LEVELS].scale *= 1.4f;
    const results twice = at_once(repeated, LEVELS + 1);
    const float ratio =
        twice.levels[0].waves[ABR_WAVE_V].amplitude / once.levels[0].waves[ABR_WAVE_V].amplitude;
    CHECK(twice.threshold.level_count == LEVELS && ratio > 1.07f && ratio < 1.13f);
}

static void a_copy_goes_its_own_way(results expected) {
    const results half = at_once(waveforms, LEVELS / 2);
    abr_series *copy = memcpy(other_memory, memory, sizeof memory);
    for (int step = LEVELS / 2; step < LEVELS; step++)
        OK(abr_series_add(copy, &waveforms[step], NULL));
    CHECK(same(results_of((abr_series *)memory), half));
    memset(memory, 0xFF, sizeof memory);
    CHECK(same(results_of(copy), expected));
}

static void an_empty_series_is_inconclusive(void) {
    const abr_threshold threshold = results_of(start_series(&model, memory)).threshold;
    CHECK(threshold.status == ABR_THRESHOLD_INCONCLUSIVE && threshold.needs_review);
    CHECK(threshold.level_db != threshold.level_db);
}

int main(void) {
    model = open_model();
    for (int step = 0; step < LEVELS; step++) waveforms[step] = make_waveform(step, samples[step]);
    const results expected = at_once(waveforms, LEVELS);
    CHECK(expected.levels[0].waves[ABR_WAVE_V].found); /* or there would be little to compare */
    any_order_with_a_result_each_time(expected);
    counts_are_as_good_as_floats(expected);
    repeats_are_weighted_by_sweeps(expected);
    a_copy_goes_its_own_way(expected);
    an_empty_series_is_inconclusive();
    return 0;
}
