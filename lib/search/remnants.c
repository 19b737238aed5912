#include "search/remnants.h"

#include "scene/segments.h"
#include "search/cascade.h"
#include "support/watch.h"

enum { POSES_PER_PIECE = 16, LEAST_POINTS = 32 };
// Of the model's radius: a smaller piece fits anywhere, and slowly.
static const double LEAST_RADIUS = 0.3;
// The share of its boundary that must be cut off. Templates find a part that is in plain view.
static const float LEAST_CUT_OFF = 0.15f;
// Of the model's mean silhouette: a larger segment is more than one instance.
static const float MOST_AREA = 1.5f;

struct proposing {
    const struct matcher *matcher;
    struct model *model;
    struct engine_choice *engines;
    struct candidates *to;
    size_t pieces; // that may still vote
};

// `pose` takes the points, less `center`, to the model.
static struct candidate candidate_of(const struct matcher *matcher, const struct pose *pose,
                                     struct vec center) {
    const struct solid *solid = &matcher->views->solid;
    struct pose placed = ds_pose_inverse(pose);
    placed.translation =
        vec_scale(vec_add(pose_apply(&placed, solid->center), center), 1 / solid->diameter);
    return (struct candidate){.pose = ds_pose_narrowed(&placed)};
}

// Returns false if the engine failed.
static bool vote(struct proposing *p, struct cloud cloud, struct ball ball) {
    static const dses_params PARAMS = {.norm = NAN, .truncation = NAN};
    const struct runtime *runtime = p->matcher->runtime;
    for (size_t i = 0; i < cloud.count; i++)
        cloud.points[i] = point_sub(cloud.points[i], point_of(ball.center));
    struct model source; // only a scan, so nothing is ever kept for it
    ds_model_wrap(&source, cloud, (struct ball){.radius = ball.radius}, runtime->scratch);
    struct job job = {.runtime = runtime,
                      .engines = p->engines,
                      .params = &PARAMS,
                      .target = p->model,
                      .whole_source = cloud,
                      .source = &source,
                      .size_ratio = ball.radius / p->model->ball.radius,
                      .priors.region = ds_region_unbounded(),
                      .pose_count = 1};
    struct guesses guesses;
    const struct problem *problem = ds_cascade_guess(&job, &guesses);
    for (size_t i = 0; problem && i < MIN(guesses.count, POSES_PER_PIECE); i++) {
        struct pose guess = ds_pose_widened(&guesses.items[i].pose),
                    pose = ds_problem_export(problem, &guess);
        p->to->items[p->to->count++] = candidate_of(p->matcher, &pose, ball.center);
    }
    p->pieces--;
    return problem;
}

// Lets the points vote, if they could be all of one instance. Returns false if the engine failed.
static bool try_piece(struct proposing *p, const struct point *points, size_t count,
                      double least_radius) {
    const struct runtime *runtime = p->matcher->runtime;
    if (count < LEAST_POINTS || ds_watch_poll(runtime->watch, 0))
        return true;
    struct arena_mark mark = runtime->scratch->top;
    struct cloud cloud = ds_cloud_allocate(count, false, runtime->scratch);
    double scale = p->matcher->per_diameter * p->matcher->views->solid.diameter;
    for (; cloud.count < count; cloud.count++)
        cloud.points[cloud.count] = point_of(vec_scale(vec_of(points[cloud.count]), scale));
    struct ball ball = ds_cloud_ball(&cloud, runtime->scratch);
    double ratio = ball.radius / p->model->ball.radius;
    bool working = ratio > SCENE_RATIO || ratio < least_radius || vote(p, cloud, ball);
    ds_arena_rewind(runtime->scratch, mark);
    return working;
}

// Takes out the segment that is most likely a part of which the rest is hidden, or returns NULL.
static const struct surface_segment *take_likeliest(struct surface_segments *segments,
                                                    float most_area) {
    struct surface_segment *best = NULL;
    for (struct surface_segment *s = segments->items; s < segments->items + segments->count; s++)
        if (s->cut_off > LEAST_CUT_OFF && s->area < most_area &&
            (!best || s->inner_area * s->cut_off > best->inner_area * best->cut_off))
            best = s;
    if (best)
        best->cut_off = 0;
    return best;
}

bool ds_propose_from_remnants(const struct matcher *matcher, struct model *model,
                              struct engine_choice *engines, size_t pieces, struct candidates *to) {
    struct arena *scratch = matcher->runtime->scratch;
    *to = (struct candidates){ARENA_NEW(scratch, struct candidate, (pieces + 1) * POSES_PER_PIECE),
                              0};
    struct surface_segments segments = ds_segments(
        matcher->scene, matcher->views->size / matcher->per_diameter, matcher->widest, scratch);
    struct proposing p = {matcher, model, engines, to, pieces + 1};
    // A mask, a box or a bare table may leave the pixels of just one instance.
    if (!try_piece(&p, segments.points, segments.point_count, LEAST_RADIUS / 2))
        return false;
    float most_area = MOST_AREA * (float)square(matcher->views->size / matcher->per_diameter);
    p.pieces = pieces;
    for (const struct surface_segment *s;
         p.pieces && segments.count > 1 && (s = take_likeliest(&segments, most_area));)
        if (!try_piece(&p, s->points, s->count, LEAST_RADIUS))
            return false;
    return true;
}
