#ifndef DSES_SUPPORT_UTF8_H
#define DSES_SUPPORT_UTF8_H

#include <stdbool.h>

// The length of the well-formed UTF-8 character at `c`, or 0.
static inline int character_length(const unsigned char *c) {
    static const unsigned LEAST_CODE[] = {0, 0, 0x80, 0x800, 0x10000};
    int length = *c < 0x80 ? 1 : *c < 0xc0 ? 0 : *c < 0xe0 ? 2 : *c < 0xf0 ? 3 : *c < 0xf8 ? 4 : 0;
    unsigned code = *c & (0xffu >> (length + 1));
    for (int i = 1; i < length; i++) {
        if (c[i] >> 6 != 2)
            return 0;
        code = code << 6 | (c[i] & 0x3fu);
    }
    bool surrogate = code >= 0xd800 && code < 0xe000;
    return code < LEAST_CODE[length] || code > 0x10ffff || surrogate ? 0 : length;
}

#endif
