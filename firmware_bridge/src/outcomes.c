#include "maths.h"

#include "outcomes.h"

/* The threshold's level needs the networks' log odds, less the log of its own p-value, to reach
 * the sure logit and this much more. Noise under a response does so about 3 times in 100. */
#define THRESHOLD_STRENGTH 2.0f
#define THRESHOLD_P_VALUE 0.15f
#define SWAMPED 1.7f           /* times the RMS of both louder levels */
#define SWAMPED_P_VALUE 0.001f /* at or under this, even so large a trace counts */
#define RESPONSE_P_VALUE 0.2f  /* between two responses, less is enough */
#define ABSENT_LOGIT (-1.0f)   /* the threshold network's: a probability of 0.27 */
#define OWN_ABSENT_LOGIT 0.5f  /* the waveform network's: more is a hint of a response */
#define VERY_QUIET_SHARE 0.3f  /* of the quietest response's RMS */
#define ABSENT_P_VALUE 0.01f   /* under this, something repeats */
#define NOISIER 1.5f /* than the quietest response's RMS: that response could hide in it */
/* A deaf ear's window must reach this far into the model's: 9.3 ms for people, past a Wave V that
 * is near its threshold. */
#define DEAF_WINDOW_SHARE 0.44f
#define DELAY_SHARE 0.5f          /* of the longest usual delay: the typical one */
#define MAX_DROP_CLOSE_STEPS 2.0f /* times close_db: a larger drop needs no longer window */
#define NEEDED_FALL_SHARE 0.5f    /* of the key wave's trough_ms must lie in the window */

static float own_logit(const abr_entry *entry) { return entry->marks.logits[ABR_LOGIT_RESPONSE]; }

int abr_shows_response(const abr_entry *entry) {
    return entry->logits[ABR_LEVEL_RESPONSE] > 0.0f &&
           (entry->evidence.p_value <= RESPONSE_P_VALUE || own_logit(entry) > 0.0f);
}

/* A response shrinks as the level falls, so a much larger trace is mostly noise. */
static int is_swamped(abr_series *series, const abr_entry *entry) {
    const abr_entry *second = entry - 1 > abr_series_entries(series) ? entry - 2 : entry - 1;
    const float louder_rms =
        abr_maxf(abr_series_trace(series, entry - 1)->rms, abr_series_trace(series, second)->rms);
    return abr_series_trace(series, entry)->rms > SWAMPED * louder_rms &&
           entry->evidence.p_value > SWAMPED_P_VALUE;
}

int abr_can_be_threshold(abr_series *series, const abr_entry *entry) {
    const abr_settings *settings = abr_series_settings(series);
    const float logit = entry->logits[ABR_LEVEL_RESPONSE];
    const float p_value = entry->evidence.p_value;
    const int has_own_evidence =
        p_value <= THRESHOLD_P_VALUE || own_logit(entry) >= settings->sure_logit;
    const float strength = logit - abr_log(abr_maxf(p_value, FLT_MIN));
    return abr_shows_response(entry) && has_own_evidence && !is_swamped(series, entry) &&
           strength >= settings->sure_logit + THRESHOLD_STRENGTH;
}

void abr_decide_responses(abr_series *series, uint32_t count) {
    abr_entry *entries = abr_series_entries(series);
    for (uint32_t i = 0; i < series->usable; i++) {
        abr_entry *entry = entries + i;
        const int responds = i < count && abr_shows_response(entry);
        entry->decision = responds ? ABR_DECISION_RESPONSE : ABR_DECISION_INCONCLUSIVE;
        entry->doubts = responds ? 0 : ABR_REVIEW_UNCERTAIN;
    }
}

/* `heard` is the quietest response, or null. */
static int window_is_short(abr_series *series, const abr_entry *entry, const abr_entry *heard) {
    const abr_settings *settings = abr_series_settings(series);
    const float end = (float)abr_shape_span(abr_series_trace(series, entry)).end;
    if (!heard) return end < DEAF_WINDOW_SHARE * (float)settings->length;
    const float drop_db =
        abr_minf(heard->level_db - entry->level_db, MAX_DROP_CLOSE_STEPS * settings->close_db);
    const float delay_ms = DELAY_SHARE * abr_usual_delay(drop_db) * settings->jitter_ms;
    const float needed_ms = delay_ms + NEEDED_FALL_SHARE * settings->trough_ms[settings->key_wave];
    return abr_position_ms(settings, end) <
           abr_position_ms(settings, abr_key_position(settings, heard)) + needed_ms;
}

static int is_noisy(abr_series *series, const abr_entry *entry, const abr_entry *heard) {
    const float rms = abr_series_trace(series, entry)->rms;
    if (heard && rms > NOISIER * abr_series_trace(series, heard)->rms) return 1;
    return series->unit == ABR_UNIT_MICROVOLTS && rms > abr_series_settings(series)->noisy_uv;
}

/* So small a trace has no room for a response, whatever its shape. */
static int is_very_quiet(abr_series *series, const abr_entry *entry, const abr_entry *heard) {
    const float rms = abr_series_trace(series, entry)->rms;
    return heard && rms < VERY_QUIET_SHARE * abr_series_trace(series, heard)->rms;
}

static uint32_t doubts_about_absence(abr_series *series, const abr_entry *entry,
                                     const abr_entry *heard) {
    uint32_t doubts = 0;
    const float logit = entry->logits[ABR_LEVEL_RESPONSE];
    const int has_hint = logit > ABSENT_LOGIT || own_logit(entry) > OWN_ABSENT_LOGIT;
    if (is_very_quiet(series, entry, heard) ? logit > 0.0f : has_hint) {
        doubts = ABR_REVIEW_UNCERTAIN;
    } else if (entry->evidence.p_value < ABSENT_P_VALUE) {
        doubts = heard ? ABR_REVIEW_UNCERTAIN : ABR_REVIEW_UNEXPLAINED;
    }
    if (is_noisy(series, entry, heard)) doubts |= ABR_REVIEW_NOISY;
    return window_is_short(series, entry, heard) ? doubts | ABR_REVIEW_SHORT_WINDOW : doubts;
}

void abr_decide_absences(abr_series *series, uint32_t count, uint32_t mistakes) {
    abr_entry *entries = abr_series_entries(series);
    const abr_entry *heard = count ? entries + count - 1 : NULL;
    for (abr_entry *entry = entries + count; entry < entries + series->usable; entry++) {
        entry->doubts = mistakes ? mistakes : doubts_about_absence(series, entry, heard);
        if (!entry->doubts) entry->decision = ABR_DECISION_ABSENT;
    }
}
