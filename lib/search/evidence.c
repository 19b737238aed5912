// A right pose puts points on the surface or far from it. A wrong one leaves surfaces that cross
// and drift apart, and so many near misses. The thresholds part the right poses from the wrong
// objects of the benchmark sets; docs/verdict.md has the table.
#include "search/evidence.h"

enum { CHANCE_POINTS = 96 };
static const double NEAR_TOLERANCES = 3;
static const double KNOCK_CUTS = 2.5;  // how far the pose is knocked aside
static const double MAX_CHANCE = 0.75; // above, the model is a fog that any pose would fit
// A loose fit to a model that has no surface to speak of is held to more.
static const double FOG_ROUGHNESS = 0.33, FOG_MISFIT = 0.033, MAX_SHAPELESS_CHANCE = 0.55;
// With less of the probe near the model, a finer search may do better: a plate seen from below
// puts four fifths of a scan on its other face.
static const double COMPLETE_SHARE = 0.95;
// Real depth cameras misfit by up to 3.4 times their local noise, and wrong objects mostly by more.
static const double MAX_MISFIT = 3.5, NEGLIGIBLE_MISFIT = 0.008;

struct bar {
    double share, sharpness;
};

// A match needs one of these: much of the probe, a part with a crisp outline, or a prior.
static const struct bar BROAD = {0.55, 0.72}, CRISP = {0.15, 0.85}, GUIDED = {0.15, 0.6};
// No wrong object has reached these.
static const struct bar FULL = {0.75, 0.8}, IN_SCENE = {0.2, 0.87}, GUIDED_WELL = {0.2, 0.75};

double ds_coverage(const struct side *side, const struct pose *pose, double distance) {
    const struct cloud *sample = &side->surface->sample;
    const struct surface *probe = &side->probe.surface;
    struct pose inverse = ds_pose_inverse(pose);
    struct pose32 back = ds_pose_narrowed(&inverse);
    struct arena *scratch = side->runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct point *moved = ARENA_NEW(scratch, struct point, sample->count);
    float *distances = ARENA_NEW(scratch, float, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        moved[i] = pose32_apply(&back, sample->points[i]);
    float reach = (float)sqrt(square(distance) + square(probe->spacing));
    ds_surface_distances(probe, side->runtime, moved, sample->count, 2, reach, distances);
    size_t covered = 0;
    for (size_t i = 0; i < sample->count; i++)
        covered += distances[i] < reach;
    ds_arena_rewind(scratch, mark);
    return (double)covered / (double)sample->count;
}

// Points past the model's rim are no near misses: the model just ends there.
static double sharpness(const struct side *side, const struct fit *fit) {
    size_t on = 0, near = 0;
    for (size_t i = 0; i < fit->count; i++) {
        float gap = CONTACT(fit, gap, i);
        bool facing = gap < NEAR_TOLERANCES * side->tolerance &&
                      (side->surface->bare || gap <= 1.5f * fabsf(CONTACT(fit, height, i)));
        on += facing && gap < side->tolerance;
        near += facing;
    }
    return (double)on / (double)MAX(near, 1);
}

// A solid model's hidden faces lie just behind what a scene shows of it, and would pass for near
// misses. So a model in a scene is judged by the scene's points around it.
static double sharpness_in_scene(const struct side *side, const struct fit *fit) {
    struct pose pose = ds_side_to_job(side, &fit->pose);
    struct side *scene =
        ds_side_open_near(side->job, &pose, side->scale, NEAR_TOLERANCES * side->tolerance);
    scene->tolerance = MIN(scene->tolerance, side->tolerance);
    pose = ds_side_from_job(scene, &pose);
    struct fit view = ds_fit_start(scene, &pose);
    ds_fit_touch(scene, &view, SIZE_MAX);
    return sharpness(scene, &view);
}

// The share of the fit that is left after a knock along its stiffest mode; `way` is 1 or -1.
static double chance(const struct side *side, const struct fit *fit, const struct slack *slack,
                     int way) {
    if (slack->mode_count == 0)
        return 0; // every axis is locked
    struct arena_mark mark = side->runtime->scratch->top;
    double cut = MIN(ds_fit_judging_cut(side, fit), side->tolerance);
    struct fit knocked = ds_fit_displaced(side, fit, slack->modes[slack->mode_count - 1],
                                          slack->center, way * KNOCK_CUTS * cut / side->scale,
                                          CHANCE_POINTS * MAX(fit->count / 1024, 1));
    struct side uncolored = *side;
    uncolored.colored = false;
    struct contest contest = ds_fit_contest(&uncolored, fit, &knocked, cut, BY_SURFACE);
    ds_arena_rewind(side->runtime->scratch, mark);
    return 1 - contest.margin / MAX(1 - contest.cost, 1e-9);
}

static bool is_fog(const struct side *side, const struct fit *fit, const struct slack *slack) {
    bool loose = fit->sigma > FOG_MISFIT * side->scale;
    // Some part of a fog lies on anything.
    if (loose && side->probe.surface.roughness > FOG_ROUGHNESS &&
        ds_fit_share(fit, side->tolerance) < BROAD.share)
        return true;
    bool shapeless = loose && side->surface->roughness > FOG_ROUGHNESS;
    double limit = shapeless ? MAX_SHAPELESS_CHANCE : MAX_CHANCE;
    // One knock may land a tight fit on the far face of a thin wall.
    return chance(side, fit, slack, 1) >= limit && (loose || chance(side, fit, slack, -1) >= limit);
}

// Whether the source is a scene, most of which is not the target.
static bool is_scene(const struct job *job) {
    return job->size_ratio > SCENE_RATIO || job->source.cloud.count < job->whole_source.count;
}

static bool meets(struct bar bar, double share, double sharpness) {
    return share >= bar.share && sharpness >= bar.sharpness;
}

struct evidence ds_evidence(const struct side *side, const struct fit *fit,
                            const struct slack *slack) {
    struct evidence e = {.share = ds_fit_share(fit, side->tolerance),
                         .coverage = ds_coverage(side, &fit->pose, side->tolerance),
                         .sharpness = sharpness(side, fit),
                         .fog = is_fog(side, fit, slack)};
    if (side->reversed && e.share < FULL.share)
        e.sharpness = sharpness_in_scene(side, fit);
    bool scene = is_scene(side->job), prior = side->job->guided;
    double of_target = side->reversed ? e.share : e.coverage;
    double noise = sqrt(square(side->probe.surface.noise) + square(side->surface->noise));
    bool tight = fit->sigma <= MAX(MAX_MISFIT * noise, NEGLIGIBLE_MISFIT * side->scale);
    bool guided = prior && meets(GUIDED, MAX(e.share, of_target), e.sharpness);
    e.convincing = !e.fog && (guided || meets(BROAD, e.share, e.sharpness) ||
                              meets(CRISP, scene ? MAX(e.share, of_target) : e.share, e.sharpness));
    e.certain =
        e.convincing && tight &&
        (meets(FULL, e.share, e.sharpness) || (scene && meets(IN_SCENE, of_target, e.sharpness)) ||
         (prior && meets(GUIDED_WELL, MAX(e.share, of_target), e.sharpness)));
    e.whole = e.certain && e.share >= FULL.share;
    e.complete =
        guided ? e.convincing
               : e.whole && ds_fit_share(fit, NEAR_TOLERANCES * side->tolerance) >= COMPLETE_SHARE;
    return e;
}
