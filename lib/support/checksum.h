// Checksums of files.
#ifndef DSES_SUPPORT_CHECKSUM_H
#define DSES_SUPPORT_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

// XXH64 with a seed of 0 (Collet's xxHash specification). It is several times as fast as a portable
// CRC, and common tools can check it.
uint64_t ds_checksum(const void *bytes, size_t size);

// Castagnoli's CRC, which E57 uses.
struct crc_table {
    uint32_t rows[8][256];
};
void ds_crc32c_table(struct crc_table *table);
uint32_t ds_crc32c(const struct crc_table *table, const void *bytes, size_t size);

#endif
