// A scan to inspect, and scans to merge.
#ifndef DSES_TESTS_PARTS_H
#define DSES_TESTS_PARTS_H

#include "support.h"

// Points all round the generated bracket, with a bump, on a table.
enum { PART_POINTS = 5000, TABLE_POINTS = 1500, INSPECTED_POINTS = PART_POINTS + TABLE_POINTS };
struct inspected {
    struct shape model;
    dses_target *target;
    double points[INSPECTED_POINTS][3], deviations[INSPECTED_POINTS];
    int32_t labels[INSPECTED_POINTS];
    dses_cloud scan;
    dses_params search;
    dses_inspect_params params;
    dses_defect defects[2];
    dses_inspection result;
};

struct inspected *inspected_make(void);
dses_status inspected_run(dses_context *on, struct inspected *own);
void inspected_free(struct inspected *own);

// Views of a generated shape, half a radian apart.
enum { MERGED_VIEWS = 3 };
struct merged_views {
    struct shape scans[MERGED_VIEWS];
    double truths[MERGED_VIEWS][16]; // from the shape to each
    dses_cloud clouds[MERGED_VIEWS];
    const dses_cloud *list[MERGED_VIEWS];
    dses_merge_params params;
    dses_merged_scan merged[MERGED_VIEWS];
    dses_merge_result result;
};

struct merged_views *views_make(void);
dses_status views_merge(dses_context *on, struct merged_views *own);
void views_free(struct merged_views *own);

#endif
