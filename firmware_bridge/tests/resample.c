/* However the resampler groups its points, each has the bits of the filter at that point alone. */
#include "maths.h"

#include "check.h"
#include "resample.h"

static float value_at(const abr_settings *settings, const abr_waveform *waveform, int32_t point) {
    const float per_ms = waveform->sample_rate_hz / 1000.0f;
    const float step = per_ms / abr_trace_per_ms(settings), stretch = abr_maxf(step, 1.0f);
    const float lead = (settings->start_ms - waveform->start_ms) * per_ms;
    const int32_t skipped = abr_max(0, abr_floor(lead + 0.01f));
    const float centre = (lead - (float)skipped) + (float)point * step;
    const int32_t last =
        abr_min((int32_t)waveform->sample_count - 1 - skipped, abr_floor(centre + 3.0f * stretch));
    const float offset = abr_sample_at(waveform->samples, waveform->format, skipped);
    float sum = 0.0f, total = 0.0f;
    for (int32_t i = abr_max(0, abr_ceil(centre - 3.0f * stretch)); i <= last; i++) {
        const float x = ((float)i - centre) * (1.0f / stretch), square = x * x;
        const float window = 1.0f - square * (1.0f / 9.0f), window2 = window * window;
        const float weight = (1.0f - square) * (4.0f - square) * (window2 * window2 * window);
        sum += weight * (abr_sample_at(waveform->samples, waveform->format, skipped + i) - offset);
        total += weight;
    }
    return sum / total * waveform->scale;
}

/* No larger than they must be, so that the sanitizer sees a read past the end. */
static void *random_samples(uint32_t format, uint32_t count) {
    void *samples = malloc(count * abr_sample_size(format));
    for (uint32_t i = 0; i < count; i++) {
        const int32_t value = random_between(INT16_MIN, INT16_MAX);
        if (format == ABR_FORMAT_INT16) ((int16_t *)samples)[i] = (int16_t)value;
        if (format == ABR_FORMAT_INT32) ((int32_t *)samples)[i] = value;
        if (format == ABR_FORMAT_FLOAT32) ((float *)samples)[i] = (float)value / 7.0f;
    }
    return samples;
}

/* Anywhere, or a rounding error away from a whole sample. */
static float random_start_ms(float per_ms) {
    if (random_between(0, 1)) return (float)random_between(-2000, 1000) / 1000.0f;
    return 0.5f - (float)random_between(-4, 20) / per_ms + (float)random_between(-9, 9) * 1e-7f;
}

static void check_random_waveform(const abr_settings *settings, float rate_hz) {
    const float per_ms = rate_hz / 1000.0f;
    const uint32_t format = (uint32_t)random_between(ABR_FORMAT_FLOAT32, ABR_FORMAT_INT32);
    const uint32_t count = (uint32_t)((float)random_between(1000, 2400) / 100.0f * per_ms);
    void *samples = random_samples(format, count);
    const abr_waveform waveform = {.samples = samples,
                                   .sample_count = count,
                                   .format = format,
                                   .scale = 0.3f,
                                   .sample_rate_hz = rate_hz,
                                   .start_ms = random_start_ms(per_ms)};
    float *values = malloc(abr_resample_work_count(settings) * sizeof *values);
    const abr_span span = abr_resample(settings, &waveform, values);
    CHECK(span.end - span.first > 50);
    for (int32_t point = span.first; point < span.end; point++)
        CHECK(values[point] == value_at(settings, &waveform, point));
    free(values);
    free(samples);
}

int main(void) {
    static const float RATES_HZ[] = {5000,  8000,  16000, 20000, 24000, 24414,
                                     25000, 32000, 40000, 44100, 48000, 200000};
    for (uint32_t round = 0; round < 40 * COUNT(RATES_HZ); round++) {
        const abr_settings settings = {
            .length = 160, .rate_hz = random_between(0, 1) ? 8000.0f : 16000.0f, .start_ms = 0.5f};
        check_random_waveform(&settings, RATES_HZ[round % COUNT(RATES_HZ)]);
    }
    return 0;
}
