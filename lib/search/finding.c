#include "search/finding.h"

#include "geometry/ordering.h"
#include "judge/symptoms.h"
#include "match/loss.h"
#include "model/queries.h"

static const struct level CLOSE_LEVEL = {.cell = SAMPLES_PER_CELL * 2 * FINE_SPACING,
                                         .sample = 1024};

// Fitted to generated plates. With less of the scan near the model, a finer search may do better: a
// plate seen from below puts four fifths of a scan on its other face.
static const double COMPLETE_SHARE = 0.95;
// In radii: a depth camera's noise is more, and has misfits of its own.
static const double FINE_NOISE = 0.004;

bool ds_is_complete(const struct finding *finding) {
    const struct evidence *e = &finding->searched.evidence;
    const struct ranking *r = finding->searched.ranking;
    double match = finding->close_up.evidence.match;
    bool fine = r->leader.sigma < FINE_NOISE * r->problem->radius;
    return e->near >= COMPLETE_SHARE &&
           (fine ? match >= LIKELY && ds_is_clean(r->problem, e->patches)
                 : match >= PLAUSIBLE && e->in_threshold >= square(COMPLETE_SHARE));
}

struct problem *ds_close_problem(const struct job *job, struct cloud points) {
    return ds_job_problem(job, false, points, &CLOSE_LEVEL, KEEP_STRAYS);
}

// The source's points that a pose puts within `reach` of the target's box.
static struct cloud source_around(const struct job *job, const struct pose *pose, double reach) {
    const struct runtime *runtime = job->runtime;
    struct cloud near = ds_cloud_crop(&job->whole_source, pose,
                                      box_grown(ds_model_box(job->target, runtime), reach),
                                      runtime->scratch, runtime->pool);
    if (job->source->cloud.points != job->whole_source.points) // or else they are in order already
        ds_cloud_order(&near, job->source->ball, runtime->scratch, runtime->pool);
    return near;
}

// A scan is fitted to its model more exactly than a model to the scene around the scan. And the
// model's hidden faces, just behind what the scene shows of it, would pass for near misses.
static struct ranking *close_up(const struct job *job, const struct problem *found_in,
                                const struct pose *found) {
    struct pose pose = ds_problem_export(found_in, found);
    struct cloud near = source_around(job, &pose, 2 * found_in->threshold);
    struct problem *problem =
        ds_close_problem(job, near.count >= 3 ? near : job_source_points(job));
    problem->threshold = MIN(problem->threshold, found_in->threshold);
    pose = ds_problem_import(problem, &pose);
    bool may_move = job->params->refine && !ds_loss_is_named(job->params);
    return ds_ranking_at(problem, &pose, may_move);
}

static bool needs_close_up(const struct job *job, const struct problem *problem,
                           const struct evidence *evidence) {
    if (!job_fits_source(job, problem))
        return evidence->in_threshold < MOSTLY || model_is_mesh(job->target);
    return evidence->in_threshold < job->close_up_below;
}

struct finding ds_finding(const struct job *job, struct ranking *ranking) {
    ds_ranking_settle(ranking, false);
    struct judgement searched = {ranking, ds_evidence(ranking, job->setting)};
    struct finding finding = {.searched = searched, .close_up = searched};
    if (needs_close_up(job, ranking->problem, &searched.evidence)) {
        struct ranking *near = close_up(job, ranking->problem, &ranking->leader.pose);
        finding.close_up = (struct judgement){near, ds_evidence(near, job->setting)};
    }
    return finding;
}

struct pose ds_finding_refine(const struct job *job, const struct finding *finding,
                              const struct pose *pose) {
    const struct problem *problem = finding->searched.ranking->problem;
    struct arena_mark mark = job->runtime->scratch->top;
    const struct ranking *r = ds_ranking_at(problem, pose, job->refine);
    if (finding->close_up.ranking != finding->searched.ranking)
        r = close_up(job, problem, &r->leader.pose);
    struct pose refined = ds_problem_export(r->problem, &r->leader.pose);
    ds_arena_rewind(job->runtime->scratch, mark);
    return refined;
}

// A sample of the source's points that the pose puts on the target.
static struct cloud own_points(const struct job *job, const struct pose *pose, float reach) {
    const struct runtime *runtime = job->runtime;
    struct cloud near = source_around(job, pose, reach);
    size_t drawn;
    struct cloud sample = ds_cloud_sample(&near, 2 * CLOSE_LEVEL.sample, runtime->scratch, &drawn),
                 own = sample;
    struct point *moved = ARENA_NEW(runtime->scratch, struct point, sample.count);
    float *distances = ARENA_NEW(runtime->scratch, float, sample.count);
    struct pose32 narrow = ds_pose_narrowed(pose);
    for (size_t i = 0; i < sample.count; i++)
        moved[i] = pose32_apply(&narrow, sample.points[i]);
    ds_distances(&(struct distance_query){ds_model_tree(job->target, runtime), moved, NULL,
                                          sample.count, 2, reach},
                 runtime, distances);
    own.count = 0;
    for (size_t i = 0; i < sample.count; i++)
        if (distances[i] < reach)
            cloud_append(&own, &sample, i);
    return own.count >= 3 ? own : job_source_points(job);
}

struct finding ds_finding_of_part(const struct job *job, const struct pose *poses, size_t count,
                                  double reach) {
    struct problem *problem = ds_close_problem(job, own_points(job, poses, (float)reach));
    problem->scan.weight = 0; // a sample of a sample
    struct pose start = ds_problem_import(problem, poses);
    struct ranking *r = ds_ranking_at(problem, &start, job->refine);
    if (ds_problem_gap(problem, &start, &r->leader.pose) > DISTINCT)
        r = ds_ranking_at(problem, &start, false);
    struct judgement judgement = {r, ds_evidence(r, job->setting)};
    return (struct finding){.searched = judgement,
                            .close_up = judgement,
                            .others = poses + 1,
                            .other_count = count - 1};
}
