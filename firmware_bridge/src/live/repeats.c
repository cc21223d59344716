#include "../maths.h"

#include "../model.h"
#include "repeats.h"

#define HASH_MULTIPLIER 0x9E3779B1u /* a prime near 2^32 over the golden ratio */
enum { HASH_SHIFT = 15, WORD_BITS = 32, SIGNATURE_BITS = 2 * WORD_BITS };
/* Independent rows differ in half of the bits, and in so few about once in 10^13 pairs. */
enum { ALIKE_BITS = 4, SAME_BITS = 1 };
enum { FEWEST_OF_EACH_SIGN = SIGNATURE_BITS / 4 };
/* With an eighth of the rows repeated unseen, the noise is a quarter more than it seems. */
enum { ESCAPING_HITS = 3, ESCAPING_SHARE_DIVISOR = 8 };

static inline uint32_t mixed(uint32_t hash, uint32_t bits) {
    hash = (hash ^ bits) * HASH_MULTIPLIER;
    return hash ^ hash >> HASH_SHIFT;
}

ABR_INLINE uint32_t bits_at(const void *samples, const uint32_t format, uint32_t index) {
    if (format == ABR_FORMAT_INT16) return ((const uint16_t *)samples)[index];
    if (format == ABR_FORMAT_INT32) return ((const uint32_t *)samples)[index];
    return abr_to_bits(((const float *)samples)[index]);
}

ABR_INLINE uint32_t hash_of(const void *samples, const uint32_t format, uint32_t count,
                            uint32_t *changes) {
    uint32_t hash = 1, last = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t bits = bits_at(samples, format, i);
        *changes += bits != last;
        hash = mixed(hash, last = bits);
    }
    return hash;
}

uint32_t abr_telling_hash(const void *samples, uint32_t format, uint32_t count) {
    uint32_t changes = 0, hash;
    switch (format) {
    case ABR_FORMAT_INT16: hash = hash_of(samples, ABR_FORMAT_INT16, count, &changes); break;
    case ABR_FORMAT_INT32: hash = hash_of(samples, ABR_FORMAT_INT32, count, &changes); break;
    default: hash = hash_of(samples, ABR_FORMAT_FLOAT32, count, &changes);
    }
    return count >= ABR_TELLING_SAMPLES && 4 * changes >= 3 * count ? hash : 0;
}

static abr_signature exact_signature(const float *samples, uint32_t count) {
    uint32_t changes = 0;
    const uint32_t hash = hash_of(samples, ABR_FORMAT_FLOAT32, count, &changes);
    return (abr_signature){{hash, mixed(hash, changes)}};
}

/* Which way the row bends at evenly spaced samples. A response or hum is too smooth to sway that.
 */
static abr_signature signature_of(const float *samples, uint32_t count, int is_noisy) {
    if (!is_noisy || count < SIGNATURE_BITS + 2) return exact_signature(samples, count);
    abr_signature signature = {{0, 0}};
    uint32_t upward = 0;
    for (uint32_t bit = 0; bit < SIGNATURE_BITS; bit++) {
        const float *three = samples + bit * (count - 2) / SIGNATURE_BITS;
        const uint32_t bends_up = three[2] - three[1] > three[1] - three[0];
        signature.words[bit / WORD_BITS] |= bends_up << bit % WORD_BITS;
        upward += bends_up;
    }
    const int is_telling =
        upward >= FEWEST_OF_EACH_SIGN && upward <= SIGNATURE_BITS - FEWEST_OF_EACH_SIGN;
    return is_telling ? signature : exact_signature(samples, count);
}

/* Most pairs differ by more in their first word alone. */
ABR_INLINE int differ_by_at_most(abr_signature a, abr_signature b, const uint32_t bits) {
    uint32_t first = a.words[0] ^ b.words[0];
    for (uint32_t i = 0; i < bits; i++) first &= first - 1; /* clears the lowest */
    if (first) return 0;
    uint64_t both = (uint64_t)(a.words[0] ^ b.words[0]) << WORD_BITS | (a.words[1] ^ b.words[1]);
    for (uint32_t i = 0; i < bits; i++) both &= both - 1;
    return !both;
}

static const abr_signature *find_alike(const abr_signature *known, uint32_t count,
                                       abr_signature signature) {
    for (; count--; known++) {
        if (differ_by_at_most(*known, signature, ALIKE_BITS)) return known;
    }
    return NULL;
}

/* `index` counts the rows that have left `recent`. */
static void keep_early(abr_repeats *repeats, abr_signature signature, uint32_t index) {
    if (index % (1u << repeats->thinning)) return;
    if (repeats->early_count == ABR_EARLY_ROWS) {
        repeats->early_count /= 2;
        repeats->thinning++;
        for (uint32_t i = 0; i < repeats->early_count; i++)
            repeats->early[i] = repeats->early[2 * i];
    }
    repeats->early[repeats->early_count++] = signature;
}

static int repeats_whole(abr_repeats *repeats, abr_signature signature) {
    const int is_full = repeats->seen >= ABR_RECENT_ROWS;
    const uint32_t recent_count = is_full ? ABR_RECENT_ROWS : repeats->seen;
    const abr_signature *found = find_alike(repeats->recent, recent_count, signature);
    if (!found && (found = find_alike(repeats->early, repeats->early_count, signature)) != NULL) {
        const int is_distant = repeats->thinning && differ_by_at_most(*found, signature, SAME_BITS);
        if (is_distant) repeats->missed += (1u << repeats->thinning) - 1;
        if (is_distant && repeats->distant_hits < ESCAPING_HITS) repeats->distant_hits++;
    }
    abr_signature *oldest = repeats->recent + repeats->seen % ABR_RECENT_ROWS;
    if (is_full) keep_early(repeats, *oldest, repeats->seen - ABR_RECENT_ROWS);
    *oldest = signature;
    return found != NULL;
}

/* A transfer that stops early leaves part of a buffer as it was the last time round. */
static int repeats_a_part(abr_repeats *repeats, const float *samples, uint32_t count) {
    const uint32_t parts = (uint32_t)abr_min((int32_t)count / ABR_TELLING_SAMPLES, ABR_PARTS);
    int is_found = 0;
    for (uint32_t part = 0, first = 0; part < parts; part++) {
        const uint32_t end = (part + 1) * count / parts;
        const uint32_t hash = abr_telling_hash(samples + first, ABR_FORMAT_FLOAT32, end - first);
        for (int row = 0; row < ABR_ROWS_WITH_PARTS; row++)
            is_found |= hash && hash == repeats->parts[row][part];
        repeats->parts[repeats->seen % ABR_ROWS_WITH_PARTS][part] = hash;
        first = end;
    }
    return is_found;
}

int abr_repeats_note(abr_repeats *repeats, const float *samples, uint32_t count, int is_noisy) {
    const int is_whole = repeats_whole(repeats, signature_of(samples, count, is_noisy));
    const int is_partly = repeats_a_part(repeats, samples, count);
    repeats->seen++;
    return is_whole || is_partly;
}

int abr_repeats_are_escaping(const abr_repeats *repeats) {
    return repeats->distant_hits >= ESCAPING_HITS &&
           repeats->missed > repeats->seen / ESCAPING_SHARE_DIVISOR;
}
