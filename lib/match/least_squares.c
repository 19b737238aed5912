#include "match/least_squares.h"

#include "support/watch.h"

enum { GRAIN = 1 << 13 };             // about a hundred microseconds
static const double CONVERGED = 5e-7; // a step, in radii: 25 nm on a part of 100 mm
// Per point. It keeps a direction that only rounding constrains where it is.
static const double DAMPING = 1e-7;
// Of the squared motion of a datum's points, the share that leaves the surface. The facets of a
// cylinder with 32 sides give its spin 0.003.
static const double LEAST_HOLD = 0.004;

// Of the motion, and of the logarithm of the scale.
struct sums {
    struct normal_equations motion;
    double mixed[6], scale_curvature, scale_gradient;
    double count, squares, ignored;
};

struct summing {
    const struct fit_rule *rule;
    const struct measured_scan *scan;
    bool faces_only;
    struct sums *stretches;
};

static bool is_on_datum(const struct fit_rule *rule, const struct measured_scan *scan,
                        size_t index) {
    bool inside = !rule->datum_count;
    for (size_t i = 0; i < rule->datum_count && !inside; i++)
        inside = box_contains(&rule->datums[i], foot_of(scan, index, 0));
    return inside;
}

static void add_point(struct sums *sums, struct vec at, struct vec normal, double error,
                      struct vec origin) {
    double row[6], outwards = vec_dot(normal, vec_sub(at, origin));
    plane_jacobian(at, normal, row);
    add_equation(&sums->motion, row, error, 1);
    for (int i = 0; i < 6; i++)
        sums->mixed[i] += row[i] * outwards;
    sums->scale_curvature += outwards * outwards;
    sums->scale_gradient += outwards * error;
    sums->squares += error * error;
    sums->count++;
}

static void sum_span(void *argument, size_t first, size_t end) {
    const struct summing *work = argument;
    const struct measured_scan *scan = work->scan;
    struct sums sums = {.count = 0};
    for (size_t i = first; i < end; i++) {
        double error = scan->deviations[i].distance - work->rule->target;
        if (scan->labels[i] == DSES_LABEL_LEFT_OUT || (work->faces_only && scan->on_border[i]) ||
            !is_on_datum(work->rule, scan, i))
            continue;
        if (fabs(error) < work->rule->cut)
            add_point(&sums, placed_point(scan, i), vec_of(scan->deviations[i].normal), error,
                      scan->pose.translation);
        else
            sums.ignored++;
    }
    work->stretches[first / GRAIN] = sums;
}

static struct sums sums_of(const struct fit_rule *rule, const struct measured_scan *scan,
                           bool faces_only, const struct runtime *runtime) {
    struct arena_mark mark = runtime->scratch->top;
    size_t count = divide_up(scan->count, GRAIN);
    struct summing work = {rule, scan, faces_only, ARENA_NEW(runtime->scratch, struct sums, count)};
    ds_pool_for(runtime->pool, scan->count, GRAIN, sum_span, &work);
    struct sums total = {.count = 0};
    for (const struct sums *own = work.stretches; own < work.stretches + count; own++) {
        add_equations(&total.motion, &own->motion, 1);
        for (int i = 0; i < 6; i++)
            total.mixed[i] += own->mixed[i];
        total.scale_curvature += own->scale_curvature;
        total.scale_gradient += own->scale_gradient;
        total.count += own->count;
        total.squares += own->squares;
        total.ignored += own->ignored;
    }
    ds_arena_rewind(runtime->scratch, mark);
    return total;
}

// Each datum counts alike here, however few its points. A foot on an edge holds nothing.
struct datum_hold ds_datum_hold(const struct fit_rule *rule, const struct measured_scan *scan,
                                const struct runtime *runtime) {
    struct datum_hold hold = {.first_empty = rule->datum_count};
    struct normal_equations all = {0};
    if (!rule->datum_count)
        return hold;
    for (size_t i = rule->datum_count; i-- > 0;) {
        struct fit_rule one = {.cut = INFINITY, .datums = rule->datums + i, .datum_count = 1};
        struct sums own = sums_of(&one, scan, true, runtime);
        add_equations(&all, &own.motion, 1 / MAX(own.count, 1));
        hold.first_empty = own.count ? hold.first_empty : i;
    }
    double values[6];
    ds_matrix_eigen(all.hessian, 6, values, &hold.held);
    for (; hold.free_count < 6 && values[hold.free_count] < LEAST_HOLD; hold.free_count++)
        for (int row = 0; row < 6; row++)
            hold.held.m[row][hold.free_count] = 0;
    return hold;
}

struct step {
    struct twist twist;
    double growth; // the logarithm of a factor on the scale; NaN if it is not determined
};

// The inverse of the Hessian, within the span of the columns of `held` unless that is NULL.
static struct matrix6 inverse_within(const struct sums *sums, const struct matrix6 *held) {
    struct matrix6 hessian = sums->motion.hessian;
    for (int i = 0; i < 6; i++)
        hessian.m[i][i] += DAMPING * sums->count;
    if (!held)
        return ds_matrix_inverse(&hessian);
    struct matrix6 reduced = ds_matrix_in_basis(&hessian, held),
                   inverse = ds_matrix_inverse(&reduced), back = ds_matrix_transposed(held);
    return ds_matrix_in_basis(&inverse, &back);
}

// The scale is solved for first, by its Schur complement.
static struct step step_of(const struct sums *sums, const struct matrix6 *held, bool scales) {
    struct matrix6 inverse = inverse_within(sums, held);
    double plain[6], coupled[6], curvature = sums->scale_curvature, gradient = sums->scale_gradient;
    matrix_apply(&inverse, sums->motion.gradient, plain);
    matrix_apply(&inverse, sums->mixed, coupled);
    for (int i = 0; i < 6; i++) {
        curvature -= sums->mixed[i] * coupled[i];
        gradient -= sums->mixed[i] * plain[i];
    }
    double growth = scales ? -gradient / curvature : 0, motion[6];
    if (scales && !(curvature > LEAST_HOLD / 4 * sums->count))
        return (struct step){.growth = NAN};
    for (int i = 0; i < 6; i++)
        motion[i] = -plain[i] - growth * coupled[i];
    return (struct step){twist_of(motion), growth};
}

static double cost_of(const struct sums *sums, double cut) {
    return (sums->squares + (sums->ignored ? sums->ignored * cut * cut : 0)) /
           MAX(sums->count + sums->ignored, 1);
}

double ds_fit_scan(const struct nominal *nominal, const struct fit_rule *rule, int most_steps,
                   struct measured_scan *scan, const struct runtime *runtime) {
    // Points enter and leave a datum as the pose moves, so its cost may rise a little.
    const double rise = rule->datum_count ? 1.01 : 1 + 1e-6;
    struct datum_hold hold = ds_datum_hold(rule, scan, runtime);
    struct measured_scan start = *scan;
    struct step step = {.growth = 0};
    for (double least = INFINITY;; most_steps--) {
        struct sums sums = sums_of(rule, scan, false, runtime);
        double cost = cost_of(&sums, rule->cut);
        if (cost > least * rise) { // the step has overshot along a weak direction
            step = (struct step){twist_scaled(step.twist, 0.25), step.growth / 4};
        } else {
            step = step_of(&sums, rule->datum_count ? &hold.held : NULL, rule->scales);
            start = *scan;
            least = cost;
        }
        double size = vec_length(step.twist.rotation) + vec_length(step.twist.translation) +
                      fabs(step.growth);
        scan->scale = isnan(size) ? NAN : scan->scale;
        if (!(size > CONVERGED) || most_steps <= 0 || ds_watch_poll(runtime->watch, 0))
            return cost;
        scan->pose = ds_pose_moved(&start.pose, step.twist, (struct vec){{0}});
        scan->scale = start.scale * exp(step.growth);
        ds_measure_scan(nominal, scan, runtime);
    }
}
