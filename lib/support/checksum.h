// XXH64 with a seed of 0 (Collet's xxHash specification). It is several times as fast as a portable
// CRC, and common tools can check it.
#ifndef DSES_SUPPORT_CHECKSUM_H
#define DSES_SUPPORT_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

uint64_t ds_checksum(const void *bytes, size_t size);

#endif
