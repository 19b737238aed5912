// Iteratively reweighted Gauss-Newton, with the width annealed towards the noise.
#include "match/refine.h"

#include "match/noise.h"
#include "support/order.h"
#include "support/watch.h"

// In radii: the deviation of a prior on each step. Without it, a few noisy points could move the
// pose far along a weak direction.
static const double STEP_PRIOR = 0.05;

static const double STEADY_WIDTH = 0.2; // in nepers: three standard errors of the noise

bool ds_refine_step(const struct problem *problem, struct hypothesis *h) {
    double width = h->widths.distance;
    ds_fit_noise(problem, h);
    struct equations equations = ds_equations(problem, h);
    for (int i = 0; i < 6; i++)
        equations.h.m[i][i] += square(h->sigma / STEP_PRIOR / (i < 3 ? 1 : problem->radius));
    struct pose next = ds_problem_step(problem, &h->pose, &equations);
    double moved = ds_problem_gap(problem, &next, &h->pose);
    if (!(moved < 1)) // too few matches to determine a step
        return true;
    h->pose = next;
    // Each of the six coordinates is constrained by about a third of the points. If the sample has
    // no more points, the test is stricter: a loose fit's errors would pass for noise, and no later
    // step would correct it.
    size_t count = h->count < problem->scan.batch.cloud.count ? h->count : MAX(h->count, 512);
    double standard_error =
        MAX(MIN(h->sigma, h->copy_error) / problem->radius, 1e-7) * sqrt(18 / (double)count);
    bool settled = moved < standard_error && fabs(log(h->widths.distance / width)) < STEADY_WIDTH;
    if (settled)
        ds_measure_in_place(problem, h);
    else
        ds_measure(problem, h, h->count);
    return settled;
}

void ds_refine(const struct problem *problem, struct hypothesis *h, size_t count, int max_steps) {
    ds_measure(problem, h, count);
    for (int step = 0; step < max_steps; step++)
        if (ds_refine_step(problem, h) || (step > 0 && watch_stopped(problem->runtime->watch)))
            break;
}

// The median distance from the model itself.
static double median_distance(const struct problem *problem, struct hypothesis *h) {
    struct arena_mark mark = problem->runtime->scratch->top;
    ds_measure_at_offset(problem, h, 0);
    float *distances2 = ARENA_NEW(problem->runtime->scratch, float, h->count);
    for (size_t i = 0; i < h->count; i++)
        distances2[i] = MATCH(h, residual2, i);
    double median = sqrtf(ds_quantile(distances2, h->count, 0.5));
    ds_arena_rewind(problem->runtime->scratch, mark);
    return median;
}

void ds_refine_offset(const struct problem *problem, struct hypothesis *h, size_t count,
                      int max_steps) {
    // Plain least squares centres the scan, whichever face it had come to rest on.
    h->offset = 0;
    for (int step = 0; step < max_steps / 2; step++) {
        h->widths.distance = problem->radius;
        ds_refine(problem, h, count, 1);
    }
    h->widths.distance = problem->threshold;
    for (int step = 0; step < max_steps; step++) {
        ds_measure_at_offset(problem, h, median_distance(problem, h));
        ds_refine(problem, h, count, 1);
    }
}
