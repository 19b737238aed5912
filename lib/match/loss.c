#include "match/loss.h"

#include "model/queries.h"
#include "support/watch.h"

enum {
    FIRST_BATCH = 4,
    LARGEST_BATCH = 4096,
    SAMPLE_POINTS = 1024, // puts the inlier fraction within 1.5 points
};
static const double QUICK_MS = 0.2; // so that the next batch takes under a millisecond
static const double GRACE_MS = 1;   // holds a whole sample, under the usual norms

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
    loss.truncation =
        isinf(params->truncation) ? INFINITY : (float)clamp(truncation, 1e-18, FAR_AWAY / 4);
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

// A query takes from nanoseconds to milliseconds, by the norm and the truncation. So batches start
// small, and grow while they are quick; the sums do not depend on them. It ends GRACE_MS after
// the watch has stopped. Returns how many points it has added.
static size_t add_points(const struct scoring *scoring, const struct pose *pose, struct cloud cloud,
                         struct score *score) {
    const struct runtime *runtime = scoring->runtime;
    struct point *moved = ARENA_NEW(runtime->scratch, struct point, LARGEST_BATCH);
    float *distances = ARENA_NEW(runtime->scratch, float, LARGEST_BATCH);
    size_t done = 0, batch = FIRST_BATCH;
    for (double start = now_ms(), grace_ms = GRACE_MS; done < cloud.count && grace_ms >= 0;) {
        size_t count = MIN(cloud.count - done, batch);
        for (size_t i = 0; i < count; i++)
            moved[i] = point_clamped(pose_apply(pose, vec_of(cloud.points[done + i])));
        struct distance_query query = {
            scoring->target, moved, NULL, count, scoring->loss.norm, loss_reach(&scoring->loss)};
        ds_distances(&query, runtime, distances);
        for (size_t i = 0; i < count; i++)
            add_distance(scoring, score, MIN(distances[i], FAR_AWAY), 1);
        done += count;
        double spent = now_ms() - start;
        start += spent;
        batch = spent < QUICK_MS ? MIN(4 * batch, LARGEST_BATCH) : batch;
        grace_ms -= ds_watch_poll(runtime->watch, 0) ? spent : 0;
    }
    return done;
}

// Spends the sample on the points near the target, which in a scene are few.
static struct score estimate(const struct scoring *scoring, const struct pose *pose) {
    const struct runtime *runtime = scoring->runtime;
    struct cloud near = scoring->source,
                 sample = ds_cloud_draw(&near, SAMPLE_POINTS, runtime->scratch);
    struct box box = box_grown(scoring->box, scoring->loss.truncation);
    if (sample.count < near.count &&
        2 * ds_cloud_crop(&sample, pose, box, runtime->scratch, runtime->pool).count <
            sample.count) {
        near = ds_cloud_crop(&near, pose, box, runtime->scratch, runtime->pool);
        sample = ds_cloud_draw(&near, SAMPLE_POINTS, runtime->scratch);
    }
    struct score part = {0};
    size_t count = add_points(scoring, pose, sample, &part);
    double weight = (double)near.count / (double)MAX(count, 1);
    struct score score = {weight * part.loss, weight * part.inliers, weight * part.inlier_squares};
    add_distance(scoring, &score, FAR_AWAY, (double)(scoring->source.count - near.count));
    return score;
}

struct score ds_score(const struct scoring *scoring, const struct pose *pose, bool exact) {
    struct arena *scratch = scoring->runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct score score = {0};
    if (!exact || add_points(scoring, pose, scoring->source, &score) < scoring->source.count)
        score = estimate(scoring, pose);
    ds_arena_rewind(scratch, mark);
    return score;
}
