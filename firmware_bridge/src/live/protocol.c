/* The presets, and what makes a protocol usable. */
#include "../maths.h"

#include "../bounds.h"
#include "hotelling.h"
#include "../names.h"
#include "protocol.h"

/* What a protocol may ask for. These limits are abr-edge's own. */
enum { MAX_ROW_SAMPLES = 16384, MAX_SWEEPS = 100000, MAX_SWEEPS_PER_ROW = 1000 };
#define MAX_PROTOCOL_UV 1e4f /* for reject_uv and quiet_uv */
#define MIN_QUIET_UV 0.001f
#define MAX_HIGH_PASS_SHARE 0.4f /* of the sample rate */
#define MAX_LOW_PASS_HZ 1e6f
#define MIN_FALSE_ALARM_RATE 1e-9f
#define MAX_FALSE_ALARM_RATE 0.2f
#define MAX_WANG_LAG_MS 1.0f
#define MIN_COVERED_SHARE 0.5f /* of the window must lie within a row */

/* The thermal noise of two electrodes of 2.5 kilohms is this much in 3 kHz, with no EEG at all. */
#define LEAST_RMS_UV 0.5f

/* Rounding must not lose a sample that lies exactly on the edge of a span. */
#define EDGE_TOLERANCE_SAMPLES 0.01f

static void set_human(abr_protocol *protocol) {
    protocol->reject_uv = 40.0f; /* generous, since weighting deals with lesser bursts */
    protocol->high_pass_hz = 100.0f;
    protocol->window_start_ms = 4.0f; /* after most of the microphonic, and before any Wave V */
    protocol->window_end_ms = 16.0f;
    protocol->quiet_uv = 0.04f; /* Eclipse manual */
    protocol->min_sweeps = 500;
    protocol->max_sweeps = 6000;
    protocol->wang_lag_ms = 0.2f; /* Wang et al. 2019 */
}

static void set_mouse(abr_protocol *protocol) {
    protocol->reject_uv = 55.0f; /* Wang et al. 2019 */
    protocol->high_pass_hz = 300.0f;
    protocol->window_start_ms = 1.0f;
    protocol->window_end_ms = 7.0f;
    /* No published norm: twice the human figure, for larger responses. */
    protocol->quiet_uv = 0.08f;
    protocol->min_sweeps = 100;
    protocol->max_sweeps = 840;
    protocol->wang_lag_ms = 0.05f; /* Wang et al. 2019 */
}

static int has_known_size(const abr_protocol *protocol) {
    return ABR_GROWN_SIZE_IS_KNOWN(protocol, abr_protocol, least_rms_uv);
}

abr_status abr_protocol_preset(const char *species, abr_protocol *protocol) {
    if (!species || !protocol) return ABR_ERROR_NULL;
    if (!has_known_size(protocol)) return ABR_ERROR_STRUCT_SIZE;
    const int human = abr_names_are_equal(species, "human");
    if (!human && !abr_names_are_equal(species, "mouse")) return ABR_ERROR_ARGUMENT;
    abr_protocol preset = {.struct_size = protocol->struct_size,
                           .scale = 1.0f,
                           .sweeps_per_row = 1,
                           .flat_uv = 0.1f,
                           .low_pass_hz = 3000.0f,
                           .false_alarm_rate = 0.01f,
                           .least_rms_uv = LEAST_RMS_UV};
    (human ? set_human : set_mouse)(&preset);
    abr_memcpy(protocol, &preset, preset.struct_size);
    return ABR_OK;
}

static int32_t sample_from(const abr_protocol *protocol, float time_ms) {
    const float place = (time_ms - protocol->start_ms) * protocol->sample_rate_hz / 1000.0f;
    return abr_clamp(abr_ceil(place - EDGE_TOLERANCE_SAMPLES), 0, (int32_t)protocol->sample_count);
}

abr_span abr_protocol_span(const abr_protocol *protocol, float from_ms, float to_ms) {
    return (abr_span){sample_from(protocol, from_ms), sample_from(protocol, to_ms)};
}

static int averaging_is_valid(const abr_protocol *protocol) {
    return protocol->sample_count <= MAX_ROW_SAMPLES && protocol->format <= ABR_FORMAT_INT32 &&
           abr_within(abr_absf(protocol->scale), FLT_MIN, ABR_MAX_MAGNITUDE) &&
           protocol->sweeps_per_row >= 1 && protocol->sweeps_per_row <= MAX_SWEEPS_PER_ROW &&
           protocol->alternating <= 1 && abr_within(protocol->reject_uv, 0.0f, MAX_PROTOCOL_UV) &&
           abr_within(protocol->flat_uv, 0.0f, protocol->reject_uv) &&
           abr_within(protocol->least_rms_uv, 0.0f, MAX_PROTOCOL_UV) &&
           abr_within(protocol->high_pass_hz, 0.0f,
                      MAX_HIGH_PASS_SHARE * protocol->sample_rate_hz) &&
           (protocol->low_pass_hz == 0.0f ||
            abr_within(protocol->low_pass_hz, protocol->high_pass_hz, MAX_LOW_PASS_HZ));
}

static int stopping_is_valid(const abr_protocol *protocol) {
    return protocol->method <= ABR_METHOD_WANG &&
           abr_within(protocol->false_alarm_rate, MIN_FALSE_ALARM_RATE, MAX_FALSE_ALARM_RATE) &&
           abr_within(protocol->quiet_uv, MIN_QUIET_UV, MAX_PROTOCOL_UV) &&
           protocol->min_sweeps >= 1 && protocol->min_sweeps <= protocol->max_sweeps &&
           protocol->max_sweeps <= MAX_SWEEPS &&
           protocol->max_sweeps >= protocol->sweeps_per_row << protocol->alternating &&
           abr_within(protocol->wang_lag_ms, 0.0f, MAX_WANG_LAG_MS);
}

static int window_is_valid(const abr_protocol *protocol) {
    if (!abr_within(protocol->window_end_ms, 0.0f, ABR_TIME_BOUND_MS) ||
        !abr_within(protocol->window_start_ms, 0.0f, protocol->window_end_ms) ||
        !abr_within(protocol->start_ms, -ABR_TIME_BOUND_MS, protocol->window_start_ms) ||
        !abr_within(protocol->blank_ms, 0.0f, protocol->window_start_ms)) {
        return 0;
    }
    const abr_span span = abr_protocol_window(protocol);
    const float whole =
        (protocol->window_end_ms - protocol->window_start_ms) * protocol->sample_rate_hz / 1000.0f;
    return span.end - span.first >= abr_max(ABR_BINS, abr_floor(MIN_COVERED_SHARE * whole) - 1);
}

abr_status abr_protocol_take(const abr_protocol *given, abr_protocol *protocol) {
    if (!given) return ABR_ERROR_NULL;
    if (!has_known_size(given)) return ABR_ERROR_STRUCT_SIZE;
    protocol->least_rms_uv = LEAST_RMS_UV;
    abr_memcpy(protocol, given, given->struct_size);
    if (!abr_within(protocol->sample_rate_hz, ABR_MIN_SAMPLE_RATE_HZ, ABR_MAX_SAMPLE_RATE_HZ)) {
        return ABR_ERROR_SAMPLE_RATE;
    }
    if (!averaging_is_valid(protocol) || !stopping_is_valid(protocol)) return ABR_ERROR_ARGUMENT;
    return window_is_valid(protocol) ? ABR_OK : ABR_ERROR_WINDOW;
}
