// Shows the benchmarks what each stage keeps, and what each classifier is given. In the library
// these do nothing: bench/trace.c replaces them at link time.
#ifndef DSES_MATCH_TRACE_H
#define DSES_MATCH_TRACE_H

#include "geometry/pose.h"

bool ds_is_tracing(void);

// Records item `index` of a list. `pose` is NULL, or in the caller's coordinates.
void ds_trace(const char *stage, size_t index, const struct pose *pose, const float *values,
              size_t count);

#endif
