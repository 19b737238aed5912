// The term for a mesh: the exact distance to its triangles. A point that is closest to an edge is
// pulled straight towards it, so the edges of a sheet constrain a pose.
#include "match/term.h"

// An offset surface may be rounded over an edge, or sharp, as a blank is. A cube's corner then
// stands the root of 3 offsets out. Anywhere between the two, a point fits.
static void stand_off_edge(struct matches *row, size_t lane, double offset) {
    struct vec asked = vec_of(lane_point(row->asked, lane));
    double distance = vec_length(vec_sub(asked, vec_of(lane_point(row->anchor, lane))));
    stand_off(row, lane, asked, clamp(distance, offset, sqrt(3) * offset));
    if (distance > offset && distance < sqrt(3) * offset)
        clear_metric(row, lane, 0);
}

static void match(const struct problem *problem, const struct hypothesis *h, struct matches *row,
                  unsigned fresh, unsigned matched) {
    (void)matched;
    if (!fresh)
        return;
    float offsets[3][ROW], normals[3][ROW];
    unsigned edges =
        problem->runtime->kernels->project(problem->tree, row->asked, row->slot, offsets, normals);
    for (; fresh; fresh &= fresh - 1) {
        size_t lane = (size_t)__builtin_ctz(fresh);
        for (int axis = 0; axis < 3; axis++)
            row->anchor[axis][lane] = row->asked[axis][lane] + offsets[axis][lane];
        clear_metric(row, lane, 0);
        add_to_metric(row, lane, lane_point(normals, lane), 1);
        if (h->offset != 0 && edges >> lane & 1)
            stand_off_edge(row, lane, fabs(h->offset));
        else if (h->offset != 0)
            stand_off(row, lane, vec_of(lane_point(row->asked, lane)), fabs(h->offset));
    }
}

// Even past an edge, the old plane is then off by less than the noise.
static double still(const struct problem *problem, const struct hypothesis *h) {
    return MAX(h->widths.distance / 2 - problem->tolerance / 4,
               MIN(h->sigma, h->widths.distance / 2));
}

const struct term ds_triangles = PLAIN_TERM(match, still, &ds_triangles);
