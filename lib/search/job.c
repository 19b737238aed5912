#include "search/job.h"

// The tolerance is this many standard deviations of the noise...
static const double TOLERANCE_SIGMAS = 3.5;
// ...within these bounds, in scales. Depth cameras warp by 2% of a small object, which no local
// measure of noise shows; and past the upper bound anything fits anything.
static const double MIN_TOLERANCE = 0.03, MAX_TOLERANCE = 0.12;

struct side *ds_side_open(struct job *job, bool reversed, const struct cloud *cloud, size_t limit,
                          enum strays strays) {
    struct side *side = ARENA_NEW(job->runtime->scratch, struct side, 1);
    side->job = job;
    side->runtime = job->runtime;
    side->reversed = reversed;
    side->colored = job->params->use_color;
    side->model = reversed ? &job->source : job->target;
    ds_probe_draw(&side->probe, cloud, limit, strays, job->runtime);
    side->scale = MIN(side->probe.radius, side->model->ball.radius);
    side->surface = ds_model_surface(side->model, side->scale, job->runtime);
    if (cloud->normals) // samples of a mesh: what looks like noise in so few of them is shape
        side->probe.surface.noise = 0;
    side->region = reversed ? ds_region_unbounded() : job->region;
    side->region.source_pivot = vec_sub(side->region.source_pivot, side->probe.center);
    double noise = sqrt(square(side->probe.surface.noise) + square(side->surface->noise));
    side->tolerance =
        clamp(TOLERANCE_SIGMAS * noise, MIN_TOLERANCE * side->scale, MAX_TOLERANCE * side->scale);
    return side;
}

struct side *ds_side_open_near(struct job *job, const struct pose *pose, double scale,
                               double margin) {
    enum { POINTS = 1024 };
    struct box box = box_grown(ds_model_surface(job->target, scale, job->runtime)->box, margin);
    struct cloud near =
        ds_cloud_crop(&job->source.cloud, pose, box, job->runtime->scratch, job->runtime->pool);
    return ds_side_open(job, false, near.count >= 3 ? &near : &job->source.cloud, POINTS,
                        KEEP_STRAYS);
}

struct pose ds_side_to_job(const struct side *side, const struct pose *pose) {
    struct pose whole = ds_pose_mapping(pose->rotation, side->probe.center, pose->shift);
    return side->reversed ? ds_pose_inverse(&whole) : whole;
}

struct pose ds_side_from_job(const struct side *side, const struct pose *pose) {
    struct pose whole = side->reversed ? ds_pose_inverse(pose) : *pose;
    return (struct pose){whole.rotation, pose_apply(&whole, side->probe.center)};
}

bool ds_side_confine(const struct side *side, struct pose *pose) {
    if (!region_is_bounded(&side->job->region))
        return false;
    if (!side->reversed)
        return ds_region_confine(&side->region, pose);
    // The match is where the probe lies, so that is the point to keep in place.
    struct pose forward = ds_pose_inverse(pose);
    struct region about_match = side->job->region;
    about_match.source_pivot = vec_sub(about_match.source_pivot, pose->shift);
    forward.shift = side->probe.center;
    if (!ds_region_confine(&about_match, &forward))
        return false;
    forward = ds_pose_mapping(forward.rotation, pose->shift, forward.shift);
    *pose = ds_side_from_job(side, &forward);
    return true;
}
