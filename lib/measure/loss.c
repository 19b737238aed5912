#include "measure/loss.h"

#include "model/queries.h"
#include "support/watch.h"

enum {
    CHUNK = 4096,         // a millisecond between looks at the clock
    SAMPLE_POINTS = 1024, // puts the inlier fraction within 1.5 points
};

bool ds_loss_is_named(const dses_params *params) {
    return params->loss != DSES_LOSS_AUTO || !isnan(params->norm) || !isnan(params->truncation);
}

struct loss ds_loss_resolve(const dses_params *params, double unit, double truncation) {
    struct loss loss = {.kind = params->loss};
    if (loss.kind == DSES_LOSS_AUTO) {
        bool sums = ds_loss_is_named(params) || params->method != DSES_METHOD_CASCADE;
        loss.kind = sums ? DSES_LOSS_SUM : DSES_LOSS_BIWEIGHT;
    }
    double norm = !isnan(params->norm) ? params->norm : loss.kind == DSES_LOSS_SUM ? 1 : 2;
    if (!isnan(params->truncation))
        truncation = params->truncation / unit;
    // Past these bounds a float cannot tell the difference, or cannot hold the value.
    loss.norm = norm > 1e9 ? INFINITY : (float)MAX(norm, 1e-9);
    loss.truncation = isinf(truncation) ? INFINITY : (float)clamp(truncation, 1e-18, FAR_AWAY / 4);
    return loss;
}

static void add_distance(const struct scoring *scoring, struct score *score, float distance,
                         double weight) {
    score->loss += weight * loss_term(&scoring->loss, distance);
    if (distance <= scoring->inlier_distance) {
        score->inliers += weight;
        score->inlier_squares += weight * square(distance);
    }
}

// Returns false if `interruptible` and stopped.
static bool add_points(const struct scoring *scoring, const struct pose *pose, struct cloud cloud,
                       double weight, bool interruptible, struct score *score) {
    const struct runtime *runtime = scoring->runtime;
    struct point *moved = ARENA_NEW(runtime->scratch, struct point, CHUNK);
    float *distances = ARENA_NEW(runtime->scratch, float, CHUNK);
    for (size_t first = 0; first < cloud.count; first += CHUNK) {
        if (interruptible && first > 0 && ds_watch_poll(runtime->watch, 0))
            return false;
        size_t count = MIN(cloud.count - first, CHUNK);
        for (size_t i = 0; i < count; i++)
            moved[i] = point_of(pose_apply(pose, vec_of(cloud.points[first + i])));
        struct distance_query query = {
            scoring->target, moved, NULL, count, scoring->loss.norm, loss_reach(&scoring->loss)};
        ds_distances(&query, runtime, distances);
        for (size_t i = 0; i < count; i++)
            add_distance(scoring, score, MIN(distances[i], FAR_AWAY), weight);
    }
    return true;
}

// Spends the sample on the points near the target, which in a scene are few.
static struct score estimate(const struct scoring *scoring, const struct pose *pose) {
    struct cloud near = scoring->source;
    struct score score = {0};
    if (isfinite(scoring->loss.truncation)) {
        struct box box = box_grown(scoring->box, scoring->loss.truncation);
        near = ds_cloud_crop(&scoring->source, pose, box, scoring->runtime->scratch,
                             scoring->runtime->pool);
        add_distance(scoring, &score, FAR_AWAY, (double)(scoring->source.count - near.count));
    }
    size_t drawn;
    struct cloud sample = ds_cloud_sample(&near, SAMPLE_POINTS, scoring->runtime->scratch, &drawn);
    add_points(scoring, pose, sample, (double)near.count / (double)MAX(sample.count, 1), false,
               &score);
    return score;
}

struct score ds_score(const struct scoring *scoring, const struct pose *pose, bool exact) {
    struct arena *scratch = scoring->runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct score score = {0};
    if (!exact || !add_points(scoring, pose, scoring->source, 1, true, &score))
        score = estimate(scoring, pose);
    ds_arena_rewind(scratch, mark);
    return score;
}

struct score ds_score_sample(const struct scoring *scoring, const struct scan *scan,
                             const struct hypothesis *h) {
    struct arena *scratch = scoring->runtime->scratch;
    struct point *moved = ARENA_NEW(scratch, struct point, h->count);
    uint32_t *hints = ARENA_NEW(scratch, uint32_t, h->count);
    float *distances = ARENA_NEW(scratch, float, h->count);
    for (size_t i = 0; i < h->count; i++) {
        moved[i] = point_of(placed_point(h, i));
        hints[i] = MATCH(h, slot, i);
    }
    struct distance_query query = {
        scoring->target, moved, hints, h->count, scoring->loss.norm, loss_reach(&scoring->loss)};
    ds_distances(&query, scoring->runtime, distances);
    double sampled = scan->weight * (double)h->count;
    struct score score = {0};
    // The rest were set aside as out of reach, or repeat a point.
    add_distance(scoring, &score, FAR_AWAY, MAX((double)scoring->source.count - sampled, 0));
    for (size_t i = 0; i < h->count; i++)
        add_distance(scoring, &score, distances[i], scan->weight);
    return score;
}
