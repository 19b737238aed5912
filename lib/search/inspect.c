#include "search/inspect.h"

#include "support/watch.h"

enum {
    SCREENING_POINTS = 1 << 12,
    SAMPLE_POINTS = 1 << 16, // their fit is within a micrometre of that of all
    MOST_STEPS = 30,
    MOST_ROUNDS = 4, // of labelling the points and fitting those that are kept
};

// Set by hand. A point that is this many diameters off, and so many widths of the tolerance, is on
// a feature that the model lacks. Fitting it to some other face would put good faces out of
// tolerance.
static const double GROSS = 0.02, GROSS_WIDTHS = 5;

static struct measured_scan sample_of(const struct inspect_request *request, size_t limit,
                                      struct arena *arena) {
    struct cloud all = {.points = (struct point *)request->points, .count = request->count},
                 drawn = ds_cloud_draw(&all, limit, arena);
    return ds_measured_scan(drawn.points, drawn.count, arena);
}

static double fit_from(const struct nominal *nominal, const struct fit_rule *rule,
                       struct pose start, int steps, struct measured_scan *scan,
                       const struct runtime *runtime) {
    scan->pose = start;
    ds_measure_scan(nominal, scan, runtime);
    return ds_fit_scan(nominal, rule, steps, scan, runtime);
}

// The search looks at a few thousand points, which may miss the small feature that tells two poses
// apart. So they compete again on more, by what they leave beyond the tolerance.
static struct measured_scan fit_sample(const struct inspect_request *request,
                                       const struct nominal *nominal, double target,
                                       const struct runtime *runtime) {
    const double clearly_better = 0.99, hopeless = 2;
    struct measured_scan few = sample_of(request, SCREENING_POINTS, runtime->scratch),
                         sample = sample_of(request, SAMPLE_POINTS, runtime->scratch);
    struct fit_rule rule = {target,
                            MAX(request->threshold, request->limits.high - request->limits.low),
                            .scales = false};
    struct pose best = request->starts[0];
    double least = INFINITY, least_of_few = INFINITY;
    for (size_t i = 0; i < request->start_count; i++) {
        double cost = fit_from(nominal, &rule, request->starts[i], MOST_STEPS / 3, &few, runtime);
        least_of_few = MIN(cost, least_of_few);
        if (cost > hopeless * least_of_few)
            continue;
        cost = fit_from(nominal, &rule, few.pose, 1, &sample, runtime);
        if (cost < clearly_better * least) {
            best = sample.pose;
            least = cost;
        }
    }
    fit_from(nominal, &rule, best, MOST_STEPS, &sample, runtime);
    return sample;
}

// Labels the points, and fits those that are kept, until the fit no longer moves. The defects are
// those at the last pose.
static struct defects settle(const struct inspection_rule *rule, const struct fit_rule *fit,
                             struct measured_scan *scan, const struct runtime *runtime) {
    for (int round = 0;; round++) {
        struct arena_mark mark = runtime->scratch->top;
        struct pose before = scan->pose;
        struct defects defects = ds_find_defects(rule, scan, runtime);
        if (round < MOST_ROUNDS)
            ds_fit_scan(rule->nominal, fit, MOST_STEPS, scan, runtime);
        if (memcmp((const char *)&before, (const char *)&scan->pose, sizeof before) == 0)
            return defects;
        ds_arena_rewind(runtime->scratch, mark);
    }
}

// Labelling takes longest, so a large scan starts from its sample's settled pose. If the sample has
// no fixture, the first fit of all the points needs no labels.
static void start_from(const struct inspection_rule *rule, const struct fit_rule *fit,
                       struct measured_scan *sample, struct measured_scan *scan,
                       const struct runtime *runtime) {
    struct inspection_rule thinned = *rule;
    thinned.sampling.spacing *= sqrt((double)scan->count / (double)sample->count);
    bool is_large = scan->count > 2 * sample->count,
         has_no_fixture = is_large && !settle(&thinned, fit, sample, runtime).fixture_points;
    scan->pose = sample->pose;
    ds_measure_scan(rule->nominal, scan, runtime);
    if (has_no_fixture)
        ds_fit_scan(rule->nominal, fit, MOST_STEPS, scan, runtime);
}

static double best_scale(const struct nominal *nominal, const struct measured_scan *scan,
                         double target, const struct runtime *runtime) {
    struct point *kept = ARENA_NEW(runtime->scratch, struct point, SAMPLE_POINTS);
    size_t count = 0, asked = MIN(scan->count, SAMPLE_POINTS);
    for (size_t k = 0; k < asked; k++) {
        size_t i = k * scan->count / asked;
        kept[count] = scan->points[i];
        count += scan->labels[i] != DSES_LABEL_LEFT_OUT;
    }
    struct measured_scan sample = ds_measured_scan(kept, count, runtime->scratch);
    fit_from(nominal, &(struct fit_rule){target, INFINITY, .scales = true}, scan->pose,
             MOST_STEPS / 3, &sample, runtime);
    return 1 / sample.scale;
}

struct inspection ds_inspect(const struct inspect_request *request, const struct runtime *runtime) {
    struct nominal nominal = ds_nominal(request->model, runtime);
    struct inspection_rule rule = {&nominal, request->limits, .reach = request->reach};
    // Limits that exclude the model's own surface describe stock or a coating.
    double target = excess_over(rule.limits, 0) ? (rule.limits.low + rule.limits.high) / 2 : 0;
    if (!nominal.sides->known) {
        rule.limits.high = MAX(-rule.limits.low, rule.limits.high);
        rule.limits.low = -rule.limits.high;
        target = 0;
    }
    struct measured_scan sample = fit_sample(request, &nominal, target, runtime);
    rule.sampling = ds_sampling_of(&nominal, &sample, request->count, runtime);
    struct inspection result = {
        .scan = ds_measured_scan(request->points, request->count, runtime->scratch),
        .limits = rule.limits,
        .sampling = rule.sampling,
        .sides = nominal.sides};

    double cut = MAX(GROSS * nominal.diameter, GROSS_WIDTHS * (rule.limits.high - rule.limits.low));
    struct fit_rule fit = {target, cut, request->datums, request->datum_count, false};
    start_from(&rule, &fit, &sample, &result.scan, runtime);
    result.defects = settle(&rule, &fit, &result.scan, runtime);
    result.hold = ds_datum_hold(&fit, &result.scan, runtime);
    result.best_scale = best_scale(&nominal, &result.scan, target, runtime);
    struct feet feet = ds_feet_of(&nominal, &result.scan, rule.sampling.spacing, runtime);
    result.unscanned = ds_unscanned_share(&feet, runtime);
    return result;
}
