#include "search/clouds.h"

#include "model/background.h"
#include "model/queries.h"

static void assign_voters(struct cloud_search *clouds, const struct job *job) {
    bool in_scene =
        !job->setting.guided && job->source->ball.radius > SCENE_RATIO * job->target->ball.radius;
    clouds->attempts[FIRST_CLOUD] = (struct attempt){.job = job, .reversed = in_scene};
    clouds->attempts[SECOND_CLOUD] = (struct attempt){.job = job, .reversed = !in_scene};
}

struct cloud_search ds_cloud_search(const struct job *job, const struct pose *seed) {
    struct cloud_search clouds = {
        job, seed,
        .attempts = {
            [IN_WHOLE_SCENE] = {.job = job, .reversed = true}, [BY_OVERLAP] = {.job = job}}};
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

bool ds_set_aside_table(struct cloud_search *clouds) {
    const struct job *whole = clouds->job;
    const struct runtime *runtime = whole->runtime;
    double radius = whole->target->ball.radius;
    const struct surface *scan = ds_model_surface(whole->source, FINE_SPACING * radius, runtime);
    clouds->table = ds_table_of(scan, radius, runtime);
    if (!clouds->table.count)
        return false;
    struct cloud part = ds_without_slab(&scan->cloud, &clouds->table, runtime->scratch);
    struct ball ball = ds_cloud_ball(&part, runtime->scratch);
    if (ball.radius > SCENE_RATIO * radius || ball.radius == 0)
        return false;
    struct job *job = ds_job_copy(whole);
    ds_job_narrow(job, part, ball);
    job->whole_source = part;
    job->size_ratio = ball.radius / radius;
    job->setting =
        (struct setting){.set_aside = 1 - (double)part.count / (double)scan->cloud.count};
    job->close_up_below = 0;
    clouds->attempts[ABOVE_TABLE].job = job;
    return true;
}

// Whether no part of the target is below the table. `pose` takes the source to the target.
static bool rests_on(const struct slab *table, const struct problem *problem,
                     const struct pose *pose) {
    struct pose back = ds_pose_inverse(pose);
    const struct cloud *sample = &problem->surface->sample;
    size_t below = 0;
    for (size_t i = 0; i < sample->count; i++)
        below += slab_height(table, point_of(pose_apply(&back, vec_of(sample->points[i])))) <
                 -2 * table->thickness;
    return (double)below <= MAX_BELOW_TABLE * (double)sample->count;
}

// Whether most of the plane lies off the target, and so is not one of its own faces.
static bool is_off_target(const struct cloud_search *clouds, const struct problem *problem,
                          const struct pose *pose) {
    enum { SAMPLE = 256 };
    const struct runtime *runtime = problem->runtime;
    size_t drawn, count = 0, off = 0;
    struct cloud sample =
        ds_cloud_sample(&clouds->job->whole_source, SAMPLE, runtime->scratch, &drawn);
    struct point points[SAMPLE];
    float distances[SAMPLE];
    for (size_t i = 0; i < sample.count; i++)
        if (slab_holds(&clouds->table, sample.points[i]))
            points[count++] = point_of(pose_apply(pose, vec_of(sample.points[i])));
    float reach = (float)problem->threshold;
    if (!model_is_mesh(problem->model))
        reach += DISC_RADIUS * problem->surface->spacing;
    ds_distances(&(struct distance_query){problem->tree, points, NULL, count, 2, reach}, runtime,
                 distances);
    for (size_t i = 0; i < count; i++)
        off += distances[i] >= reach;
    return 2 * off > count;
}

bool ds_is_decisive_attempt(const struct cloud_search *clouds, const struct attempt *attempt) {
    const struct finding *finding = &attempt->finding;
    const struct ranking *r = finding->searched.ranking;
    // Any flat side of the target fits the planes, so among them only a whole, certain fit counts.
    if (attempt == &clouds->attempts[IN_WHOLE_SCENE])
        return finding->close_up.ranking == r && finding->searched.evidence.match >= CERTAIN;
    if (attempt != &clouds->attempts[ABOVE_TABLE] || !ds_is_complete(finding))
        return false;
    struct pose pose = ds_problem_export(r->problem, &r->leader.pose);
    return rests_on(&clouds->table, r->problem, &pose) && is_off_target(clouds, r->problem, &pose);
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
