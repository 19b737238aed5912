#include "match/symmetry.h"

#include "match/refine.h"
#include "support/order.h"
#include "support/watch.h"

enum { REFINED_POINTS = EVEN_POINTS / 2, STEPS = 5, CHUNK = 4 * ROW };
// Of the test points: a cloud's own edges and strays, or noise in its colours, leave this many off.
static const double CLOUD_OUTLIERS = 0.005;
// In the model's radii: a very noisy scan does not make a model symmetric.
static const double MAX_WIDTH = 0.025;
static const double GRID_CELL = 0.04;   // in diameters: its field separates the faces of most walls
static const double LEAST_ANGLE = 0.25; // a smaller rotation moves no point far enough to matter
static const float LARGE_RESIDUAL = 0.15f; // in diameters: no sensor would overlook this

static struct hypothesis refined(const struct problem *itself, const struct batch *points,
                                 const struct pose *motion) {
    struct hypothesis h =
        ds_hypothesis_on(&(struct hypothesis){0}, points, itself->runtime->scratch);
    ds_hypothesis_restart(itself, &h, motion);
    ds_refine(itself, &h, REFINED_POINTS, STEPS);
    return h;
}

// How many of `count` points a grade leaves out.
static size_t left_out(const struct problem *itself, int grade, size_t count) {
    bool exact = model_is_mesh(itself->model) && !itself->colored_surface;
    return (size_t)lround((0.01 * grade + (exact ? 0 : CLOUD_OUTLIERS)) * (double)count);
}

// Measures the points up to `end`, unless more than `allowed` are unexplained. Returns whether it
// did.
static bool measure_until(const struct problem *itself, const struct hypothesis *h, size_t first,
                          size_t end, size_t allowed, float *u) {
    size_t beyond = 0;
    for (size_t done = 0; done < end && beyond <= allowed; done += CHUNK) {
        if (done >= first)
            ds_measure_points(itself, h, h->batch, done, MIN(done + CHUNK, end), u);
        for (size_t i = done; i < MIN(done + CHUNK, end); i++)
            beyond += u[i] > UNEXPLAINED;
    }
    return beyond <= allowed;
}

// The residuals of the grades from `lowest` to `highest`, as shares of the distance at which `h`
// leaves a point unexplained. They are at most 1. Grades above 0 need only the evenly spread
// points.
static void measure_residuals(const struct problem *itself, const struct hypothesis *h, int lowest,
                              int highest, float *residuals) {
    float u[EVEN_POINTS + DETAIL_POINTS];
    size_t measured = 0;
    for (int grade = highest; grade >= lowest; grade--) {
        size_t count = MIN(h->batch->cloud.count, grade ? EVEN_POINTS : SIZE_MAX),
               allowed = left_out(itself, grade, count);
        bool within = (grade == highest || residuals[grade + 1] < 1) &&
                      measure_until(itself, h, measured, count, allowed, u);
        residuals[grade] = within ? sqrtf(ds_rank(u, count, count - 1 - allowed) / UNEXPLAINED) : 1;
        measured = count;
    }
}

// Between motions in the coordinates of the views, and in the model's.
static struct pose in_model(const struct solid *solid, const struct pose *motion) {
    return ds_pose_mapping(motion->rotation, solid->center,
                           solid_point(solid, motion->translation));
}

static struct pose in_views(const struct solid *solid, const struct pose *own) {
    struct vec moved = vec_sub(pose_apply(own, solid->center), solid->center);
    return (struct pose){own->rotation, vec_scale(moved, 1 / solid->diameter)};
}

// In diameters. One that is `limit` or more is given as `limit`.
static void motion_residuals(const struct symmetry_group *group, const struct pose *motion,
                             int lowest, int highest, float limit, const struct runtime *runtime,
                             float residuals[RESIDUAL_GRADES]) {
    const struct solid *solid = group->solid;
    struct problem itself = ds_problem_of_model(group->model, group->tree, group->surface, runtime);
    struct hypothesis h = {.pose = in_model(solid, motion),
                           .batch = &group->points,
                           .widths = {limit * solid->diameter / sqrtf(UNEXPLAINED), INFINITY}};
    measure_residuals(&itself, &h, lowest, highest, residuals);
    for (int grade = lowest; grade <= highest; grade++)
        residuals[grade] *= limit;
}

bool ds_residual_is_under(const struct symmetry_group *group, const struct pose *motion, int grade,
                          float limit, const struct runtime *runtime) {
    float residuals[RESIDUAL_GRADES];
    motion_residuals(group, motion, grade, grade, limit, runtime, residuals);
    return residuals[grade] < limit;
}

struct candidates ds_symmetries_within(const struct symmetry_group *group,
                                       struct symmetry_limit limit, struct arena *arena) {
    struct candidates list = ds_candidates(group->count, arena);
    for (size_t i = 0; i < group->count; i++)
        if (is_within_limit(group->residuals[i], limit))
            candidates_add(&list, group->motions[i]);
    return list;
}

struct pose ds_refine_motion(const struct symmetry_group *group, const struct pose *motion,
                             const struct runtime *runtime) {
    struct arena_mark mark = runtime->scratch->top;
    struct problem itself = ds_problem_of_model(group->model, group->tree, group->surface, runtime);
    struct pose own = in_model(group->solid, motion);
    own.rotation = ds_rotation_cleaned(own.rotation);
    own = refined(&itself, &group->points, &own).pose;
    ds_arena_rewind(runtime->scratch, mark);
    return in_views(group->solid, &own);
}

struct group_order {
    struct model *model;
    const struct solid *solid;
    const struct tree *tree;
    const struct surface *surface;
    const struct symmetries *rough; // NULL if the model was saved with its group
};

// `own` is in the model's coordinates. One that has converged to the identity is left out.
static void add_motion(struct symmetry_group *group, struct pose own,
                       const struct runtime *runtime) {
    struct pose motion = in_views(group->solid, &own), identity = ds_pose_identity();
    if (ds_rotation_angle_between(&motion.rotation, &identity.rotation) < LEAST_ANGLE)
        return;
    motion_residuals(group, &motion, 0, RESIDUAL_GRADES - 1, LARGE_RESIDUAL, runtime,
                     group->residuals[group->count]);
    group->motions[group->count++] = ds_pose_narrowed(&motion);
}

static const void *build_group(const void *argument, struct arena *keep,
                               const struct runtime *runtime) {
    const struct group_order *order = argument;
    const struct cloud *sample = &order->surface->sample;
    struct arena_mark unbuilt = keep->top;
    struct symmetry_group *group = ARENA_NEW(keep, struct symmetry_group, 1);
    struct cloud points = ds_test_points(order->model, order->surface, false, keep);
    *group = (struct symmetry_group){.model = order->model,
                                     .solid = order->solid,
                                     .tree = order->tree,
                                     .surface = order->surface,
                                     .points = ds_batch_of(&points, keep),
                                     .axes = ds_inertia_of(sample->points, sample->count).axes};
    struct problem itself = ds_problem_of_model(order->model, order->tree, order->surface, runtime);
    for (size_t i = 0; i < order->rough->count; i++) {
        struct arena_mark mark = runtime->scratch->top;
        add_motion(group, refined(&itself, &group->points, &order->rough->motions[i]).pose,
                   runtime);
        ds_arena_rewind(runtime->scratch, mark);
        if (ds_watch_check(runtime->watch)) { // a stop cuts a refinement short, so nothing is kept
            ds_arena_rewind(keep, unbuilt);
            return NULL;
        }
    }
    return group;
}

static const void *restore_group(const void *argument, struct arena *keep,
                                 const struct runtime *runtime) {
    (void)runtime;
    const struct group_order *order = argument;
    const struct saved_symmetries *saved = order->model->saved.symmetries;
    struct symmetry_group *group = ARENA_NEW(keep, struct symmetry_group, 1);
    *group = (struct symmetry_group){order->model,
                                     order->solid,
                                     order->tree,
                                     order->surface,
                                     ds_batch_of(&saved->points, keep),
                                     .count = saved->count,
                                     .axes = saved->axes};
    memcpy(group->motions, saved->motions, saved->count * sizeof *saved->motions);
    memcpy(group->residuals, saved->residuals, saved->count * sizeof *saved->residuals);
    return group;
}

const struct symmetry_group *ds_model_symmetry_group(struct model *model, const struct solid *solid,
                                                     const struct runtime *runtime) {
    static const struct surface EXACT = {.dimension = 2}; // spares a saved mesh its samples
    double cell = GRID_CELL * solid->diameter;
    bool saved = model->saved.symmetries;
    struct group_order order = {
        model, solid, ds_model_tree(model, runtime),
        saved && model_is_mesh(model) ? &EXACT : ds_model_surface(model, cell / 4, runtime), NULL};
    if (saved)
        return ds_cache_part(&model->cache, (struct part_key){.build = restore_group}, &order,
                             runtime);
    struct grids_key key = {order.surface, ds_ladder_step(cell), 0};
    order.rough = ds_model_symmetries(
        model, ds_model_grids(model, key, order.surface->box, runtime), runtime);
    return ds_cache_part(&model->cache, (struct part_key){.build = build_group}, &order, runtime);
}

bool ds_shows_symmetry(const struct problem *problem) {
    return problem->term != &ds_mixture;
}

static struct problem model_of(const struct problem *problem) {
    return ds_problem_of_model(problem->model, problem->tree, problem->surface, problem->runtime);
}

struct pose ds_snap_to_symmetry(const struct problem *problem, const struct pose *leader,
                                const struct pose *other) {
    struct arena_mark mark = problem->runtime->scratch->top;
    struct problem itself = model_of(problem);
    struct batch points = ds_batch_of(&problem->surface->sample, problem->runtime->scratch);
    struct pose motion = pose_between(leader, other);
    motion = refined(&itself, &points, &motion).pose;
    ds_arena_rewind(problem->runtime->scratch, mark);
    return ds_pose_product(&motion, leader);
}

// Registers the model on itself, from the motion between two poses. Returns false if that converges
// to the identity, which is no symmetry.
static bool refine_between(const struct problem *itself, const struct batch *points,
                           const struct pose *leader, const struct pose *other,
                           struct hypothesis *h) {
    struct pose identity = ds_pose_identity(), motion = pose_between(leader, other);
    *h = refined(itself, points, &motion);
    return 2 * ds_problem_gap(itself, &h->pose, &identity) >
           ds_problem_gap(itself, &motion, &identity);
}

// Whether a motion leaves every point of a batch within half of its kernel scale of the model.
static bool keeps_all(const struct problem *itself, const struct hypothesis *h,
                      const struct batch *points) {
    float u[EVEN_POINTS], most = 0;
    ds_measure_points(itself, h, points, 0, points->cloud.count, u);
    for (size_t i = 0; i < points->cloud.count; i++)
        most = MAX(most, u[i]);
    return most < 0.25f;
}

bool ds_differ_by_exact_symmetry(const struct problem *problem, const struct hypothesis *leader,
                                 const struct pose *other) {
    const struct mesh *mesh = &problem->model->mesh;
    struct arena *scratch = problem->runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct problem itself = model_of(problem);
    const struct cloud *sample = &problem->surface->sample;
    struct cloud cloud = ds_cloud_allocate(EVEN_POINTS, false, scratch);
    while (cloud.count < MIN(sample->count, EVEN_POINTS))
        cloud_append(&cloud, sample, cloud.count);
    struct batch points = ds_batch_of(&cloud, scratch);
    struct hypothesis h;
    bool exact = refine_between(&itself, &points, &leader->pose, other, &h);
    h.widths.distance = MIN(leader->widths.distance, MAX_WIDTH * itself.radius);
    for (size_t next = 0; exact && cloud.count;) {
        struct arena_mark unused = scratch->top;
        points = ds_batch_of(&cloud, scratch);
        exact = keeps_all(&itself, &h, &points);
        ds_arena_rewind(scratch, unused);
        for (cloud.count = 0; cloud.count < EVEN_POINTS && next < mesh->triangle_count; next++)
            if (mesh->areas[next] > 0)
                cloud.points[cloud.count++] = quad_point(face_centroid(mesh_faces(mesh), next));
    }
    ds_arena_rewind(scratch, mark);
    return exact;
}

bool ds_differ_by_symmetry(const struct problem *problem, const struct hypothesis *leader,
                           const struct pose *other) {
    if (!ds_shows_symmetry(problem))
        return false;
    struct arena *scratch = problem->runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct problem itself = model_of(problem);
    const struct surface *colored = itself.colored_surface = problem->colored_surface;
    struct cloud cloud =
        ds_test_points(problem->model, colored ? colored : problem->surface, colored, scratch);
    struct batch points = ds_batch_of(&cloud, scratch);
    struct hypothesis h;
    bool moves = refine_between(&itself, &points, &leader->pose, other, &h);
    h.widths = leader->widths;
    h.widths.distance =
        MAX(MIN(h.widths.distance, MAX_WIDTH * itself.radius), 3 * problem->surface->noise);
    float residual = 1;
    if (moves)
        measure_residuals(&itself, &h, 0, 0, &residual);
    ds_arena_rewind(scratch, mark);
    return residual < 1;
}
