// A status with the sentence that explains it.
#ifndef DSES_SUPPORT_FAILURE_H
#define DSES_SUPPORT_FAILURE_H

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>

#include <dses/dses.h>

struct failure {
    dses_status status;
    char message[512];
};

// Records a failure. Returns false, so that a function can end with `return fail(...)`.
__attribute__((format(printf, 3, 4))) static inline bool
fail(struct failure *failure, dses_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(failure->message, sizeof failure->message, format, arguments);
    va_end(arguments);
    failure->status = status;
    return false;
}

static inline void clear_failure(struct failure *failure) {
    failure->status = DSES_OK;
    failure->message[0] = '\0';
}

#endif
