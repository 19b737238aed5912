#include "search/exhaustive.h"

#include "engine/voting.h"
#include "support/watch.h"

enum { MAX_FINALISTS = 16 }; // more only tie; the first in the engines' order wins a tie
static const double VOTING_SHARE = 0.85; // of the time to a deadline; the rest is for rescoring

struct rescoring {
    struct engine *engine;
    const struct lattice *lattice;
    struct peak *batch;
    struct peak finalists[MAX_FINALISTS]; // within the tolerance of the least loss
    size_t finalist_count;
    float least;
};

static bool ties_least(const struct rescoring *rescoring, float loss) {
    return loss <= rescoring->least * (1 + LOSS_TOLERANCE);
}

static void consider(struct rescoring *rescoring, const struct peak *candidate) {
    if (candidate->loss < rescoring->least) {
        size_t kept = 0;
        rescoring->least = candidate->loss;
        for (size_t i = 0; i < rescoring->finalist_count; i++)
            if (ties_least(rescoring, rescoring->finalists[i].loss))
                rescoring->finalists[kept++] = rescoring->finalists[i];
        rescoring->finalist_count = MIN(kept, MAX_FINALISTS - 1);
    }
    // A stop can leave every loss infinite; the best vote is then all there is to go by.
    bool scored = isfinite(candidate->loss) || rescoring->finalist_count == 0;
    if (scored && ties_least(rescoring, candidate->loss) &&
        rescoring->finalist_count < MAX_FINALISTS)
        rescoring->finalists[rescoring->finalist_count++] = *candidate;
}

static bool rescore_shortlist(struct rescoring *rescoring, uint32_t size) {
    struct engine *engine = rescoring->engine;
    for (uint32_t first = 0; first < size; first += engine->rescore_limit) {
        uint32_t count = MIN(size - first, engine->rescore_limit);
        if (!engine->ops->rescore(engine, first, count, rescoring->least) ||
            !engine->ops->fetch(engine, first, count, rescoring->batch))
            return false;
        for (uint32_t i = 0; i < count; i++)
            consider(rescoring, &rescoring->batch[i]);
        if (ds_watch_poll(engine->runtime->watch, 0))
            break;
    }
    return true;
}

// More candidates passed `keep` than a shortlist holds. The best count is now known, so a second
// vote can rescore them a shortlist at a time.
static bool recount(struct rescoring *rescoring, uint32_t min_count) {
    struct engine *engine = rescoring->engine;
    struct voting voting = {.engine = engine,
                            .input = &rescoring->lattice->input,
                            .min_count = min_count,
                            .progress_from = VOTING_SHARE,
                            .progress_to = 1};
    bool working = engine->ops->load(engine, NULL, 0);
    while (working && ds_voting_has_more(&voting)) {
        working = ds_voting_step(&voting);
        if (working && voting.top_k.size + engine->rotation_limit > voting.input->shortlist_limit) {
            working = rescore_shortlist(rescoring, voting.top_k.size) &&
                      engine->ops->load(engine, NULL, 0);
            voting.top_k = (struct top_k){0};
        }
    }
    return working && rescore_shortlist(rescoring, voting.top_k.size);
}

static bool grid(struct rescoring *rescoring) {
    struct watch *watch = rescoring->engine->runtime->watch;
    const struct vote_input *input = &rescoring->lattice->input;
    struct voting voting = {.engine = rescoring->engine,
                            .input = input,
                            .keep = rescoring->lattice->keep,
                            .progress_to = VOTING_SHARE};
    double deadline = watch->deadline_ms;
    watch->deadline_ms = watch->start_ms + VOTING_SHARE * (deadline - watch->start_ms);
    bool working = ds_voting_run(&voting);
    bool cut_short = ds_watch_extend(watch, deadline);
    rescoring->batch = ARENA_NEW(rescoring->engine->runtime->scratch, struct peak,
                                 rescoring->engine->rescore_limit);
    working = working && rescore_shortlist(rescoring, voting.top_k.size);
    if (cut_short)
        ds_watch_stop(watch, DSES_STOP_DEADLINE);
    if (working && voting.top_k.size == input->shortlist_limit && !watch_stopped(watch))
        return recount(rescoring, least_kept_count(voting.keep, voting.top_k.best_count));
    return working;
}

// Each axis runs from its middle outwards, so that the small translations come before a deadline.
static uint64_t cell_at(const int32_t bins[3], uint64_t index) {
    int32_t at[3];
    for (int axis = 2; axis >= 0; axis--) {
        int32_t rank = (int32_t)(index % (uint64_t)bins[axis]);
        at[axis] = (bins[axis] - 1) / 2 + (rank % 2 ? (rank + 1) / 2 : -rank / 2);
        index /= (uint64_t)bins[axis];
    }
    return bin_cell(bins, at[0], at[1], at[2]);
}

static bool brute(struct rescoring *rescoring) {
    struct engine *engine = rescoring->engine;
    const struct vote_input *input = &rescoring->lattice->input;
    if (!engine->ops->begin(engine, input))
        return false;
    uint32_t limit = MIN(engine->rescore_limit, input->shortlist_limit);
    uint64_t cells = bin_cell(input->pairs.bins, input->pairs.bins[0], 0, 0), rotation = 0,
             index = 0;
    rescoring->batch = ARENA_NEW(engine->runtime->scratch, struct peak, limit);
    for (bool stopped = false; rotation < input->rotations.count && !stopped;) {
        uint32_t count = 0;
        for (; count < limit && rotation < input->rotations.count; count++) {
            rescoring->batch[count] =
                (struct peak){rotation, cell_at(input->pairs.bins, index), 0, 0};
            index = (index + 1) % cells;
            rotation += index == 0;
        }
        if (!engine->ops->load(engine, rescoring->batch, count) ||
            !rescore_shortlist(rescoring, count))
            return false;
        double done =
            ((double)rotation + (double)index / (double)cells) / (double)input->rotations.count;
        stopped = ds_watch_advance(engine->runtime->watch, done);
    }
    return true;
}

// Engines round differently, so shared code decides between losses that nearly tie.
static struct pose best_finalist(const struct job *job, const struct scoring *scoring,
                                 const struct rescoring *rescoring) {
    struct pose best = ds_region_center(&job->priors.region);
    double least = INFINITY;
    for (size_t i = 0; i < rescoring->finalist_count; i++) {
        struct pose pose = ds_lattice_pose(job, rescoring->lattice, &rescoring->finalists[i]);
        if (i == 0 && (rescoring->finalist_count == 1 || watch_stopped(job->runtime->watch)))
            return pose;
        double loss = ds_score(scoring, &pose, true).loss;
        if (i == 0 || loss < least) {
            least = loss;
            best = pose;
        }
    }
    return best;
}

bool ds_exhaustive(const struct job *job, const struct scoring *scoring,
                   const struct lattice *lattice, struct pose *pose) {
    struct rescoring rescoring = {.lattice = lattice, .least = INFINITY};
    if (lattice->bins > 0) {
        rescoring.engine = ds_choice_engine(job->engines, job->runtime, lattice->cpu_seconds);
        if (!rescoring.engine ||
            !(job->params->method == DSES_METHOD_GRID ? grid(&rescoring) : brute(&rescoring)))
            return false;
    }
    *pose = best_finalist(job, scoring, &rescoring);
    return true;
}
