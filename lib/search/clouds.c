#include "search/clouds.h"

#include "model/background.h"

static void assign_voters(struct cloud_search *clouds, const struct job *job) {
    bool in_scene =
        !job->setting.guided && job->source->ball.radius > SCENE_RATIO * job->target->ball.radius;
    clouds->attempts[FIRST_CLOUD] = (struct attempt){.job = job, .reversed = in_scene};
    clouds->attempts[SECOND_CLOUD] = (struct attempt){.job = job, .reversed = !in_scene};
}

struct cloud_search ds_cloud_search(const struct job *job, const struct pose *seed) {
    struct cloud_search clouds = {
        job,
        seed,
        {[IN_WHOLE_SCENE] = {.job = job, .reversed = true}, [BY_OVERLAP] = {.job = job}}};
    assign_voters(&clouds, job);
    return clouds;
}

void ds_set_aside_planes(struct cloud_search *clouds) {
    const struct job *whole = clouds->job;
    const struct runtime *runtime = whole->runtime;
    double radius = whole->target->ball.radius;
    const struct surface *scene = ds_model_surface(whole->source, FINE_SPACING * radius, runtime);
    struct cloud objects = ds_without_wide_planes(scene->cloud, scene, radius, runtime);
    if (objects.count == scene->cloud.count)
        return;
    struct job *job = ds_job_copy(whole);
    ds_job_narrow(job, objects, ds_cloud_ball(&objects, runtime->scratch));
    assign_voters(clouds, job);
}

// Compares the votes of the two clouds, which each measure how much of both clouds matches. A
// likely match comes first, and among those one that leaves nothing over. Then each point that
// matches is worth the logarithm of how much closer it is than chance would put it.
static double strength(const struct finding *finding) {
    const struct evidence *e = &finding->searched.evidence;
    const struct ranking *r = finding->close_up.ranking;
    if (!r)
        return -1;
    double nats = MAX(e->inliers, e->coverage) *
                  log(MAX(MAX_THRESHOLD * r->problem->radius * 2 / r->leader.widths.distance, 1));
    bool likely = finding->close_up.evidence.match >= LIKELY;
    return likely + (likely && ds_is_complete(finding)) + nats / (1 + nats);
}

const struct attempt *ds_best_attempt(const struct cloud_search *clouds) {
    const struct attempt *all = clouds->attempts, *best = &all[FIRST_CLOUD];
    for (int i = 0; i < ATTEMPTS; i++)
        if (all[i].decisive)
            return &all[i];
    if (strength(&all[SECOND_CLOUD].finding) > strength(&best->finding))
        best = &all[SECOND_CLOUD];
    if (!best->finding.searched.ranking)
        return &all[IN_WHOLE_SCENE];
    bool proven =
        ds_is_complete(&best->finding) || best->finding.close_up.evidence.match >= CERTAIN;
    return all[BY_OVERLAP].finding.searched.ranking && !proven ? &all[BY_OVERLAP] : best;
}
