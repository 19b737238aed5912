#include "search/scan_pairs.h"

#include "judge/evidence.h"
#include "judge/joining.h"
#include "judge/pair_fits.h"
#include "search/plan.h"
#include "support/watch.h"

enum { FINALISTS = 16, FIT_STEPS = 4, GLANCED_POINTS = 256 };
static const double CANDIDATES_PER_PART = 2.5; // as for two scans alone

struct pair_search {
    const struct scan_set *set;
    uint32_t source, target;
    struct overlap overlap;
    struct candidates finalists; // distinct, best first
    struct pair_fit fits[FINALISTS];
};

static void keep_distinct(struct pair_search *s) {
    float radius = s->overlap.base.radius;
    ds_suppress(&(struct suppression){radius, (float)OTHER_ANSWER * radius, .keep = FINALISTS},
                &s->finalists, s->set->runtime->scratch);
}

// Scans may come placed already, as those of one file do. So that pose competes with the vote's.
static void find_finalists(struct pair_search *s, size_t parts) {
    const struct matcher *matcher = &s->overlap.base;
    const struct set_scan *source = &s->set->scans[s->source], *target = &s->set->scans[s->target];
    struct arena *scratch = s->set->runtime->scratch;
    struct pair_level level = {parts << !s->set->has_viewpoints, SET_PAIR_POINTS};
    struct candidates voted = ds_candidates(1 + level.parts * PICKS_PER_PART, scratch);
    struct pose as_given = ds_pose_identity();
    as_given.translation =
        vec_scale(vec_sub(source->frame.origin, target->frame.origin), 1 / target->frame.unit);
    if (vec_length(as_given.translation) < 2 * (source->radius + target->radius))
        voted.items[voted.count++] =
            (struct candidate){.pose = ds_pose_narrowed(&as_given), .score = INFINITY};
    ds_vote_point_pairs(&s->overlap, &target->table, level, &voted);
    s->finalists = voted;
    const struct round *rounds = ds_overlap_rounds();
    struct breadth breadth = {CANDIDATES_PER_PART * (double)parts, (size_t)2 * FINALISTS};
    ds_suppress(&(struct suppression){matcher->radius, rounds->merge * matcher->unit,
                                      .keep = (size_t)breadth.factor},
                &s->finalists, scratch);
    ds_halve(matcher, rounds, breadth, &s->finalists);
    keep_distinct(s);
}

static struct pair_fit fit_of(const struct pair_search *s, const struct candidate *finalist,
                              size_t points) {
    return ds_set_fit(s->set, s->source, s->target, cleaned_pose(&finalist->pose),
                      (struct pair_fit_level){points, FIT_STEPS, false});
}

// Sorting moves the finalists, so each one's `preference` becomes the index of its fit.
static void check_span(void *argument, size_t first, size_t end) {
    struct pair_search *s = argument;
    for (size_t i = first; i < end; i++) {
        struct candidate *own = &s->finalists.items[i];
        s->fits[i] = fit_of(s, own, CHECKED_POINTS);
        s->fits[i].conflict += own->evidence[OVERLAP_FREE_SPACE];
        own->evidence[OVERLAP_FREE_SPACE] = (float)s->fits[i].conflict;
        own->score -= (float)log(ds_contradiction(&s->fits[i], s->set->cell));
        own->pose = ds_pose_narrowed(&s->fits[i].pose);
        own->preference = (float)i;
    }
}

static double joining_odds(const struct pair_search *s) {
    struct joining joining =
        ds_joining(&s->overlap, s->finalists, last_round(ds_overlap_rounds())->level.extra_points);
    double chance = joining.match * joining.share;
    return chance / (1 - chance);
}

// The planes of a machined part fit each other in many ways, and the pose with the most overlap is
// often wrong. Only small features tell, so every finalist is checked point by point.
static double precise_odds(struct pair_search *s) {
    ds_pool_for(s->set->runtime->pool, s->finalists.count, 1, check_span, s);
    keep_distinct(s);
    struct pair_fit fits[FINALISTS];
    for (size_t i = 0; i < s->finalists.count; i++)
        fits[i] = s->fits[(size_t)s->finalists.items[i].preference];
    double odds = joining_odds(s) / ds_contradiction(fits, s->set->cell) / ds_inexactness(fits);
    return ds_is_only_fit(&s->overlap, fits, s->finalists.count) ? odds : MIN(odds, 1) / 2;
}

static double rough_odds(const struct pair_search *s) {
    double odds = joining_odds(s);
    if (odds < PLAUSIBLE)
        return odds;
    struct pair_fit fit = fit_of(s, s->finalists.items, GLANCED_POINTS);
    return odds / ds_inexactness(&fit);
}

struct pair_answer ds_search_pair(const struct scan_set *set, uint32_t source, uint32_t target,
                                  size_t parts) {
    struct pair_search *s = ARENA_NEW(set->runtime->scratch, struct pair_search, 1);
    *s = (struct pair_search){set, source, target, .overlap = ds_set_overlap(set, source, target)};
    find_finalists(s, parts);
    if (!s->finalists.count || watch_stopped(set->runtime->watch))
        return (struct pair_answer){ds_pose_identity(), 0};
    double odds = set->is_precise ? precise_odds(s) : rough_odds(s);
    return (struct pair_answer){cleaned_pose(&s->finalists.items->pose), odds};
}
