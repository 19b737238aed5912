#include "search/register.h"

#include "search/exhaustive.h"
#include "search/mirror.h"
#include "search/register_image.h"
#include "search/report.h"
#include "search/units.h"
#include "support/units.h"
#include "support/watch.h"

static const double REACH_MARGIN = 0.05; // of the target's radius: room for noise
static const double TIGHT_CHORD = 0.7;   // about 20 degrees an axis
// Few scans show less of their model than this ratio of sizes, or more around it.
static const double SUSPECT_SIZE_RATIO = 6;

// In the target's radii. A double holds a pose about a pivot this far to 1e-7 of them; and at the
// second distance, a pose to a tenth.
static const double FARTHEST = 1e9, FARTHEST_START = 1e15;

// The source's frame, once it has been converted to the target's unit.
static struct frame converted_frame(const struct request *request) {
    struct frame frame = request->source->frame;
    frame.origin = vec_scale(
        frame.origin, unit_ratio(request->params->source_unit, request->params->target_unit));
    frame.unit = request->target->frame.unit;
    return frame;
}

// Whether the pivot changes which poses are searched. In a region it does only if both the rotation
// and the translation are limited; but a lattice with given steps is laid about it.
static bool pivot_matters(const dses_params *params, const struct region *region) {
    bool laid_about_it = params->method != DSES_METHOD_CASCADE && !isnan(params->translation_step);
    return region_rotation_axes(region) && (region->translation_bounded || laid_about_it);
}

static bool import_region(const struct request *request, struct region *region) {
    const dses_params *params = request->params;
    const struct model *source = request->source, *target = request->target;
    double unit = target->frame.unit;
    // Both clouds have their own origin; `offset` leads from the source's, as placed, to the
    // target's.
    struct vec placed = pose_apply(&request->initial, converted_frame(request).origin);
    struct vec offset = vec_scale(vec_sub(target->frame.origin, placed), 1 / unit);
    struct vec usual = source->ball.radius <= target->ball.radius
                           ? vec_sub(source->ball.center, offset)
                           : target->ball.center,
               pivot = usual;
    *region = ds_region_make(params->rotation_range, params->translation_range, unit, usual, usual);
    for (int axis = 0; axis < 3; axis++)
        if (!isnan(params->pivot[axis]) && pivot_matters(params, region))
            pivot.v[axis] = (params->pivot[axis] - target->frame.origin.v[axis]) / unit;
    region->source_pivot = vec_add(pivot, offset);
    region->target_pivot = pivot;
    region->lever = vec_length(vec_sub(pivot, usual));
    if (!(region->lever < FARTHEST))
        return fail(request->runtime->failure, DSES_ERROR_ARGUMENT,
                    "pivot is %.3g of the target's radii from the clouds; it must be within %g",
                    region->lever, FARTHEST);
    return vec_length(offset) < FARTHEST_START ||
           fail(request->runtime->failure, DSES_ERROR_ARGUMENT,
                "the initial pose leaves the source %.3g of the target's radii from it; it must be "
                "within %g",
                vec_length(offset), FARTHEST_START);
}

static struct viewpoint viewpoint_in(const struct frame *frame, const double *at) {
    if (!at)
        return (struct viewpoint){.known = false};
    struct vec local = vec_sub((struct vec){{at[0], at[1], at[2]}}, frame->origin);
    return (struct viewpoint){true, vec_scale(rotate(&frame->rotation, local), 1 / frame->unit)};
}

// A length that is as large as the target leaves no shape to fit.
static bool import_length(const struct request *request, double given, const char *name,
                          double *length) {
    double unit = request->target->frame.unit, diameter = 2 * request->target->ball.radius * unit;
    *length = isnan(given) ? 0 : given / unit;
    return !(fabs(given) >= diameter) ||
           fail(request->runtime->failure, DSES_ERROR_ARGUMENT,
                "%s is %g; it must be less than the target's diameter, which is about %.3g", name,
                given, diameter);
}

static bool import_priors(const struct request *request, struct priors *priors) {
    const dses_params *params = request->params;
    *priors = (struct priors){
        .source_viewpoint = viewpoint_in(&request->source->frame, params->viewpoint),
        .target_viewpoint = viewpoint_in(&request->target->frame, params->target_viewpoint),
        .colored = params->use_color};
    return import_region(request, &priors->region) &&
           import_length(request, params->tolerance, "tolerance", &priors->tolerance) &&
           import_length(request, params->offset, "offset", &priors->offset);
}

static bool is_tight(const struct region *region, double radius) {
    return ds_region_chord(region) < TIGHT_CHORD &&
           MAX(MAX(region->range[3], region->range[4]), region->range[5]) +
                   ds_region_swing(region) <
               radius;
}

// Holds every source point, under the initial pose, that some pose of the region puts on the
// target.
static struct box reachable_box(const struct region *region, struct box target, double margin) {
    struct vec corner;
    for (int axis = 0; axis < 3; axis++) {
        double pivot = region->target_pivot.v[axis], range = region->range[3 + axis];
        corner.v[axis] = MAX(pivot - target.low.v[axis], target.high.v[axis] - pivot) + range;
    }
    double chord = ds_region_chord(region), radius = vec_length(corner);
    double swing = chord > 0 ? chord * radius : 0; // avoids 0 times an infinite range
    struct box box;
    for (int axis = 0; axis < 3; axis++) {
        double pivot = region->target_pivot.v[axis], slack = region->range[3 + axis] + swing;
        box.low.v[axis] =
            (float)MAX(MAX(target.low.v[axis] - slack, pivot - radius) - margin, -FAR_AWAY);
        box.high.v[axis] =
            (float)MIN(MIN(target.high.v[axis] + slack, pivot + radius) + margin, FAR_AWAY);
    }
    return box;
}

// Sets aside the source points that are out of reach, and orders the rest. Returns whether enough
// are left.
static bool crop_source(struct job *job, struct box target) {
    const struct runtime *runtime = job->runtime;
    const struct region *region = &job->priors.region;
    struct pose initial = ds_region_center(region);
    double margin = REACH_MARGIN * job->target->ball.radius + fabs(job->priors.offset);
    struct cloud cloud =
        !region->translation_bounded
            ? job->whole_source
            : ds_cloud_crop(&job->whole_source, &initial, reachable_box(region, target, margin),
                            runtime->scratch, runtime->pool);
    job->source->interruptible = true;
    bool cropped = cloud.count < job->whole_source.count;
    bool in_reach =
        !cropped || (cloud.count >= 3 && ds_cloud_ball(&cloud, runtime->scratch).radius > 0);
    if (cropped && in_reach) {
        ds_job_narrow(job, cloud, job->source->ball);
        job->setting.scene = true;
    }
    ds_model_order(job->source, runtime);
    return in_reach;
}

// What a registration has found so far. It outlives a stop that interrupts the indexing of the
// source.
struct progress {
    const struct request *request;
    struct job job;
    struct cloud_search clouds;
    struct answer answer;
};

static bool search_clouds(struct progress *p, const struct pose *seed) {
    p->clouds = ds_cloud_search(&p->job, seed);
    bool working = ds_run_plan(&(struct search){p->job.runtime, &p->clouds, NULL});
    p->answer.finding = ds_best_attempt(&p->clouds)->finding;
    return working;
}

// The lattice pose is the answer. The plan only runs to find its rivals, for the verdict.
static bool run_exhaustive(struct progress *p) {
    const struct job *job = &p->job;
    struct answer *answer = &p->answer;
    double scale = MIN(job->source->ball.radius, job->target->ball.radius);
    bool hopeless = ds_sizes_incomparable(job);
    struct lattice lattice;
    if (!ds_lattice_plan(
            job,
            ds_model_surface(job->target, hopeless ? INFINITY : FINE_SPACING * scale, job->runtime),
            &lattice))
        return false;
    answer->scoring.loss = lattice.loss;
    answer->scoring.inlier_distance = lattice.loss.truncation;
    struct arena_mark mark = job->runtime->scratch->top;
    if (!ds_exhaustive(job, &answer->scoring, &lattice, &answer->pose))
        return false;
    ds_arena_rewind(job->runtime->scratch, mark);
    answer->keeps_pose = true;
    if (hopeless)
        return true;
    if (!watch_stopped(job->runtime->watch) && !search_clouds(p, &answer->pose))
        return false;
    struct ranking *rivals = answer->finding.searched.ranking;
    if (rivals && lattice.too_coarse) {
        answer->keeps_pose = false;
        return true;
    }
    const struct problem *problem =
        rivals ? rivals->problem : ds_close_problem(job, job_source_points(job));
    struct pose start = ds_problem_import(problem, &answer->pose);
    struct ranking *own = ds_ranking_from(
        problem, &start, lattice.translation_step + lattice.rotation_step * problem->radius);
    if (rivals)
        ds_ranking_impose(rivals, &own->leader.pose);
    answer->finding = ds_finding(job, rivals ? rivals : own);
    struct pose refined = ds_problem_export(problem, &own->leader.pose);
    if (job->params->refine)
        answer->keeps_pose =
            ds_loss_is_named(job->params) && ds_score(&answer->scoring, &answer->pose, true).loss <
                                                 ds_score(&answer->scoring, &refined, true).loss;
    return true;
}

// Sizes that are far apart make the search slow, so other units are tried first; otherwise, last.
static bool run_on_clouds(struct progress *p, bool in_reach) {
    const struct job *job = &p->job;
    struct finding *finding = &p->answer.finding;
    bool unnamed =
        job->params->source_unit == DSES_UNIT_NONE && !job->priors.region.translation_bounded;
    bool suspect = MAX(job->size_ratio, 1 / job->size_ratio) > SUSPECT_SIZE_RATIO;
    if (unnamed && suspect && !ds_try_units(job, &finding->unit_hint))
        return false;
    p->answer.keeps_pose = finding->unit_hint || !in_reach || ds_sizes_incomparable(job);
    if (p->answer.keeps_pose)
        return true;
    if (!search_clouds(p, NULL) || !ds_try_mirror(ds_best_attempt(&p->clouds)->job, finding))
        return false;
    bool plausible = finding->source == FROM_POINTS ? finding->close_up.evidence.match >= PLAUSIBLE
                                                    : finding->trust.plausible;
    return !unnamed || suspect || plausible || finding->mirrored ||
           watch_stopped(job->runtime->watch) || ds_try_units(job, &finding->unit_hint);
}

// The image's result is taken, unless the points of a patch prove a pose without a prior.
static bool run_on_image(struct progress *p) {
    const struct job *job = &p->job;
    struct image_request request = ds_image_request(job, p->request->scene);
    struct image_search image = {.request = &request};
    p->clouds = ds_cloud_search(job, NULL);
    if (!ds_run_plan(&(struct search){job->runtime, &p->clouds, &image}))
        return false;
    struct finding *finding = &p->answer.finding;
    *finding = ds_best_attempt(&p->clouds)->finding;
    bool proven = !job->setting.guided && finding->close_up.evidence.match >= CERTAIN;
    if (!proven && image.detection_count)
        *finding = ds_finding_in_image(job, ds_verify_detections(&image, 1));
    p->answer.keeps_pose = !finding->searched.ranking;
    return true;
}

static void run_search(void *argument) {
    struct progress *p = argument;
    bool in_reach = crop_source(&p->job, ds_model_box(p->job.target, p->job.runtime));
    if (p->job.params->method != DSES_METHOD_CASCADE)
        run_exhaustive(p);
    else if (in_reach && ds_uses_image(&p->job, p->request->scene))
        run_on_image(p);
    else
        run_on_clouds(p, in_reach);
}

bool ds_open_job(const struct request *request, size_t pose_count, struct job *job) {
    const struct runtime *runtime = request->runtime;
    struct model *source = request->source, *target = request->target;
    double radius = MIN(source->ball.radius, target->ball.radius);
    *job = (struct job){
        .runtime = runtime,
        .engines = request->engines,
        .params = request->params,
        .target = target,
        .whole_source =
            ds_model_points(source, FINE_SPACING * radius, runtime->scratch, runtime->pool),
        .source = source,
        .source_frame = converted_frame(request),
        .thinning = request->thinning,
        .size_ratio = source->ball.radius / target->ball.radius,
        .refine = request->params->refine || request->params->method != DSES_METHOD_CASCADE,
        .pose_count = pose_count};
    if (!import_priors(request, &job->priors))
        return false;
    bool tight = is_tight(&job->priors.region, target->ball.radius);
    job->setting = (struct setting){.scene = job->size_ratio > SCENE_RATIO, .guided = tight};
    job->close_up_below = job->size_ratio > SCENE_RATIO && !tight ? MOSTLY : 0;
    return true;
}

bool ds_register(const struct request *request, dses_result *result) {
    const struct runtime *runtime = request->runtime;
    struct progress p = {.request = request};
    if (!ds_open_job(request, (size_t)result->pose_capacity, &p.job))
        return false;
    const struct tree *target = ds_model_tree(request->target, runtime);
    p.answer.pose = ds_region_center(&p.job.priors.region);
    p.answer.scoring = (struct scoring){.runtime = runtime,
                                        .source = p.job.whole_source,
                                        .target = target,
                                        .box = ds_tree_box(target)};
    if (!ds_arena_guard(runtime->scratch, request->source->cache.keep, run_search, &p)) {
        if (!watch_stopped(runtime->watch))
            ds_arena_fail(runtime->scratch);
        runtime->pool->interrupt = NULL; // it was indexing the source: what was found before stands
        if (!p.answer.finding.searched.ranking)
            p.answer.finding = ds_best_attempt(&p.clouds)->finding;
        p.answer.keeps_pose |= !p.answer.finding.searched.ranking;
    }
    if (runtime->failure->status != DSES_OK)
        return false;
    request->source->interruptible = p.job.source->interruptible = false;
    ds_report(&p.job, &p.answer, result);
    return true;
}
