#include "maths.h"

#include "track.h"

/* Shifts are in units of the species' jitter_ms. */
#define FREE_ADVANCE 0.25f /* a quieter level's wave may come this much earlier at no cost */
#define COST_PER_JITTER 4.0f
#define MAX_COST 9.0f /* so that a level that is sure of its peak can still keep it */
#define IMPOSSIBLE_COST 1000.0f

static float step_cost(const abr_settings *settings, float from, float to, float drop_db) {
    const float shift = (to - from) * 1000.0f / (settings->rate_hz * settings->jitter_ms);
    const float late = shift - abr_usual_delay(drop_db);
    const float excess = abr_maxf(0.0f, abr_maxf(late, -shift - FREE_ADVANCE));
    return abr_minf(COST_PER_JITTER * excess, MAX_COST);
}

static float own_cost(const abr_entry *entry, uint32_t wave, int candidate) {
    const uint8_t cost = entry->marks.costs[wave][candidate];
    return cost == ABR_NO_CANDIDATE ? IMPOSSIBLE_COST : (float)cost / (float)ABR_COST_STEPS;
}

static float move_cost(const abr_settings *settings, uint32_t wave, const abr_entry *louder,
                       int from, const abr_entry *entry, int to) {
    return own_cost(entry, wave, to) + step_cost(settings, louder->marks.positions[wave][from],
                                                 entry->marks.positions[wave][to],
                                                 louder->level_db - entry->level_db);
}

/* Extends the cheapest path to each of the louder level's candidates by one level. */
static void extend(const abr_settings *settings, uint32_t wave, const abr_entry *louder,
                   abr_entry *entry, float *costs) {
    float next[ABR_CANDIDATES];
    for (int to = 0; to < ABR_CANDIDATES; to++) {
        next[to] = FLT_MAX;
        for (uint8_t from = 0; from < ABR_CANDIDATES; from++) {
            const float cost = costs[from] + move_cost(settings, wave, louder, from, entry, to);
            if (cost < next[to]) {
                next[to] = cost;
                entry->came_by[to] = from;
            }
        }
    }
    abr_memcpy(costs, next, sizeof next);
}

static void track_wave(abr_series *series, uint32_t wave) {
    abr_entry *entries = abr_series_entries(series);
    const abr_entry *louder = NULL;
    float costs[ABR_CANDIDATES] = {0};
    for (abr_entry *entry = entries; entry < entries + series->usable; entry++) {
        if (!abr_shows_wave(entry, wave)) continue;
        if (louder) {
            extend(abr_series_settings(series), wave, louder, entry, costs);
        } else {
            for (int i = 0; i < ABR_CANDIDATES; i++) costs[i] = own_cost(entry, wave, i);
        }
        louder = entry;
    }
    if (!louder) return;
    uint8_t choice = 0;
    for (uint8_t i = 1; i < ABR_CANDIDATES; i++) {
        if (costs[i] < costs[choice]) choice = i;
    }
    for (uint32_t i = series->usable; i-- > 0;) {
        if (!abr_shows_wave(entries + i, wave)) continue;
        entries[i].choice[wave] = choice;
        choice = entries[i].came_by[choice];
    }
}

/* A level off the path takes the candidate that best follows the response above it. */
static void follow_path(abr_series *series, uint32_t wave) {
    const abr_settings *settings = abr_series_settings(series);
    abr_entry *entries = abr_series_entries(series);
    const abr_entry *louder = NULL;
    for (abr_entry *entry = entries; entry < entries + series->usable; entry++) {
        if (abr_shows_wave(entry, wave)) {
            louder = entry;
            continue;
        }
        entry->choice[wave] = ABR_HOTTEST;
        if (!louder || !(abr_waves_to_mark(settings, entry) >> wave & 1u)) continue;
        float least = FLT_MAX;
        for (uint8_t to = 0; to < ABR_CANDIDATES; to++) {
            const float cost = move_cost(settings, wave, louder, louder->choice[wave], entry, to);
            if (cost < least) {
                least = cost;
                entry->choice[wave] = to;
            }
        }
    }
}

void abr_series_track(abr_series *series) {
    for (uint32_t wave = 0; wave < ABR_WAVE_COUNT; wave++) {
        track_wave(series, wave);
        follow_path(series, wave);
    }
}
