// Scans that are each prepared once, at one scale, to meet any of the others.
#ifndef DSES_SEARCH_SCAN_SET_H
#define DSES_SEARCH_SCAN_SET_H

#include "match/scan_pair.h"
#include "propose/point_pairs.h"

// Of each scan: so many points make pairs, and so many check a pose of precise scans.
enum { SET_PAIR_POINTS = 1000, CHECKED_POINTS = 1024 };

struct scan_input {
    dses_cloud cloud;        // checked
    const double *viewpoint; // or NULL
};

// All scans share one unit, and each has its origin at its own middle.
struct set_scan {
    struct frame frame;
    double radius;
    struct surface surface;
    struct vec eye; // if the set has viewpoints
    // The rest is set only if it has a surface, of a size that suits the cell.
    bool usable;
    struct oriented_scan oriented;
    struct pair_table table;
};

struct scan_set {
    struct set_scan *scans;
    size_t count;
    double cell;
    bool has_viewpoints; // of all the scans
    bool is_precise;     // their noise is so small that their points show more than their surfels
    float *likeness;     // of each pair, in a square matrix; it predicts which overlap
    const struct runtime *runtime;
};

// Builds in `keep` and in scratch memory. Returns false after recording a failure.
bool ds_scan_set_open(struct scan_set *set, const struct scan_input *inputs, size_t count,
                      struct arena *keep, const struct runtime *runtime);

struct overlap ds_set_overlap(const struct scan_set *set, uint32_t source, uint32_t target);

// The pose may be a cell off. Safe from any thread.
struct pair_fit ds_set_fit(const struct scan_set *set, uint32_t source, uint32_t target,
                           struct pose pose, struct pair_fit_level level);

#endif
