/* Programs already built depend on these numbers. A release may add to them, but change none. */
#include "check.h"

#include <stddef.h>

#define AT(type, field, offset) CHECK(offsetof(type, field) == (offset))
/* Each constant has the value of its place in the list. */
#define IN_ORDER(value_of_i, ...)                                                                  \
    do {                                                                                           \
        const int32_t values[] = {__VA_ARGS__};                                                    \
        for (int32_t i = 0; i < (int32_t)COUNT(values); i++) CHECK(values[i] == (value_of_i));     \
    } while (0)

/* clang-format off */
static void structs(void) {
    CHECK(sizeof(abr_model) == 64);

    CHECK(sizeof(abr_model_info) == 52);
    AT(abr_model_info, pack_version, 4); AT(abr_model_info, checksum, 8);
    AT(abr_model_info, waves, 12); AT(abr_model_info, min_end_ms, 16);
    AT(abr_model_info, species, 20); AT(abr_model_info, kernel, 36);

    CHECK(sizeof(abr_waveform) == 40 + sizeof(void *));
    AT(abr_waveform, sample_count, 4); AT(abr_waveform, format, 8); AT(abr_waveform, unit, 12);
    AT(abr_waveform, scale, 16); AT(abr_waveform, sample_rate_hz, 20);
    AT(abr_waveform, start_ms, 24); AT(abr_waveform, level_db, 28); AT(abr_waveform, sweeps, 32);
    AT(abr_waveform, samples, 40);

    CHECK(sizeof(abr_wave) == 16);
    AT(abr_wave, latency_ms, 4); AT(abr_wave, trough_ms, 8); AT(abr_wave, amplitude, 12);

    CHECK(sizeof(abr_level) == 192);
    AT(abr_level, level_db, 4); AT(abr_level, present, 8); AT(abr_level, probability, 12);
    AT(abr_level, waves, 16); AT(abr_level, decision, 96); AT(abr_level, needs_review, 100);
    AT(abr_level, p_value, 104); AT(abr_level, noise_uv, 108); AT(abr_level, likely_waves, 112);

    CHECK(sizeof(abr_threshold) == 24);
    AT(abr_threshold, status, 4); AT(abr_threshold, level_db, 8);
    AT(abr_threshold, needs_review, 12); AT(abr_threshold, level_count, 16);
    AT(abr_threshold, absent_db, 20);

    CHECK(sizeof(abr_protocol) == 88);
    AT(abr_protocol, sample_count, 4); AT(abr_protocol, sample_rate_hz, 8);
    AT(abr_protocol, start_ms, 12); AT(abr_protocol, format, 16); AT(abr_protocol, scale, 20);
    AT(abr_protocol, sweeps_per_row, 24); AT(abr_protocol, alternating, 28);
    AT(abr_protocol, blank_ms, 32); AT(abr_protocol, reject_uv, 36); AT(abr_protocol, flat_uv, 40);
    AT(abr_protocol, high_pass_hz, 44); AT(abr_protocol, low_pass_hz, 48);
    AT(abr_protocol, method, 52); AT(abr_protocol, window_start_ms, 56);
    AT(abr_protocol, window_end_ms, 60); AT(abr_protocol, false_alarm_rate, 64);
    AT(abr_protocol, quiet_uv, 68); AT(abr_protocol, min_sweeps, 72);
    AT(abr_protocol, max_sweeps, 76); AT(abr_protocol, wang_lag_ms, 80);
    AT(abr_protocol, least_rms_uv, 84);

    CHECK(sizeof(abr_progress) == 64);
    AT(abr_progress, level_db, 4); AT(abr_progress, decision, 8);
    AT(abr_progress, needs_review, 12); AT(abr_progress, sweeps, 16);
    AT(abr_progress, rejected, 20); AT(abr_progress, looks, 40); AT(abr_progress, p_value, 44);
    AT(abr_progress, noise_uv, 48); AT(abr_progress, fsp, 52); AT(abr_progress, fmp, 56);
    AT(abr_progress, correlation, 60);

    CHECK(sizeof(abr_faults) == 20);
    AT(abr_faults, repeated, 4); AT(abr_faults, lost, 8); AT(abr_faults, quiet, 12);

    CHECK(sizeof(abr_stream_settings) == 16);
    AT(abr_stream_settings, buffer_samples, 4); AT(abr_stream_settings, trigger_delay_ms, 8);

    CHECK(sizeof(abr_trigger) == 12);
    AT(abr_trigger, polarity, 4); AT(abr_trigger, level_db, 8);

    CHECK(sizeof(abr_stream_counts) == 24);
    AT(abr_stream_counts, waiting, 4); AT(abr_stream_counts, fed, 8);
    AT(abr_stream_counts, other_level, 12); AT(abr_stream_counts, lost, 16);

    CHECK(sizeof(abr_search) == 24 + 3 * sizeof(void *));
    AT(abr_search, strategy, 4); AT(abr_search, start_db, 8); AT(abr_search, level_count, 16);
    AT(abr_search, outcome_count, 20); AT(abr_search, levels_db, 24);
    AT(abr_search, outcomes, 24 + sizeof(void *));

    CHECK(sizeof(abr_advice) == 28);
    AT(abr_advice, done, 4); AT(abr_advice, next_db, 8); AT(abr_advice, status, 12);
    AT(abr_advice, threshold_db, 16); AT(abr_advice, needs_review, 20);
    AT(abr_advice, absent_db, 24);
}
/* clang-format on */

static void constants(void) {
    IN_ORDER(i, ABR_OK, ABR_ERROR_NULL, ABR_ERROR_STRUCT_SIZE, ABR_ERROR_NOT_READY,
             ABR_ERROR_ARGUMENT, ABR_ERROR_MEMORY_SIZE, ABR_ERROR_ALIGNMENT, ABR_ERROR_PACK_FORMAT,
             ABR_ERROR_PACK_VERSION, ABR_ERROR_PACK_CHECKSUM, ABR_ERROR_SAMPLE_RATE,
             ABR_ERROR_WINDOW, ABR_ERROR_SAMPLES, ABR_ERROR_MIXED_UNITS, ABR_ERROR_FULL,
             ABR_ERROR_KERNEL, ABR_ERROR_RUNNER, ABR_ERROR_SELFTEST, ABR_ERROR_TRIGGER,
             ABR_ERROR_BUSY, ABR_ERROR_STALE);
    IN_ORDER(i, ABR_WAVE_I, ABR_WAVE_II, ABR_WAVE_III, ABR_WAVE_IV, ABR_WAVE_V);
    IN_ORDER(i, ABR_FORMAT_FLOAT32, ABR_FORMAT_INT16, ABR_FORMAT_INT32);
    IN_ORDER(i, ABR_UNIT_MICROVOLTS, ABR_UNIT_ARBITRARY);
    IN_ORDER(i, ABR_NETWORK_WAVEFORM, ABR_NETWORK_THRESHOLD);
    IN_ORDER(i, ABR_THRESHOLD_INCONCLUSIVE, ABR_THRESHOLD_NO_RESPONSE, ABR_THRESHOLD_FOUND,
             ABR_THRESHOLD_AT_OR_BELOW_LOWEST);
    IN_ORDER(1 << i, ABR_REVIEW_UNCERTAIN, ABR_REVIEW_INCONSISTENT, ABR_REVIEW_ONE_LEVEL,
             ABR_REVIEW_NO_GROWTH, ABR_REVIEW_MARK_JUMPS, ABR_REVIEW_INVERTED, ABR_REVIEW_FLAT,
             ABR_REVIEW_SHORT_WINDOW, ABR_REVIEW_NOISY, ABR_REVIEW_UNIT, ABR_REVIEW_OTHER_SPECIES,
             ABR_REVIEW_DISAGREEMENT, ABR_REVIEW_REJECTED, ABR_REVIEW_REVERSED,
             ABR_REVIEW_TIME_ZERO, ABR_REVIEW_UNEXPLAINED, ABR_REVIEW_COPY, ABR_REVIEW_WIDE_BRACKET,
             ABR_REVIEW_UNREPEATED, ABR_REVIEW_UNCALIBRATED, ABR_REVIEW_REPEATED, ABR_REVIEW_QUIET,
             ABR_REVIEW_LOST);
    IN_ORDER(i, ABR_METHOD_HOTELLING, ABR_METHOD_WANG);
    IN_ORDER(i, ABR_DECISION_CONTINUE, ABR_DECISION_RESPONSE, ABR_DECISION_NO_RESPONSE,
             ABR_DECISION_INCONCLUSIVE);
    CHECK(ABR_DECISION_ABSENT == 2);
    IN_ORDER(i, ABR_REJECTED_INVALID, ABR_REJECTED_FLAT, ABR_REJECTED_ARTEFACT,
             ABR_REJECTED_CLIPPED, ABR_REJECTED_UNPAIRED);
    IN_ORDER(i, ABR_BUFFER_AVERAGE, ABR_BUFFER_A, ABR_BUFFER_B);
    IN_ORDER(i, ABR_STRATEGY_BRACKET, ABR_STRATEGY_EVERY_LEVEL, ABR_STRATEGY_WANG);
}

int main(void) {
    structs();
    constants();
    return 0;
}
