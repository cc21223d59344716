/* From the waveform network's output to marks on the trace. */
#ifndef ABR_PEAKS_H
#define ABR_PEAKS_H

#include "trace.h"

enum { ABR_CANDIDATES = 3 };
enum { ABR_HOTTEST = 0 }; /* the index of the first candidate */
enum { ABR_COST_STEPS = 32, ABR_NO_CANDIDATE = 255 };

/* What the waveform network made of one level, before the other levels have their say. */
typedef struct abr_marks {
    float logits[ABR_LOGIT_COUNT];
    float focus;         /* the share of the key wave's heat that lies at its first candidate */
    float key_amplitude; /* at that candidate */
    /* Each wave's candidates, hottest first: where on the network's grid, and their log odds
     * against the hottest in steps of 1 / ABR_COST_STEPS. */
    float positions[ABR_WAVE_COUNT][ABR_CANDIDATES];
    uint8_t costs[ABR_WAVE_COUNT][ABR_CANDIDATES];
    uint8_t visible; /* a bit for each wave that is clear enough to mark */
} abr_marks;

void abr_find_marks(const abr_pack *pack, const abr_trace *trace, const float *output,
                    abr_marks *marks);

/* Fills in the waves that have a bit in `wanted`, each at its chosen candidate. `waves` starts as
 * zeros. */
void abr_measure_waves(const abr_settings *settings, const abr_trace *trace, const abr_marks *marks,
                       uint32_t wanted, const uint8_t *choice, abr_wave *waves);

static inline float abr_position_ms(const abr_settings *settings, float position) {
    return settings->start_ms + position * 1000.0f / settings->rate_hz;
}

#endif
