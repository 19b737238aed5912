#include "match/overlap.h"

#include "match/weights.h"
#include "support/watch.h"

enum { MAX_POINTS = 1 << 15 }; // give each surfel's patch a few dozen

// From room scans: in the geometric mean of the two radii. It is 5 cm in a room.
static const double CELL = 0.035;
static const double MAX_FIELD_CELLS = 1 << 21;

// A share is never taken as less than so many points are of those counted, nor than the last.
static const float LEAST_POINTS = 2, LEAST_SHARE = 0.003f;

static const struct surface *surface_of(struct model *model, const struct runtime *runtime) {
    if (model->cloud.count <= MAX_POINTS)
        return ds_model_surface(model, INFINITY, runtime);
    size_t drawn;
    struct surface *surface = ARENA_NEW(runtime->scratch, struct surface, 1);
    *surface =
        ds_surface_build(ds_cloud_sample(&model->cloud, MAX_POINTS, runtime->scratch, &drawn),
                         model->ball.radius, 0, runtime->scratch, runtime);
    return surface;
}

struct overlap ds_overlap_open(struct model *source, struct model *target,
                               const struct priors *priors, const struct runtime *runtime) {
    const struct surface *surfaces[2] = {surface_of(source, runtime), surface_of(target, runtime)};
    const struct vec *eyes[2] = {&priors->source_viewpoint.at, &priors->target_viewpoint.at};
    struct overlap overlap = {
        .runtime = runtime,
        .region = &priors->region,
        .cell = MAX(CELL * sqrt(source->ball.radius * target->ball.radius), priors->tolerance),
        .sighted = priors->source_viewpoint.known && priors->target_viewpoint.known};
    for (int i = 0; i < 2; i++) {
        overlap.cell = MAX(overlap.cell, surfaces[i]->spacing / SURFEL_RADIUS);
        while (ds_field_cells(surfaces[i]->box, overlap.cell) > MAX_FIELD_CELLS)
            overlap.cell *= cbrt(2);
    }
    for (int i = 0; i < 2; i++)
        overlap.scans[i] =
            ds_oriented_scan(surfaces[i], overlap.sighted ? eyes[i] : NULL, overlap.cell, runtime);
    return overlap;
}

// Lays the points of one scan on the other, and then inverts the poses, ready for the other's.
static void lay_side(const struct overlap *overlap, int side, struct laying_job job,
                     struct laying *layings, size_t count) {
    const struct oriented_scan *own = &overlap->scans[side], *other = &overlap->scans[!side];
    job.field = &other->field;
    job.ranges = other->ranges;
    job.points = own->points;
    job.point_count = (uint32_t)MIN(job.point_count, own->count);
    overlap->runtime->kernels->lay(&job, layings, count);
    for (size_t i = 0; i < count; i++) {
        struct pose pose = ds_pose_widened(&layings[i].pose), inverse = ds_pose_inverse(&pose);
        layings[i].pose = ds_pose_narrowed(&inverse);
    }
}

static void align(const struct overlap *overlap, struct overlap_look look, struct laying *layings,
                  size_t count) {
    float shrink = powf(look.last_cut / look.first_cut, 1 / (2 * (float)look.steps - 1));
    struct laying_job job = {
        .point_count = look.points, .steps = look.steps, .cut = look.first_cut, .shrink = shrink};
    for (int side = 0; side < 2; side++, job.cut *= powf(shrink, (float)look.steps))
        lay_side(overlap, side, job, layings, count);
    for (size_t i = 0; i < count && region_is_bounded(overlap->region); i++) {
        struct pose pose = ds_pose_widened(&layings[i].pose);
        ds_region_confine(overlap->region, &pose);
        layings[i].pose = ds_pose_narrowed(&pose);
    }
}

// Each share counts by its logarithm, so no amount of wall on wall makes up for a contradiction, or
// for a lack of detail.
static void score(const struct overlap *overlap, uint32_t points, struct joint *joint) {
    const float *t = joint->tallies, least = MAX(LEAST_POINTS / (float)points, LEAST_SHARE);
    joint->terms[OF_BIAS] = 0;
    joint->terms[OF_DETAIL] = logf(t[DETAIL] + least);
    joint->terms[OF_SNUGNESS] = t[SNUG] / (t[AGREEING] + 4 * least);
    joint->terms[OF_ASTRAY] = logf(t[ASTRAY] + least);
    joint->terms[OF_TRESPASS] = logf(t[TRESPASSING] + least);
    joint->score =
        ds_logit(overlap->sighted ? &ds_overlap_weights : &ds_blind_overlap_weights, joint->terms);
}

struct looking {
    const struct overlap *overlap;
    struct overlap_look look;
    struct joint *joints;
    size_t count;
};

static void look_task(void *argument, size_t task, unsigned worker) {
    const struct looking *work = argument;
    struct joint *joints = work->joints + task * ALIGN_GROUP;
    size_t count = MIN(work->count - task * ALIGN_GROUP, ALIGN_GROUP);
    struct laying layings[ALIGN_GROUP];
    for (size_t i = 0; i < count; i++) {
        layings[i].pose = joints[i].pose;
        joints[i] = (struct joint){.pose = joints[i].pose, .score = -INFINITY};
    }
    if (task > 0 && ds_watch_poll(work->overlap->runtime->watch, worker))
        return;
    if (work->look.steps)
        align(work->overlap, work->look, layings, count);
    struct laying_job job = {.point_count = work->look.tallied, .cut = work->look.last_cut};
    for (int side = 0; side < 2; side++) {
        lay_side(work->overlap, side, job, layings, count);
        for (size_t i = 0; i < count; i++)
            for (int k = 0; k < OVERLAP_TALLIES; k++)
                joints[i].tallies[k] += layings[i].tallies[k] / 2;
    }
    for (size_t i = 0; i < count; i++) {
        joints[i].pose = layings[i].pose;
        score(work->overlap, work->look.tallied, &joints[i]);
    }
}

void ds_overlap_look(const struct overlap *overlap, struct overlap_look look, struct joint *joints,
                     size_t count) {
    struct looking work = {overlap, look, joints, count};
    ds_pool_run(overlap->runtime->pool, divide_up(count, ALIGN_GROUP), look_task, &work);
}
