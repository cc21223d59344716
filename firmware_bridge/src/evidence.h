/* What a level's own trace shows, with no network: its noise, and whether noise could explain it.
 */
#ifndef ABR_EVIDENCE_H
#define ABR_EVIDENCE_H

#include "trace.h"

enum { ABR_NEAREST_NEIGHBOUR, ABR_SECOND_NEIGHBOUR, ABR_NEIGHBOURS };

typedef struct abr_neighbour {
    const abr_trace *trace;
    float key_position; /* on the network's grid */
    float louder_db;    /* negative if it is quieter */
} abr_neighbour;

typedef struct abr_evidence {
    float matches[ABR_NEIGHBOURS]; /* with each neighbour, in standard deviations of chance */
    float p_value;
    float noise; /* RMS, in the waveforms' unit */
} abr_evidence;

/* `neighbours` are nearest first. `work` has room for two shapes. */
abr_evidence abr_weigh_evidence(const abr_settings *settings, const abr_trace *trace,
                                const abr_neighbour *neighbours, uint32_t count, int8_t *work);

/* These limits are abr-edge's own. The networks' inputs depend on them. */
#define ABR_USUAL_DELAY_JITTERS 0.4f
#define ABR_USUAL_DELAY_JITTERS_PER_DB 0.12f

/* How much later a wave may come at a level this much quieter, in units of the species' jitter. */
static inline float abr_usual_delay(float drop_db) {
    return ABR_USUAL_DELAY_JITTERS + ABR_USUAL_DELAY_JITTERS_PER_DB * drop_db;
}

#endif
