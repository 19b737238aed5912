// Structs that start with their own size, and may come from an older or a newer release.
#ifndef DSES_SUPPORT_SIZED_H
#define DSES_SUPPORT_SIZED_H

#include <string.h>

#include "support/common.h"
#include "support/failure.h"

// No release will have a struct this large, so such a size was never set.
enum { MAX_STRUCT_SIZE = 1 << 16 };

static inline bool sized_is_plausible(size_t size, size_t least) {
    return size >= least && size <= MAX_STRUCT_SIZE && size % sizeof(int32_t) == 0;
}

// Fills the caller's `size` bytes from `defaults`, and with zeros past its `known` bytes.
static inline dses_status sized_init(void *to, size_t size, const void *defaults, size_t known) {
    if (!to || !sized_is_plausible(size, sizeof size))
        return DSES_ERROR_ARGUMENT;
    memset(to, 0, size);
    memcpy(to, defaults, MIN(size, known));
    memcpy(to, &size, sizeof size);
    return DSES_OK;
}

// Writes one of an array of the caller's structs, which have `size` bytes each.
static inline void sized_store(void *items, size_t size, size_t index, const void *item,
                               size_t known) {
    memcpy(memset((char *)items + index * size, 0, size), item, MIN(size, known));
}

// Lays the caller's struct, of at least `least` bytes, over the defaults that `to` holds.
static inline bool sized_import(const void *from, const char *name, void *to, size_t least,
                                size_t known, struct failure *failure) {
    if (!from)
        return fail(failure, DSES_ERROR_ARGUMENT, "%s is NULL", name);
    size_t size;
    memcpy(&size, from, sizeof size);
    if (!sized_is_plausible(size, least))
        return fail(failure, DSES_ERROR_ARGUMENT,
                    "%s.size is %zu; fill the struct with its init function first", name, size);
    for (size_t i = known; i < size; i++)
        if (((const unsigned char *)from)[i])
            return fail(failure, DSES_ERROR_ARGUMENT,
                        "%s sets a field that this release of dses does not have, at byte %zu",
                        name, i);
    memcpy(to, from, MIN(size, known));
    return true;
}

#endif
