#include "match/trace.h"

__attribute__((weak)) bool ds_is_tracing(void) {
    return false;
}

__attribute__((weak)) void ds_trace(const char *stage, size_t index, const struct pose *pose,
                                    const float *values, size_t count) {
    (void)stage, (void)index, (void)pose, (void)values, (void)count;
}
