/* Tells a copy of a waveform from a replicate. A copy agrees perfectly with its original, so
 * averaging it in would make noise look like a response. */
#ifndef ABR_FINGERPRINT_H
#define ABR_FINGERPRINT_H

#include "resample.h"

enum { ABR_FINGERPRINT_BLOCKS = 10 };

typedef struct abr_fingerprint {
    float unit;                           /* the value of one count */
    int8_t means[ABR_FINGERPRINT_BLOCKS]; /* of successive blocks, less their own mean */
    uint8_t step;                         /* between the samples' values, in counts */
    uint8_t slot;                         /* its level's */
} abr_fingerprint;

/* A ring: when it is full, the oldest is forgotten. */
typedef struct abr_fingerprints {
    abr_fingerprint *items;
    uint32_t capacity;
    uint32_t *taken;
} abr_fingerprints;

/* `values` and `span` are what abr_resample made of the waveform. */
abr_fingerprint abr_take_fingerprint(const abr_settings *settings, const abr_waveform *waveform,
                                     const float *values, abr_span span, uint8_t slot);

/* Keeps it and gives 1, or gives 0 if its level has that waveform already. */
int abr_file_fingerprint(abr_fingerprints known, const abr_fingerprint *fingerprint);

#endif
