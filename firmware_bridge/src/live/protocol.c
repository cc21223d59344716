/* The presets, and what makes a protocol usable. */
#include "../maths.h"

#include "averager.h"

enum { MAX_ROW_SAMPLES = 16384, MAX_SWEEPS = 100000, MAX_SWEEPS_PER_ROW = 1000 };

static void set_human(abr_protocol *p) {
    p->reject_uv = 40.0f; /* generous, since weighting deals with lesser bursts */
    p->high_pass_hz = 100.0f;
    p->window_start_ms = 4.0f; /* after most of the microphonic, and before any Wave V */
    p->window_end_ms = 16.0f;
    p->quiet_uv = 0.04f; /* Eclipse manual */
    p->min_sweeps = 500;
    p->max_sweeps = 6000;
    p->wang_lag_ms = 0.2f; /* Wang et al. 2019 */
}

static void set_mouse(abr_protocol *p) {
    p->reject_uv = 55.0f; /* Wang et al. 2019 */
    p->high_pass_hz = 300.0f;
    p->window_start_ms = 1.0f;
    p->window_end_ms = 7.0f;
    p->quiet_uv = 0.08f; /* no published norm: twice the human figure, for larger responses */
    p->min_sweeps = 100;
    p->max_sweeps = 840;
    p->wang_lag_ms = 0.05f; /* Wang et al. 2019 */
}

abr_status abr_protocol_preset(const char *species, abr_protocol *protocol) {
    if (!species || !protocol) return ABR_ERROR_NULL;
    if (!ABR_SIZE_IS_KNOWN(protocol)) return ABR_ERROR_STRUCT_SIZE;
    const int human = strcmp(species, "human") == 0;
    if (!human && strcmp(species, "mouse") != 0) return ABR_ERROR_ARGUMENT;
    *protocol = (abr_protocol){.struct_size = sizeof *protocol,
                               .scale = 1.0f,
                               .sweeps_per_row = 1,
                               .flat_uv = 0.1f,
                               .low_pass_hz = 3000.0f,
                               .false_alarm_rate = 0.01f};
    (human ? set_human : set_mouse)(protocol);
    return ABR_OK;
}

static int32_t sample_from(const abr_protocol *p, float time_ms) {
    const float place = (time_ms - p->start_ms) * p->sample_rate_hz / 1000.0f;
    return abr_clamp(abr_ceil(place - 0.01f), 0, (int32_t)p->sample_count);
}

abr_span abr_protocol_span(const abr_protocol *protocol, float from_ms, float to_ms) {
    return (abr_span){sample_from(protocol, from_ms), sample_from(protocol, to_ms)};
}

static int averaging_is_valid(const abr_protocol *p) {
    return p->sample_count <= MAX_ROW_SAMPLES && p->format <= ABR_FORMAT_INT32 &&
           abr_within(abr_absf(p->scale), FLT_MIN, ABR_MAX_MAGNITUDE) && p->sweeps_per_row >= 1 &&
           p->sweeps_per_row <= MAX_SWEEPS_PER_ROW && p->alternating <= 1 &&
           abr_within(p->reject_uv, 0.0f, 1e4f) && abr_within(p->flat_uv, 0.0f, p->reject_uv) &&
           abr_within(p->high_pass_hz, 0.0f, 0.4f * p->sample_rate_hz) &&
           (p->low_pass_hz == 0.0f || abr_within(p->low_pass_hz, p->high_pass_hz, 1e6f));
}

static int stopping_is_valid(const abr_protocol *p) {
    return p->method <= ABR_METHOD_WANG && abr_within(p->false_alarm_rate, 1e-9f, 0.2f) &&
           abr_within(p->quiet_uv, 0.001f, 1e4f) && p->min_sweeps >= 1 &&
           p->min_sweeps <= p->max_sweeps && p->max_sweeps <= MAX_SWEEPS &&
           abr_within(p->wang_lag_ms, 0.0f, 1.0f);
}

static int window_is_valid(const abr_protocol *p) {
    if (!abr_within(p->window_end_ms, 0.0f, 1000.0f) ||
        !abr_within(p->window_start_ms, 0.0f, p->window_end_ms) ||
        !abr_within(p->start_ms, -1000.0f, p->window_start_ms) ||
        !abr_within(p->blank_ms, 0.0f, p->window_start_ms)) {
        return 0;
    }
    const abr_span span = abr_protocol_span(p, p->window_start_ms, p->window_end_ms);
    const float whole = (p->window_end_ms - p->window_start_ms) * p->sample_rate_hz / 1000.0f;
    return span.end - span.first >= abr_max(ABR_BINS, abr_floor(0.5f * whole) - 1);
}

abr_status abr_protocol_check(const abr_protocol *protocol) {
    if (!protocol) return ABR_ERROR_NULL;
    if (!ABR_SIZE_IS_KNOWN(protocol)) return ABR_ERROR_STRUCT_SIZE;
    if (!abr_within(protocol->sample_rate_hz, ABR_MIN_SAMPLE_RATE_HZ, ABR_MAX_SAMPLE_RATE_HZ)) {
        return ABR_ERROR_SAMPLE_RATE;
    }
    if (!averaging_is_valid(protocol) || !stopping_is_valid(protocol)) return ABR_ERROR_ARGUMENT;
    return window_is_valid(protocol) ? ABR_OK : ABR_ERROR_WINDOW;
}
