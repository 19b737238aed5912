#include "search/probe.h"

#include "support/order.h"

enum {
    VOTER_BITS = 8,
    FILTER_SAMPLE = 4096, // sets a surface apart from 70% strays by its density
    STRAY_PASSES = 2,     // the second sees the surface at its own spacing, not the strays'
    MIN_FILTERED = 200,   // fewer points are too few to tell a stray from a sparse surface
};
static const double MANY_STRAYS = 0.14;
static const double VOTER_FENCE = 1.4; // in radii: farther voters would only enlarge the volume
// Regions denser than this quantile count by area; sparser ones, and so strays, by their points.
static const double DENSITY_CAP_QUANTILE = 0.6;
static const double MIN_RADIUS = 1e-9; // for a sample whose points all but coincide

static uint32_t reversed_bits(uint32_t index) {
    uint32_t reversed = 0;
    for (int bit = 0; bit < VOTER_BITS; bit++)
        reversed |= (index >> bit & 1) << (VOTER_BITS - 1 - bit);
    return reversed;
}

static float area_per_point(const struct tree *tree, uint32_t leaf) {
    if (tree->leaf_sizes[leaf] < 3)
        return INFINITY;
    float side = box_longest_side(tree->leaf_boxes[leaf]) / (sqrtf(tree->leaf_sizes[leaf]) - 1);
    return side * side;
}

// The running total of the points' weights, in the tree's order. Returns how many may vote.
static size_t weigh_points(const struct probe *probe, struct point *points, float *totals) {
    const struct tree *tree = &probe->surface.tree;
    for (uint32_t leaf = 0; leaf < tree->leaf_count; leaf++)
        totals[leaf] = area_per_point(tree, leaf);
    float cap = ds_quantile(totals, tree->leaf_count, DENSITY_CAP_QUANTILE), total = 0;
    float fence2 = (float)square(VOTER_FENCE * probe->radius);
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
static void choose_voters(struct probe *probe, struct arena *scratch) {
    struct point *points = ARENA_NEW(scratch, struct point, probe->surface.cloud.count);
    float *totals = ARENA_NEW(scratch, float, probe->surface.cloud.count), reach2 = 0;
    size_t count = weigh_points(probe, points, totals), at = 0;
    for (uint32_t i = 0; i < MAX_VOTERS; i++) {
        while (at + 1 < count && totals[at] < totals[count - 1] * ((float)i + 0.5f) / MAX_VOTERS)
            at++;
        probe->voters[reversed_bits(i)] = points[at];
        reach2 = MAX(reach2, point_dot(points[at], points[at]));
    }
    probe->voter_reach = sqrtf(reach2);
    struct moments spread = ds_moments_of(probe->voters, MAX_VOTERS);
    struct plane plane = ds_plane_fit(&spread);
    probe->thin_axis = plane.normal;
    probe->half_thickness = sqrt(plane.thickness);
}

static void lay_out_rows(struct probe *probe, struct arena *scratch) {
    const struct cloud *cloud = &probe->surface.cloud;
    size_t rows = divide_up(cloud->count, ROW);
    probe->rows = ARENA_NEW(scratch, struct tree_leaf, rows);
    for (size_t i = 0; i < rows * ROW; i++)
        set_lane(probe->rows[i / ROW].at, i % ROW,
                 i < cloud->count ? cloud->points[i] : (struct point){{0}});
}

static void center_on(struct probe *probe, struct cloud sample, const struct runtime *runtime) {
    struct ball ball =
        ds_points_ball(sample.points, MIN(sample.count, MAX_VOTERS), runtime->scratch);
    struct point center = point_of(ball.center);
    for (size_t i = 0; i < sample.count; i++)
        sample.points[i] = point_sub(sample.points[i], center);
    probe->center = vec_add(probe->center, vec_of(center));
    probe->radius = MAX(ball.radius, MIN_RADIUS);
    probe->surface = ds_surface_build(sample, probe->radius, 0, runtime->scratch, runtime);
}

static void draw_sample(struct probe *probe, const struct cloud *cloud, size_t limit,
                        const struct runtime *runtime) {
    size_t drawn;
    struct cloud sample = ds_cloud_sample(cloud, limit, runtime->scratch, &drawn);
    probe->center = (struct vec){{0}};
    probe->weight = (double)cloud->count / (double)drawn;
    probe->stray_share = 0;
    center_on(probe, sample, runtime);
}

static void drop_strays(struct probe *probe, const struct runtime *runtime) {
    double all = (double)probe->surface.cloud.count;
    for (int pass = 0; pass < STRAY_PASSES; pass++) {
        struct cloud kept = ds_surface_without_strays(&probe->surface, runtime);
        if (kept.count < MIN_FILTERED)
            return;
        center_on(probe, kept, runtime);
        probe->weight = 0;
        probe->stray_share = 1 - (double)kept.count / all;
        if (probe->stray_share < MANY_STRAYS)
            return; // where a pass finds next to nothing, so will the next
    }
}

void ds_probe_draw(struct probe *probe, const struct cloud *cloud, size_t limit, enum strays strays,
                   const struct runtime *runtime) {
    draw_sample(probe, cloud, limit, runtime);
    if (strays == DROP_PLAIN_STRAYS && cloud->count > FILTER_SAMPLE / 2 &&
        probe->surface.lonely_share > MANY_STRAYS) {
        draw_sample(probe, cloud, FILTER_SAMPLE, runtime);
        strays = DROP_STRAYS;
    }
    if (strays == DROP_STRAYS)
        drop_strays(probe, runtime);
    choose_voters(probe, runtime->scratch);
    lay_out_rows(probe, runtime->scratch);
}
