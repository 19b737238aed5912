#include "method/exhaustive.h"

#include "engine/election.h"
#include "support/watch.h"

enum { MAX_FINALISTS = 16 }; // more only tie; the first in the engines' order wins a tie
static const double VOTING_SHARE = 0.85; // of the time to a deadline; the rest is for rescoring

struct tally {
    struct engine *engine;
    const struct lattice *lattice;
    struct peak *batch;
    struct peak finalists[MAX_FINALISTS]; // within the tolerance of the least loss
    size_t finalist_count;
    float least;
};

static bool ties_least(const struct tally *tally, float loss) {
    return loss <= tally->least * (1 + LOSS_TOLERANCE);
}

static void consider(struct tally *tally, const struct peak *candidate) {
    if (candidate->loss < tally->least) {
        size_t kept = 0;
        tally->least = candidate->loss;
        for (size_t i = 0; i < tally->finalist_count; i++)
            if (ties_least(tally, tally->finalists[i].loss))
                tally->finalists[kept++] = tally->finalists[i];
        tally->finalist_count = MIN(kept, MAX_FINALISTS - 1);
    }
    // A stop can leave every loss infinite; the best vote is then all there is to go by.
    bool scored = isfinite(candidate->loss) || tally->finalist_count == 0;
    if (scored && ties_least(tally, candidate->loss) && tally->finalist_count < MAX_FINALISTS)
        tally->finalists[tally->finalist_count++] = *candidate;
}

static bool rescore_shortlist(struct tally *tally, uint32_t size) {
    struct engine *engine = tally->engine;
    for (uint32_t first = 0; first < size; first += engine->rescore_limit) {
        uint32_t count = MIN(size - first, engine->rescore_limit);
        if (!engine->ops->rescore(engine, first, count, tally->least) ||
            !engine->ops->fetch(engine, first, count, tally->batch))
            return false;
        for (uint32_t i = 0; i < count; i++)
            consider(tally, &tally->batch[i]);
        if (ds_watch_poll(engine->runtime->watch, 0))
            break;
    }
    return true;
}

// More candidates passed `keep` than a shortlist holds. The best count is now known, so a second
// vote can rescore them a shortlist at a time.
static bool recount(struct tally *tally, uint32_t min_count) {
    struct engine *engine = tally->engine;
    struct election election = {.engine = engine,
                                .ballot = &tally->lattice->ballot,
                                .min_count = min_count,
                                .progress_from = VOTING_SHARE,
                                .progress_to = 1};
    bool working = engine->ops->load(engine, NULL, 0);
    while (working && ds_election_open(&election)) {
        working = ds_election_step(&election);
        if (working &&
            election.standings.size + engine->rotation_limit > election.ballot->shortlist_limit) {
            working = rescore_shortlist(tally, election.standings.size) &&
                      engine->ops->load(engine, NULL, 0);
            election.standings = (struct standings){0};
        }
    }
    return working && rescore_shortlist(tally, election.standings.size);
}

static bool grid(struct tally *tally) {
    struct watch *watch = tally->engine->runtime->watch;
    const struct ballot *ballot = &tally->lattice->ballot;
    struct election election = {.engine = tally->engine,
                                .ballot = ballot,
                                .keep = tally->lattice->keep,
                                .progress_to = VOTING_SHARE};
    double deadline = watch->deadline_ms;
    watch->deadline_ms = watch->start_ms + VOTING_SHARE * (deadline - watch->start_ms);
    bool working = ds_election_run(&election);
    bool cut_short = ds_watch_extend(watch, deadline);
    tally->batch =
        ARENA_NEW(tally->engine->runtime->scratch, struct peak, tally->engine->rescore_limit);
    working = working && rescore_shortlist(tally, election.standings.size);
    if (cut_short)
        ds_watch_stop(watch, DSES_STOP_DEADLINE);
    if (working && election.standings.size == ballot->shortlist_limit && !watch_stopped(watch))
        return recount(tally, least_kept_count(election.keep, election.standings.best_count));
    return working;
}

// Each axis runs from its middle outwards, so that a deadline has seen the small shifts.
static uint64_t cell_at(const int32_t bins[3], uint64_t index) {
    int32_t at[3];
    for (int axis = 2; axis >= 0; axis--) {
        int32_t rank = (int32_t)(index % (uint64_t)bins[axis]);
        at[axis] = (bins[axis] - 1) / 2 + (rank % 2 ? (rank + 1) / 2 : -rank / 2);
        index /= (uint64_t)bins[axis];
    }
    return bin_cell(bins, at[0], at[1], at[2]);
}

static bool brute(struct tally *tally) {
    struct engine *engine = tally->engine;
    const struct ballot *ballot = &tally->lattice->ballot;
    if (!engine->ops->begin(engine, ballot))
        return false;
    uint32_t limit = MIN(engine->rescore_limit, ballot->shortlist_limit);
    uint64_t cells = bin_cell(ballot->pairs.bins, ballot->pairs.bins[0], 0, 0), rotation = 0,
             index = 0;
    tally->batch = ARENA_NEW(engine->runtime->scratch, struct peak, limit);
    for (bool stopped = false; rotation < ballot->rotations.count && !stopped;) {
        uint32_t count = 0;
        for (; count < limit && rotation < ballot->rotations.count; count++) {
            tally->batch[count] = (struct peak){rotation, cell_at(ballot->pairs.bins, index), 0, 0};
            index = (index + 1) % cells;
            rotation += index == 0;
        }
        if (!engine->ops->load(engine, tally->batch, count) || !rescore_shortlist(tally, count))
            return false;
        double done =
            ((double)rotation + (double)index / (double)cells) / (double)ballot->rotations.count;
        stopped = ds_watch_advance(engine->runtime->watch, done);
    }
    return true;
}

// Engines round differently, so shared code has the last word on losses that all but tie.
static struct pose best_finalist(const struct job *job, const struct scoring *scoring,
                                 const struct tally *tally) {
    struct pose best = ds_region_center(&job->givens.region);
    double least = INFINITY;
    for (size_t i = 0; i < tally->finalist_count; i++) {
        struct pose pose = ds_lattice_pose(job, tally->lattice, &tally->finalists[i]);
        if (i == 0 && (tally->finalist_count == 1 || watch_stopped(job->runtime->watch)))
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
    struct tally tally = {.lattice = lattice, .least = INFINITY};
    if (lattice->bins > 0) {
        tally.engine = ds_choice_engine(job->engines, job->runtime, lattice->cpu_seconds);
        if (!tally.engine ||
            !(job->params->method == DSES_METHOD_GRID ? grid(&tally) : brute(&tally)))
            return false;
    }
    *pose = best_finalist(job, scoring, &tally);
    return true;
}
