/* Steps give the bits of one call, whatever comes between them. */
#include "fixture.h"
#include "pack.h"

enum { CHOICES = 2 * LEVELS + 2, MOST_ADDED = 40 }; /* each level twice, a flat one and a copy */

static abr_model model;
static float samples[CHOICES][SAMPLES];
static abr_waveform waveforms[CHOICES];
static uint64_t memories[3][MEMORY_WORDS];

static uint32_t step(abr_series *series) {
    uint32_t done = 2;
    OK(abr_series_step(series, &done));
    CHECK(done <= 1);
    return done;
}

static uint32_t steps_until_done(abr_series *series) {
    uint32_t count = 1;
    while (!step(series)) count++;
    return count;
}

static void results_are_withheld(abr_series *series) {
    abr_threshold threshold = ABR_INIT(abr_threshold);
    abr_level level = ABR_INIT(abr_level);
    CHECK(abr_series_threshold(series, &threshold) == ABR_ERROR_BUSY && !threshold.level_count);
    CHECK(abr_series_level(series, 0, &level) == ABR_ERROR_BUSY && !level.decision);
}

static void nothing_waits_in_a_new_or_finished_series(void) {
    abr_series *series = start_series(&model, memories[0]);
    abr_level level = ABR_INIT(abr_level);
    CHECK(step(series) && step(series));
    OK(abr_series_add(series, waveforms, &level));
    CHECK(step(series));
}

/* A host's series, and what it has been given. */
typedef struct history {
    abr_series *series;
    int place, count, is_midway;
    int added[MOST_ADDED];
} history;

static void start_again(history *past) {
    *past = (history){.series = start_series(&model, memories[past->place]), .place = past->place};
}

static void add_any(history *past, abr_level *level) {
    if (past->count == MOST_ADDED) start_again(past);
    const int choice = past->added[past->count++] = random_between(0, CHOICES - 1);
    OK(abr_series_add(past->series, waveforms + choice, level));
    past->is_midway &= !level;
}

/* To another offset within a cache line, and with the old place spoilt. */
static void move(history *past, int resume) {
    const size_t size = sizeof *memories - 64;
    void *to = memories[!past->place] + random_between(0, 7);
    past->series = memcpy(to, past->series, size);
    memset(memories[past->place], 0xA5, sizeof *memories);
    past->place = !past->place;
    if (!resume) return;
    OK(abr_series_resume(&model, to, (uint32_t)size, &past->series));
    past->is_midway = 0;
}

static void run_another_input(abr_series *series) {
    const abr_pack *pack = (const void *)abr_model_pack;
    static int8_t input[1024];
    static float output[1024];
    OK(abr_series_run_network(series, ABR_NETWORK_WAVEFORM, input,
                              abr_input_count(pack, ABR_NETWORK_WAVEFORM), output,
                              abr_output_count(pack, ABR_NETWORK_WAVEFORM)));
}

static void compare_with_one_call(const history *past) {
    abr_series *fresh = start_series(&model, memories[2]);
    for (int i = 0; i < past->count; i++)
        OK(abr_series_add(fresh, waveforms + past->added[i], NULL));
    CHECK(same(results_of(past->series), results_of(fresh)));
}

static void calls_in_any_order(void) {
    history past = {.place = 0};
    abr_level level = ABR_INIT(abr_level);
    int compared = 0, withheld = 0;
    start_again(&past);
    for (int turn = 0; turn < 6000; turn++) {
        const int dice = random_between(0, 199);
        if (dice < 10) add_any(&past, NULL);
        else if (dice < 12) add_any(&past, &level);
        else if (dice < 13) start_again(&past);
        else if (dice < 19) move(&past, dice % 2);
        else if (dice < 22) run_another_input(past.series);
        else if (dice < 190) past.is_midway = !step(past.series);
        else if (past.is_midway) results_are_withheld(past.series), withheld++;
        else compare_with_one_call(&past), compared++;
    }
    CHECK(compared > 50 && withheld > 50);
}

/* More levels than the threshold network takes at once, so that it too is cut into steps. */
static void a_long_series(void) {
    enum { MANY = 45 };
    abr_series *both[2];
    uint32_t size;
    OK(abr_series_size(&model, MANY, &size));
    for (int i = 0; i < 2; i++) OK(abr_series_init(&model, MANY, malloc(size), size, both + i));
    for (int index = 0; index < MANY; index++) {
        float own_samples[SAMPLES];
        abr_waveform waveform = make_waveform(index * LEVELS / MANY, own_samples);
        waveform.level_db = (float)(90 - 2 * index);
        for (int i = 0; i < 2; i++) OK(abr_series_add(both[i], &waveform, NULL));
        steps_until_done(both[0]);
    }
    for (uint32_t index = 0; index < MANY; index++) {
        abr_level levels[] = {ABR_INIT(abr_level), ABR_INIT(abr_level)};
        for (int i = 0; i < 2; i++) OK(abr_series_level(both[i], index, levels + i));
        CHECK(!memcmp(levels, levels + 1, sizeof *levels));
    }
    for (int i = 0; i < 2; i++) free(both[i]);
}

typedef struct counter {
    abr_series *engine;
    int waveform_runs, fails;
} counter;

static int32_t count_and_run(void *context, uint32_t network, const int8_t *input,
                             uint32_t input_count, float *output, uint32_t output_count) {
    counter *runs = context;
    runs->waveform_runs += network == ABR_NETWORK_WAVEFORM;
    return runs->fails ||
           abr_series_run_network(runs->engine, network, input, input_count, output, output_count);
}

static int runs_after_adding(abr_series *series, counter *runs, int choice) {
    runs->waveform_runs = 0;
    OK(abr_series_add(series, waveforms + choice, NULL));
    steps_until_done(series);
    return runs->waveform_runs;
}

/* A level's network sees its own trace, the next louder one and the loudest. */
static void only_changed_work_is_repeated(void) {
    counter runs = {.engine = start_series(&model, memories[1])};
    abr_model counted = model;
    OK(abr_model_use_runner(&counted, count_and_run, &runs));
    abr_series *series = start_series(&counted, memories[0]);
    CHECK(runs_after_adding(series, &runs, 1) == 1);
    CHECK(runs_after_adding(series, &runs, 3) == 1);
    CHECK(runs_after_adding(series, &runs, 4) == 1);
    CHECK(runs_after_adding(series, &runs, 2) == 2);
    CHECK(runs_after_adding(series, &runs, 2) == 0);
    CHECK(runs_after_adding(series, &runs, LEVELS + 2) == 2);
    CHECK(runs_after_adding(series, &runs, 0) == 5);

    uint32_t done;
    runs.fails = 1;
    OK(abr_series_add(series, waveforms + 5, NULL));
    CHECK(abr_series_step(series, &done) == ABR_ERROR_RUNNER && !done);
    runs.fails = 0;
    CHECK(runs_after_adding(series, &runs, 5) == 1);
}

int main(void) {
    model = open_model();
    for (int i = 0; i < CHOICES; i++) waveforms[i] = make_waveform(i % LEVELS, samples[i]);
    memset(samples[CHOICES - 2], 0, sizeof *samples);
    memcpy(samples[CHOICES - 1], samples[3], sizeof *samples);
    nothing_waits_in_a_new_or_finished_series();
    calls_in_any_order();
    a_long_series();
    only_changed_work_is_repeated();
    return 0;
}
