/* The CRC-32 that zlib uses. */
#ifndef ABR_CRC_H
#define ABR_CRC_H

#include <stdint.h>

/* Goes on from `crc`, which starts as 0. */
uint32_t abr_crc32(uint32_t crc, const void *bytes, uint32_t size);

#endif
