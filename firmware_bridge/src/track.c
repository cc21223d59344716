/* A wave comes a little later at each quieter level. The Viterbi algorithm finds the path through
 * the levels' candidates that best fits both that and the network's own preferences. */
#include "maths.h"

#include "series.h"

/* Shifts are in units of the species' jitter_ms. */
#define FREE_ADVANCE 0.25f
#define FREE_DELAY 0.4f
#define FREE_DELAY_PER_DB 0.12f
#define COST_PER_JITTER 4.0f
#define MAX_COST 6.0f /* so that a level that is sure of its peak can still keep it */

static float step_cost(const abr_settings *settings, float from, float to, float drop_db) {
    const float shift = (to - from) * 1000.0f / (settings->rate_hz * settings->jitter_ms);
    const float late = shift - (FREE_DELAY + FREE_DELAY_PER_DB * drop_db);
    const float excess = abr_maxf(0.0f, abr_maxf(late, -shift - FREE_ADVANCE));
    return abr_minf(COST_PER_JITTER * excess, MAX_COST);
}

static int shows(const abr_entry *entry, uint32_t wave) {
    return entry->present && (entry->marks.visible >> wave & 1u);
}

/* Extends the cheapest path to each of the louder level's candidates by one level. */
static void extend(const abr_settings *settings, uint32_t wave, const abr_entry *louder,
                   abr_entry *entry, float *costs) {
    float next[ABR_CANDIDATES];
    for (int to = 0; to < ABR_CANDIDATES; to++) {
        const abr_candidate *candidate = &entry->marks.candidates[wave][to];
        next[to] = FLT_MAX;
        for (uint8_t from = 0; from < ABR_CANDIDATES; from++) {
            const float cost = costs[from] + candidate->cost +
                               step_cost(settings, louder->marks.candidates[wave][from].position,
                                         candidate->position, louder->level_db - entry->level_db);
            if (cost < next[to]) next[to] = cost, entry->came_by[to] = from;
        }
    }
    memcpy(costs, next, sizeof next);
}

static void track_wave(abr_series *series, uint32_t wave) {
    abr_entry *entries = abr_series_entries(series);
    const abr_entry *louder = NULL;
    float costs[ABR_CANDIDATES] = {0};
    for (abr_entry *entry = entries; entry < entries + series->usable; entry++) {
        if (!shows(entry, wave)) continue;
        if (louder) extend(abr_series_settings(series), wave, louder, entry, costs);
        else
            for (int i = 0; i < ABR_CANDIDATES; i++)
                costs[i] = entry->marks.candidates[wave][i].cost;
        louder = entry;
    }
    if (!louder) return;
    uint8_t choice = 0;
    for (uint8_t i = 1; i < ABR_CANDIDATES; i++) {
        if (costs[i] < costs[choice]) choice = i;
    }
    for (uint32_t i = series->usable; i-- > 0;) {
        if (!shows(entries + i, wave)) continue;
        entries[i].choice[wave] = choice;
        choice = entries[i].came_by[choice];
    }
}

void abr_series_track(abr_series *series) {
    for (uint32_t wave = 0; wave < ABR_WAVE_COUNT; wave++) track_wave(series, wave);
}
