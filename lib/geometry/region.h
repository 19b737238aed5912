// The search region. The source has already been turned by the initial pose, so a pose is in the
// region if its Euler angles, and the shift that it gives the pivot, are within their ranges.
#ifndef DSES_GEOMETRY_REGION_H
#define DSES_GEOMETRY_REGION_H

#include "geometry/matrix.h"
#include "geometry/pose.h"

struct region {
    struct vec source_pivot, target_pivot; // one point, in the coordinates of each cloud
    double range[6];                       // angles, then shifts; infinite where unbounded
    bool rotation_bounded, translation_bounded;
    double lever; // how far the pivot is from the middle of the smaller cloud
};

// The normal equations of a twist: rotation vector first, then shift.
struct equations {
    struct matrix6 h;
    double g[6];
};

// NaN ranges are unbounded, and so are angles from a half turn up.
struct region ds_region_make(const double rotation_range[3], const double translation_range[3],
                             double unit, struct vec source_pivot, struct vec target_pivot);

struct region ds_region_unbounded(void);

// The pose with `rotation` that shifts the pivot by `shift`.
struct pose ds_region_pose(const struct region *region, struct rotation rotation,
                           struct vec translation);

// The initial pose.
struct pose ds_region_center(const struct region *region);

// Moves `pose` into the region, moving the points around the source's origin as little as it can.
// Returns whether it was outside.
bool ds_region_confine(const struct region *region, struct pose *pose);

// Whether `pose` rests on a bound other than a locked axis.
bool ds_region_on_edge(const struct region *region, const struct pose *pose);

// Solves for a twist about the source's origin, and takes as much of it as the region allows.
struct pose ds_region_step(const struct region *region, const struct pose *pose,
                           const struct equations *equations);

// Fills the first columns of `basis` with twists about `center` that span the motions which the
// locked axes leave. Returns how many.
int ds_region_motions(const struct region *region, const struct pose *pose, struct vec center,
                      struct matrix6 *basis);

// The most that a rotation of the region moves a point at unit distance from the pivot.
double ds_region_chord(const struct region *region);

// The most that it moves the smaller cloud as a whole, by the lever.
double ds_region_swing(const struct region *region);

// Holds every place in the target that the region can take the source's origin to.
struct box ds_region_window(const struct region *region);

// How far a lattice must reach about an axis. With all roll and yaw, half the pitches repeat.
static inline double region_angle_span(const struct region *region, int axis) {
    bool repeats = axis == 1 && isinf(region->range[0]) && isinf(region->range[2]);
    return MIN(region->range[axis], repeats ? PI / 2 : PI);
}

// How many axes a pose may turn about.
static inline int region_rotation_axes(const struct region *region) {
    return (region->range[0] > 0) + (region->range[1] > 0) + (region->range[2] > 0);
}

static inline bool region_is_bounded(const struct region *region) {
    return region->rotation_bounded || region->translation_bounded;
}

#endif
