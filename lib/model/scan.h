// A sample of the cloud that is being moved, centred on its own middle.
#ifndef DSES_MODEL_SCAN_H
#define DSES_MODEL_SCAN_H

#include "model/surface.h"

// Points, and the same in rows of 16, padded with zeros.
struct batch {
    struct cloud cloud;
    const struct tree_leaf *rows;
};

struct scan {
    struct cloud whole;     // what the sample was drawn from; empty once strays have been dropped
    struct surface surface; // its cloud is in random order, so every prefix is a fair sample
    struct batch batch;     // of the same points
    struct vec center;      // in the coordinates of the whole cloud
    double radius;
    // How many points of the whole cloud each one stands for; 0 once strays have been dropped.
    double weight;
    double stray_share; // of the sample that was dropped
    // Spread evenly over the surface rather than by density, in every prefix of 2^k. A small cloud
    // repeats its points.
    struct point voters[MAX_VOTERS];
    double voter_reach;
    struct inertia inertia; // of the voters
};

enum strays {
    KEEP_STRAYS,
    DROP_PLAIN_STRAYS, // only if a quick look finds many: the filter costs milliseconds
    DROP_STRAYS,
};

// `cloud` is not empty. A scan that drops its strays may exceed `limit`.
void ds_scan_draw(struct scan *scan, const struct cloud *cloud, size_t limit, enum strays strays,
                  const struct runtime *runtime);

// A larger sample, in the same coordinates, that starts with the scan's own.
struct batch ds_scan_more(const struct scan *scan, size_t limit, struct arena *arena);

// Borrows the cloud.
struct batch ds_batch_of(const struct cloud *cloud, struct arena *arena);

#endif
