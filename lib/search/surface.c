#include "search/surface.h"

#include "support/order.h"
#include "support/pool.h"

enum {
    SAMPLE_POINTS = 256,  // puts a share, such as the coverage, within 3 points
    SURVEY_POINTS = 32,   // enough for the medians that size a patch
    PATCH_POINTS = 12,    // a stable normal that still follows detail
    MIN_PATCH_POINTS = 7, // a patch with fewer is widened
    MAX_BARE_POINTS = 16, // hardly more than one patch
    MAX_PATCH_POINTS = 400,
    MAX_WIDENINGS = 4,
    QUERY_CHUNK = 64, // about ten microseconds of queries
};
static const float SHAPELESS = 0.2f;     // random points have a roughness near 0.55
static const double BARE_SPACING = 0.01; // in radii: stands in for 0 where lengths scale by it
static const float WIDENING = 1.6f;
static const double FLAT_ENOUGH = 0.04;     // roughness at which normals are good to a few degrees
static const double MAX_PATCH_RADIUS = 0.1; // of the cloud's: beyond, roughness is shape, not noise
static const double LINE_LIKE = 0.03;       // width over length of a patch on one scan line
static const double NOISE_QUANTILE = 0.35;  // below the median, as edges inflate the upper part
static const float DENSE_LEAF = 8;          // in spacings: a leaf this small is not strays
static const float SPACING_UNITS = 32;      // a patch stores its spacing in 1/32 of the typical one
static const float ROUGHNESS_UNITS = 255;

struct survey {
    float count, roughness, thickness, lonely_share;
};

static struct survey survey_at(const struct surface *surface, const struct kernels *kernels,
                               float radius) {
    float counts[SURVEY_POINTS], roughness[SURVEY_POINTS], thickness[SURVEY_POINTS];
    size_t n = MIN(surface->sample.count, SURVEY_POINTS);
    for (size_t i = 0; i < n; i++) {
        struct moments near = kernels->moments(&surface->tree, surface->sample.points[i], radius);
        near.count = MAX(near.count, 1);
        struct plane plane = ds_plane_fit(&near);
        counts[i] = near.count;
        roughness[i] = plane.width > 0 ? (float)(plane.thickness / plane.width) : 0;
        // Fitting a plane uses up three degrees of freedom.
        thickness[i] = (float)plane.thickness * near.count / MAX(near.count - 3, 1);
    }
    float sorted[SURVEY_POINTS], lonely = 0;
    float dense = ds_quantile(memcpy(sorted, counts, n * sizeof *counts), n, 0.9);
    for (size_t i = 0; i < n; i++)
        lonely += (float)(counts[i] < dense / 3 && (roughness[i] > SHAPELESS || counts[i] <= 3)) /
                  (float)n;
    return (struct survey){ds_quantile(counts, n, 0.5), ds_quantile(roughness, n, 0.5),
                           ds_quantile(thickness, n, NOISE_QUANTILE), lonely};
}

static float typical_leaf_side(const struct tree *tree) {
    float sides[SURVEY_POINTS];
    for (size_t i = 0; i < SURVEY_POINTS; i++)
        sides[i] = box_longest_side(tree->leaf_boxes[i * tree->leaf_count / SURVEY_POINTS]);
    return ds_quantile(sides, SURVEY_POINTS, 0.5);
}

static void measure_texture(struct surface *surface, const struct kernels *kernels, double size) {
    float radius = (float)clamp(0.65 * typical_leaf_side(&surface->tree), 1e-6 * size, size);
    struct survey survey = survey_at(surface, kernels, radius);
    for (int tries = 0; tries < 4 && fabsf(survey.count - PATCH_POINTS) > 2; tries++) {
        radius = (float)MIN(radius * sqrtf(PATCH_POINTS / survey.count), size);
        survey = survey_at(surface, kernels, radius);
    }
    surface->spacing = radius * sqrtf((float)PI / survey.count);
    surface->lonely_share = survey.lonely_share;
    // Where noise is as large as the spacing, a patch needs more points to look flat.
    while (survey.roughness > FLAT_ENOUGH && survey.count < MAX_PATCH_POINTS &&
           radius * WIDENING < MAX_PATCH_RADIUS * size) {
        radius *= WIDENING;
        survey = survey_at(surface, kernels, radius);
    }
    surface->patch_radius = radius;
    surface->roughness = survey.roughness;
    surface->noise = sqrtf(survey.thickness);
}

// Outside the fence, only points with close neighbours count: a far corridor does, strays do not.
static struct box core_box(const struct surface *surface) {
    const struct tree *tree = &surface->tree;
    struct box fence = ds_points_fence(surface->sample.points, surface->sample.count);
    struct box core = box_empty();
    for (uint32_t leaf = 0; leaf < tree->leaf_count; leaf++) {
        struct box box = tree->leaf_boxes[leaf];
        bool dense = tree->leaf_sizes[leaf] >= TREE_WIDTH / 4 &&
                     box_longest_side(box) < DENSE_LEAF * surface->spacing;
        if (dense || (box_contains(&fence, box.low) && box_contains(&fence, box.high))) {
            core = box_union(core, box);
            continue;
        }
        for (uint32_t lane = 0; lane < tree->leaf_sizes[leaf]; lane++)
            if (box_contains(&fence, tree_point(tree, leaf * TREE_WIDTH + lane)))
                box_add(&core, tree_point(tree, leaf * TREE_WIDTH + lane));
    }
    return core;
}

struct surface ds_surface_build(struct cloud cloud, double radius, double area, struct arena *keep,
                                const struct runtime *runtime) {
    size_t drawn;
    struct surface surface = {.cloud = cloud};
    surface.sample = ds_cloud_sample(&cloud, SAMPLE_POINTS, keep, &drawn);
    surface.tree = ds_tree_build(cloud.points, cloud.count, DROP_REPEATS, keep, runtime->scratch,
                                 runtime->pool);
    if (area > 0) {
        surface.spacing = (float)sqrt(area / (double)cloud.count);
    } else {
        size_t slots = (size_t)surface.tree.leaf_count * TREE_WIDTH;
        surface.patches = ARENA_NEW(keep, _Atomic uint64_t, slots);
        memset((void *)surface.patches, 0, slots * sizeof(uint64_t));
        surface.bare = surface.sample.count <= MAX_BARE_POINTS;
        if (surface.bare)
            surface.spacing = surface.patch_radius = (float)(BARE_SPACING * radius);
        else
            measure_texture(&surface, runtime->kernels, radius);
    }
    surface.box = core_box(&surface);
    return surface;
}

struct neighbourhood {
    struct patch patch;
    float height; // of the point above the plane, in radii of the neighbourhood
};

static struct neighbourhood look_around(const struct surface *surface,
                                        const struct kernels *kernels, struct point center) {
    float radius = surface->patch_radius;
    struct moments near;
    struct plane plane;
    for (int widenings = 0;; widenings++, radius *= WIDENING) {
        near = kernels->moments(&surface->tree, center, radius);
        near.count = MAX(near.count, 1);
        bool last = widenings == MAX_WIDENINGS;
        if (near.count < MIN_PATCH_POINTS && !last)
            continue;
        plane = ds_plane_fit(&near);
        if (plane.width > LINE_LIKE * plane.length || last)
            break;
    }
    if (plane.width == 0) {
        // A line holds a point in both directions across it, so its normals must point every way.
        uint64_t hash = scramble(float_key(center.v[0]) + 3ull * float_key(center.v[1]) +
                                 5ull * float_key(center.v[2]));
        struct rotation spin =
            ds_rotation_from_vector(vec_scale(plane.line, (double)(hash % 1024)));
        plane.normal = rotate(&spin, plane.normal);
    }
    double height = vec_dot(plane.normal, (struct vec){{near.x, near.y, near.z}}) / near.count;
    struct patch patch = {point_of(plane.normal), radius * sqrtf((float)PI / near.count),
                          plane.width > 0 ? (float)(plane.thickness / plane.width) : 1};
    return (struct neighbourhood){patch, (float)fabs(height) / radius};
}

// One word, so that threads can share it without a lock. Never 0, which means "not yet known".
union packed_patch {
    uint64_t word;
    struct {
        int16_t normal[3];
        uint8_t spacing, roughness;
    };
};

struct patch ds_surface_patch(const struct surface *surface, const struct kernels *kernels,
                              uint32_t slot) {
    if (!surface->patches)
        return (struct patch){surface->cloud.normals[surface->tree.origins[slot]], surface->spacing,
                              0};
    if (surface->bare)
        return (struct patch){.spacing = 0};
    union packed_patch packed = {
        atomic_load_explicit(&surface->patches[slot], memory_order_relaxed)};
    struct patch patch;
    if (!packed.word) {
        patch = look_around(surface, kernels, tree_point(&surface->tree, slot)).patch;
        for (int axis = 0; axis < 3; axis++)
            packed.normal[axis] = (int16_t)(patch.normal.v[axis] * INT16_MAX);
        packed.spacing = (uint8_t)clamp(patch.spacing / surface->spacing * SPACING_UNITS, 1, 255);
        packed.roughness = (uint8_t)(patch.roughness * ROUGHNESS_UNITS + 0.5f);
        atomic_store_explicit(&surface->patches[slot], packed.word, memory_order_relaxed);
    }
    for (int axis = 0; axis < 3; axis++)
        patch.normal.v[axis] = (float)packed.normal[axis] * (1.0f / INT16_MAX);
    patch.spacing = (float)packed.spacing * surface->spacing * (1 / SPACING_UNITS);
    patch.roughness = (float)packed.roughness * (1 / ROUGHNESS_UNITS);
    return patch;
}

struct census {
    const struct surface *surface;
    const struct kernels *kernels;
    struct neighbourhood *around;
};

static void census_span(void *argument, size_t first, size_t end) {
    const struct census *work = argument;
    for (size_t i = first; i < end; i++)
        work->around[i] = look_around(work->surface, work->kernels, work->surface->cloud.points[i]);
}

struct cloud ds_surface_without_strays(const struct surface *surface,
                                       const struct runtime *runtime) {
    const float off_plane = 0.33f; // a point on a right-angled edge has a height of 0.3
    // Sparse is against the densest fifth, which is surface even with 70% strays.
    const float dense_quantile = 0.2f, sparse_ratio = 1.4f;
    const struct cloud *all = &surface->cloud;
    struct cloud kept = ds_cloud_allocate(all->count, all->colors, runtime->scratch);
    struct neighbourhood *around = ARENA_NEW(runtime->scratch, struct neighbourhood, all->count);
    float *spacings = ARENA_NEW(runtime->scratch, float, all->count);
    ds_pool_for(runtime->pool, all->count, QUERY_CHUNK, census_span,
                &(struct census){surface, runtime->kernels, around});
    for (size_t i = 0; i < all->count; i++)
        spacings[i] = around[i].patch.spacing;
    float sparse = sparse_ratio * ds_quantile(spacings, all->count, dense_quantile);
    for (size_t i = 0; i < all->count; i++) {
        bool alone = around[i].patch.roughness > SHAPELESS && around[i].patch.spacing > sparse;
        if (!alone && around[i].height < off_plane)
            cloud_append(&kept, all, i);
    }
    return kept;
}

struct queries {
    const struct surface *surface;
    const struct kernels *kernels;
    const struct point *points;
    float p, reach, *distances;
};

static float distance_to_disc(struct point error, struct patch patch, float p) {
    struct vec normal = vec_of(patch.normal);
    struct vec across = vec_sub(vec_of(error), vec_scale(normal, point_dot(error, patch.normal)));
    double covered = MIN(DISC_RADIUS * patch.spacing / MAX(vec_length(across), 1e-30), 1);
    struct point rest = point_of(vec_sub(vec_of(error), vec_scale(across, covered)));
    return norm_length(rest.v[0], rest.v[1], rest.v[2], p);
}

static void query_span(void *argument, size_t first, size_t end) {
    const struct queries *q = argument;
    const struct surface *surface = q->surface;
    size_t count = end - first;
    uint32_t slots[QUERY_CHUNK];
    memset(slots, 0xff, sizeof slots);
    bool mesh = !surface->patches;
    float reach = q->reach + (mesh ? 2 * DISC_RADIUS * surface->spacing : 0);
    q->kernels->nearest(&surface->tree, q->points + first, count, q->p, reach, slots,
                        q->distances + first);
    for (size_t i = 0; mesh && i < count; i++) {
        if (slots[i] == NO_SLOT)
            continue;
        struct point error = point_sub(tree_point(&surface->tree, slots[i]), q->points[first + i]);
        q->distances[first + i] =
            distance_to_disc(error, ds_surface_patch(surface, q->kernels, slots[i]), q->p);
    }
}

void ds_surface_distances(const struct surface *surface, const struct runtime *runtime,
                          const struct point *queries, size_t count, float p, float reach,
                          float *distances) {
    struct queries work = {surface, runtime->kernels, queries, p, reach, NULL};
    work.distances = distances;
    ds_pool_for(runtime->pool, count, QUERY_CHUNK, query_span, &work);
}
