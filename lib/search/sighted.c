#include "search/sighted.h"

#include "search/find.h"
#include "support/watch.h"

enum { SOUGHT_IN_REGION = 8 };        // instances: some may lie outside it
static const double OWN_REACH = 0.04; // in diameters: farther points are not of the instance
// The presence from which a second instance makes the answer ambiguous. A frame has many places to
// be wrong in.
static const double CLEARLY_PRESENT = 0.8;
static const double LITTLE_VISIBLE = 0.5;

struct sighted {
    struct job *job;
    const struct frame *frame;
};

static struct pose to_job(const struct sighted *s, const struct pose *model_to_scene) {
    const struct frame *target = &s->job->target->frame;
    struct pose outer = ds_pose_inverse(model_to_scene);
    struct rotation back = ds_rotation_transposed(&s->frame->rotation);
    return (struct pose){
        ds_rotation_product(&outer.rotation, &back),
        vec_scale(vec_sub(pose_apply(&outer, s->frame->origin), target->origin), 1 / target->unit)};
}

static struct pose from_job(const struct sighted *s, const struct pose *pose) {
    struct pose outer = ds_job_outer_pose(s->job, s->frame, pose);
    return ds_pose_inverse(&outer);
}

static bool confine(const void *argument, struct pose *model_to_scene) {
    const struct sighted *s = argument;
    struct pose pose = to_job(s, model_to_scene);
    if (!ds_region_confine(&s->job->priors.region, &pose))
        return false;
    *model_to_scene = from_job(s, &pose);
    return true;
}

// A part that departs from its model may have less confidence than a phantom.
static void put_present_first(struct found *found) {
    for (struct instance *own = found->instances; own < found->instances + found->count; own++) {
        if (own->presence >= LIKELY) {
            struct instance present = *own;
            memmove(found->instances + 1, found->instances,
                    (size_t)(own - found->instances) * sizeof *own);
            *found->instances = present;
            return;
        }
    }
}

// Takes the first instance as the answer, and the rest as its rivals.
static void answer_with(const struct sighted *s, const struct found *found, struct answer *answer) {
    const struct job *job = s->job;
    const struct instance *best = found->instances;
    struct pose *poses = ARENA_NEW(job->runtime->scratch, struct pose, found->count);
    double others = 0;
    for (size_t i = 0; i < found->count; i++) {
        poses[i] = to_job(s, &found->instances[i].model_to_scene);
        others += i > 0 && found->instances[i].presence >= CLEARLY_PRESENT;
    }
    struct job still = *job;
    still.refine = false;
    answer->finding = ds_finding_of_part(
        memcpy(ARENA_NEW(job->runtime->scratch, struct job, 1), &still, sizeof still), poses,
        OWN_REACH * ds_model_solid(job->target, job->runtime)->diameter + job->priors.tolerance);
    answer->finding.close_up.evidence.match = best->presence * best->identity;
    answer->finding.seen =
        (struct seen){SEEN_IN_IMAGE,    best->symmetric, others, best->share,    poses + 1,
                      found->count - 1, false,           false,  best->departure};
    answer->finding.close_up.evidence.misfit = answer->finding.close_up.evidence.patches =
        best->misfit;
}

// Under a tight prior, the candidates are the prior itself and what the points make of it.
static bool seed_from_points(const struct sighted *s, struct pose seeds[2],
                             struct finding *finding) {
    struct pose prior = ds_region_center(&s->job->priors.region);
    if (!ds_cascade(s->job, NULL, finding))
        return false;
    const struct ranking *r = finding->close_up.ranking;
    struct pose fitted = r ? ds_problem_export(r->problem, &r->leader.pose) : prior;
    seeds[0] = from_job(s, &fitted);
    seeds[1] = from_job(s, &prior);
    return true;
}

// An image cannot prove a model that is mostly beyond it. But points that are all the model's can.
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
    const struct sighted s = {job, frame};
    bool bounded = region_is_bounded(&job->priors.region), guided = job->setting.guided;
    size_t count = MAX(job->pose_count, bounded ? SOUGHT_IN_REGION : 2);
    dses_find_params sought = {
        .box = {-INFINITY, -INFINITY, -INFINITY, INFINITY, INFINITY, INFINITY},
        .tolerance = params->tolerance,
        .count = (int32_t)count,
        .effort = params->effort,
        .source_unit = params->source_unit,
        .target_unit = params->target_unit};
    struct pose seeds[2];
    struct find_request request = {job->runtime,
                                   job->engines,
                                   scene,
                                   &sought,
                                   &job->target,
                                   1,
                                   count,
                                   1,
                                   {bounded ? confine : NULL, &s, guided},
                                   seeds,
                                   guided ? 2 : 0};
    struct found found;
    if ((guided && !seed_from_points(&s, seeds, &answer->finding)) || !ds_find(&request, &found))
        return false;
    put_present_first(&found);
    struct job whole = *job;
    job->setting.scene = true;
    if (found.count)
        answer_with(&s, &found, answer);
    answer->keeps_pose = !answer->finding.searched.ranking;
    bool is_patch = !scene->mask && found.count && found.instances->visible < LITTLE_VISIBLE &&
                    found.instances->confidence < CERTAIN;
    return !is_patch || prefer_points(&whole, answer);
}
