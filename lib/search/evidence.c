// A right pose puts points on the surface or far from it. A wrong one leaves surfaces that cross
// and drift apart, and so many near misses. The thresholds part the right poses from the wrong
// objects of the benchmark sets; docs/verdict.md has the table.
#include "search/evidence.h"

#include "support/tune.h"

enum { CHANCE_POINTS = 64 };
static const double NEAR_TOLERANCES = 3;
static const double KNOCK_CUTS = 4;  // how far the pose is knocked aside
static const double MAX_CHANCE = 0.8; // above, the model is a fog that any pose would fit

double ds_coverage(const struct side *side, const struct pose *pose, double distance) {
    const struct cloud *sample = &side->surface->sample;
    const struct surface *probe = &side->probe.surface;
    struct pose inverse = ds_pose_inverse(pose);
    struct pose32 back = ds_pose_narrowed(&inverse);
    struct arena *scratch = side->shop->scratch;
    struct arena_mark mark = scratch->top;
    struct point *moved = ARENA_NEW(scratch, struct point, sample->count);
    uint32_t *slots = ARENA_NEW(scratch, uint32_t, sample->count);
    float *distances = ARENA_NEW(scratch, float, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        moved[i] = pose32_apply(&back, sample->points[i]);
    float reach = (float)sqrt(square(distance) + square(probe->spacing));
    ds_surface_nearest(probe, side->shop, moved, sample->count, 2, reach, slots, distances);
    size_t covered = 0;
    for (size_t i = 0; i < sample->count; i++)
        covered += slots[i] != NO_SLOT;
    ds_arena_rewind(scratch, mark);
    return (double)covered / (double)sample->count;
}

// Points past the model's rim are no near misses: the model just ends there.
static double sharpness(const struct side *side, const struct fit *fit) {
    size_t on = 0, near = 0;
    for (size_t i = 0; i < fit->count; i++) {
        const struct contact *c = &fit->contacts[i];
        bool facing = c->gap < NEAR_TOLERANCES * side->tolerance && c->gap < 1.5f * fabsf(c->height) + 1e-30f;
        on += facing && c->gap < side->tolerance;
        near += facing;
    }
    return (double)on / (double)MAX(near, 1);
}

static double chance(const struct side *side, const struct fit *fit, const struct slack *slack) {
    if (vec_length(slack->stiffest.turn) + vec_length(slack->stiffest.shift) == 0)
        return 0; // every axis is locked
    struct arena_mark mark = side->shop->scratch->top;
    double cut = MIN(ds_fit_judging_cut(side, fit), side->tolerance);
    struct fit knocked = ds_fit_displaced(side, fit, slack->stiffest, slack->center,
                                          KNOCK_CUTS * cut / side->scale, CHANCE_POINTS * MAX(fit->count / 1024, 1));
    struct side uncolored = *side;
    uncolored.colored = false;
    struct contest contest = ds_fit_contest(&uncolored, fit, &knocked, cut, BY_SURFACE);
    ds_arena_rewind(side->shop->scratch, mark);
    return 1 - contest.margin / MAX(1 - contest.cost, 1e-9);
}

struct evidence ds_evidence(const struct side *side, const struct fit *fit, const struct slack *slack) {
    struct evidence e = {.share = ds_fit_share(fit, side->tolerance),
                         .coverage = ds_coverage(side, &fit->pose, side->tolerance),
                         .sharpness = sharpness(side, fit),
                         .chance = chance(side, fit, slack)};
    e.convincing = e.chance < MAX_CHANCE && e.share > 0.8 && e.sharpness > 0.85;
    e.fog = e.chance >= MAX_CHANCE;
    e.certain = e.convincing;
    e.complete = e.convincing && e.share > 0.9;
    if (T("dump", 0))
        fprintf(stderr, "EV rev=%d share=%.3f cover=%.3f sharp=%.3f chance=%.2f tol=%.3f sigma=%.4f pn=%.4f mn=%.4f ratio=%.2f soft=%d free=%d\n", side->reversed, e.share, e.coverage, e.sharpness, e.chance, side->tolerance / side->scale, fit->sigma / side->scale, side->probe.surface.noise / side->scale, side->surface->noise / side->scale, side->probe.radius / side->model->ball.radius, slack->soft_count, slack->free_count);
    return e;
}
