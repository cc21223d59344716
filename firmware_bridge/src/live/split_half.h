/* The test of Wang et al. 2019: do the averages of two random halves match best with no lag? */
#ifndef ABR_SPLIT_HALF_H
#define ABR_SPLIT_HALF_H

#include <stdint.h>

/* The state is both halves of each split, as arrays of `length` floats that start as zeros. The
 * paper draws new splits at each look, which needs every sweep kept; these are drawn once. */
enum { ABR_SPLITS = 3, ABR_SPLIT_ARRAYS = 2 * ABR_SPLITS, ABR_WANG_LOOKS = 7 };

/* `index` counts the windows added before this one. */
void abr_split_half_add(float *halves, const float *window, uint32_t length, float weight,
                        uint32_t index);

int abr_split_halves_match(const float *halves, uint32_t length, int32_t max_lag);

#endif
