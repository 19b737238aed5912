// A sample of the cloud that is being moved, centred on its own middle.
#ifndef DSES_SEARCH_PROBE_H
#define DSES_SEARCH_PROBE_H

#include "search/surface.h"

struct probe {
    struct surface surface; // its cloud is in random order, so every prefix is a fair sample
    struct tree_leaf *rows; // the same points in rows of 16, padded with zeros
    struct vec center;      // in the coordinates of the whole cloud
    double radius;
    // How many points of the whole cloud each one stands for; 0 once strays have been dropped.
    double weight;
    double stray_share; // of the sample that was dropped
    // Spread evenly over the surface rather than by density, in every prefix of 2^k. A small cloud
    // repeats its points.
    struct point voters[MAX_VOTERS];
    double voter_reach;
    struct vec thin_axis;
    double half_thickness; // the voters' standard deviation along their thinnest axis
};

enum strays {
    KEEP_STRAYS,
    DROP_PLAIN_STRAYS, // only if a quick look finds many: the filter costs milliseconds
    DROP_STRAYS,
};

// `cloud` is not empty. A probe that drops its strays may exceed `limit`.
void ds_probe_draw(struct probe *probe, const struct cloud *cloud, size_t limit, enum strays strays,
                   const struct runtime *runtime);

#endif
