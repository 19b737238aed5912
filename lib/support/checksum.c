#include "support/checksum.h"

#include <string.h>

static const uint64_t PRIMES[5] = {0x9e3779b185ebca87u, 0xc2b2ae3d27d4eb4fu, 0x165667b19e3779f9u,
                                   0x85ebca77c2b2ae63u, 0x27d4eb2f165667c5u};

static uint64_t rotated(uint64_t value, int bits) {
    return value << bits | value >> (64 - bits);
}

static uint64_t word_at(const uint8_t *at, size_t size) {
    uint64_t word = 0;
    memcpy(&word, at, size);
    return word;
}

static uint64_t absorbed(uint64_t state, uint64_t word) {
    return rotated(state + word * PRIMES[1], 31) * PRIMES[0];
}

static uint64_t hash_of_stripes(const uint8_t *at, size_t stripes) {
    uint64_t a = PRIMES[0] + PRIMES[1], b = PRIMES[1], c = 0, d = -PRIMES[0];
    for (; stripes; stripes--, at += 32) {
        a = absorbed(a, word_at(at, 8));
        b = absorbed(b, word_at(at + 8, 8));
        c = absorbed(c, word_at(at + 16, 8));
        d = absorbed(d, word_at(at + 24, 8));
    }
    const uint64_t lanes[4] = {a, b, c, d};
    uint64_t hash = rotated(a, 1) + rotated(b, 7) + rotated(c, 12) + rotated(d, 18);
    for (int i = 0; i < 4; i++)
        hash = (hash ^ absorbed(0, lanes[i])) * PRIMES[0] + PRIMES[3];
    return hash;
}

uint64_t ds_checksum(const void *bytes, size_t size) {
    const uint8_t *at = (const uint8_t *)bytes + size / 32 * 32, *end = at + size % 32;
    uint64_t hash = (size >= 32 ? hash_of_stripes(bytes, size / 32) : PRIMES[4]) + size;
    for (; end - at >= 8; at += 8)
        hash = rotated(hash ^ absorbed(0, word_at(at, 8)), 27) * PRIMES[0] + PRIMES[3];
    for (; end - at >= 4; at += 4)
        hash = rotated(hash ^ word_at(at, 4) * PRIMES[0], 23) * PRIMES[1] + PRIMES[2];
    for (; at < end; at++)
        hash = rotated(hash ^ *at * PRIMES[4], 11) * PRIMES[0];
    hash = (hash ^ hash >> 33) * PRIMES[1];
    hash = (hash ^ hash >> 29) * PRIMES[2];
    return hash ^ hash >> 32;
}

// Row k is for a byte that k more follow, so that eight are taken at once.
void ds_crc32c_table(struct crc_table *table) {
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (size_t bit = 0; bit < 64; bit++)
            table->rows[bit / 8][byte] = crc = crc >> 1 ^ (crc & 1 ? 0x82f63b78u : 0);
    }
}

uint32_t ds_crc32c(const struct crc_table *table, const void *bytes, size_t size) {
    const uint8_t *at = bytes, *end = at + size;
    uint32_t crc = UINT32_MAX;
    for (; end - at >= 8; at += 8) {
        uint64_t before = crc;
        crc = 0;
        for (size_t i = 0; i < 8; i++)
            crc ^= table->rows[7 - i][(uint8_t)(before >> 8 * i) ^ at[i]];
    }
    for (; at < end; at++)
        crc = crc >> 8 ^ table->rows[0][(uint8_t)crc ^ *at];
    return ~crc;
}
