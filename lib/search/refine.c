// Each point is pulled onto its neighbour's plane. But when both clouds are samples of one set of
// points, some are *twins*: noisy copies of their neighbour, whose offset along the surface also
// tells. Their share is estimated with the pose, as a mixture, and falls to zero for true scans.
#include "search/refine.h"

#include "search/color.h"
#include "support/order.h"
#include "support/tune.h"
#include "support/watch.h"

static const double CUT_SIGMAS = 4.5;   // Tukey's biweight is 95% efficient about here
static const double MEDIAN_TO_SIGMA = 1.4826;
static const double MIN_CUT = 0.003, MIN_SIGMA = 1e-7; // in scales, for data without noise
static const double FASTEST_SHRINK = 0.5; // per step, so that points still on their way stay in
static const double MIN_TWIN_SHARE = 0.02;
static const double TWIN_CONTRAST = 1.5; // spacing over noise below which twins cannot be told
// A twin that moves may change its neighbour, so it pulls back less than a spring would.
static const double TWIN_STIFFNESS = 0.7;
static const double SETTLED = 1; // a step below this many standard errors of the pose ends it

static void update_noise(const struct side *side, struct fit *fit) {
    struct arena *scratch = side->shop->scratch;
    struct arena_mark mark = scratch->top;
    float *heights = ARENA_NEW(scratch, float, fit->count);
    size_t inliers = 0;
    for (size_t i = 0; i < fit->count; i++) {
        heights[inliers] = fabsf(fit->contacts[i].height);
        inliers += fit->contacts[i].gap < fit->cut;
    }
    if (inliers) {
        fit->sigma = MAX(MEDIAN_TO_SIGMA * ds_quantile(heights, inliers, 0.5), MIN_SIGMA * side->scale);
        double lowest = MAX(FASTEST_SHRINK * fit->cut, MIN_CUT * side->scale);
        fit->cut = clamp(T("cs", CUT_SIGMAS) * fit->sigma, lowest, MAX(fit->cut, side->tolerance));
    }
    ds_arena_rewind(scratch, mark);
}

// One residual, `error`, that moving the point along `direction` reduces.
static inline void add_row(struct equations *e, struct vec arm, struct vec direction, double error,
                           double weight) {
    struct vec lever = vec_cross(arm, direction);
    const double j[6] = {lever.v[0], lever.v[1], lever.v[2], direction.v[0], direction.v[1], direction.v[2]};
    for (int a = 0; a < 6; a++) {
        double weighted = weight * j[a];
        e->g[a] += weighted * error;
        for (int b = a & ~1; b < 6; b++) // the upper triangle, in pairs
            e->h.m[a][b] += weighted * j[b];
    }
}

// The sums of a pull in all three directions at once.
struct springs {
    double weight, inertia[3][3];
    struct vec arm, force, torque;
};

static inline void add_spring(struct springs *s, struct vec arm, struct vec error, double weight) {
    struct vec weighted = vec_scale(arm, weight);
    s->weight += weight;
    s->arm = vec_add(s->arm, weighted);
    s->force = vec_add(s->force, vec_scale(error, weight));
    s->torque = vec_add(s->torque, vec_cross(weighted, error));
    for (int a = 0; a < 3; a++)
        for (int b = a; b < 3; b++)
            s->inertia[a][b] += weighted.v[a] * arm.v[b];
}

static void add_springs(struct equations *e, const struct springs *s, double stiffness) {
    double trace = s->inertia[0][0] + s->inertia[1][1] + s->inertia[2][2];
    for (int a = 0; a < 3; a++) {
        e->g[a] += s->torque.v[a];
        e->g[3 + a] += s->force.v[a];
        e->h.m[3 + a][3 + a] += stiffness * s->weight;
        for (int b = a; b < 3; b++)
            e->h.m[a][b] += stiffness * ((a == b ? trace : 0) - s->inertia[a][b]);
        e->h.m[a][3 + (a + 1) % 3] -= stiffness * s->arm.v[(a + 2) % 3];
        e->h.m[a][3 + (a + 2) % 3] += stiffness * s->arm.v[(a + 1) % 3];
    }
}

// The chance that a contact is a twin: Gaussian offsets against those to a random sample.
static inline float twin_chance(const struct contact *c, float per_variance, float share) {
    float area = c->patch.spacing * c->patch.spacing;
    float exponent = c->across2 * ((float)(T("tp", 0.5) * PI) / area - 0.5f * per_variance);
    if (exponent < -20)
        return 0;
    float odds = share * area * per_variance * (float)(0.5 / PI) * expf(MIN(exponent, 0));
    return odds / (odds + 1 - share);
}

static void add_rim(struct equations *e, const struct contact *c, double weight) {
    struct vec across = vec_sub(vec_of(c->error), vec_scale(vec_of(c->patch.normal), c->height));
    double past_rim = sqrtf(c->across2) - DISC_RADIUS * c->patch.spacing;
    add_row(e, vec_of(c->arm), vec_unit(across), past_rim, weight);
}

static void add_color(struct equations *e, const struct side *side, const struct fit *fit,
                      size_t index, double weight) {
    struct color_row rows[3];
    if (!ds_color_rows(side, fit, index, rows))
        return;
    // Cauchy weights: across an edge of a label the error is large and still worth following.
    double error2 = square(rows[0].error) + square(rows[1].error) + square(rows[2].error);
    weight *= square(fit->sigma) / (1 + error2 / 16);
    for (int channel = 0; channel < 3; channel++)
        add_row(e, vec_of(fit->contacts[index].arm), rows[channel].gradient, rows[channel].error, weight);
}

struct equations ds_fit_equations(const struct side *side, struct fit *fit, bool planes_only) {
    struct equations e = {0};
    struct springs springs = {0};
    bool twins = !planes_only && side->surface->patches && fit->twin_share > MIN_TWIN_SHARE &&
                 side->surface->spacing > TWIN_CONTRAST * fit->sigma;
    float per_cut2 = (float)(1 / square(fit->cut)), per_variance = (float)(1 / square(fit->sigma));
    double total = 0, twin_total = 0;
    for (size_t i = 0; i < fit->count; i++) {
        const struct contact *c = &fit->contacts[i];
        if (!(c->gap < fit->cut))
            continue;
        double weight = square(1 - c->gap * c->gap * per_cut2);
        float twin = twins ? twin_chance(c, per_variance * (float)T("tv", 1), (float)fit->twin_share) : 0;
        // A rough patch's normal is uncertain, and that matters more the farther along it we are.
        float trust = planes_only ? 1 : 1 / (1 + (float)T("tr", 1) * c->patch.roughness * c->across2 * per_variance);
        add_row(&e, vec_of(c->arm), vec_of(c->patch.normal), c->height, weight * (1 - twin) * trust);
        if (twin > 0)
            add_spring(&springs, vec_of(c->arm), vec_of(c->error), weight * twin);
        if (!planes_only && c->gap > fabsf(c->height))
            add_rim(&e, c, weight * (1 - twin) * trust);
        if (!planes_only && side->colored)
            add_color(&e, side, fit, i, weight);
        total += weight;
        twin_total += weight * twin;
    }
    add_springs(&e, &springs, T("ts", TWIN_STIFFNESS));
    for (int a = 0; a < 6; a++)
        for (int b = 0; b < a; b++)
            e.h.m[a][b] = e.h.m[b][a];
    if (twins && total > 0)
        fit->twin_share = clamp(twin_total / total, 2 * MIN_TWIN_SHARE * (fit->cut > T("cs", CUT_SIGMAS) * 1.1 * fit->sigma), 0.99);
    return e;
}

void ds_refine(const struct side *side, struct fit *fit, size_t count, int max_steps) {
    ds_fit_touch(side, fit, count);
    for (int step = 0; step < max_steps; step++) {
        double previous_cut = fit->cut;
        update_noise(side, fit);
        struct equations equations = ds_fit_equations(side, fit, false);
        struct pose next = ds_region_step(&side->region, &fit->pose, &equations);
        if (side->reversed)
            ds_side_confine(side, &next);
        double moved = ds_side_gap(side, &next, &fit->pose);
        if (!(moved < 1)) // too few contacts to determine a step
            break;
        fit->pose = next;
        ds_fit_touch(side, fit, count);
        // Six coordinates, each held by about a third of the points.
        double standard_error = fit->sigma / side->scale * sqrt(18 / (double)fit->count);
        bool settled = moved < T("set", SETTLED) * standard_error && fit->cut > 0.8 * previous_cut;
        if (settled || (step > 0 && watch_stopped(side->shop->watch)))
            break;
    }
}
