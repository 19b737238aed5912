// Two sparse clouds may have been cut from one, as in the paper's benchmark, and so share points.
// Those fix a pose far more exactly than the shape does, but only from within about a spacing of
// it. So this last stage scatters candidates around every pose that the shape allows, and aligns
// them point to point. match/mixture.c has the likelihood of shared points.
#include "propose/sweep.h"
#include "propose/turns.h"
#include "search/clouds.h"
#include "search/stages.h"
#include <stdlib.h>
#define ENV(n, d) (getenv(n) ? atof(getenv(n)) : d)

enum { MAX_CENTERS = 16 };
// Fitted to ModelNet. A perturbation moves the scan across the surface by up to this, in radii.
static const double ACROSS = 0.015;
static const double CELL = 0.45; // in spacings: such a field cell mostly names the nearest point

struct state {
    struct attempt *attempt;
    struct ranking *ranking;
    struct grid_matcher matcher;
    struct candidates survivors;
    bool proposed;
};

static void *open_stage(const struct search *search, const struct stage *stage) {
    (void)stage;
    struct attempt *attempt = (struct attempt *)ds_best_attempt(search->clouds);
    struct ranking *r = attempt->finding.searched.ranking;
    const struct surface *surface = r->problem->surface;
    struct grids_key key = {surface, ds_ladder_step(2 * CELL * surface->spacing), 0};
    if (!ds_grids_fits(key, surface->box))
        return NULL;
    struct state *s = ARENA_NEW(search->runtime->scratch, struct state, 1);
    *s = (struct state){attempt, r,
                        ds_grid_matcher(r->problem, ds_model_grids(r->problem->model, key,
                                                                   surface->box, search->runtime)),
                        ds_problem_candidates(r->problem, ALIGN_GROUP), false};
    return s;
}

// The moves are laid out about the leader, and carried over to each other centre.
static struct candidates moves_of_leader(struct ranking *r) {
    const struct eigenvectors *eigen = ds_ranking_eigenvectors(r);
    struct candidates moves = ds_problem_candidates(r->problem, 4096);
    candidates_add(&moves, ds_pose_narrowed(&r->leader.pose));
    candidates_append(&moves, ds_shake(r->problem, &r->leader.pose, eigen, ENV("AC", ACROSS),
                                       (size_t)ENV("NS", 64)));
    for (int i = 0; i < eigen->weak_count; i++)
        candidates_append(&moves, ds_sweep(r->problem, &r->leader.pose, eigen, i).candidates);
    return moves;
}

static bool propose(void *state, struct proposal *proposal) {
    struct state *s = state;
    struct ranking *r = s->ranking;
    if (s->proposed)
        return false;
    s->proposed = true;
    struct pose centers[64];
    size_t count =
        ds_ranking_list(r, ENV("MG", 0.1), ENV("ME", 0.1), centers, (size_t)ENV("NC", 8));
    struct candidates moves = moves_of_leader(r);
    *proposal = (struct proposal){&s->matcher.base,
                                  ds_problem_candidates(r->problem, count * moves.count),
                                  {1, (size_t)ENV("SV", 4)}};
    for (size_t i = 0; i < count; i++) {
        struct pose over = pose_between(&r->leader.pose, &centers[i]);
        for (size_t k = 0; k < moves.count; k++) {
            struct pose moved = ds_pose_widened(&moves.items[k].pose);
            ds_problem_add(r->problem, &proposal->candidates, ds_pose_product(&over, &moved));
        }
    }
    return true;
}

static void collect(void *state, struct candidates survivors) {
    candidates_append(&((struct state *)state)->survivors, survivors);
}

static void select_leader(void *state) {
    struct state *s = state;
    unsigned changes = s->ranking->changes;
    for (size_t i = 0; i < s->survivors.count; i++) {
        struct pose pose = ds_pose_widened(&s->survivors.items[i].pose);
        ds_challenge(s->ranking, &pose);
    }
    ds_ranking_settle(s->ranking, true);
    if (s->ranking->changes != changes)
        s->attempt->finding = ds_finding(s->attempt->job, s->ranking);
    if (getenv("DBG"))
        __builtin_printf("sharing %g share %g rivals %zu\n",
                         ds_error_sharing(s->ranking->problem, &s->ranking->leader),
                         s->ranking->leader.copy_share, s->ranking->count);
}

const struct stage_ops ds_shared_points_stage = {open_stage, propose, collect, select_leader};
