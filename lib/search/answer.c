#include "search/answer.h"

#include "search/refine.h"
#include "search/verdict.h"
#include "support/watch.h"

enum { VIEW_STEPS = 10 };
// A probe that lies on its model by this share is the scan, with little clutter to dilute it.
static const double MOSTLY = 0.75;
static const double FALLBACK_INLIER_DISTANCE = 0.03; // of the target's radius, with no fit to go by

// A scan is fitted to its model more exactly than a model to the scene around the scan, so a pose
// that was found in a scene gets its last steps from the source's points near it.
static struct view view_of(struct job *job, struct finals *finals, size_t index, bool may_move) {
    const struct side *found_by = finals->side;
    struct fit *found = &finals->fits[index];
    bool mostly_matched = ds_fit_share(found, found_by->tolerance) >= MOSTLY;
    if (!found_by->reversed && (mostly_matched || !may_move || job->size_ratio < SCENE_RATIO))
        return (struct view){found_by, found, finals->slack};
    struct arena *scratch = job->runtime->scratch;
    struct pose pose = ds_side_to_job(found_by, &found->pose);
    struct side *side = ds_side_open_near(job, &pose, found_by->scale, found_by->tolerance);
    struct fit *fit = ARENA_NEW(scratch, struct fit, 1);
    pose = ds_side_from_job(side, &pose);
    *fit = ds_fit_start(side, &pose);
    fit->cut = MIN(found->cut, found_by->tolerance);
    fit->sigma = found->sigma;
    fit->twin_share = found->twin_share;
    may_move &= !mostly_matched;
    ds_refine(side, fit, SIZE_MAX, may_move ? VIEW_STEPS : 0);
    return (struct view){side, fit, ds_slack(side, fit)};
}

static void complete_scoring(struct scoring *scoring, const struct side *side) {
    const struct job *job = scoring->job;
    double gaps = scoring->target->patches ? DISC_RADIUS * scoring->target->spacing : 0;
    double automatic = FALLBACK_INLIER_DISTANCE * job->target->ball.radius;
    if (side)
        automatic = sqrt(square(side->tolerance) + square(MIN(gaps, side->scale / 4)));
    if (scoring->loss.kind == DSES_LOSS_AUTO)
        scoring->loss = ds_loss_resolve(job, automatic);
    scoring->inlier_distance =
        isfinite(scoring->loss.truncation) ? scoring->loss.truncation : (float)automatic;
}

static void rank_by_named_loss(struct answer *answer) {
    const struct finals *finals = &answer->finding.finals;
    size_t best = 0;
    double least = INFINITY;
    for (size_t i = 0; i < finals->count && finals->count > 1; i++) {
        if (watch_stopped(finals->side->runtime->watch))
            break;
        struct pose pose = ds_side_to_job(finals->side, &finals->fits[i].pose);
        double loss = ds_score(&answer->scoring, &pose, true).loss;
        best = loss < least ? i : best;
        least = MIN(loss, least);
    }
    if (best > 0)
        ds_finding_impose(&answer->finding, finals->fits[best]);
}

static bool wants_exact(const struct job *job) {
    return ds_loss_is_named(job->params) || job->params->method != DSES_METHOD_CASCADE;
}

// Returns the pose in the job's coordinates, and its score.
static struct pose settle(const struct answer *answer, const struct view *view,
                          struct score *score) {
    const struct job *job = answer->scoring.job;
    struct pose pose = ds_side_to_job(view->side, &view->fit->pose);
    ds_region_confine(&job->region, &pose);
    if (!wants_exact(job) && view->side->probe.weight > 0)
        *score = ds_score_contacts(&answer->scoring, view->side, view->fit);
    else
        *score = ds_score(&answer->scoring, &pose, wants_exact(job));
    return pose;
}

// Inserts a pose after the first, in order of loss.
static void list_pose(const struct scoring *scoring, const struct frame *source,
                      const struct pose *pose, double loss, dses_result *result) {
    const struct frame *target = &scoring->job->target->frame;
    loss *= scoring->loss.kind == DSES_LOSS_SUM ? target->unit : 1;
    size_t at = (size_t)result->pose_count++;
    for (; at > 1 && result->pose_losses[at - 1] > loss; at--) {
        result->pose_losses[at] = result->pose_losses[at - 1];
        memcpy(&result->poses[16 * at], &result->poses[16 * (at - 1)], sizeof result->transform);
    }
    struct pose outer =
        ds_pose_mapping(ds_rotation_product(&pose->rotation, &source->rotation), source->origin,
                        vec_add(target->origin, vec_scale(pose->shift, target->unit)));
    ds_pose_to_matrix(&outer, &result->poses[16 * at]);
    result->pose_losses[at] = loss;
}

static void report_best(const struct answer *answer, const struct frame *source, struct score score,
                        dses_result *result) {
    const struct job *job = answer->scoring.job;
    double unit = job->target->frame.unit;
    list_pose(&answer->scoring, source, &answer->pose, score.loss, result);
    memcpy(result->transform, result->poses, sizeof result->transform);
    result->loss = result->pose_losses[0];
    result->inlier_fraction = MIN(score.inliers / (double)job->whole_source.count, 1);
    result->rmse = score.inliers > 0 ? unit * sqrt(score.inlier_squares / score.inliers) : 0;
    result->inlier_distance = isfinite(job->params->truncation)
                                  ? job->params->truncation
                                  : unit * answer->scoring.inlier_distance;
    result->on_edge = ds_region_on_edge(&job->region, &answer->pose);
}

void ds_answer_report(struct job *job, struct answer *answer, const struct frame *source_frame,
                      dses_result *result) {
    struct finals *finals = &answer->finding.finals;
    complete_scoring(&answer->scoring, finals->side);
    if (!finals->side) {
        report_best(answer, source_frame,
                    ds_score(&answer->scoring, &answer->pose, wants_exact(job)), result);
        ds_verdict_unsearched(job, result);
        return;
    }
    bool named = ds_loss_is_named(job->params), may_move = job->params->refine && !named;
    if (named && job->params->method == DSES_METHOD_CASCADE)
        rank_by_named_loss(answer);
    struct view view = view_of(job, finals, 0, may_move);
    struct score score;
    if (answer->keeps_pose)
        score = ds_score(&answer->scoring, &answer->pose, true);
    else
        answer->pose = settle(answer, &view, &score);
    report_best(answer, source_frame, score, result);
    bool measured = view.side == finals->side;
    result->coverage = measured ? answer->finding.evidence.coverage
                                : ds_coverage(view.side, &view.fit->pose, view.side->tolerance);
    for (size_t i = 1;
         i < MIN(finals->count, job->pose_count) && !watch_stopped(job->runtime->watch); i++) {
        struct view other = view_of(job, finals, i, may_move);
        struct pose pose = settle(answer, &other, &score);
        list_pose(&answer->scoring, source_frame, &pose, score.loss, result);
    }
    ds_verdict(job, &answer->finding, &view, result);
}
