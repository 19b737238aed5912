#include "judge/outliers.h"

#include "geometry/plane.h"
#include "support/sets.h"

enum { GRAIN = 16 * ROW, CLOSE_RANK = 3, AREA_RANK = 6, FLAT_POINTS = 10 };
// These are set by hand. In spacings: neighbours are linked within the first distance, which
// bridges the lines of a scanner whose points are ten times as close along them. A point is dense
// if CLOSE_RANK others are within the second. Neighbours are sought up to the third.
static const double LINKED = 4, DENSE = 1.5, REACH = 16;
// A sparse, flat surface is linked this many times as far as its neighbour of CLOSE_RANK.
static const double SPARSE_LINKED = 3;
static const double FLAT = 0.02; // the variance across a neighbourhood, over that along it
// A parallel point is within this share of the diameter, and its slope within 25 degrees.
static const double PARALLEL_HEIGHT = 0.02, PARALLEL_SLOPE2 = 0.1;

struct linking {
    const struct measured_scan *scan;
    const struct kernels *kernels;
    struct limits limits;
    struct sampling sampling;
    double diameter;
    struct outliers outliers;
    const struct point *places; // of the outliers
    struct tree tree;
};

static double deviation_at(const struct linking *work, uint32_t outlier) {
    return work->scan->deviations[work->outliers.items[outlier].point].distance;
}

static bool is_flat(const struct linking *work, const struct nearest_few *near) {
    struct point points[MAX_NEIGHBOURS];
    if (near->count < FLAT_POINTS)
        return false;
    size_t count = MIN(near->count, FEW_NEAREST);
    for (size_t i = 0; i < count; i++)
        points[i] = point_sub(work->places[near->indices[i]], work->places[near->indices[0]]);
    struct moments moments = ds_moments_of(points, count);
    struct plane plane = ds_plane_fit(&moments);
    return plane.thickness < FLAT * plane.width;
}

static bool is_parallel(const struct linking *work, uint32_t index,
                        const struct nearest_few *near) {
    double own = deviation_at(work, index), rises = 0, runs = 0;
    for (size_t i = 1; i < near->count; i++) {
        rises +=
            square(deviation_at(work, near->indices[i]) - own) - 2 * square(work->sampling.noise);
        runs += square(near->distances[i]);
    }
    return fabs(own) < PARALLEL_HEIGHT * work->diameter && rises < PARALLEL_SLOPE2 * runs;
}

static void describe(const struct linking *work, uint32_t index, struct nearest_few *near) {
    struct outlier *own = &work->outliers.items[index];
    double spacing = work->sampling.spacing,
           close = near->count > CLOSE_RANK ? near->distances[CLOSE_RANK] : INFINITY;
    own->lone = false;
    bool dense = close < DENSE * spacing;
    own->on_surface = dense || is_flat(work, near);
    double linked = MAX(LINKED * spacing, own->on_surface ? SPARSE_LINKED * close : 0);
    while (near->count && near->distances[near->count - 1] > linked)
        near->count--;
    own->area =
        (float)(near->count > AREA_RANK ? PI * square(near->distances[AREA_RANK]) / AREA_RANK
                                        : square(spacing));
    own->parallel = is_parallel(work, index, near);
    // The ranks are spread over the list, so that some links are long.
    bool above = deviation_at(work, index) > work->limits.high;
    for (size_t k = 0; k < LINKS; k++) {
        size_t rank = MAX(k + 1, (k + 1) * (k + 1) * MAX(near->count, 1) / (LINKS * LINKS + 1));
        uint32_t other = rank < near->count ? near->indices[rank] : index;
        own->links[k] = (deviation_at(work, other) > work->limits.high) == above ? other : index;
    }
}

static void link_span(void *argument, size_t first, size_t end) {
    const struct linking *work = argument;
    float radius = (float)(3 * work->sampling.spacing);
    for (; first < end; first += ROW) {
        size_t count = MIN(end - first, ROW);
        struct nearest_few near[ROW];
        ds_nearest_few(&work->tree, work->kernels, work->places + first, count,
                       (float)(REACH * work->sampling.spacing), &radius, near);
        for (size_t i = 0; i < count; i++)
            describe(work, (uint32_t)(first + i), &near[i]);
    }
}

// Numbers the outliers in the tree's order, in which near ones follow one another.
static void renumber(struct linking *work, const uint32_t *points, struct point *places) {
    uint32_t next = 0;
    for (uint32_t slot = 0; slot < work->tree.leaf_count * TREE_WIDTH; slot++) {
        if (slot % TREE_WIDTH >= work->tree.leaf_sizes[slot / TREE_WIDTH])
            continue;
        work->outliers.items[next].point = points[work->tree.origins[slot]];
        places[next] = tree_point(&work->tree, slot);
        work->tree.origins[slot] = next++;
    }
    work->places = places;
}

struct outliers ds_outliers_of(const struct inspection_rule *rule, const struct measured_scan *scan,
                               const struct runtime *runtime) {
    struct limits limits = rule->limits;
    struct arena *scratch = runtime->scratch;
    size_t count = 0;
    for (size_t i = 0; i < scan->count; i++)
        count += excess_over(limits, scan->deviations[i].distance) != 0;
    if (!count)
        return (struct outliers){NULL, 0};
    struct linking work = {scan,
                           runtime->kernels,
                           limits,
                           rule->sampling,
                           rule->nominal->diameter,
                           .outliers = {ARENA_NEW(scratch, struct outlier, count), count}};
    struct arena_mark mark = scratch->top;
    uint32_t *points = ARENA_NEW(scratch, uint32_t, count);
    struct point *places = ARENA_NEW(scratch, struct point, count);
    for (uint32_t i = 0, next = 0; next < count; i++) {
        points[next] = i;
        places[next] = scan->points[i];
        next += excess_over(limits, scan->deviations[i].distance) != 0;
    }
    work.tree = ds_tree_build(places, count, KEEP_REPEATS, scratch, scratch, runtime->pool);
    renumber(&work, points, places);
    ds_pool_for(runtime->pool, count, GRAIN, link_span, &work);
    ds_arena_rewind(scratch, mark);
    return work.outliers;
}

static bool takes_part(const struct outlier *own, const int32_t *labels, bool with_parallel) {
    return labels[own->point] != DSES_LABEL_LEFT_OUT && !own->lone &&
           (with_parallel || !own->parallel);
}

// A counting sort by set.
struct outlier_patches ds_outlier_patches(struct outliers outliers, const int32_t *labels,
                                          bool with_parallel, struct arena *arena) {
    size_t count = outliers.count;
    uint32_t *sets = new_sets(count, arena), *members = ARENA_NEW(arena, uint32_t, count);
    uint32_t *ends = memset(ARENA_NEW(arena, uint32_t, count), 0, count * sizeof *ends);
    bool *included = ARENA_NEW(arena, bool, count);
    for (size_t i = 0; i < count; i++)
        included[i] = takes_part(&outliers.items[i], labels, with_parallel);
    for (uint32_t i = 0; i < count; i++)
        for (size_t k = 0; included[i] && k < LINKS; k++)
            if (included[outliers.items[i].links[k]])
                join_sets(sets, i, outliers.items[i].links[k]);
    for (uint32_t i = 0; i < count; i++)
        ends[set_of(sets, i)] += included[i];
    struct outlier_patches patches = {
        ARENA_NEW(arena, struct outlier_patch, count / LEAST_PATCH + 1), 0};
    for (uint32_t set = 0, start = 0; set < count; set++) {
        uint32_t size = ends[set];
        if (size >= LEAST_PATCH)
            patches.items[patches.count++] = (struct outlier_patch){members + start, size};
        ends[set] = start;
        start += size;
    }
    for (uint32_t i = 0; i < count; i++)
        if (included[i])
            members[ends[set_of(sets, i)]++] = i;
    return patches;
}
