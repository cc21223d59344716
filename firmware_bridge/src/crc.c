#include "maths.h"

#include "crc.h"

/* A CRC is linear, so a byte's remainder is the exclusive or of those of its bits. The last is the
 * reflected polynomial, and each other one is the next after one more step of division. */
#define CRC_BIT(byte, bit, remainder) (((byte) >> (bit)) & 1 ? (remainder) : 0u)
#define CRC_1(byte)                                                                                \
    (CRC_BIT(byte, 0, 0x77073096u) ^ CRC_BIT(byte, 1, 0xEE0E612Cu) ^                               \
     CRC_BIT(byte, 2, 0x076DC419u) ^ CRC_BIT(byte, 3, 0x0EDB8832u) ^                               \
     CRC_BIT(byte, 4, 0x1DB71064u) ^ CRC_BIT(byte, 5, 0x3B6E20C8u) ^                               \
     CRC_BIT(byte, 6, 0x76DC4190u) ^ CRC_BIT(byte, 7, 0xEDB88320u))
#define CRC_4(from) CRC_1(from), CRC_1((from) + 1), CRC_1((from) + 2), CRC_1((from) + 3)
#define CRC_16(from) CRC_4(from), CRC_4((from) + 4), CRC_4((from) + 8), CRC_4((from) + 12)
#define CRC_64(from) CRC_16(from), CRC_16((from) + 16), CRC_16((from) + 32), CRC_16((from) + 48)

static const uint32_t REMAINDERS[256] = {CRC_64(0), CRC_64(64), CRC_64(128), CRC_64(192)};

ABR_INLINE uint32_t without_low_byte(uint32_t crc) {
    return REMAINDERS[crc & ABR_BYTE_MAX] ^ (crc >> 8);
}

uint32_t abr_crc32(uint32_t crc, const void *bytes, uint32_t size) {
    const uint8_t *next = bytes;
    crc = ~crc;
    for (uint32_t word; size >= sizeof word; size -= (uint32_t)sizeof word, next += sizeof word) {
        abr_memcpy(&word, next, sizeof word);
        crc ^= word;
        ABR_UNROLL for (size_t i = 0; i < sizeof word; i++) crc = without_low_byte(crc);
    }
    for (; size; size--) crc = without_low_byte(crc ^ *next++);
    return ~crc;
}
