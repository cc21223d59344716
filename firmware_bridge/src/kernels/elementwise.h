/* Short loops over bytes, outside the convolutions. The build's flags choose their instructions. */
#ifndef ABR_ELEMENTWISE_H
#define ABR_ELEMENTWISE_H

#include <stdint.h>

typedef struct abr_addition {
    const uint8_t *left, *right;
    uint8_t *output;
    uint32_t count;
    int32_t offset, floor;
} abr_addition;

/* Each output is left + right + offset, kept between the floor and 255. */
void abr_add_bytes(const abr_addition *addition);

int32_t abr_dot(const int8_t *a, const int8_t *b, int32_t count);

#endif
