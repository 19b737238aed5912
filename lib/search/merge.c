#include "search/merge.h"

#include "judge/evidence.h"
#include "search/groups.h"
#include "support/order.h"
#include "support/watch.h"

// Set by hand, on the kitchen of 3DMatch.
static const struct effort {
    size_t first_partners; // that each scan tries before any are joined
    size_t pairs;          // that may be tried in all, for each scan
    size_t parts;          // of a source, that vote
    size_t second_looks;   // at its likeliest pairs, for each scan that is still apart
} EFFORTS[] = {[DSES_EFFORT_FAST] = {2, 6, 48, 0},
               [DSES_EFFORT_NORMAL] = {3, 16, 64, 3},
               [DSES_EFFORT_THOROUGH] = {6, 64, 200, 8}};
enum {
    SECOND_LOOK_FACTOR = 6, // on the parts
    FEW_SCANS = 8,          // so many try all their pairs, which closes every loop
};
static const double VOTING_FROM = 0.1, VOTING_TO = 0.9; // of the progress

struct join {
    uint32_t source, target;
    double chance;
};

struct merging {
    const struct scan_set *set;
    struct effort effort;
    struct proposals proposals;
    struct groups groups;
    struct join *joins;
    size_t join_count, refused;
};

static bool are_apart(const struct merging *m, uint32_t a, uint32_t b) {
    return m->groups.of_scan[a] != m->groups.of_scan[b];
}

static uint32_t largest_group(const struct merging *m) {
    uint32_t largest = 0;
    for (uint32_t group = 1; group < m->set->count; group++)
        largest = m->groups.sizes[group] > m->groups.sizes[largest] ? group : largest;
    return largest;
}

// Returns whether to go on. The work is done once all are joined, or all pairs have been tried.
static bool advance(const struct merging *m) {
    double count = (double)m->set->count, tried = (double)m->proposals.count / count,
           done = MIN(tried / (double)m->effort.first_partners, 1) / 3 +
                  (double)m->join_count / count / 3 + tried / (double)m->effort.pairs / 3;
    return !ds_watch_advance(m->set->runtime->watch,
                             VOTING_FROM + (VOTING_TO - VOTING_FROM) * done);
}

// The most alike scan of another group that it has not tried; or the scan itself. Those that were
// given next to it count as a little more alike, since people take scans in order.
static uint32_t next_partner(const struct merging *m, uint32_t scan) {
    const float next_to_it = 0.2f;
    const struct scan_set *set = m->set;
    uint32_t best = scan;
    float most = -INFINITY;
    for (uint32_t other = 0; other < set->count && set->scans[scan].usable; other++) {
        float likeness = set->likeness[scan * set->count + other] +
                         (other + 1 == scan || other == scan + 1 ? next_to_it : 0);
        if (likeness > most && set->scans[other].usable && are_apart(m, scan, other) &&
            !proposal_of(&m->proposals, scan, other)) {
            best = other;
            most = likeness;
        }
    }
    return best;
}

// Each scan outside `resting`, which is a group or the count of scans, tries one more partner.
// Returns whether any did.
static bool try_partners(struct merging *m, size_t resting) {
    size_t before = m->proposals.count;
    for (uint32_t scan = 0;
         scan < m->set->count && m->proposals.count < m->effort.pairs * m->set->count && advance(m);
         scan++) {
        uint32_t partner = m->groups.of_scan[scan] == resting ? scan : next_partner(m, scan);
        if (partner != scan)
            ds_propose_join(&m->proposals, scan, partner, m->effort.parts);
    }
    return m->proposals.count > before;
}

// Each scan outside the largest group searches its likeliest pair again, with more parts.
static void look_again(struct merging *m, bool *looked) {
    uint32_t resting = largest_group(m);
    for (uint32_t scan = 0; scan < m->set->count && advance(m); scan++) {
        const struct join_proposal *best = NULL;
        for (uint32_t other = 0; other < m->set->count && m->groups.of_scan[scan] != resting;
             other++) {
            const struct join_proposal *own = proposal_of(&m->proposals, scan, other);
            if (own && are_apart(m, scan, other) && !looked[own - m->proposals.items] &&
                (!best || own->own_odds > best->own_odds))
                best = own;
        }
        if (!best)
            continue;
        looked[best - m->proposals.items] = true;
        ds_propose_join(&m->proposals, best->target, best->source,
                        SECOND_LOOK_FACTOR * m->effort.parts);
    }
}

enum bearing { UNRELATED, AGREES, DISAGREES };

static enum bearing bearing_on(const struct merging *m, const struct join_proposal *leader,
                               const struct join_proposal *other) {
    const uint32_t *groups = m->groups.of_scan;
    bool same_way = groups[other->source] == groups[leader->source] &&
                    groups[other->target] == groups[leader->target],
         reversed = groups[other->source] == groups[leader->target] &&
                    groups[other->target] == groups[leader->source];
    if (!other->odds || !(same_way || reversed))
        return UNRELATED;
    struct pose ours = ds_proposed_motion(&m->groups, leader),
                theirs = ds_proposed_motion(&m->groups, other);
    ours = reversed ? ds_pose_inverse(&ours) : ours;
    ours = ds_pose_product(&ours, &m->groups.graph.poses[other->source]);
    theirs = ds_pose_product(&theirs, &m->groups.graph.poses[other->source]);
    return ds_same_place(&m->set->scans[other->source], &ours, &theirs) ? AGREES : DISAGREES;
}

// Of all the proposals that would join the two groups in the same way. Those that are no likelier
// than not do not add up, since a symmetry misleads all pairs alike.
static double odds_for(const struct merging *m, const struct join_proposal *leader) {
    double odds = 0;
    for (size_t i = 0; i < m->proposals.count; i++)
        odds += bearing_on(m, leader, &m->proposals.items[i]) == AGREES &&
                        m->proposals.items[i].odds > 1
                    ? m->proposals.items[i].odds
                    : 0;
    return odds;
}

// Tests a proposal on both groups. One that they contradict never counts again.
static struct trial_join put_to_trial(struct merging *m, struct join_proposal *proposal) {
    struct trial_join trial = ds_try_join(&m->groups, proposal);
    if (trial.contradicted) {
        m->refused += proposal->odds > 1;
        proposal->odds = proposal->own_odds = 0;
    }
    return trial;
}

// Of the other ways to join the two groups that they do not contradict. Weak ones are not tested.
static double odds_against(struct merging *m, const struct join_proposal *leader, double odds) {
    double against = 0;
    for (struct join_proposal *other = m->proposals.items;
         other < m->proposals.items + m->proposals.count; other++) {
        if (bearing_on(m, leader, other) != DISAGREES)
            continue;
        if (other->odds > MAX(1, (1 - CERTAIN) / 4 * odds))
            put_to_trial(m, other);
        against += other->odds > 1 ? other->odds : 0;
    }
    return against;
}

static void consider(struct merging *m, struct join_proposal *leader) {
    double odds = odds_for(m, leader);
    if (odds / (1 + odds) < CERTAIN)
        return;
    struct trial_join trial = put_to_trial(m, leader);
    double chance = trial.contradicted ? 0 : odds / (1 + odds + odds_against(m, leader, odds));
    if (chance < CERTAIN)
        return;
    ds_make_join(&m->groups, &trial);
    m->joins[m->join_count++] = (struct join){leader->source, leader->target, chance};
}

// The surest come first, so that the doubtful ones meet large groups, which can contradict them.
static void join_groups(struct merging *m) {
    struct arena *scratch = m->set->runtime->scratch;
    struct arena_mark start = scratch->top;
    size_t count = m->proposals.count;
    struct keyed *order = ARENA_NEW(scratch, struct keyed, 2 * count);
    ds_weigh_by_loops(&m->proposals);
    for (uint32_t i = 0; i < count; i++)
        order[i] = (struct keyed){~float_key((float)m->proposals.items[i].odds), i};
    ds_sort_keyed(order, order + count, count, 32);
    struct arena_mark mark = scratch->top;
    for (size_t i = 0; i < count && advance(m); i++) {
        struct join_proposal *leader = &m->proposals.items[order[i].index];
        if (leader->odds > 0 && are_apart(m, leader->source, leader->target))
            consider(m, leader);
        ds_arena_rewind(scratch, mark);
    }
    ds_arena_rewind(scratch, start);
}

// A scan is as sure as the weakest join between it and the first scan of its group. That one is as
// sure as its best join.
static void set_confidences(const struct merging *m, struct merged_scan *scans) {
    for (size_t i = 0; i < m->set->count; i++)
        scans[i].confidence = 0;
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t k = 0; k < 2 * m->join_count; k++) {
            const struct join *join = &m->joins[k / 2];
            uint32_t from = k % 2 ? join->source : join->target,
                     to = k % 2 ? join->target : join->source;
            double chance =
                MIN(join->chance, scans[from].first == from ? 1 : scans[from].confidence);
            changed |= chance > scans[to].confidence;
            scans[to].confidence = MAX(chance, scans[to].confidence);
        }
    }
}

static void search_joins(struct merging *m) {
    size_t count = m->set->count;
    for (size_t i = 0; i < (count <= FEW_SCANS ? count : m->effort.first_partners); i++)
        try_partners(m, count);
    do
        join_groups(m);
    while (try_partners(m, largest_group(m)));
    bool *looked = ARENA_NEW(m->set->runtime->scratch, bool, m->proposals.count);
    memset(looked, 0, m->proposals.count * sizeof *looked);
    for (size_t i = 0; i < m->effort.second_looks && m->join_count + 1 < count; i++) {
        look_again(m, looked);
        join_groups(m);
    }
}

struct merged ds_merge(const struct scan_set *set, int32_t effort) {
    struct arena *scratch = set->runtime->scratch;
    struct merging m = {
        set, EFFORTS[effort], ds_proposals(set, EFFORTS[effort].pairs * set->count, scratch),
        ds_groups(set, scratch), .joins = ARENA_NEW(scratch, struct join, set->count)};
    search_joins(&m);
    if (!ds_watch_advance(set->runtime->watch, VOTING_TO))
        ds_refine_groups(&m.groups);
    struct merged merged = {ARENA_NEW(scratch, struct merged_scan, set->count), m.proposals.count,
                            m.refused};
    for (uint32_t i = 0; i < set->count; i++) {
        uint32_t first = m.groups.of_scan[i];
        merged.scans[i] = (struct merged_scan){
            first, i == first ? ds_pose_identity() : graph_pose(&m.groups.graph, i, first), 0};
    }
    set_confidences(&m, merged.scans);
    return merged;
}
