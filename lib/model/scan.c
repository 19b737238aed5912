#include "model/scan.h"

#include "model/strays.h"
#include "support/order.h"

enum {
    VOTER_BITS = 8,
    FILTER_SAMPLE = 4096, // sets a surface apart from 70% strays by its density
    STRAY_PASSES = 2,     // the second sees the surface at its own spacing, not the strays'
    MIN_FILTERED = 200,   // fewer points are too few to tell a stray from a sparse surface
};
static const double MANY_STRAYS = 0.14; // of the sample: fewer do not upset the vote
static const double VOTER_FENCE = 1.4;  // in radii: farther voters would only enlarge the volume
// Regions denser than this quantile count by area; sparser ones, and so strays, by their points.
static const double DENSITY_CAP_QUANTILE = 0.6;
static const double MIN_RADIUS = 1e-9; // for a sample whose points all but coincide

static float area_per_point(const struct tree *tree, uint32_t leaf) {
    if (tree->leaf_sizes[leaf] < 3)
        return INFINITY;
    float side = box_longest_side(tree->leaf_boxes[leaf]) / (sqrtf(tree->leaf_sizes[leaf]) - 1);
    return side * side;
}

// The running total of the points' weights, in the tree's order. Returns how many may vote.
static size_t weigh_points(const struct scan *scan, struct point *points, float *totals) {
    const struct tree *tree = &scan->surface.tree;
    for (uint32_t leaf = 0; leaf < tree->leaf_count; leaf++)
        totals[leaf] = area_per_point(tree, leaf);
    float cap = ds_quantile(totals, tree->leaf_count, DENSITY_CAP_QUANTILE), total = 0;
    float fence2 = (float)square(VOTER_FENCE * scan->radius);
    size_t count = 0;
    for (uint32_t leaf = 0; leaf < tree->leaf_count; leaf++) {
        float area = area_per_point(tree, leaf);
        float weight = area < cap && isfinite(cap) ? area / cap : 1;
        for (uint32_t lane = 0; lane < tree->leaf_sizes[leaf]; lane++) {
            points[count] = tree_point(tree, leaf * TREE_WIDTH + lane);
            if (point_dot(points[count], points[count]) <= fence2)
                totals[count++] = total += weight;
        }
    }
    return count;
}

// Even steps along the tree's space-filling order give an even spread; bit reversal makes every
// prefix one too.
static void choose_voters(struct scan *scan, struct arena *scratch) {
    struct point *points = ARENA_NEW(scratch, struct point, scan->surface.cloud.count);
    float *totals = ARENA_NEW(scratch, float, scan->surface.cloud.count), reach2 = 0;
    size_t count = weigh_points(scan, points, totals), at = 0;
    for (uint32_t i = 0; i < MAX_VOTERS; i++) {
        while (at + 1 < count && totals[at] < totals[count - 1] * ((float)i + 0.5f) / MAX_VOTERS)
            at++;
        scan->voters[reversed_bits(i, VOTER_BITS)] = points[at];
        reach2 = MAX(reach2, point_dot(points[at], points[at]));
    }
    scan->voter_reach = sqrtf(reach2);
    scan->inertia = ds_inertia_of(scan->voters, MAX_VOTERS);
}

struct batch ds_batch_of(const struct cloud *cloud, struct arena *arena) {
    size_t rows = divide_up(cloud->count, ROW);
    struct tree_leaf *laid = ARENA_NEW(arena, struct tree_leaf, rows);
    for (size_t i = 0; i < rows * ROW; i++)
        set_lane(laid[i / ROW].at, i % ROW,
                 i < cloud->count ? cloud->points[i] : (struct point){{0}});
    return (struct batch){*cloud, laid};
}

static void center_on(struct scan *scan, struct cloud sample, const struct runtime *runtime) {
    struct ball ball =
        ds_points_ball(sample.points, MIN(sample.count, MAX_VOTERS), runtime->scratch);
    struct point center = point_of(ball.center);
    for (size_t i = 0; i < sample.count; i++)
        sample.points[i] = point_sub(sample.points[i], center);
    scan->center = vec_add(scan->center, vec_of(center));
    scan->radius = MAX(ball.radius, MIN_RADIUS);
    scan->surface = ds_surface_build(sample, scan->radius, 0, runtime->scratch, runtime);
}

static void draw_sample(struct scan *scan, const struct cloud *cloud, size_t limit,
                        const struct runtime *runtime) {
    size_t drawn;
    struct cloud sample = ds_cloud_sample(cloud, limit, runtime->scratch, &drawn);
    scan->center = (struct vec){{0}};
    scan->weight = (double)cloud->count / (double)drawn;
    scan->whole = *cloud;
    scan->stray_share = 0;
    center_on(scan, sample, runtime);
}

static void drop_strays(struct scan *scan, const struct runtime *runtime) {
    double all = (double)scan->surface.cloud.count;
    for (int pass = 0; pass < STRAY_PASSES; pass++) {
        struct cloud kept = ds_without_strays(&scan->surface, runtime);
        if (kept.count < MIN_FILTERED)
            return;
        center_on(scan, kept, runtime);
        scan->weight = 0;
        scan->whole.count = 0;
        scan->stray_share = 1 - (double)kept.count / all;
        if (scan->stray_share < MANY_STRAYS)
            return; // where a pass finds next to nothing, so will the next
    }
}

void ds_scan_draw(struct scan *scan, const struct cloud *cloud, size_t limit, enum strays strays,
                  const struct runtime *runtime) {
    draw_sample(scan, cloud, limit, runtime);
    if (strays == DROP_PLAIN_STRAYS && cloud->count > FILTER_SAMPLE / 2 &&
        scan->surface.lonely_share > MANY_STRAYS) {
        draw_sample(scan, cloud, FILTER_SAMPLE, runtime);
        strays = DROP_STRAYS;
    }
    if (strays == DROP_STRAYS)
        drop_strays(scan, runtime);
    choose_voters(scan, runtime->scratch);
    scan->batch = ds_batch_of(&scan->surface.cloud, runtime->scratch);
}

struct batch ds_scan_more(const struct scan *scan, size_t limit, struct arena *arena) {
    size_t drawn;
    struct cloud more = ds_cloud_sample(&scan->whole, limit, arena, &drawn);
    struct point center = point_of(scan->center);
    for (size_t i = 0; i < more.count; i++)
        more.points[i] = point_sub(more.points[i], center);
    return ds_batch_of(&more, arena);
}
