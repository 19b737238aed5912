#include "match/deviations.h"

#include "model/solid.h"

enum { GRAIN = 16 * ROW }; // about fifty microseconds

struct nominal ds_nominal(struct model *model, const struct runtime *runtime) {
    bool is_mesh = model_is_mesh(model);
    struct nominal nominal = {.mesh = &model->mesh,
                              .surface =
                                  is_mesh ? NULL : ds_model_surface(model, INFINITY, runtime),
                              .tree = ds_model_tree(model, runtime),
                              .sides = ds_model_sides(model, runtime),
                              .box = ds_model_box(model, runtime)};
    nominal.diameter = is_mesh ? ds_model_solid(model, runtime)->diameter
                               : sqrtf(point_distance2(nominal.box.low, nominal.box.high));
    return nominal;
}

struct measured_scan ds_measured_scan(const struct point *points, size_t count,
                                      struct arena *arena) {
    struct measured_scan scan = {.points = points,
                                 .count = count,
                                 .pose = ds_pose_identity(),
                                 .scale = 1,
                                 .deviations = ARENA_NEW(arena, struct deviation, count),
                                 .slots = ARENA_NEW(arena, uint32_t, count),
                                 .on_border = ARENA_NEW(arena, bool, count),
                                 .labels = ARENA_NEW(arena, int32_t, count)};
    for (size_t i = 0; i < count; i++) {
        scan.slots[i] = NO_SLOT;
        scan.labels[i] = DSES_LABEL_CONFORMING;
    }
    return scan;
}

struct measuring {
    const struct nominal *nominal;
    struct measured_scan *scan;
    const struct kernels *kernels;
};

static struct point facing(struct point normal, struct point towards) {
    return point_dot(normal, towards) < 0 ? point_sub((struct point){{0}}, normal) : normal;
}

static void measure_on_mesh(const struct measuring *work, const struct point *places, size_t first,
                            size_t count) {
    const struct nominal *nominal = work->nominal;
    float queries[3][ROW] = {0}, offsets[3][ROW], normals[3][ROW];
    uint32_t slots[ROW] = {0};
    for (size_t i = 0; i < count; i++) {
        set_lane(queries, i, places[i]);
        slots[i] = work->scan->slots[first + i];
    }
    unsigned borders = work->kernels->project(nominal->tree, queries, slots, offsets, normals);
    for (size_t i = 0; i < count; i++) {
        uint32_t triangle = nominal->tree->origins[slots[i]];
        bool on_border = work->scan->on_border[first + i] = borders >> i & 1;
        struct point away = point_sub((struct point){{0}}, lane_point(offsets, i));
        struct point outwards =
            !nominal->sides->known ? away
            : on_border ? ds_border_normal(nominal->mesh, nominal->sides, triangle, places[i])
                        : nominal->sides->of_faces[triangle];
        struct point normal = facing(lane_point(normals, i), outwards);
        work->scan->deviations[first + i] = (struct deviation){normal, point_dot(normal, away)};
    }
}

static void measure_on_cloud(const struct measuring *work, const struct point *places, size_t first,
                             size_t count) {
    const struct surface *surface = work->nominal->surface;
    const uint32_t *slots = work->scan->slots + first;
    ds_surface_prepare(surface, work->kernels, slots, count);
    for (size_t i = 0; i < count; i++) {
        struct patch patch = ds_surface_patch(surface, work->kernels, slots[i]);
        struct vec away = vec_of(point_sub(places[i], tree_point(&surface->tree, slots[i])));
        if (patch.dimension == 2) {
            // Twice the usual disc, since a few of very many points fall into every gap.
            double radius = 2 * DISC_RADIUS * MAX(patch.spacing, surface->spacing);
            struct vec normal = vec_unit(vec_of(patch.axis)),
                       aside = vec_sub(away, vec_scale(normal, vec_dot(away, normal)));
            // A patch across an edge has no true plane, so its disc is as thick as it is rough.
            double height = vec_dot(away, normal),
                   thickness = radius * sqrt(MAX(patch.roughness - 4.0 * surface->roughness, 0));
            away = vec_sub(away, vec_scale(vec_unit(aside), MIN(vec_length(aside), radius)));
            away = vec_sub(away, vec_scale(normal, clamp(height, -thickness, thickness)));
        }
        work->scan->on_border[first + i] = false;
        work->scan->deviations[first + i] =
            (struct deviation){point_of(vec_unit(away)), (float)vec_length(away)};
    }
}

static void measure_span(void *argument, size_t first, size_t end) {
    const struct measuring *work = argument;
    for (; first < end; first += ROW) {
        size_t count = MIN(end - first, ROW);
        struct point places[ROW];
        float distances[ROW];
        for (size_t i = 0; i < count; i++)
            places[i] = point_clamped(placed_point(work->scan, first + i));
        work->kernels->nearest(work->nominal->tree, places, count, 2, INFINITY,
                               work->scan->slots + first, distances);
        (work->nominal->surface ? measure_on_cloud : measure_on_mesh)(work, places, first, count);
    }
}

void ds_measure_scan(const struct nominal *nominal, struct measured_scan *scan,
                     const struct runtime *runtime) {
    struct measuring work = {nominal, scan, runtime->kernels};
    ds_pool_for(runtime->pool, scan->count, GRAIN, measure_span, &work);
}
