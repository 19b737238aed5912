// Builds the explanations that results hold.
#ifndef DSES_SUPPORT_SENTENCE_H
#define DSES_SUPPORT_SENTENCE_H

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { EXPLANATION_SIZE = 256 };

// Appends to `text`, as far as it has room.
__attribute__((format(printf, 2, 3))) static inline void say(char text[EXPLANATION_SIZE],
                                                             const char *format, ...) {
    size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, EXPLANATION_SIZE - used, format, arguments);
    va_end(arguments);
}

#endif
