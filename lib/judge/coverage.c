#include "judge/coverage.h"

#include "support/order.h"

enum { ASKED = 2048, MODEL_SAMPLES = 1 << 14 };
static const double NEAR = 0.02; // in diameters
// In spacings. A surface that was scanned a fifth as densely as the rest is still 99.6% covered.
static const double COVERED = 3;

static struct point offset_of(struct deviation own) {
    return point_of(vec_scale(vec_of(own.normal), own.distance));
}

static bool is_near(const struct nominal *nominal, const struct measured_scan *scan, size_t index) {
    return fabsf(scan->deviations[index].distance) < NEAR * nominal->diameter;
}

// Noise is measured between neighbouring feet, so that the part's own deviations do not count.
struct sampling ds_sampling_of(const struct nominal *nominal, const struct measured_scan *sample,
                               size_t count, const struct runtime *runtime) {
    const double median_of_difference = 0.954; // of two normal variates, in standard deviations
    const size_t rank = 12;
    struct arena *scratch = runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct point *feet = ARENA_NEW(scratch, struct point, sample->count);
    for (size_t i = 0; i < sample->count; i++) // far points stay where they are, and crowd no edge
        feet[i] =
            foot_of(sample, i, is_near(nominal, sample, i) ? 0 : sample->deviations[i].distance);
    struct tree tree =
        ds_tree_build(feet, sample->count, KEEP_REPEATS, scratch, scratch, runtime->pool);
    float *spacings = ARENA_NEW(scratch, float, ASKED), *steps = ARENA_NEW(scratch, float, ASKED);
    float reach = (float)nominal->diameter, radius = reach / 64;
    size_t asked = 0;
    for (size_t k = 0; k < sample->count && asked < ASKED; k++) {
        size_t i = scramble(k) % sample->count;
        struct nearest_few near;
        if (!is_near(nominal, sample, i))
            continue;
        ds_nearest_few(&tree, runtime->kernels, &feet[i], 1, reach, &radius, &near);
        if (near.count < 2)
            continue;
        size_t far = MIN(rank, near.count - 1);
        spacings[asked] = near.distances[far] * (float)sqrt(PI / (double)far);
        steps[asked++] = sqrtf(point_distance2(offset_of(sample->deviations[i]),
                                               offset_of(sample->deviations[near.indices[1]])));
    }
    struct sampling sampling = {nominal->diameter, 0};
    if (asked)
        sampling = (struct sampling){ds_quantile(spacings, asked, 0.5),
                                     ds_quantile(steps, asked, 0.5) / median_of_difference};
    sampling.spacing = MAX(sampling.spacing * sqrt((double)sample->count / (double)count),
                           1e-6 * nominal->diameter);
    ds_arena_rewind(scratch, mark);
    return sampling;
}

struct feet ds_feet_of(const struct nominal *nominal, const struct measured_scan *scan,
                       double spacing, const struct runtime *runtime) {
    struct arena *scratch = runtime->scratch;
    struct feet feet = {nominal, scan, .reach = (float)(COVERED * spacing)};
    feet.lift = nominal->sides->known ? feet.reach / 2 : 0;
    struct point *places = ARENA_NEW(scratch, struct point, scan->count);
    uint32_t *owners = ARENA_NEW(scratch, uint32_t, scan->count), count = 0;
    for (uint32_t i = 0; i < scan->count; i++) {
        places[count] = foot_of(scan, i, feet.lift);
        owners[count] = i;
        count += scan->labels[i] != DSES_LABEL_LEFT_OUT;
    }
    if (count)
        feet.tree = ds_tree_build(places, count, KEEP_REPEATS, scratch, scratch, runtime->pool);
    for (size_t slot = 0; slot < (size_t)feet.tree.leaf_count * TREE_WIDTH; slot++)
        feet.tree.origins[slot] = owners[feet.tree.origins[slot]];
    return feet;
}

struct nearest_few ds_feet_near(const struct feet *feet, const struct measured_scan *owner,
                                size_t index, const struct kernels *kernels) {
    struct nearest_few near = {.count = 0};
    struct point foot = foot_of(owner, index, feet->lift);
    float radius = feet->reach;
    if (feet->tree.nodes)
        ds_nearest_few(&feet->tree, kernels, &foot, 1, 4 * feet->reach, &radius, &near);
    return near;
}

double ds_unscanned_share(const struct feet *feet, const struct runtime *runtime) {
    const struct nominal *nominal = feet->nominal;
    struct arena *scratch = runtime->scratch;
    if (!feet->tree.nodes)
        return 1;
    struct cloud cloud = nominal->surface
                             ? ds_cloud_draw(&nominal->surface->cloud, MODEL_SAMPLES, scratch)
                             : ds_mesh_sample(nominal->mesh, MODEL_SAMPLES, scratch, runtime->pool);
    struct measured_scan samples = ds_measured_scan(cloud.points, cloud.count, scratch);
    ds_measure_scan(nominal, &samples, runtime);
    struct point *lifted = ARENA_NEW(scratch, struct point, cloud.count);
    for (size_t i = 0; i < cloud.count; i++)
        lifted[i] = foot_of(&samples, i, feet->lift);
    float *distances = ARENA_NEW(scratch, float, cloud.count);
    ds_distances(&(struct distance_query){&feet->tree, lifted, NULL, cloud.count, 2, feet->reach},
                 runtime, distances);
    size_t missed = 0;
    for (size_t i = 0; i < cloud.count; i++)
        missed += distances[i] >= feet->reach;
    return (double)missed / (double)cloud.count;
}
