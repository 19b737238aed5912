// One cloud votes for its pose on the other. The finalists, and the results of a coarser level,
// then go to the local search.
#include "search/clouds.h"
#include "search/local_search.h"
#include "search/stages.h"
#include "support/watch.h"

enum {
    MAX_SEEDS = 8,          // from a coarser level
    FINALISTS_PER_POSE = 3, // for each pose that the caller wants: some merge as they are refined
    SPARSE_SAMPLE = 1024,   // among no more points, the filter would take thin parts for strays
};

struct state {
    const struct cloud_search *clouds;
    struct attempt *attempt;
    const struct level *level;
    struct problem *problem;
    struct occupancy *vote;
    size_t wanted;
    struct candidates finalists;
};

// Under a prior, the points that the translation alone can bring to the target are nearly all of
// the object, with far less clutter than everything in reach.
static struct cloud likely_source(const struct job *job, struct cloud all) {
    enum { ENOUGH = 32 };
    const struct region *region = &job->priors.region;
    struct box box = ds_model_box(job->target, job->runtime);
    for (int axis = 0; axis < 3; axis++) {
        float slack = (float)MAX(region->range[3 + axis],
                                 ds_region_chord(region) * job->target->ball.radius) +
                      (float)ds_region_swing(region);
        box.low.v[axis] -= slack;
        box.high.v[axis] += slack;
    }
    struct pose initial = ds_region_center(region);
    struct cloud likely =
        ds_cloud_crop(&all, &initial, box, job->runtime->scratch, job->runtime->pool);
    return likely.count >= MAX(all.count / 16, ENOUGH) ? likely : all;
}

static struct problem *open_problem(const struct attempt *attempt, const struct level *level) {
    const struct job *job = attempt->job;
    struct cloud cloud = job_source_points(job);
    if (attempt->reversed)
        cloud = ds_model_surface(job->target, FINE_SPACING * job->target->ball.radius, job->runtime)
                    ->cloud;
    else if (level->near_prior)
        cloud = likely_source(job, cloud);
    bool sparse = MIN(level->sample, cloud.count) <= SPARSE_SAMPLE;
    return ds_job_problem(job, attempt->reversed, cloud, level,
                          sparse ? DROP_PLAIN_STRAYS : DROP_STRAYS);
}

static void *open_stage(const struct search *search, const struct stage *stage) {
    if (stage->attempt == ABOVE_TABLE && !ds_set_aside_table(search->clouds))
        return NULL;
    struct state *s = ARENA_NEW(search->runtime->scratch, struct state, 1);
    *s = (struct state){.clouds = search->clouds,
                        .attempt = &search->clouds->attempts[stage->attempt],
                        .level = stage->level};
    const struct job *job = s->attempt->job;
    s->problem = open_problem(s->attempt, s->level);
    s->wanted = MAX(s->level->finalists, FINALISTS_PER_POSE * job->pose_count);
    s->finalists = ds_problem_candidates(s->problem, 2 * s->wanted);
    s->vote = ds_occupancy_open(s->problem, (struct occupancy_request){s->level, job->engines,
                                                                       job->pose_count > 1,
                                                                       s->attempt->partial});
    return s;
}

static bool propose(void *state, struct proposal *proposal) {
    struct state *s = state;
    *proposal = (struct proposal){.matcher = &s->vote->matcher.base,
                                  .breadth = {s->level->candidates, s->wanted}};
    return ds_occupancy_next(s->vote, &proposal->candidates);
}

static void collect(void *state, struct candidates survivors) {
    struct state *s = state;
    candidates_append(&s->finalists, survivors);
    ds_problem_suppress(s->problem, &s->finalists, s->vote->matcher.base.unit / s->problem->radius,
                        s->wanted);
}

// In the problem's coordinates. There is at least one, if the vote has no finalist.
static size_t list_seeds(const struct state *s, struct pose seeds[MAX_SEEDS + 1]) {
    const struct ranking *earlier = s->attempt->finding.searched.ranking;
    size_t count =
        earlier ? ds_ranking_export(earlier, seeds, ds_fits_by_chance(earlier) ? 1 : MAX_SEEDS) : 0;
    if (s->clouds->seed)
        seeds[count++] = *s->clouds->seed;
    if (count + s->finalists.count == 0)
        seeds[count++] = ds_region_center(&s->attempt->job->priors.region);
    for (size_t i = 0; i < count; i++)
        seeds[i] = ds_problem_import(s->problem, &seeds[i]);
    return count;
}

static enum scope scope_of(const struct state *s) {
    struct setting setting = s->attempt->job->setting;
    return setting.guided                          ? NEARBY
           : !s->vote->grids                       ? TILED
           : setting.scene || s->attempt->reversed ? PARTIAL
                                                   : WHOLE;
}

static void select_leader(void *state) {
    struct state *s = state;
    struct attempt *attempt = s->attempt;
    const struct ranking *earlier = attempt->finding.searched.ranking;
    if (earlier && watch_stopped(s->problem->runtime->watch))
        return; // a level that was cut short is less reliable than the one before
    if (earlier)
        s->problem->offset = earlier->problem->offset;
    struct pose seeds[MAX_SEEDS + 1];
    size_t seed_count = list_seeds(s, seeds);
    struct local_request request = {attempt->job, s->problem, scope_of(s), s->vote->grids,
                                    s->finalists, seeds,      seed_count};
    attempt->finding = ds_finding(attempt->job, ds_local_search(&request));
    attempt->rank = s->level->rank;
    attempt->partial = s->vote->partial;
    attempt->seconds_per_cost = s->vote->cpu_seconds / level_cost(s->level);
    attempt->decisive = ds_is_decisive_attempt(s->clouds, attempt);
}

const struct stage_ops ds_occupancy_stage = {open_stage, propose, collect, select_leader};
