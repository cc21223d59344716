#include "maths.h"

#include "margins.h"

/* An insert earphone's artefact comes up to 1 ms before time zero. */
#define LAST_QUIET_MS (-1.2f)
#define BIN_POINTS 2.0f /* of the network's grid: bins this wide low-pass as a shape is */
#define BINS_BEFORE 48.0f
#define BINS_AFTER 32.0f /* some exports end in values that are no samples */
#define BASELINE_MS 2.0f
enum { MIN_BINS = 12, MIN_BASELINE_BINS = 6 }; /* a shorter margin counts as not recorded */
enum { SLOW_BINS = 16 };                       /* about this many share one fitted line */

static float bin_samples(const abr_settings *settings, const abr_waveform *waveform) {
    return abr_maxf(1.0f, BIN_POINTS * waveform->sample_rate_hz / settings->rate_hz);
}

/* Means of `width` samples each, less the first sample. Gives their largest magnitude. */
static float fill_bins(const abr_waveform *waveform, int32_t first, float width, int32_t count,
                       float *bins) {
    const float offset = abr_sample_at(waveform->samples, waveform->format, first);
    float largest = 0.0f;
    for (int32_t bin = 0, from = first; bin < count; bin++) {
        const int32_t end =
            abr_min(first + abr_floor((float)(bin + 1) * width), (int32_t)waveform->sample_count);
        float sum = 0.0f;
        for (int32_t i = from; i < end; i++) {
            sum += abr_sample_at(waveform->samples, waveform->format, i) - offset;
        }
        bins[bin] = sum / (float)abr_max(end - from, 1);
        largest = abr_maxf(largest, abr_absf(bins[bin]));
        from = end;
    }
    return largest;
}

float abr_variance_about_line(abr_line_sums sums, int32_t count) {
    const float length = (float)count;
    /* The line's own sum of squares. The moment's weights have squares that sum to n(n^2 - 1)/3. */
    const float of_line =
        (sums.values * sums.values + 3.0f * sums.moment * sums.moment / (length * length - 1.0f)) /
        length;
    return abr_maxf(sums.squares - of_line, 0.0f) / (length - 2.0f);
}

static float variance_of_bins(const float *bins, int32_t count) {
    abr_line_sums sums = {.values = 0.0f, .moment = 0.0f, .squares = 0.0f};
    for (int32_t i = 0; i < count; i++) {
        sums.values += bins[i];
        sums.moment += bins[i] * (float)(2 * i - count + 1);
        sums.squares += bins[i] * bins[i];
    }
    return abr_variance_about_line(sums, count);
}

/* Of the samples in the span. Each few bins lose their own line, which takes slow waves out. */
static float margin_rms(const abr_waveform *waveform, abr_span span, float width,
                        int32_t least_bins, float *bins) {
    const int32_t count = abr_floor((float)(span.end - span.first) / width);
    if (count < least_bins) return 0.0f;
    const float largest = fill_bins(waveform, span.first, width, count, bins);
    if (largest < FLT_MIN) return 0.0f;
    for (int32_t i = 0; i < count; i++) bins[i] /= largest; /* so that no square can overflow */
    const int32_t pieces = abr_max(1, count / SLOW_BINS);
    float variance = 0.0f;
    for (int32_t piece = 0; piece < pieces; piece++) {
        const int32_t from = piece * count / pieces, end = (piece + 1) * count / pieces;
        variance += variance_of_bins(bins + from, end - from) / (float)pieces;
    }
    return largest * abr_absf(waveform->scale) * abr_sqrt(variance);
}

/* How many samples were recorded before this time. */
static int32_t samples_before(const abr_waveform *waveform, float time_ms) {
    const float per_ms = waveform->sample_rate_hz / 1000.0f;
    const int32_t count = abr_floor((time_ms - waveform->start_ms) * per_ms);
    return abr_clamp(count, 0, (int32_t)waveform->sample_count);
}

static abr_span span_ending_at(const abr_waveform *waveform, float time_ms, float samples) {
    const int32_t end = samples_before(waveform, time_ms);
    return (abr_span){abr_max(end - abr_floor(samples), 0), end};
}

abr_margins abr_measure_margins(const abr_settings *settings, const abr_waveform *waveform,
                                float *work) {
    const float width = bin_samples(settings, waveform);
    const float longest = BINS_BEFORE * width;
    const float baseline_samples = BASELINE_MS * (waveform->sample_rate_hz / 1000.0f);
    const float end_ms = settings->start_ms + 1000.0f * (float)settings->length / settings->rate_hz;
    const int32_t end = samples_before(waveform, end_ms);
    const int32_t count = (int32_t)waveform->sample_count;
    const abr_span before = span_ending_at(waveform, LAST_QUIET_MS, longest);
    const abr_span baseline = span_ending_at(waveform, 0.0f, abr_minf(baseline_samples, longest));
    const abr_span after = {end, abr_min(end + abr_floor(BINS_AFTER * width), count)};
    abr_margins margins;
    margins.before = margin_rms(waveform, before, width, MIN_BINS, work);
    margins.baseline = margin_rms(waveform, baseline, width, MIN_BASELINE_BINS, work);
    margins.after = margin_rms(waveform, after, width, MIN_BINS, work);
    return margins;
}

/* The root of the sum of the squares, with no square that could overflow. */
static float in_quadrature(float a, float b) {
    const float larger = abr_maxf(a, b), smaller = abr_minf(a, b);
    if (larger < FLT_MIN) return 0.0f;
    return larger * abr_sqrt(1.0f + (smaller / larger) * (smaller / larger));
}

abr_margins abr_margins_averaged(abr_margins a, float share_a, abr_margins b, float share_b) {
    return (abr_margins){.before = in_quadrature(share_a * a.before, share_b * b.before),
                         .baseline = in_quadrature(share_a * a.baseline, share_b * b.baseline),
                         .after = in_quadrature(share_a * a.after, share_b * b.after)};
}
