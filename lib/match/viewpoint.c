#include "match/viewpoint.h"

#include "model/queries.h"

// The cosine of 78 degrees. Along a ray that grazes the surface, noise decides what is in front.
static const double GRAZING = 0.2;

static bool is_blocked(const struct problem *problem, struct vec from, struct vec direction,
                       double margin, double length) {
    struct ray_query ray = {point_of(from), point_of(direction), (float)margin,
                            (float)MIN(length, LARGEST_COORDINATE)};
    return margin < length &&
           ds_cast(problem->tree, problem->surface, problem->runtime->kernels, ray) < ray.to;
}

// Inside a solid no ray gets out. This needs no closed mesh, and no triangle that faces the right
// way.
static bool is_enclosed(const struct problem *problem, struct vec at, struct vec normal) {
    struct vec first = vec_perpendicular(normal);
    const struct vec axes[3] = {normal, first, vec_cross(normal, first)};
    for (int i = 0; i < 6; i++)
        if (!is_blocked(problem, at, vec_scale(axes[i / 2], i % 2 ? -1 : 1), 0, INFINITY))
            return false;
    return true;
}

struct sighting {
    struct vec at, normal;
    bool on_model;
    double margin; // the distance from the surface that noise and the offset explain
};

// Whether the model lies on the ray, farther along than the point's own surface could.
static bool meets_model(const struct problem *problem, const struct sighting *s, struct vec ray) {
    struct vec direction = vec_unit(ray);
    double slope = s->on_model ? fabs(vec_dot(direction, s->normal)) : 1;
    return slope > GRAZING &&
           is_blocked(problem, s->at, direction, s->margin / slope, vec_length(ray));
}

static bool is_hidden(const struct problem *problem, const struct hypothesis *h,
                      const struct sighting *s) {
    struct vec to_scanner = vec_sub(pose_apply(&h->pose, problem->scan_viewpoint.at), s->at);
    struct vec from_modeller = vec_sub(s->at, problem->model_viewpoint.at);
    // Rays through a cloud are slow, and between two scans match/overlap.c makes this test.
    bool casts = problem->scan_viewpoint.known &&
                 (problem->tree->triangles || !problem->model_viewpoint.known);
    if (casts && meets_model(problem, s, to_scanner))
        return true;
    if (problem->model_viewpoint.known && !s->on_model &&
        ds_range_clearance(problem->model_ranges, point_of(s->at)) > s->margin + problem->threshold)
        return true;
    if (problem->model_viewpoint.known && problem->scan_viewpoint.known && s->on_model &&
        vec_dot(vec_unit(to_scanner), s->normal) * vec_dot(vec_unit(from_modeller), s->normal) >
            square(GRAZING))
        return true; // the two sensors would have seen opposite sides of it
    // Noise may put a point on either side of a surface that it is this close to.
    return s->on_model && fabs(h->offset) > h->widths.distance && problem->tree->triangles &&
           is_enclosed(problem, s->at, s->normal) != (h->offset < 0);
}

void ds_viewpoint_match(const struct problem *problem, const struct hypothesis *h,
                        struct matches *row, size_t count) {
    double noise = 2 * h->widths.distance;
    for (size_t lane = 0; lane < count; lane++) {
        struct sighting s = {vec_add(vec_of(lane_point(row->arm, lane)), h->pose.translation),
                             match_normal(row, lane), row->residual2[lane] < square(noise),
                             noise + fabs(h->offset)};
        row->hidden[lane] = is_hidden(problem, h, &s);
    }
}
