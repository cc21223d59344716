/* When to look at the evidence, and what to decide. The looks are fixed beforehand and share the
 * false-alarm rate equally, so that looking often cannot raise it. */
#include "../maths.h"

#include "averager.h"

/* "No response" needs a p-value above these. Giving up early asks for more, since at that noise
 * a small response is often still over the first. */
#define SUSPICIOUS_P 0.05f
#define FUTILE_P 0.4f
#define MIN_EFFECTIVE_SHARE 0.5f /* of the epochs in min_sweeps, for a level to count as quiet */

enum { MIN_WANG_STEP_EPOCHS = 2 }; /* one for each half */
enum { MIN_HOTELLING_EPOCHS = 2 * ABR_BINS };
/* Hotelling's test looks each time that the epochs have grown by 2/5. A look that is within 1/8 of
 * the last would be wasted, and is left out. */
enum { LOOK_GROWTH_NUMERATOR = 2, LOOK_GROWTH_DENOMINATOR = 5, NEAR_LAST_LOOK_DIVISOR = 8 };

static uint32_t epochs_in(const abr_protocol *protocol, uint32_t sweeps) {
    return (sweeps + abr_epoch_sweeps(protocol) - 1) / abr_epoch_sweeps(protocol);
}

/* The count of epochs at the next look, or `epochs` itself after the last. */
static uint32_t look_after(const abr_protocol *protocol, uint32_t epochs) {
    const int32_t last = (int32_t)epochs_in(protocol, protocol->max_sweeps);
    const int32_t now = (int32_t)epochs;
    if (protocol->method == ABR_METHOD_WANG) {
        const int32_t step = abr_max(last / ABR_WANG_LOOKS, MIN_WANG_STEP_EPOCHS);
        return (uint32_t)abr_min(now + step, ABR_WANG_LOOKS * step);
    }
    const int32_t first =
        abr_max((int32_t)epochs_in(protocol, protocol->min_sweeps), MIN_HOTELLING_EPOCHS);
    const int32_t next = now + now * LOOK_GROWTH_NUMERATOR / LOOK_GROWTH_DENOMINATOR;
    return (uint32_t)abr_max(first,
                             now && next + next / NEAR_LAST_LOOK_DIVISOR > last ? last : next);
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
    const float limit = protocol->quiet_uv *
                        (averager->weights[ABR_REPLICATE_A] + averager->weights[ABR_REPLICATE_B]);
    return averager->power <= limit * limit &&
           abr_effective_epochs(averager) >=
               MIN_EFFECTIVE_SHARE * (float)epochs_in(protocol, protocol->min_sweeps);
}

static uint32_t look(abr_averager *averager) {
    const abr_protocol *protocol = &averager->protocol;
    abr_progress *progress = &averager->progress;
    progress->looks++;
    const int last = progress->looks == averager->look_count;
    const int quiet = is_quiet(averager);
    int responds, silent;
    if (protocol->method == ABR_METHOD_WANG) {
        const int32_t max_lag =
            abr_floor(protocol->wang_lag_ms * protocol->sample_rate_hz / 1000.0f);
        responds = abr_split_halves_match(abr_averager_arrays(averager).halves,
                                          abr_window_length(averager), max_lag);
        silent = last;
    } else {
        progress->p_value = abr_hotelling_p_value(&averager->hotelling, averager->epochs);
        responds = progress->p_value * (float)averager->look_count < protocol->false_alarm_rate;
        silent = last ? progress->p_value > SUSPICIOUS_P
                      : progress->p_value > FUTILE_P && progress->looks > 1;
    }
    if (responds) return ABR_DECISION_RESPONSE;
    if (silent && quiet) return ABR_DECISION_NO_RESPONSE;
    if (!last) return ABR_DECISION_CONTINUE;
    progress->needs_review = quiet ? ABR_REVIEW_UNCERTAIN : ABR_REVIEW_NOISY;
    return ABR_DECISION_INCONCLUSIVE;
}

void abr_consider_stopping(abr_averager *averager) {
    abr_progress *progress = &averager->progress;
    if (progress->decision != ABR_DECISION_CONTINUE) return;
    if (averager->epochs == averager->next_look) {
        progress->decision = look(averager);
        averager->next_look = look_after(&averager->protocol, averager->epochs);
    } else if (abr_rejected_sweeps(progress) >= averager->protocol.max_sweeps) {
        progress->decision = ABR_DECISION_INCONCLUSIVE;
        progress->needs_review = ABR_REVIEW_REJECTED;
    }
}
