#include "search/search.h"

#include "search/answer.h"
#include "search/exhaustive.h"
#include "search/refine.h"
#include "support/watch.h"

enum { LATTICE_REFINE_STEPS = 30 };
static const double REACH_MARGIN = 0.05; // of the target's radius: room for noise

static struct region region_of(const struct request *request) {
    const dses_params *params = request->params;
    const struct model *source = request->source, *target = request->target;
    double unit = target->frame.unit;
    // Both clouds have their own origin; `offset` leads from the source's, as placed, to the
    // target's.
    struct vec placed = pose_apply(&request->initial, source->frame.origin);
    struct vec offset = vec_scale(vec_sub(target->frame.origin, placed), 1 / unit);
    struct vec pivot = source->ball.radius <= target->ball.radius
                           ? vec_sub(source->ball.center, offset)
                           : target->ball.center;
    for (int axis = 0; axis < 3; axis++)
        if (!isnan(params->pivot[axis]))
            pivot.v[axis] = (params->pivot[axis] - target->frame.origin.v[axis]) / unit;
    return ds_region_make(params->rotation_range, params->translation_range, unit,
                          vec_add(pivot, offset), pivot);
}

// Within about 20 degrees an axis, and the target's radius.
static bool is_tight(const struct region *region, double radius) {
    const double max_chord = 0.7;
    return ds_region_chord(region) < max_chord &&
           MAX(MAX(region->range[3], region->range[4]), region->range[5]) < radius;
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
    double swing = chord > 0 ? chord * radius : 0; // no turn, no swing, however far the shift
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

// Sets aside the source points that are out of reach. Returns whether enough are left.
static bool crop_source(struct job *job, struct ball ball, const struct surface *target) {
    struct arena *scratch = job->runtime->scratch;
    struct cloud cloud = job->whole_source;
    if (job->region.shift_bounded) {
        struct pose initial = ds_region_center(&job->region);
        double margin = REACH_MARGIN * job->target->ball.radius;
        cloud = ds_cloud_crop(&cloud, &initial, reachable_box(&job->region, target->box, margin),
                              scratch, job->runtime->pool);
    }
    bool enough = cloud.count >= 3;
    if (enough && cloud.count < job->whole_source.count) {
        struct ball cropped = ds_cloud_ball(&cloud, scratch);
        enough = cropped.radius > 0;
        ball = enough ? cropped : ball;
    }
    ds_model_wrap(&job->source, enough ? cloud : job->whole_source, ball, job->source.keep);
    return enough;
}

// The lattice pose is the answer. The cascade only runs to find its rivals, for the verdict.
static bool run_exhaustive(struct job *job, const struct surface *target, struct answer *answer) {
    struct lattice lattice;
    if (!ds_lattice_plan(job, target, &lattice))
        return false;
    answer->scoring = (struct scoring){job, target, lattice.loss, lattice.loss.truncation};
    struct pose found;
    struct arena_mark mark = job->runtime->scratch->top;
    if (!ds_exhaustive(&answer->scoring, &lattice, &found))
        return false;
    ds_arena_rewind(job->runtime->scratch, mark);
    answer->pose = found;
    answer->keeps_pose = true;
    if (ds_sizes_incomparable(job))
        return true;
    struct finals *finals = &answer->finding.finals;
    if (!watch_stopped(job->runtime->watch) && !ds_cascade(job, &found, &answer->finding))
        return false;
    if (!finals->side)
        finals->side = ds_cascade_first_side(job);
    struct pose start = ds_side_from_job(finals->side, &found);
    struct fit fit = ds_fit_start(finals->side, &start);
    fit.cut =
        MAX(fit.cut, MIN(lattice.translation_step + lattice.rotation_step * finals->side->scale,
                         finals->side->scale / 3));
    ds_refine(finals->side, &fit, SIZE_MAX, LATTICE_REFINE_STEPS);
    ds_finding_impose(&answer->finding, fit);
    struct pose refined = ds_side_to_job(finals->side, &fit.pose);
    if (job->params->refine) {
        answer->keeps_pose =
            ds_loss_is_named(job->params) && ds_score(&answer->scoring, &found, true).loss <
                                                 ds_score(&answer->scoring, &refined, true).loss;
    }
    return true;
}

bool ds_search(const struct request *request, dses_result *result) {
    const struct runtime *runtime = request->runtime;
    const struct model *source = request->source;
    double scale = MIN(source->ball.radius, request->target->ball.radius);
    bool cascade = request->params->method == DSES_METHOD_CASCADE;
    struct job job = {.runtime = runtime,
                      .engines = request->engines,
                      .params = request->params,
                      .target = request->target,
                      .region = region_of(request),
                      .whole_source =
                          ds_model_points(source, scale, runtime->scratch, runtime->pool),
                      .size_ratio = source->ball.radius / request->target->ball.radius,
                      .refine = request->params->refine || !cascade,
                      .pose_count = (size_t)result->pose_capacity};
    job.guided = is_tight(&job.region, job.target->ball.radius);
    ds_model_wrap(&job.source, job.whole_source, source->ball, source->keep);
    // Sampling a mesh for a source a thousand times too small would be slow, and of no use.
    bool hopeless = !job.region.shift_bounded && ds_sizes_incomparable(&job);
    const struct surface *target =
        ds_model_surface(job.target, hopeless ? job.target->ball.radius : scale, runtime);
    bool searchable = crop_source(&job, source->ball, target) && !ds_sizes_incomparable(&job);

    struct answer answer = {.pose = ds_region_center(&job.region), .keeps_pose = !searchable};
    answer.scoring = (struct scoring){.job = &job, .target = target};
    if (!cascade && !run_exhaustive(&job, target, &answer))
        return false;
    if (cascade && searchable && !ds_cascade(&job, NULL, &answer.finding))
        return false;
    ds_answer_report(&job, &answer, &source->frame, result);
    return true;
}
