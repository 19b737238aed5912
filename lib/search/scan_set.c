#include "search/scan_set.h"

#include "support/order.h"
#include "support/watch.h"

// A scan needs this many points for its normals. Its own cell may be at most so many times the
// set's, and at least the inverse of that.
static const double LEAST_POINTS = 200, MOST_CELL_RATIO = 4;
// The noise of one scan, in cells. It is 0.02 for the bunny, and 0.11 for the kitchen of 3DMatch.
static const double PRECISE = 0.06;
static const double PREPARING_SHARE = 0.1; // of the progress

// Of the logarithms; so of two values, their geometric mean. Reorders them.
static double middle_of(float *values, size_t count) {
    return sqrt((double)ds_rank(values, count, count / 2) *
                ds_rank(values, count, (count - 1) / 2));
}

static double common_unit(const struct scan_input *inputs, size_t count,
                          const struct runtime *runtime) {
    float *radii = ARENA_NEW(runtime->scratch, float, count);
    for (size_t i = 0; i < count; i++) {
        struct ball ball = {.radius = 1};
        ds_cloud_measure(&inputs[i].cloud, runtime->scratch, runtime->pool, &ball);
        radii[i] = (float)clamp(ball.radius, 1e-30, 1e30);
    }
    return middle_of(radii, count);
}

// Only a sample of each scan is kept.
static bool load_scan(struct set_scan *scan, const dses_cloud *cloud, size_t index, double unit,
                      struct arena *keep, const struct runtime *runtime) {
    struct arena_mark mark = runtime->scratch->top;
    char name[32];
    snprintf(name, sizeof name, "scan %zu", index + 1);
    dses_cloud points = *cloud;
    points.triangle_count = 0;
    struct model model;
    struct model_input input = {&points, name, ds_pose_identity().rotation, unit, false, false};
    if (!ds_model_load(&model, &input, runtime->scratch, runtime))
        return false;
    *scan = (struct set_scan){model.frame, model.ball.radius,
                              ds_overlap_surface(&model, keep, runtime), .usable = false};
    ds_arena_rewind(runtime->scratch, mark);
    return true;
}

static void choose_cell(struct scan_set *set) {
    float *cells = ARENA_NEW(set->runtime->scratch, float, 2 * set->count),
          *sorted = cells + set->count;
    for (size_t i = 0; i < set->count; i++)
        sorted[i] = cells[i] =
            (float)ds_overlap_cell(set->scans[i].radius, 0, &set->scans[i].surface);
    set->cell = middle_of(sorted, set->count);
    for (size_t i = 0; i < set->count; i++)
        sorted[i] = set->scans[i].surface.noise;
    set->is_precise = middle_of(sorted, set->count) < PRECISE * set->cell;
    for (size_t i = 0; i < set->count; i++) {
        struct set_scan *scan = &set->scans[i];
        scan->usable = scan->surface.dimension == 2 &&
                       (double)scan->surface.cloud.count >= LEAST_POINTS &&
                       MAX(cells[i] / set->cell, set->cell / cells[i]) <= MOST_CELL_RATIO;
    }
}

static void prepare_scan(const struct scan_set *set, struct set_scan *scan, const double *viewpoint,
                         struct arena *keep) {
    const struct runtime *runtime = set->runtime;
    if (viewpoint)
        scan->eye = vec_scale(
            vec_sub((struct vec){{viewpoint[0], viewpoint[1], viewpoint[2]}}, scan->frame.origin),
            1 / scan->frame.unit);
    scan->oriented = ds_oriented_scan(&scan->surface, viewpoint ? &scan->eye : NULL, set->cell,
                                      runtime->scratch, runtime);
    struct arena_mark mark = runtime->scratch->top;
    scan->table = ds_pair_table(&scan->oriented, SET_PAIR_POINTS, keep, runtime);
    ds_arena_rewind(runtime->scratch, mark);
}

enum { WORDS = (PAIR_KEYS + ROW - 1) / ROW * ROW };

// A scan is described by how often it has each point pair feature: the roots of the counts, less
// their mean over the scans, as a unit vector.
static const float *describe_scans(const struct scan_set *set) {
    size_t size = (set->count + 1) * WORDS;
    float *words = memset(ARENA_NEW(set->runtime->scratch, float, size), 0, size * sizeof *words),
          *mean = words + set->count * WORDS;
    for (size_t i = 0; i < set->count; i++) {
        const uint32_t *starts = set->scans[i].table.starts;
        for (size_t key = 0; starts && key < PAIR_KEYS; key++) {
            words[i * WORDS + key] =
                sqrtf((float)(starts[key + 1] - starts[key]) / (float)MAX(starts[PAIR_KEYS], 1));
            mean[key] += words[i * WORDS + key] / (float)set->count;
        }
    }
    for (float *own = words; own < mean; own += WORDS) {
        double length2 = 1e-30;
        for (size_t key = 0; key < WORDS; key++)
            length2 += square(own[key] -= mean[key]);
        for (size_t key = 0; key < WORDS; key++)
            own[key] *= (float)(1 / sqrt(length2));
    }
    return words;
}

struct comparing {
    const struct scan_set *set;
    const float *words;
};

static void compare_span(void *argument, size_t first, size_t end) {
    const struct comparing *work = argument;
    size_t count = work->set->count;
    for (size_t i = first; i < end; i++) {
        for (size_t j = 0; j <= i; j++) {
            float sums[ROW] = {0}, sum = 0;
            for (size_t key = 0; key < WORDS; key += ROW)
                for (size_t lane = 0; lane < ROW; lane++)
                    sums[lane] +=
                        work->words[i * WORDS + key + lane] * work->words[j * WORDS + key + lane];
            for (size_t lane = 0; lane < ROW; lane++)
                sum += sums[lane];
            work->set->likeness[i * count + j] = work->set->likeness[j * count + i] = sum;
        }
    }
}

bool ds_scan_set_open(struct scan_set *set, const struct scan_input *inputs, size_t count,
                      struct arena *keep, const struct runtime *runtime) {
    *set = (struct scan_set){ARENA_NEW(keep, struct set_scan, count), count, .has_viewpoints = true,
                             .likeness = ARENA_NEW(keep, float, count *count), .runtime = runtime};
    double unit = common_unit(inputs, count, runtime);
    for (size_t i = 0; i < count; i++) {
        if (!load_scan(&set->scans[i], &inputs[i].cloud, i, unit, keep, runtime))
            return false;
        set->has_viewpoints &= inputs[i].viewpoint != NULL;
        ds_watch_poll(runtime->watch, 0);
    }
    choose_cell(set);
    for (size_t i = 0; i < count; i++) {
        set->scans[i].usable &=
            !ds_watch_advance(runtime->watch, PREPARING_SHARE * (double)i / (double)count);
        if (set->scans[i].usable)
            prepare_scan(set, &set->scans[i], set->has_viewpoints ? inputs[i].viewpoint : NULL,
                         keep);
    }
    if (watch_stopped(runtime->watch))
        return true;
    struct arena_mark mark = runtime->scratch->top;
    ds_pool_for(runtime->pool, count, 1, compare_span,
                &(struct comparing){set, describe_scans(set)});
    ds_arena_rewind(runtime->scratch, mark);
    return true;
}

struct overlap ds_set_overlap(const struct scan_set *set, uint32_t source, uint32_t target) {
    const struct set_scan *from = &set->scans[source], *to = &set->scans[target];
    struct overlap overlap = ds_overlap_between(&from->oriented, &to->oriented, set->cell,
                                                MIN(from->radius, to->radius), set->runtime);
    overlap.is_precise = set->is_precise;
    return overlap;
}

static struct fitted_scan fitted(const struct scan_set *set, uint32_t index) {
    return (struct fitted_scan){&set->scans[index].surface,
                                set->has_viewpoints ? &set->scans[index].eye : NULL};
}

struct pair_fit ds_set_fit(const struct scan_set *set, uint32_t source, uint32_t target,
                           struct pose pose, struct pair_fit_level level) {
    return ds_fit_scan_pair(fitted(set, source), fitted(set, target), pose, level, set->cell,
                            set->runtime->kernels);
}
