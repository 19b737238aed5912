#include "search/proposals.h"

#include "judge/evidence.h"
#include "search/scan_pairs.h"

// Of a scan's radius. It is wider than for one pair, since errors add up along a chain.
static const double SAME_PLACE = 2.5 * DISTINCT;

// Set by hand: a triangle that closes multiplies the odds by this, and one that does not divides
// them.
static const double TRIANGLE_ODDS = 4;
static const double CERTAIN_ODDS = CERTAIN / (1 - CERTAIN);

struct proposals ds_proposals(const struct scan_set *set, size_t capacity, struct arena *arena) {
    size_t pairs = set->count * set->count;
    return (struct proposals){
        set, ARENA_NEW(arena, struct join_proposal, capacity), 0,
        memset(ARENA_NEW(arena, uint32_t, pairs), 0, pairs * sizeof(uint32_t))};
}

void ds_propose_join(struct proposals *proposals, uint32_t source, uint32_t target, size_t parts) {
    const struct scan_set *set = proposals->set;
    struct arena_mark mark = set->runtime->scratch->top;
    if (!proposal_of(proposals, source, target))
        proposals->of_pair[source * set->count + target] =
            proposals->of_pair[target * set->count + source] = (uint32_t)++proposals->count;
    struct pair_answer answer = ds_search_pair(set, source, target, parts);
    *proposal_of(proposals, source, target) =
        (struct join_proposal){source, target, answer.pose, answer.odds, 0};
    ds_arena_rewind(set->runtime->scratch, mark);
}

bool ds_same_place(const struct set_scan *scan, const struct pose *a, const struct pose *b) {
    struct pose32 first = ds_pose_narrowed(a), second = ds_pose_narrowed(b);
    return pose32_gap2(&first, &second, (float)scan->radius) < square(SAME_PLACE * scan->radius);
}

static struct pose pose_from(const struct join_proposal *proposal, uint32_t scan) {
    return proposal->source == scan ? proposal->pose : ds_pose_inverse(&proposal->pose);
}

// Only confident proposals count for or against another. If a triangle of them does not close,
// any of the three may be wrong, so none may join scans unless another triangle closes.
static double odds_by_loops(const struct proposals *proposals, const struct join_proposal *own) {
    int closed = 0, open = 0;
    for (uint32_t third = 0; third < proposals->set->count; third++) {
        const struct join_proposal *first = proposal_of(proposals, own->source, third),
                                   *second = proposal_of(proposals, own->target, third);
        if (!first || !second || MIN(first->own_odds, second->own_odds) < CERTAIN_ODDS)
            continue;
        struct pose out = pose_from(first, own->source), back = pose_from(second, third),
                    around = ds_pose_product(&back, &out);
        bool closes = ds_same_place(&proposals->set->scans[own->source], &around, &own->pose);
        closed += closes;
        open += !closes;
    }
    double odds = own->own_odds * pow(TRIANGLE_ODDS, clamp(closed - open, -2, 2));
    return open > closed ? MIN(odds, CERTAIN_ODDS / TRIANGLE_ODDS) : odds;
}

void ds_weigh_by_loops(struct proposals *proposals) {
    for (struct join_proposal *own = proposals->items; own < proposals->items + proposals->count;
         own++)
        own->odds = own->own_odds > PLAUSIBLE ? odds_by_loops(proposals, own) : 0;
}
