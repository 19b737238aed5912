#include "model/likeness.h"

#include "geometry/matrix.h"
#include "model/queries.h"
#include "support/order.h"

static const double GRID_CELL = 0.04;  // in diameters: its field parts the faces of most walls
static const double DAMPING = 0.002;   // keeps a round part from spinning
static const double LEAST_TURN = 0.25; // a smaller one moves no point far enough to matter
static const float LARGE_FLAW = 0.15f; // no sensor would overlook this

float ds_flaw_of(const struct likeness *likeness, const struct pose *motion, int grade, float limit,
                 const struct runtime *runtime) {
    enum { CHUNK = 32 };
    const struct solid *solid = likeness->solid;
    struct pose own =
        ds_pose_mapping(motion->rotation, solid->center,
                        vec_add(solid->center, vec_scale(motion->translation, solid->diameter)));
    struct pose32 narrow = ds_pose_narrowed(&own);
    float distances[EVEN_POINTS + DETAIL_POINTS],
        reach = hypotf(limit * (float)solid->diameter, likeness->gaps);
    size_t count = MIN(likeness->points.count, grade ? EVEN_POINTS : SIZE_MAX), beyond = 0;
    size_t allowed =
        (size_t)((0.01 * grade + (likeness->gaps > 0 ? CLOUD_OUTLIERS : 0)) * (double)count + 0.5);
    for (size_t first = 0; first < count; first += CHUNK) {
        struct point moved[CHUNK];
        size_t size = MIN(count - first, CHUNK);
        for (size_t i = 0; i < size; i++)
            moved[i] = pose32_apply(&narrow, likeness->points.points[first + i]);
        ds_distances(&(struct distance_query){likeness->tree, moved, NULL, size, 2, reach}, runtime,
                     distances + first);
        for (size_t i = 0; i < size; i++)
            beyond += distances[first + i] >= reach;
        if (beyond > allowed)
            return limit;
    }
    double worst = ds_quantile(distances, count, 1 - ((double)allowed + 0.5) / (double)count);
    return (float)(sqrt(MAX(square(worst) - square(likeness->gaps), 0)) / solid->diameter);
}

// The field leaves a motion off by about a hundredth of the diameter, which would pass for a flaw.
// Steps of ICP on a mesh's triangles remove that.
static struct pose polished(const struct likeness *likeness, struct pose motion,
                            const struct kernels *kernels) {
    enum { POINTS = 4 * ROW, STEPS = 3 };
    const bool none_fixed[6] = {0};
    double width = GRID_CELL / 4 * likeness->solid->diameter;
    for (int step = 0; step < STEPS && likeness->tree->triangles; step++, width /= 2) {
        struct matrix6 h = {0};
        double g[6] = {0}, x[6] = {0};
        for (size_t first = 0; first + ROW <= MIN(likeness->points.count, POINTS); first += ROW) {
            struct point moved[ROW];
            uint32_t slots[ROW];
            float queries[3][ROW], offsets[3][ROW], normals[3][ROW], distances[ROW];
            for (size_t i = 0; i < ROW; i++) {
                set_lane(queries, i,
                         moved[i] = point_of(
                             pose_apply(&motion, vec_of(likeness->points.points[first + i]))));
                slots[i] = NO_SLOT;
            }
            kernels->nearest(likeness->tree, moved, ROW, 2, (float)(4 * width), slots, distances);
            kernels->project(likeness->tree, queries, slots, offsets, normals);
            for (size_t i = 0; i < ROW; i++) {
                struct vec normal = vec_of(lane_point(normals, i)),
                           lever = vec_cross(vec_sub(vec_of(moved[i]), likeness->solid->center),
                                             normal);
                double weight = 1 / (1 + square(distances[i] / width)),
                       height = vec_dot(normal, vec_of(lane_point(offsets, i)));
                const double j[6] = {lever.v[0],  lever.v[1],  lever.v[2],
                                     normal.v[0], normal.v[1], normal.v[2]};
                for (int a = 0; a < 6 && slots[i] != NO_SLOT; a++) {
                    g[a] += weight * j[a] * height;
                    for (int b = 0; b < 6; b++)
                        h.m[a][b] += weight * (j[a] * j[b] + (a == b) * DAMPING);
                }
            }
        }
        ds_matrix_solve(&h, g, none_fixed, x);
        motion = ds_pose_moved(&motion, (struct twist){{{x[0], x[1], x[2]}}, {{x[3], x[4], x[5]}}},
                               likeness->solid->center);
    }
    return motion;
}

// `own` is in the model's coordinates. One that has slid back to the identity is left out.
static void add_motion(struct likeness *likeness, struct pose own, const struct runtime *runtime) {
    const struct solid *solid = likeness->solid;
    struct vec translation = vec_sub(pose_apply(&own, solid->center), solid->center);
    struct pose motion = {own.rotation, vec_scale(translation, 1 / solid->diameter)},
                identity = ds_pose_identity();
    if (ds_rotation_angle_between(&motion.rotation, &identity.rotation) < LEAST_TURN)
        return;
    for (int grade = 0; grade < FLAW_GRADES; grade++)
        likeness->flaws[likeness->count][grade] =
            ds_flaw_of(likeness, &motion, grade, LARGE_FLAW, runtime);
    likeness->motions[likeness->count++] = ds_pose_narrowed(&motion);
}

struct likeness_order {
    const struct model *model;
    const struct views *views;
    const struct tree *tree;
    const struct surface *surface;
    const struct symmetries *symmetries;
};

static const void *build(const void *argument, struct arena *keep, const struct runtime *runtime) {
    const struct likeness_order *order = argument;
    const struct cloud *sample = &order->surface->sample;
    struct likeness *likeness = ARENA_NEW(keep, struct likeness, 1);
    likeness->solid = &order->views->solid;
    likeness->coarse = ds_coarse_box(order->views);
    likeness->tree = order->tree;
    likeness->points = ds_telling_points(order->model, order->surface, false, keep);
    likeness->gaps = model_is_mesh(order->model) ? 0 : DISC_RADIUS * order->surface->spacing;
    likeness->axes = ds_inertia_of(sample->points, sample->count).axes;
    likeness->count = 0;
    for (size_t i = 0; i < order->symmetries->count; i++)
        add_motion(likeness, polished(likeness, order->symmetries->motions[i], runtime->kernels),
                   runtime);
    return likeness;
}

const struct likeness *ds_model_likeness(struct model *model, const struct views *views,
                                         const struct runtime *runtime) {
    struct likeness_order order = {
        .model = model, .views = views, .tree = ds_model_tree(model, runtime)};
    double cell = GRID_CELL * views->solid.diameter;
    order.surface = ds_model_surface(model, cell / 4, runtime);
    struct grids_key key = {order.surface, ds_ladder_step(cell), 0};
    order.symmetries = ds_model_symmetries(
        model, ds_model_grids(model, key, order.surface->box, runtime), runtime);
    return ds_cache_part(&model->cache, (struct part_key){.build = build}, &order, runtime);
}
