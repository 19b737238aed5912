#include "judge/defects.h"

#include "judge/fixtures.h"
#include "support/order.h"

enum { ASKED = 2048, GRAIN = 256 };
// With more of the points beyond a limit by noise, they start to form chains, which would join
// defects.
static const double CHAINING_RATE = 0.005;
static const double FALSE_DEFECTS = 0.01; // bounds how many noise may make in a scan
static const double STRAY_SIGMAS = 3;     // beyond the limits

struct confirming {
    const struct inspection_rule *rule;
    const struct measured_scan *scan;
    const struct kernels *kernels;
    struct outliers outliers;
    struct feet feet;
    // How many of the nearest feet must be beyond the limits, for each number of them.
    size_t needed[FEW_NEAREST + 1];
};

static int side_at(const struct confirming *c, size_t point) {
    double excess = excess_over(c->rule->limits, c->scan->deviations[point].distance);
    return (excess > 0) - (excess < 0);
}

// The chance that a point is beyond one limit while its nearest neighbour is not.
static double lone_rate(const struct confirming *c) {
    double asked = 1, lone[3] = {1, 0, 1}; // by side; the ones keep the rate above 0
    for (size_t k = 0; k < MIN(ASKED, c->scan->count); k++) {
        size_t point = scramble(k) % c->scan->count;
        int side = side_at(c, point);
        if (c->scan->labels[point] == DSES_LABEL_LEFT_OUT)
            continue;
        asked++;
        if (!side)
            continue;
        struct nearest_few near = ds_feet_near(&c->feet, c->scan, point, c->kernels);
        lone[1 + side] += near.count < 2 || side_at(c, near.indices[1]) != side;
    }
    return MIN(MAX(lone[0], lone[2]) / asked, 0.25); // p (1 - p) is never more
}

// By the union bound on the binomial distribution. All of FEW_NEAREST are always enough.
static void set_needed(struct confirming *c, double rate) {
    for (size_t among = LEAST_PATCH; among <= FEW_NEAREST; among++) {
        size_t count = 0;
        for (double expected = (double)c->scan->count;
             count <= among &&
             (expected > FALSE_DEFECTS || count < LEAST_PATCH || 2 * count <= among);
             count++)
            expected *= rate * (double)(among - count) / (double)(count + 1);
        c->needed[among] = MIN(count, FEW_NEAREST);
    }
}

// Neighbours go by their feet, so strays over a surface that conforms are outnumbered by it.
static bool is_beyond_chance(const struct confirming *c, uint32_t point) {
    struct nearest_few near = ds_feet_near(&c->feet, c->scan, point, c->kernels);
    for (size_t among = 1, beyond = 0; among <= MIN(near.count, FEW_NEAREST); among++) {
        beyond += side_at(c, near.indices[among - 1]) == side_at(c, point);
        if (among >= LEAST_PATCH && beyond >= c->needed[among])
            return true;
    }
    return false;
}

// A third, and not a half, so that the rim of a patch stays in it.
static void mark_lone_span(void *argument, size_t first, size_t end) {
    const struct confirming *c = argument;
    for (struct outlier *own = c->outliers.items + first; own < c->outliers.items + end; own++) {
        bool is_crowded = own->on_surface && own->area < 1.25 * square(c->rule->sampling.spacing);
        if (is_crowded || c->scan->labels[own->point] == DSES_LABEL_LEFT_OUT)
            continue;
        struct nearest_few near = ds_feet_near(&c->feet, c->scan, own->point, c->kernels);
        size_t among = MIN(near.count, FEW_NEAREST), beyond = 0;
        for (size_t i = 0; i < among; i++)
            beyond += side_at(c, near.indices[i]) == side_at(c, own->point);
        own->lone = 3 * beyond < among;
    }
}

static bool is_defect(const struct confirming *c, struct outlier_patch patch) {
    for (size_t i = 0; i < patch.count; i++) {
        const struct outlier *own = &c->outliers.items[patch.members[i]];
        if (own->on_surface && is_beyond_chance(c, own->point))
            return true;
    }
    return false;
}

// Its centre is its point that is nearest to the mean, weighted by the excess. Strays that happen
// to touch it do not count.
static struct defect defect_of(const struct confirming *c, struct outlier_patch patch) {
    struct defect defect = {.point_count = patch.count};
    struct vec sum = {{0}};
    double weight = 0, most = 0, least = INFINITY;
    for (size_t i = 0; i < patch.count; i++) {
        const struct outlier *own = &c->outliers.items[patch.members[i]];
        double deviation = c->scan->deviations[own->point].distance,
               excess = own->on_surface ? fabs(excess_over(c->rule->limits, deviation)) : 0;
        sum = vec_add(sum, vec_scale(placed_point(c->scan, own->point), excess));
        weight += excess;
        defect.area += own->area;
        defect.peak = excess > most ? deviation : defect.peak;
        most = MAX(excess, most);
    }
    for (size_t i = 0; i < patch.count; i++) {
        struct vec at = placed_point(c->scan, c->outliers.items[patch.members[i]].point);
        double distance = vec_length(vec_sub(at, vec_scale(sum, 1 / weight)));
        defect.center = distance < least ? at : defect.center;
        least = MIN(distance, least);
    }
    return defect;
}

static void list_defects(const struct confirming *c, struct outlier_patches patches,
                         struct defects *defects, struct arena *scratch) {
    struct defect *found = ARENA_NEW(scratch, struct defect, patches.count);
    struct keyed *order = ARENA_NEW(scratch, struct keyed, 2 * patches.count);
    for (uint32_t i = 0; i < patches.count; i++) {
        if (!is_defect(c, patches.items[i]))
            continue;
        found[i] = defect_of(c, patches.items[i]);
        float excess = (float)fabs(excess_over(c->rule->limits, found[i].peak));
        order[defects->count++] = (struct keyed){~float_key(excess), i};
    }
    ds_sort_keyed(order, order + patches.count, defects->count, 32);
    defects->items = ARENA_NEW(scratch, struct defect, defects->count);
    for (size_t rank = 0; rank < defects->count; rank++) {
        struct outlier_patch patch = patches.items[order[rank].index];
        defects->items[rank] = found[order[rank].index];
        for (size_t i = 0; i < patch.count; i++)
            c->scan->labels[c->outliers.items[patch.members[i]].point] = (int32_t)rank + 1;
    }
}

// A few points of a defect lie apart from it, as on the faces that border it.
static bool is_beside_defect(const struct confirming *c, uint32_t point) {
    struct nearest_few near = ds_feet_near(&c->feet, c->scan, point, c->kernels);
    bool beside = false;
    for (size_t i = 0; i < near.count; i++)
        beside |= c->scan->labels[near.indices[i]] > DSES_LABEL_CONFORMING &&
                  fabsf(c->scan->deviations[point].distance) <
                      2 * fabsf(c->scan->deviations[near.indices[i]].distance);
    return beside;
}

static void leave_out_strays(const struct confirming *c, bool has_defects) {
    for (size_t i = 0; i < c->outliers.count; i++) {
        const struct outlier *own = &c->outliers.items[i];
        int32_t *label = &c->scan->labels[own->point];
        double excess = excess_over(c->rule->limits, c->scan->deviations[own->point].distance);
        if (*label == DSES_LABEL_CONFORMING &&
            fabs(excess) > STRAY_SIGMAS * c->rule->sampling.noise &&
            !(has_defects && is_beside_defect(c, own->point)))
            *label = DSES_LABEL_LEFT_OUT;
    }
}

struct defects ds_find_defects(const struct inspection_rule *rule, struct measured_scan *scan,
                               const struct runtime *runtime) {
    for (size_t i = 0; i < scan->count; i++)
        scan->labels[i] = DSES_LABEL_CONFORMING;
    struct confirming c = {rule, scan, runtime->kernels,
                           .outliers = ds_outliers_of(rule, scan, runtime)};
    struct defects defects = {.fixture_points =
                                  ds_leave_out_fixtures(rule, c.outliers, scan, runtime)};
    struct outlier_patches patches =
        ds_outlier_patches(c.outliers, scan->labels, true, runtime->scratch);
    if (patches.count) {
        c.feet = ds_feet_of(rule->nominal, scan, rule->sampling.spacing, runtime);
        double rate = lone_rate(&c);
        set_needed(&c, rate);
        if (rate > CHAINING_RATE) {
            ds_pool_for(runtime->pool, c.outliers.count, GRAIN, mark_lone_span, &c);
            patches = ds_outlier_patches(c.outliers, scan->labels, true, runtime->scratch);
        }
        list_defects(&c, patches, &defects, runtime->scratch);
    }
    leave_out_strays(&c, defects.count);
    return defects;
}
