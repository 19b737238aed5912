// Linked with the library's objects, this keeps what match/trace.h reports, for tracing.py to
// read; and it lets fit.py try weights without a new build.
#include "match/trace.h"
#include "match/classifier.h"

enum { MAX_RECORDS = 1 << 18, MAX_VALUES = 96 };

struct record {
    char stage[16];
    uint32_t index, count;
    double pose[16];
    float values[MAX_VALUES];
};

struct record bench_records[MAX_RECORDS];
size_t bench_record_count;

bool ds_is_tracing(void) {
    return true;
}

void ds_trace(const char *stage, size_t index, const struct pose *pose, const float *values,
              size_t count) {
    if (bench_record_count == MAX_RECORDS)
        return;
    struct record *record = &bench_records[bench_record_count++];
    *record = (struct record){.index = (uint32_t)index, .count = (uint32_t)MIN(count, MAX_VALUES)};
    memcpy(record->stage, stage, strnlen(stage, sizeof record->stage));
    if (pose)
        ds_pose_to_matrix(pose, record->pose);
    if (count)
        memcpy(record->values, values, record->count * sizeof *values);
}

// Pairs of a classifier in weights.c and what stands in for it, up to a NULL.
const struct classifier *bench_substitutes[32][2];

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
float __real_ds_logit(const struct classifier *classifier, const float *features);
float __wrap_ds_logit(const struct classifier *classifier, const float *features);

float __wrap_ds_logit(const struct classifier *classifier, const float *features) {
    for (size_t i = 0; bench_substitutes[i][0]; i++)
        if (bench_substitutes[i][0] == classifier)
            return __real_ds_logit(bench_substitutes[i][1], features);
    return __real_ds_logit(classifier, features);
}
// NOLINTEND(bugprone-reserved-identifier)
