#include "method/sighted.h"

#include "method/find.h"
#include "support/watch.h"

enum { SOUGHT_IN_REGION = 8 };        // copies: some may lie outside it
static const double OWN_REACH = 0.04; // in diameters: farther points are not of the copy

struct sighted {
    struct job *job;
    const struct frame *frame;
    dses_find_params params;
    struct find_request request;
};

static struct pose to_job(const struct sighted *s, const struct pose *model_to_scene) {
    const struct frame *target = &s->job->target->frame;
    struct pose outer = ds_pose_inverse(model_to_scene);
    struct rotation back = ds_rotation_transposed(&s->frame->rotation);
    return (struct pose){
        ds_rotation_product(&outer.rotation, &back),
        vec_scale(vec_sub(pose_apply(&outer, s->frame->origin), target->origin), 1 / target->unit)};
}

// How far apart two of the job's poses put the target, in its radii.
static double gap_between(const struct job *job, const struct pose *a, const struct pose *b) {
    struct pose motion = pose_between(a, b), identity = ds_pose_identity();
    struct pose32 moved = ds_pose_narrowed(&motion), still = ds_pose_narrowed(&identity);
    return sqrtf(pose32_gap2(&moved, &still, (float)job->target->ball.radius)) /
           job->target->ball.radius;
}

// Takes the most confident copy in the region as the answer, and the rest as its rivals.
static void answer_with(const struct sighted *s, const struct copies *copies,
                        struct answer *answer) {
    const struct job *job = s->job;
    struct pose *poses = ARENA_NEW(job->runtime->scratch, struct pose, copies->count);
    struct sighting *best = NULL;
    size_t count = 0;
    double others = 0;
    for (struct copy *copy = copies->items; copy < copies->items + copies->count; copy++) {
        struct pose pose = poses[count] = to_job(s, &copy->model_to_scene);
        if (ds_region_confine(&job->givens.region, &poses[count]) &&
            gap_between(job, &pose, &poses[count]) > DISTINCT)
            continue;
        others += best && copy->sighting.match >= BELIEVED;
        best = best ? best : &copy->sighting;
        count++;
    }
    if (!best)
        return;
    answer->finding = ds_finding_of_part(
        job, poses,
        OWN_REACH * ds_model_solid(job->target, job->runtime)->diameter + job->givens.tolerance);
    answer->finding.close_up.evidence.match = best->match;
    answer->finding.seen = (struct seen){
        SEEN_IN_IMAGE, best->symmetric, others, best->confidence / MAX(best->match, 1e-300),
        poses + 1,     count - 1,       false};
}

// The image's word on a pose that the points alone have found. It can refuse a pose, or vouch for
// one that clutter has made doubtful.
static bool judge_finding(const struct sighted *s, struct finding *finding) {
    const struct ranking *r = finding->close_up.ranking;
    bool certain = finding->close_up.evidence.match >= CERTAIN && s->job->size_ratio <= SCENE_RATIO;
    if (!r || certain || watch_stopped(s->job->runtime->watch))
        return true;
    struct pose inner = ds_problem_export(r->problem, &r->leader.pose);
    struct pose outer = ds_job_outer_pose(s->job, s->frame, &inner),
                model_to_scene = ds_pose_inverse(&outer);
    double seen, *match = &finding->close_up.evidence.match;
    if (!ds_find_at(&s->request, &model_to_scene, &seen))
        return false;
    *match = seen >= LIKELY ? MAX(seen, *match) : MIN(*match, sqrt(seen * *match));
    return true;
}

static bool search_points(const struct sighted *s, struct finding *finding) {
    return ds_cascade(s->job, NULL, finding) && judge_finding(s, finding);
}

// An outline that the frame cuts off, or that is hidden, leaves the image in doubt. But points that
// are all the target's can be certain without it.
static bool prefer_points(struct job *job, struct answer *answer) {
    struct finding finding = {0};
    if (job->setting.scene || watch_stopped(job->runtime->watch))
        return true;
    if (!ds_cascade(job, NULL, &finding))
        return false;
    if (finding.close_up.evidence.match >= CERTAIN)
        *answer = (struct answer){.finding = finding, .scoring = answer->scoring};
    return true;
}

bool ds_sighted(struct job *job, const dses_scene *scene, const struct frame *frame,
                struct answer *answer) {
    const dses_params *params = job->params;
    size_t count =
        MAX(job->pose_count, region_is_bounded(&job->givens.region) ? SOUGHT_IN_REGION : 2);
    struct sighted s = {job,
                        frame,
                        {.box = {-INFINITY, -INFINITY, -INFINITY, INFINITY, INFINITY, INFINITY},
                         .tolerance = params->tolerance,
                         .count = (int32_t)count,
                         .effort = params->effort,
                         .source_unit = params->source_unit,
                         .target_unit = params->target_unit},
                        {job->runtime, job->engines, scene, &s.params, &job->target, 1, count}};
    if (job->setting.guided)
        return search_points(&s, &answer->finding);
    struct copies copies;
    if (!ds_find(&s.request, &copies))
        return false;
    struct job whole = *job;
    job->setting.scene = true;
    answer_with(&s, &copies, answer);
    bool found = answer->finding.searched.ranking;
    if (!found && region_is_bounded(&job->givens.region)) {
        *job = whole;
        return search_points(&s, &answer->finding);
    }
    answer->keeps_pose = !found;
    return answer->finding.close_up.evidence.match >= CERTAIN || prefer_points(&whole, answer);
}
