#include "search/twins.h"

#include "support/pool.h"

enum {
    FEW_POINTS = 128,
    LOCK_POINTS = 1024,
    CROWD_GRAIN = 64, // about twenty microseconds
};
static const double MIN_TWIN_SPACING = 0.025; // in scales: among denser points, twins do not show
static const double MIN_TWIN_NOISE = 0.1;     // in spacings: with less, the shape itself decides
// On ModelNet, four in five right poses beat one this many scales aside by that many standard
// errors, under a cut of twice the noise, and hardly any wrong ones.
static const double LOCK_DISTANCE = 0.06, LOCK_SIGMAS = 3.3, LOCK_CUT = 2;
// A crowd's radius in noises, of which 8 to 12 do as well on ModelNet; and its bounds in spacings,
// which keep it to between 12 and 80 points.
static const double CROWD_NOISES = 10, CROWD_SPACINGS[2] = {2, 5};
static const float EMPTY_CROWD = 0.1f; // so that one far point is no evidence

bool ds_twins_may_decide(const struct side *side, const struct fit *fit) {
    double spacing = side->surface->spacing;
    return !side->colored && side->surface->patches && spacing > MIN_TWIN_SPACING * side->scale &&
           (fit->sigma > MIN_TWIN_NOISE * spacing || fit->count <= FEW_POINTS);
}

bool ds_twins_are_locked(const struct side *side, const struct fit *fit,
                         const struct slack *slack) {
    struct arena_mark mark = side->runtime->scratch->top;
    struct fit aside =
        ds_fit_displaced(side, fit, slack->modes[0], slack->center, LOCK_DISTANCE, LOCK_POINTS);
    double z = ds_fit_contest(side, fit, &aside, LOCK_CUT * fit->sigma, BY_POINT).z;
    ds_arena_rewind(side->runtime->scratch, mark);
    return z > LOCK_SIGMAS;
}

struct census {
    const struct side *side;
    const struct fit *fit;
    float radius;
};

// Where the model is dense, as on a thin plate, any point has a near neighbour by luck. So a point
// is judged by the share of the model's points around it that are close to it.
static void census_span(void *argument, size_t first, size_t end) {
    const struct census *work = argument;
    const struct fit *fit = work->fit;
    for (size_t i = first; i < end; i++) {
        struct vec at =
            vec_add(vec_of(lane_point(fit->rows[row_of(i)].arm, i % ROW)), fit->pose.shift);
        struct crowd crowd = work->side->runtime->kernels->crowd(&work->side->surface->tree,
                                                                 point_of(at), work->radius);
        CONTACT(fit, closeness, i) = crowd.narrow / (crowd.wide + EMPTY_CROWD);
    }
}

static void measure_closeness(const struct side *side, struct fit *fit) {
    if (fit->has_closeness)
        return;
    double noise = sqrt(square(side->surface->noise) + square(side->probe.surface.noise));
    double spacing = side->surface->spacing;
    float radius = (float)clamp(CROWD_NOISES * noise, CROWD_SPACINGS[0] * spacing,
                                CROWD_SPACINGS[1] * spacing);
    ds_pool_for(side->runtime->pool, fit->count, CROWD_GRAIN, census_span,
                &(struct census){side, fit, radius});
    fit->has_closeness = true;
}

double ds_twins_contest(const struct side *side, struct fit *first, struct fit *second) {
    measure_closeness(side, first);
    measure_closeness(side, second);
    double sum = 0, squares = 0;
    for (size_t i = 0; i < first->count; i++) {
        double lead = CONTACT(first, closeness, i) - CONTACT(second, closeness, i);
        sum += lead;
        squares += square(lead);
    }
    return sum / sqrt(MAX(squares - square(sum) / (double)first->count, 1e-12));
}
