#include "judge/symmetric.h"

#include "measure/term.h"
#include "refine/refine.h"

enum {
    EVEN_POINTS = 256,
    DETAIL_POINTS = 768,
    STEPS = 5,
};
static const double MAX_WIDTH = 0.005; // in radii: a noisy scan does not make a model symmetric
static const double CLOUD_OUTLIERS = 0.005; // a cloud's own edges and strays leave this many

// Even samples, then points from all over the model. A small feature has triangles of its own, so
// their centroids find it.
static struct batch points_of(const struct problem *problem) {
    const struct mesh *mesh = &problem->model->mesh;
    const struct surface *surface = problem->painted ? problem->painted : problem->surface;
    struct cloud cloud =
        ds_cloud_allocate(EVEN_POINTS + DETAIL_POINTS, problem->painted, problem->runtime->scratch);
    for (size_t i = 0; i < MIN(surface->sample.count, EVEN_POINTS); i++)
        cloud_append(&cloud, &surface->sample, i);
    bool centroids = model_is_mesh(problem->model) && !problem->painted;
    size_t count = centroids ? mesh->triangle_count : surface->cloud.count;
    for (size_t i = 0; i < count; i += divide_up(count, DETAIL_POINTS)) {
        if (!centroids)
            cloud_append(&cloud, &surface->cloud, i);
        else if (mesh->areas[i] > 0)
            cloud.points[cloud.count++] = ds_mesh_centroid(mesh, i);
    }
    return ds_batch_of(&cloud, problem->runtime->scratch);
}

static size_t misfits_of(const struct problem *itself, struct hypothesis *h, struct widths widths,
                         size_t count) {
    float u[EVEN_POINTS + DETAIL_POINTS];
    h->widths = widths;
    ds_measure(itself, h, count);
    ds_read_points(h, u);
    size_t misfits = 0;
    for (size_t i = 0; i < h->count; i++)
        misfits += u[i] > UNEXPLAINED;
    return misfits;
}

bool ds_shows_symmetry(const struct problem *problem) {
    return problem->term != &ds_mixture;
}

// Refines the motion from the leader to `other` on the first of the model's own points.
static struct hypothesis settle(const struct problem *itself, const struct hypothesis *leader,
                                const struct pose *other, const struct batch *points) {
    struct hypothesis h = ds_hypothesis_on(leader, points, itself->runtime->scratch);
    struct pose motion = pose_between(&leader->pose, other);
    ds_hypothesis_restart(itself, &h, &motion);
    ds_refine(itself, &h, EVEN_POINTS / 2, STEPS);
    return h;
}

struct pose ds_snap_to_symmetry(const struct problem *problem, const struct hypothesis *leader,
                                const struct pose *other) {
    struct arena_mark mark = problem->runtime->scratch->top;
    struct problem itself = ds_problem_on_itself(problem);
    itself.painted = NULL;
    struct batch points = ds_batch_of(&problem->surface->sample, problem->runtime->scratch);
    struct pose motion = settle(&itself, leader, other, &points).pose;
    ds_arena_rewind(problem->runtime->scratch, mark);
    return ds_pose_product(&motion, &leader->pose);
}

bool ds_differ_by_symmetry(const struct problem *problem, const struct hypothesis *leader,
                           const struct pose *other) {
    if (!ds_shows_symmetry(problem))
        return false;
    struct arena_mark mark = problem->runtime->scratch->top;
    struct problem itself = ds_problem_on_itself(problem);
    struct batch points = points_of(problem);
    struct hypothesis h = settle(&itself, leader, other, &points);
    struct pose identity = ds_pose_identity(), motion = pose_between(&leader->pose, other);
    double gap = ds_problem_gap(&itself, &motion, &identity);
    struct widths widths = leader->widths;
    widths.distance =
        MAX(MIN(widths.distance, MAX_WIDTH * itself.scale), 3 * problem->surface->noise);
    size_t allowed = model_is_mesh(problem->model) && !problem->painted
                         ? 0
                         : (size_t)(CLOUD_OUTLIERS * (double)points.cloud.count);
    bool symmetric = ds_problem_gap(&itself, &h.pose, &identity) > gap / 2 &&
                     misfits_of(&itself, &h, widths, EVEN_POINTS / 2) <= allowed &&
                     misfits_of(&itself, &h, widths, SIZE_MAX) <= allowed;
    ds_arena_rewind(problem->runtime->scratch, mark);
    return symmetric;
}
