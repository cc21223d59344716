/* The looks are fixed beforehand and share the false-alarm rate equally, so that looking often
 * cannot raise it. */
#include "../maths.h"

#include "stop_rule.h"

/* "No response" needs a p-value above these. Giving up early asks for more, since at that noise
 * a small response is often still over the first. */
#define SUSPICIOUS_P 0.05f
#define FUTILE_P 0.4f
#define MIN_EFFECTIVE_SHARE 0.5f /* of the epochs in min_sweeps, for a level to count as quiet */

enum { MIN_WANG_STEP_EPOCHS = 2 }; /* one for each half */
enum { MIN_HOTELLING_EPOCHS = ABR_WINDOWS_PER_BIN * ABR_BINS };
/* Hotelling's test looks each time that the epochs have grown by 2/5. A look that is within 1/8 of
 * the last would be wasted, and is left out. */
enum { LOOK_GROWTH_NUMERATOR = 2, LOOK_GROWTH_DENOMINATOR = 5, NEAR_LAST_LOOK_DIVISOR = 8 };
enum { FAULTY_RUN_DIVISOR = 2 };    /* of max_sweeps: a fault that lasts so long ends the level */
enum { NOTABLE_SHARE_DIVISOR = 4 }; /* of the rejected sweeps: a fault of so many is named */

static uint32_t epochs_in(const abr_protocol *protocol, uint32_t sweeps) {
    return (sweeps + abr_epoch_sweeps(protocol) - 1) / abr_epoch_sweeps(protocol);
}

/* In equal steps from 0, as in the paper, unless the first of those would come too soon. */
static int32_t wang_look_after(int32_t now, int32_t least, int32_t last) {
    const int32_t step = abr_max(last / ABR_WANG_LOOKS, MIN_WANG_STEP_EPOCHS);
    if (least <= step) return abr_min(now + step, ABR_WANG_LOOKS * step);
    for (int32_t look = 0; look < ABR_WANG_LOOKS; look++) {
        const int32_t at = least + look * (last - least) / (ABR_WANG_LOOKS - 1);
        if (at > now) return at;
    }
    return last;
}

static int32_t hotelling_look_after(int32_t now, int32_t least, int32_t last) {
    if (!now) return abr_max(least, MIN_HOTELLING_EPOCHS);
    const int32_t next = now + now * LOOK_GROWTH_NUMERATOR / LOOK_GROWTH_DENOMINATOR;
    return next + next / NEAR_LAST_LOOK_DIVISOR > last ? last : next;
}

/* The count of epochs at the next look, or `epochs` itself after the last. */
static uint32_t look_after(const abr_protocol *protocol, uint32_t epochs) {
    const int32_t last = (int32_t)abr_last_epoch(protocol), now = (int32_t)epochs;
    const int32_t least = abr_min((int32_t)epochs_in(protocol, protocol->min_sweeps), last);
    const int32_t next = protocol->method == ABR_METHOD_WANG
                             ? wang_look_after(now, least, last)
                             : hotelling_look_after(now, least, last);
    return (uint32_t)abr_min(next, last);
}

void abr_plan_looks(abr_averager *averager) {
    const abr_protocol *protocol = &averager->protocol;
    averager->next_look = look_after(protocol, 0);
    for (uint32_t at = 0; look_after(protocol, at) != at; at = look_after(protocol, at)) {
        averager->look_count++;
    }
}

/* Any response counts as noise here, and a few heavy epochs cannot stand in for many. */
static int is_quiet(const abr_averager *averager) {
    const abr_protocol *protocol = &averager->protocol;
    const float limit = protocol->quiet_uv * abr_total_weight(averager);
    return averager->totals.power <= limit * limit &&
           abr_effective_epochs(averager) >=
               MIN_EFFECTIVE_SHARE * (float)epochs_in(protocol, protocol->min_sweeps);
}

static uint32_t look(abr_averager *averager) {
    const abr_protocol *protocol = &averager->protocol;
    averager->looks++;
    const int last = averager->looks == averager->look_count;
    const int quiet = is_quiet(averager);
    int responds, silent;
    if (protocol->method == ABR_METHOD_WANG) {
        const int32_t max_lag =
            abr_floor(protocol->wang_lag_ms * protocol->sample_rate_hz / 1000.0f);
        responds = abr_split_halves_match(abr_averager_arrays(averager).halves,
                                          abr_window_length(averager), max_lag);
        silent = last;
    } else {
        averager->p_value = abr_hotelling_p_value(abr_averager_arrays(averager).hotelling,
                                                  abr_bin_count(protocol), averager->totals.epochs);
        responds = averager->p_value * (float)averager->look_count < protocol->false_alarm_rate;
        silent = last ? averager->p_value > SUSPICIOUS_P
                      : averager->p_value > FUTILE_P && averager->looks > 1;
        /* Fewer bins are wider, and may hide a response. */
        silent &= abr_bin_count(protocol) == ABR_BINS;
    }
    if (responds) return ABR_DECISION_RESPONSE;
    if (silent && quiet) return ABR_DECISION_NO_RESPONSE;
    if (!last) return ABR_DECISION_CONTINUE;
    averager->doubts = quiet ? ABR_REVIEW_UNCERTAIN : ABR_REVIEW_NOISY;
    return ABR_DECISION_INCONCLUSIVE;
}

uint32_t abr_rejection_doubts(const abr_averager *averager) {
    const uint32_t *rejected = averager->rejected;
    const uint32_t notable = abr_rejected_sweeps(averager) / NOTABLE_SHARE_DIVISOR;
    uint32_t doubts = ABR_REVIEW_REJECTED;
    if (rejected[ABR_ROW_REPEATED] > notable) doubts |= ABR_REVIEW_REPEATED;
    if (rejected[ABR_ROW_QUIET] > notable) doubts |= ABR_REVIEW_QUIET;
    if (rejected[ABR_ROW_LOST] + rejected[ABR_ROW_INTERRUPTED] > notable) doubts |= ABR_REVIEW_LOST;
    return doubts;
}

static int input_stays_bad(const abr_averager *averager) {
    const uint32_t most = averager->protocol.max_sweeps;
    return abr_rejected_sweeps(averager) >= most ||
           averager->faulty_run > most / FAULTY_RUN_DIVISOR;
}

void abr_consider_stopping(abr_averager *averager) {
    if (averager->decision != ABR_DECISION_CONTINUE) return;
    if (abr_repeats_are_escaping(&averager->repeats)) {
        averager->decision = ABR_DECISION_INCONCLUSIVE;
        averager->doubts = ABR_REVIEW_REPEATED;
    } else if (averager->totals.epochs == averager->next_look) {
        averager->decision = look(averager);
        averager->next_look = look_after(&averager->protocol, averager->totals.epochs);
    } else if (input_stays_bad(averager)) {
        averager->decision = ABR_DECISION_INCONCLUSIVE;
        averager->doubts = abr_rejection_doubts(averager);
    }
}
