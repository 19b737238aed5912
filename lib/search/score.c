#include "search/score.h"

#include "support/watch.h"

enum {
    CHUNK = 4096,         // a millisecond between looks at the clock
    SAMPLE_POINTS = 1024, // puts the inlier fraction within 1.5 points
};

bool ds_loss_is_named(const dses_params *params) {
    return params->loss != DSES_LOSS_AUTO || !isnan(params->norm) || !isnan(params->truncation);
}

struct loss ds_loss_resolve(const struct job *job, double truncation) {
    const dses_params *params = job->params;
    struct loss loss = {.kind = params->loss};
    if (loss.kind == DSES_LOSS_AUTO) {
        bool sums = ds_loss_is_named(params) || params->method != DSES_METHOD_CASCADE;
        loss.kind = sums ? DSES_LOSS_SUM : DSES_LOSS_BIWEIGHT;
    }
    double norm = !isnan(params->norm) ? params->norm : loss.kind == DSES_LOSS_SUM ? 1 : 2;
    if (!isnan(params->truncation))
        truncation = params->truncation / job->target->frame.unit;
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
    const struct runtime *runtime = scoring->job->runtime;
    struct point *moved = ARENA_NEW(runtime->scratch, struct point, CHUNK);
    float *distances = ARENA_NEW(runtime->scratch, float, CHUNK);
    for (size_t first = 0; first < cloud.count; first += CHUNK) {
        if (interruptible && first > 0 && ds_watch_poll(runtime->watch, 0))
            return false;
        size_t count = MIN(cloud.count - first, CHUNK);
        for (size_t i = 0; i < count; i++)
            moved[i] = point_of(pose_apply(pose, vec_of(cloud.points[first + i])));
        ds_surface_distances(scoring->target, runtime, moved, count, scoring->loss.norm,
                             loss_reach(&scoring->loss), distances);
        for (size_t i = 0; i < count; i++)
            add_distance(scoring, score, MIN(distances[i], FAR_AWAY), weight);
    }
    return true;
}

// Spends the sample on the points near the target, which in a scene are few.
static struct score estimate(const struct scoring *scoring, const struct pose *pose) {
    const struct job *job = scoring->job;
    struct cloud near = job->whole_source;
    struct score score = {0};
    if (isfinite(scoring->loss.truncation)) {
        struct box box = box_grown(scoring->target->box, scoring->loss.truncation);
        near =
            ds_cloud_crop(&job->whole_source, pose, box, job->runtime->scratch, job->runtime->pool);
        add_distance(scoring, &score, FAR_AWAY, (double)(job->whole_source.count - near.count));
    }
    size_t drawn;
    struct cloud sample = ds_cloud_sample(&near, SAMPLE_POINTS, job->runtime->scratch, &drawn);
    add_points(scoring, pose, sample, (double)near.count / (double)MAX(sample.count, 1), false,
               &score);
    return score;
}

struct score ds_score(const struct scoring *scoring, const struct pose *pose, bool exact) {
    struct arena *scratch = scoring->job->runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct score score = {0};
    if (!exact || !add_points(scoring, pose, scoring->job->whole_source, 1, true, &score))
        score = estimate(scoring, pose);
    ds_arena_rewind(scratch, mark);
    return score;
}

struct score ds_score_contacts(const struct scoring *scoring, const struct side *side,
                               const struct fit *fit) {
    double sampled = side->probe.weight * (double)side->probe.surface.cloud.count;
    struct score score = {0};
    // The rest were set aside as out of reach, or repeat a point.
    add_distance(scoring, &score, FAR_AWAY,
                 MAX((double)scoring->job->whole_source.count - sampled, 0));
    for (size_t i = 0; i < fit->count; i++) {
        float to_point =
            sqrtf(CONTACT(fit, height, i) * CONTACT(fit, height, i) + CONTACT(fit, across2, i));
        add_distance(scoring, &score, scoring->target->patches ? to_point : CONTACT(fit, gap, i),
                     sampled / (double)fit->count);
    }
    return score;
}
