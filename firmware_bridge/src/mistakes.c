#include "maths.h"

#include "mistakes.h"

enum { AGREEING_LEVELS = 3 }; /* neighbours whose logits are summed, so that one cannot decide */
#define AGREEING_LOGIT 1.0f
#define LATEST_START_SHARE 0.3f /* of the shortest window: no recorder waits longer to start */
#define LOUD_MARGIN 2.0f        /* times the window's RMS, which noise does not reach */
#define REPEATS_P_VALUE 0.002f  /* two levels under this show that something repeats */
#define ALIKE 0.7f              /* a correlation that noise does not reach three times running */
#define DWARFING_RATIO 2.0f     /* times the loudest level's RMS */
/* Any of these makes a series with no response suspect. */
#define SUSPECT_P_VALUE 0.035f /* of one of the loudest levels */
#define SUSPECT_LOGIT (-1.5f)  /* of `mistimed`, at any level */
#define SUSPECT_LIKENESS 0.55f /* of the two loudest levels' slopes */

/* The largest sum of one of the waveform network's logits over neighbouring levels. */
static float strongest_run(abr_series *series, uint32_t logit) {
    const abr_entry *entries = abr_series_entries(series);
    const uint32_t span = (uint32_t)abr_min((int32_t)series->usable, AGREEING_LEVELS);
    float strongest = -FLT_MAX;
    for (uint32_t first = 0; first + span <= series->usable; first++) {
        float sum = 0.0f;
        for (uint32_t i = first; i < first + span; i++) sum += entries[i].marks.logits[logit];
        strongest = abr_maxf(strongest, sum);
    }
    return strongest;
}

static int looks_reversed(abr_series *series) {
    const abr_entry *entries = abr_series_entries(series);
    float sum = 0.0f;
    for (uint32_t i = 0; i < series->usable; i++) sum += entries[i].logits[ABR_LEVEL_REVERSED];
    return series->usable > 1 && sum > 0.0f;
}

/* What the loudest levels hold outside the window, against what they hold in it. */
static abr_margins relative_margins(abr_series *series) {
    const abr_entry *entries = abr_series_entries(series);
    abr_margins sums = {0};
    float inside = 0.0f;
    for (uint32_t i = 0; i < series->usable && i < AGREEING_LEVELS; i++) {
        const abr_trace *trace = abr_series_trace(series, entries + i);
        sums.before += trace->margins.before;
        sums.after += trace->margins.after;
        inside += trace->rms;
    }
    return (abr_margins){.before = sums.before / inside, .after = sums.after / inside};
}

static int starts_late(abr_series *series) {
    const abr_settings *settings = abr_series_settings(series);
    const abr_span span = abr_shape_span(abr_series_trace(series, abr_series_entries(series)));
    return abr_position_ms(settings, (float)span.first) > LATEST_START_SHARE * settings->min_end_ms;
}

static int unit_is_implausible(abr_series *series) {
    const abr_settings *settings = abr_series_settings(series);
    const float rms = abr_series_trace(series, abr_series_entries(series))->rms;
    return series->unit == ABR_UNIT_MICROVOLTS &&
           !abr_within(rms, settings->min_uv, settings->max_uv);
}

uint32_t abr_find_mistakes(abr_series *series) {
    const float foreign = strongest_run(series, ABR_LOGIT_OTHER_SPECIES);
    const float mistimed = strongest_run(series, ABR_LOGIT_MISTIMED);
    uint32_t mistakes = unit_is_implausible(series) ? ABR_REVIEW_UNIT : 0;
    if (foreign > AGREEING_LOGIT) {
        mistakes |= ABR_REVIEW_OTHER_SPECIES;
    } else if (abr_series_entries(series)->logits[ABR_LEVEL_INVERTED] > 0.0f) {
        mistakes |= ABR_REVIEW_INVERTED;
    }
    if (mistimed > AGREEING_LOGIT || starts_late(series) ||
        relative_margins(series).before > LOUD_MARGIN) {
        mistakes |= ABR_REVIEW_TIME_ZERO;
    }
    return looks_reversed(series) ? mistakes | ABR_REVIEW_REVERSED : mistakes;
}

uint32_t abr_signs_of_hearing(abr_series *series) {
    const abr_entry *entries = abr_series_entries(series);
    const float large_rms = DWARFING_RATIO * abr_series_trace(series, entries)->rms;
    uint32_t signs = relative_margins(series).after > LOUD_MARGIN ? ABR_REVIEW_TIME_ZERO : 0;
    uint32_t alike = 0, repeating = 0;
    for (const abr_entry *entry = entries; entry < entries + series->usable; entry++) {
        const float own_logit = entry->marks.logits[ABR_LOGIT_RESPONSE];
        if (own_logit >= abr_series_settings(series)->sure_logit) signs |= ABR_REVIEW_UNCERTAIN;
        repeating += entry->evidence.p_value < REPEATS_P_VALUE;
        alike = entry->likeness.shifted > ALIKE ? alike + 1 : 0;
        if (alike < AGREEING_LEVELS) continue;
        const int dwarfs_loudest = abr_series_trace(series, entry)->rms > large_rms;
        signs |= dwarfs_loudest ? ABR_REVIEW_REVERSED : ABR_REVIEW_UNEXPLAINED;
    }
    if (repeating > 1) signs |= ABR_REVIEW_UNEXPLAINED;
    return signs & ABR_REVIEW_REVERSED ? ABR_REVIEW_REVERSED : signs;
}

int abr_silence_is_suspect(abr_series *series) {
    const abr_entry *entries = abr_series_entries(series);
    int is_suspect = series->usable > 1 && entries[1].likeness.slopes > SUSPECT_LIKENESS;
    for (uint32_t i = 0; i < series->usable; i++) {
        is_suspect |= entries[i].marks.logits[ABR_LOGIT_MISTIMED] > SUSPECT_LOGIT;
        is_suspect |= i < AGREEING_LEVELS && entries[i].evidence.p_value < SUSPECT_P_VALUE;
    }
    return is_suspect;
}
