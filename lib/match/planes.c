// A dense cloud: the distance to the disc around the nearest point, or to the piece of curve there.
// Its plane is only known to within its roughness, which counts as more noise away from the point.
#include "match/term.h"

// In spacings: a plane is as good from the next point over.
static const double STILL_SPACINGS = 0.4;

static void match_lane(const struct problem *problem, struct matches *row, size_t lane,
                       float disc_radius) {
    const struct surface *surface = problem->surface;
    struct patch patch = ds_surface_patch(surface, problem->runtime->kernels, row->slot[lane]);
    struct point near = tree_point(&surface->tree, row->slot[lane]), along;
    struct point error = point_sub(near, lane_point(row->asked, lane));
    set_lane(row->anchor, lane, near);
    if (patch.dimension == 0) {
        clear_metric(row, lane, 1);
        return;
    }
    float axial = point_dot(error, patch.axis);
    for (int axis = 0; axis < 3; axis++) // the part of the error that runs along the surface
        along.v[axis] = patch.dimension == 1 ? axial * patch.axis.v[axis]
                                             : error.v[axis] - axial * patch.axis.v[axis];
    float along2 = point_dot(along, along), spacing2 = patch.spacing * patch.spacing;
    float variance = (float)square(problem->noise) + spacing2 / 400; // a patch is good to 3 degrees
    float trust = variance / (variance + patch.roughness * MIN(along2, spacing2));
    clear_metric(row, lane, patch.dimension == 1 ? trust : 0);
    add_to_metric(row, lane, patch.axis, patch.dimension == 1 ? -trust : trust);
    float disc = disc_radius * patch.spacing;
    if (along2 <= disc * disc)
        return;
    float length = sqrtf(along2);
    for (int axis = 0; axis < 3; axis++) {
        along.v[axis] /= length;
        row->anchor[axis][lane] -= disc * along.v[axis];
    }
    add_to_metric(row, lane, along, trust);
}

static void match_lanes(const struct problem *problem, const struct hypothesis *h,
                        struct matches *row, unsigned lanes, float disc_radius) {
    uint32_t slots[ROW];
    size_t count = 0;
    for (unsigned left = lanes; left; left &= left - 1)
        slots[count++] = row->slot[__builtin_ctz(left)];
    if (count)
        ds_surface_prepare(problem->surface, problem->runtime->kernels, slots, count);
    for (; lanes; lanes &= lanes - 1) {
        size_t lane = (size_t)__builtin_ctz(lanes);
        match_lane(problem, row, lane, disc_radius);
        if (h->offset != 0)
            stand_off(row, lane, vec_of(lane_point(row->asked, lane)), fabs(h->offset));
    }
}

static void match(const struct problem *problem, const struct hypothesis *h, struct matches *row,
                  unsigned fresh, unsigned matched) {
    (void)matched;
    match_lanes(problem, h, row, fresh, DISC_RADIUS);
}

static void match_endless(const struct problem *problem, const struct hypothesis *h,
                          struct matches *row, unsigned fresh, unsigned matched) {
    (void)matched;
    match_lanes(problem, h, row, fresh, INFINITY);
}

static double still(const struct problem *problem, const struct hypothesis *h) {
    return MIN(STILL_SPACINGS * problem->surface->spacing, 4 * h->sigma);
}

const struct term ds_planes = PLAIN_TERM(match, still, &ds_endless_planes);
const struct term ds_endless_planes = PLAIN_TERM(match_endless, still, &ds_endless_planes);
