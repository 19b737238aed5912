#include "search/job.h"

struct problem *ds_job_problem(const struct job *job, bool reversed, struct cloud cloud,
                               const struct level *level, enum strays strays) {
    struct problem_input input = {
        &job->priors,  reversed, reversed ? job->source : job->target, cloud,
        level->sample, strays,   level->cell / SAMPLES_PER_CELL};
    return ds_problem_open(&input, job->runtime);
}

struct pose ds_job_outer_pose(const struct job *job, const struct pose *pose) {
    const struct frame *source = &job->source_frame, *target = &job->target->frame;
    return ds_pose_mapping(ds_rotation_product(&pose->rotation, &source->rotation), source->origin,
                           vec_add(target->origin, vec_scale(pose->translation, target->unit)));
}

struct pose ds_job_to_scene(const struct job *job, const struct pose *pose) {
    struct pose outer = ds_job_outer_pose(job, pose);
    return ds_pose_inverse(&outer);
}

struct pose ds_job_from_scene(const struct job *job, const struct pose *model_to_scene) {
    const struct frame *source = &job->source_frame, *target = &job->target->frame;
    struct pose outer = ds_pose_inverse(model_to_scene);
    struct rotation back = ds_rotation_transposed(&source->rotation);
    return (struct pose){
        ds_rotation_product(&outer.rotation, &back),
        vec_scale(vec_sub(pose_apply(&outer, source->origin), target->origin), 1 / target->unit)};
}

struct job *ds_job_copy(const struct job *job) {
    return memcpy(ARENA_NEW(job->runtime->scratch, struct job, 1), job, sizeof *job);
}

bool ds_sizes_incomparable(const struct job *job) {
    // A smaller ratio is an ordinary patch. A radius of fewer spacings covers under 20 points.
    const double min_ratio = 8, min_spacings = 2.5;
    bool source_smaller = job->source->ball.radius < job->target->ball.radius;
    struct model *large = source_smaller ? job->target : job->source;
    double small = source_smaller ? job->source->ball.radius : job->target->ball.radius;
    return large->ball.radius > min_ratio * small &&
           small < min_spacings * ds_model_spacing(large, FINE_SPACING * small, job->runtime);
}

void ds_job_narrow(struct job *job, struct cloud cloud, struct ball ball) {
    struct arena *keep = job->source->cache.keep;
    job->source = ARENA_NEW(job->runtime->scratch, struct model, 1);
    ds_model_wrap(job->source, cloud, ball, keep);
    job->source->interruptible = true;
}

static struct vec stretched(struct vec p, struct vec factors) {
    return (struct vec){{p.v[0] * factors.v[0], p.v[1] * factors.v[1], p.v[2] * factors.v[2]}};
}

struct job ds_job_scaled(const struct job *job, struct vec factors) {
    struct job scaled = *job;
    struct cloud *cloud = &scaled.whole_source;
    cloud->points = ARENA_NEW(job->runtime->scratch, struct point, cloud->count);
    for (size_t i = 0; i < cloud->count; i++)
        cloud->points[i] = point_clamped(stretched(vec_of(job->whole_source.points[i]), factors));
    double factor = fabs(factors.v[0]);
    ds_job_narrow(&scaled, *cloud,
                  (struct ball){stretched(job->source->ball.center, factors),
                                job->source->ball.radius * factor});
    scaled.size_ratio *= factor;
    scaled.setting = (struct setting){.scene = scaled.size_ratio > SCENE_RATIO};
    scaled.priors.region = ds_region_unbounded();
    scaled.priors.source_viewpoint.at = stretched(job->priors.source_viewpoint.at, factors);
    scaled.close_up_below = 0;
    scaled.pose_count = 1;
    return scaled;
}
