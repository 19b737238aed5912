// How a measured scan samples its model: how densely, how noisily, and where.
#ifndef DSES_JUDGE_COVERAGE_H
#define DSES_JUDGE_COVERAGE_H

#include "match/deviations.h"
#include "model/queries.h"

struct sampling {
    double spacing; // the side of the square that a typical point has to itself
    double noise;   // the standard deviation from one point to the next, across the surface
};

// From a measured random sample of a scan of `count` points. It is of the points near the model.
struct sampling ds_sampling_of(const struct nominal *nominal, const struct measured_scan *sample,
                               size_t count, const struct runtime *runtime);

// The feet of the points that are not left out, in scratch memory. They are lifted off the surface
// by their reach, so that those on the two sides of a thin wall are not neighbours.
struct feet {
    const struct nominal *nominal;
    const struct measured_scan *scan;
    struct tree tree; // its origins are indices in the scan; it has no nodes if there is no foot
    float reach;      // a place with no foot so near has not been scanned
    float lift;
};

struct feet ds_feet_of(const struct nominal *nominal, const struct measured_scan *scan,
                       double spacing, const struct runtime *runtime);

// The feet nearest to that of a point of `owner`, which is the scan or other measured points.
struct nearest_few ds_feet_near(const struct feet *feet, const struct measured_scan *owner,
                                size_t index, const struct kernels *kernels);

// The share of the model's surface that has no foot within reach.
double ds_unscanned_share(const struct feet *feet, const struct runtime *runtime);

#endif
