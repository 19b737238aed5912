#include "match/shared_fit.h"

#include "match/likelihood.h"
#include "match/mixture.h"

struct point_fit ds_fit_shared_points(const struct problem *problem, const struct pose *pose,
                                      double sigma, double share, int steps) {
    struct arena_mark mark = problem->runtime->scratch->top;
    struct hypothesis h = ds_hypothesis(problem, pose);
    h.widths.distance = sigma / COPY_WIDTH;
    h.copy_share = share;
    ds_measure(problem, &h, SIZE_MAX);
    for (int step = 0; step < steps; step++) {
        struct equations equations = ds_equations(problem, &h);
        h.pose = ds_problem_step(problem, &h.pose, &equations);
        ds_measure(problem, &h, SIZE_MAX);
    }
    struct point_fit fit = {h.pose, 0, 0};
    for (size_t i = 0; i < h.count; i++) {
        float gain = logf((float)(1 - EXPECTED_SHARE + EXPECTED_SHARE * MATCH(&h, copy_ratio, i)));
        fit.gain += gain;
        fit.variance += gain * gain;
    }
    fit.variance -= square(fit.gain) / (double)h.count;
    ds_arena_rewind(problem->runtime->scratch, mark);
    return fit;
}
