/* Finds rows that were delivered before, whole or in part. Noise that comes again adds up as a
 * response does, so a stale buffer would make a deaf ear pass. */
#ifndef ABR_REPEATS_H
#define ABR_REPEATS_H

#include <stdint.h>

enum { ABR_RECENT_ROWS = 48, ABR_EARLY_ROWS = 48, ABR_PARTS = 16, ABR_ROWS_WITH_PARTS = 4 };

typedef struct abr_signature {
    uint32_t words[2];
} abr_signature;

/* It starts as zeros. */
typedef struct abr_repeats {
    abr_signature recent[ABR_RECENT_ROWS];
    /* Of the rows that have left `recent`, one in every 2^thinning. */
    abr_signature early[ABR_EARLY_ROWS];
    uint32_t parts[ABR_ROWS_WITH_PARTS][ABR_PARTS];
    uint32_t seen, missed; /* rows; and an estimate of the repeats that were not found */
    uint8_t early_count, thinning, distant_hits;
} abr_repeats;

/* Remembers the row, and says whether it repeats an earlier one. `is_noisy` says that noise decides
 * its fine detail. It is then also known again after a change of gain, offset or rounding. */
int abr_repeats_note(abr_repeats *repeats, const float *samples, uint32_t count, int is_noisy);

/* Whether rows come again from so far back that most such repeats are missed. */
int abr_repeats_are_escaping(const abr_repeats *repeats);

/* A hash that is equal only for equal samples, or 0 if they change too seldom to tell. */
enum { ABR_TELLING_SAMPLES = 16 };
uint32_t abr_telling_hash(const void *samples, uint32_t format, uint32_t count);

#endif
