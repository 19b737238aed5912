#include "propose/segments.h"

#include "scene/segments.h"
#include "support/watch.h"

enum { MAX_SEGMENTS = 4, LEAST_POINTS = 32 }; // that vote for each model; and in each
// All fitted to generated scenes. Of the model's radius: a smaller segment fits anywhere, and
// slowly.
static const double LEAST_RADIUS = 0.3;
// The share of its boundary that must be occluded. Templates find a part that is in plain view.
static const float LEAST_CUT_OFF = 0.15f;
// Of the model's radius, and of its mean silhouette: a larger segment is more than one instance.
static const float MOST_SIZE = 1.5f;

struct proposing {
    const struct projective *matcher;
    const struct segment_request *request;
    struct candidates *to;
};

// `pose` takes the points, less `center`, to the model.
static struct candidate candidate_of(const struct projective *matcher, const struct pose *pose,
                                     struct vec center) {
    const struct solid *solid = &matcher->views->solid;
    struct pose placed = ds_pose_inverse(pose);
    placed.translation =
        vec_scale(vec_add(pose_apply(&placed, solid->center), center), 1 / solid->diameter);
    return (struct candidate){.pose = ds_pose_narrowed(&placed)};
}

static void vote(const struct proposing *p, struct cloud cloud, struct vec center) {
    const struct level *level = p->request->level;
    for (size_t i = 0; i < cloud.count; i++)
        cloud.points[i] = point_sub(cloud.points[i], point_of(center));
    struct priors none = {.region = ds_region_unbounded()};
    const struct problem *problem = ds_problem_open(
        &(struct problem_input){&none, false, p->request->model, cloud, level->sample,
                                DROP_PLAIN_STRAYS, level->cell / SAMPLES_PER_CELL},
        p->matcher->base.runtime);
    struct candidates finalists = ds_occupancy_finalists(
        problem, (struct occupancy_request){.level = level, .engines = p->request->engines},
        p->request->rounds);
    for (size_t i = 0; i < finalists.count; i++) {
        struct pose found = ds_pose_widened(&finalists.items[i].pose),
                    pose = ds_problem_export(problem, &found);
        p->to->items[p->to->count++] = candidate_of(p->matcher, &pose, center);
    }
}

// Lets the points vote, if they could all be of one instance. Returns whether they did.
static bool try_points(const struct proposing *p, const struct point *points, size_t count,
                       double least_radius) {
    const struct runtime *runtime = p->matcher->base.runtime;
    if (count < LEAST_POINTS || runtime->failure->status || ds_watch_poll(runtime->watch, 0))
        return false;
    struct arena_mark mark = runtime->scratch->top;
    struct cloud cloud = ds_cloud_allocate(count, false, runtime->scratch);
    double scale = p->matcher->per_diameter * p->matcher->views->solid.diameter;
    for (; cloud.count < count; cloud.count++)
        cloud.points[cloud.count] = point_of(vec_scale(vec_of(points[cloud.count]), scale));
    struct ball ball = ds_cloud_ball(&cloud, runtime->scratch);
    double ratio = ball.radius / p->request->model->ball.radius;
    bool suits = ratio >= least_radius && ratio <= MOST_SIZE;
    if (suits)
        vote(p, cloud, ball.center);
    ds_arena_rewind(runtime->scratch, mark);
    return suits;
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

bool ds_vote_segments(const struct projective *matcher, const struct segment_request *request,
                      struct candidates *candidates) {
    const struct runtime *runtime = matcher->base.runtime;
    float size = matcher->views->size / matcher->per_diameter;
    *candidates = ds_candidates((MAX_SEGMENTS + 1) * request->level->finalists, runtime->scratch);
    struct surface_segments segments =
        ds_segments(matcher->scene, size, matcher->widest, runtime->scratch);
    const struct proposing p = {matcher, request, candidates};
    // A mask, a box or a bare table may leave the pixels of just one instance.
    try_points(&p, segments.points, segments.point_count, LEAST_RADIUS / 2);
    const struct surface_segment *next;
    for (size_t voted = 0; voted < MAX_SEGMENTS && segments.count > 1 &&
                           (next = take_likeliest(&segments, MOST_SIZE * size * size));)
        voted += try_points(&p, next->points, next->count, LEAST_RADIUS);
    return runtime->failure->status == DSES_OK;
}
