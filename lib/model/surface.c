#include "model/surface.h"

#include "support/order.h"
#include "support/pool.h"

enum {
    SAMPLE_POINTS = 256,  // puts a share, such as the coverage, within 3 points
    SURVEY_POINTS = 32,   // enough for the medians that size a patch
    PATCH_POINTS = 12,    // a stable normal that still follows detail
    MIN_PATCH_POINTS = 7, // a patch with fewer is widened
    MAX_BARE_POINTS = 32, // hardly more than one neighbourhood
    MAX_PATCH_POINTS = 400,
    MAX_WIDENINGS = 4,
    CURVE_POINTS = 5, // a stable direction that does not reach the far side of a wall
};

static const double BARE_SPACING = 0.01;    // in radii: stands in for 0 where lengths scale by it
static const float WIDENING = 1.6f;         // of a patch's radius: about 2.5 times the points
static const double FLAT_ENOUGH = 0.04;     // roughness at which normals are good to a few degrees
static const double MAX_PATCH_RADIUS = 0.1; // of the cloud's: beyond, roughness is shape, not noise
static const double LINE_LIKE = 0.03;       // width over length of a patch on one scan line
static const double NOISE_QUANTILE = 0.35;  // below the median, as edges inflate the upper part
static const float DENSE_LEAF = 8;          // in spacings: a leaf this small is not strays
static const float SPACING_UNITS = 32;      // a patch stores its spacing in 1/32 of the typical one
static const float ROUGHNESS_UNITS = 63;    // of its square root

struct survey {
    float count, roughness, thickness, lonely_share;
};

static float across_of(const struct patch_fits *fits, size_t lane, int dimension) {
    return dimension == 1 ? fits->width[lane] : fits->thickness[lane];
}

static float roughness_of(const struct patch_fits *fits, size_t lane, int dimension) {
    float along = dimension == 1 ? fits->length[lane] : fits->width[lane];
    return along > 0 ? across_of(fits, lane, dimension) / along : 0;
}

static struct survey survey_at(const struct surface *surface, const struct kernels *kernels,
                               float radius) {
    float counts[SURVEY_POINTS], roughness[SURVEY_POINTS], thickness[SURVEY_POINTS];
    size_t n = MIN(surface->sample.count, SURVEY_POINTS);
    struct patch_fits fits;
    for (size_t i = 0; i < n; i++) {
        if (i % ROW == 0)
            kernels->fit_patches(&surface->tree, surface->sample.points + i, MIN(n - i, ROW),
                                 radius, &fits);
        counts[i] = fits.count[i % ROW];
        roughness[i] = roughness_of(&fits, i % ROW, surface->dimension);
        // Fitting a plane uses up three degrees of freedom, and a line two.
        thickness[i] = across_of(&fits, i % ROW, surface->dimension) * counts[i] /
                       MAX(counts[i] - 1 - (float)surface->dimension, 1);
    }
    float sorted[SURVEY_POINTS], lonely = 0;
    float dense = ds_quantile(memcpy(sorted, counts, n * sizeof *counts), n, 0.9);
    for (size_t i = 0; i < n; i++)
        lonely += (float)(counts[i] < dense / 3 && (roughness[i] > SHAPELESS || counts[i] <= 3)) /
                  (float)n;
    return (struct survey){ds_quantile(counts, n, 0.5), ds_quantile(roughness, n, 0.5),
                           ds_quantile(thickness, n, NOISE_QUANTILE), lonely};
}

// Whether the cloud lies in one plane without filling it, as a floor plan or a lidar's sweep does.
// Four times the radius holds 16 times the points of a surface, and 4 times those of a curve.
static bool is_planar_curve(const struct surface *surface, const struct kernels *kernels,
                            float radius, float count, double size) {
    struct moments all = ds_moments_of(surface->sample.points, surface->sample.count);
    struct plane plane = ds_plane_fit(&all);
    if (plane.width == 0 || plane.thickness > square(LINE_LIKE) * plane.width)
        return false;
    struct surface curves = *surface;
    curves.dimension = 1;
    if (survey_at(&curves, kernels, radius).roughness < SHAPELESS / 2)
        return true;
    // The far face of a wall doubles the count at some radius, so two are tried.
    return (4 * radius < size && survey_at(&curves, kernels, 4 * radius).count < 8 * count) ||
           (8 * radius < size && survey_at(&curves, kernels, 8 * radius).count <
                                     8 * survey_at(&curves, kernels, 2 * radius).count);
}

// A wider patch looks straighter, until it takes in a corner or another curve.
static void measure_curves(struct surface *surface, const struct kernels *kernels, float radius) {
    struct moments all = ds_moments_of(surface->sample.points, surface->sample.count);
    surface->plane = ds_plane_fit(&all).normal;
    surface->dimension = 1;
    surface->roughness = INFINITY;
    surface->lonely_share = 0;
    for (int widenings = 0; widenings < MAX_WIDENINGS && surface->roughness > FLAT_ENOUGH;
         widenings++) {
        struct survey survey = survey_at(surface, kernels, radius);
        if (widenings == 0)
            surface->spacing = 2 * radius / survey.count;
        if (survey.roughness < surface->roughness) {
            surface->patch_radius = radius;
            surface->roughness = survey.roughness;
            surface->noise = sqrtf(survey.thickness);
        }
        radius *= WIDENING;
    }
}

static void measure_texture(struct surface *surface, const struct kernels *kernels, double size) {
    float radius = (float)clamp(0.65 * surface->tree.leaf_side, 1e-6 * size, size);
    struct survey survey = survey_at(surface, kernels, radius);
    for (int tries = 0; tries < 4 && fabsf(survey.count - PATCH_POINTS) > 2; tries++) {
        radius = (float)MIN(radius * sqrtf(PATCH_POINTS / survey.count), size);
        survey = survey_at(surface, kernels, radius);
    }
    if (is_planar_curve(surface, kernels, radius, survey.count, size)) {
        measure_curves(surface, kernels, radius * sqrtf(CURVE_POINTS / survey.count));
        return;
    }
    surface->spacing = radius * sqrtf((float)PI / survey.count);
    surface->lonely_share = survey.lonely_share;
    // Where noise is as large as the spacing, a patch needs more points to look flat.
    while (survey.roughness > FLAT_ENOUGH && survey.count < MAX_PATCH_POINTS &&
           radius * WIDENING < MAX_PATCH_RADIUS * size) {
        struct survey wider = survey_at(surface, kernels, radius * WIDENING);
        if (wider.thickness > WIDENING * WIDENING * survey.thickness)
            break; // noise does not grow with the patch; this is the shape of a tube or an edge
        radius *= WIDENING;
        survey = wider;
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
    struct surface surface = {.cloud = cloud, .dimension = 2};
    surface.sample = ds_cloud_sample(&cloud, SAMPLE_POINTS, keep, &drawn);
    surface.tree = ds_tree_build(cloud.points, cloud.count, DROP_REPEATS, keep, runtime->scratch,
                                 runtime->pool);
    if (area > 0) {
        surface.spacing = (float)sqrt(area / (double)cloud.count);
    } else {
        size_t slots = (size_t)surface.tree.leaf_count * TREE_WIDTH;
        surface.patches = ARENA_NEW(keep, _Atomic uint64_t, slots);
        memset((void *)surface.patches, 0, slots * sizeof(uint64_t));
        surface.dimension = surface.sample.count <= MAX_BARE_POINTS ? 0 : 2;
        if (surface.dimension == 0)
            surface.spacing = surface.patch_radius = (float)(BARE_SPACING * radius);
        else
            measure_texture(&surface, runtime->kernels, radius);
    }
    surface.box = core_box(&surface);
    return surface;
}

static bool is_curve(const struct surface *surface, const struct patch_fits *fits, size_t lane) {
    return surface->dimension == 1 || fits->width[lane] <= LINE_LIKE * fits->length[lane];
}

// On a surface, points along one line need neighbours from the next line.
static bool is_wide_enough(const struct surface *surface, const struct patch_fits *fits,
                           size_t lane) {
    return surface->dimension == 1
               ? fits->count[lane] >= 3
               : fits->count[lane] >= MIN_PATCH_POINTS && !is_curve(surface, fits, lane);
}

static struct neighbourhood neighbourhood_of(const struct surface *surface,
                                             const struct patch_fits *fits, size_t lane,
                                             float radius) {
    bool spread = fits->length[lane] > 0;
    if (is_curve(surface, fits, lane))
        return (struct neighbourhood){{lane_point(fits->direction, lane),
                                       2 * radius / fits->count[lane],
                                       spread ? roughness_of(fits, lane, 1) : 1, spread},
                                      0};
    struct patch patch = {lane_point(fits->normal, lane),
                          radius * sqrtf((float)PI / fits->count[lane]),
                          roughness_of(fits, lane, 2), 2};
    return (struct neighbourhood){
        patch, fabsf(point_dot(patch.axis, lane_point(fits->mean, lane))) / radius};
}

// Those that were too narrow wait for the next radius, so that they fill rows again.
void ds_surface_around(const struct surface *surface, const struct kernels *kernels,
                       const struct point *centers, size_t count, struct neighbourhood *out) {
    struct point places[PATCH_BATCH];
    size_t indices[PATCH_BATCH];
    struct patch_fits fits;
    for (size_t i = 0; i < count; i++)
        places[indices[i] = i] = centers[i];
    float radius = surface->patch_radius;
    for (int widenings = 0; count; widenings++, radius *= WIDENING) {
        size_t left = 0;
        for (size_t i = 0; i < count; i++) {
            if (i % ROW == 0)
                kernels->fit_patches(&surface->tree, places + i, MIN(count - i, ROW), radius,
                                     &fits);
            out[indices[i]] = neighbourhood_of(surface, &fits, i % ROW, radius);
            places[left] = places[i];
            indices[left] = indices[i];
            left += !is_wide_enough(surface, &fits, i % ROW);
        }
        count = widenings < MAX_WIDENINGS ? left : 0;
    }
}

// One word, so that threads can share it without a lock. Never 0, which means "not yet known".
union packed_patch {
    uint64_t word;
    struct {
        int16_t axis[3];
        uint8_t spacing, shape; // the roughness, above two bits for the dimension
    };
};

static uint64_t packed_patch(const struct surface *surface, const struct patch *patch) {
    union packed_patch packed;
    for (int axis = 0; axis < 3; axis++)
        packed.axis[axis] = (int16_t)(patch->axis.v[axis] * INT16_MAX);
    packed.spacing = (uint8_t)clamp(patch->spacing / surface->spacing * SPACING_UNITS, 1, 255);
    packed.shape = (uint8_t)(4 * (int)(sqrtf(MIN(patch->roughness, 1)) * ROUGHNESS_UNITS + 0.5f) +
                             patch->dimension);
    return packed.word;
}

static uint64_t known_patch(const struct surface *surface, uint32_t slot) {
    return atomic_load_explicit(&surface->patches[slot], memory_order_relaxed);
}

void ds_surface_prepare(const struct surface *surface, const struct kernels *kernels,
                        const uint32_t *slots, size_t count) {
    if (!surface->patches || surface->dimension == 0)
        return;
    uint32_t missing[PATCH_BATCH] = {0};
    struct point centers[PATCH_BATCH];
    struct neighbourhood around[PATCH_BATCH];
    size_t wanted = 0;
    for (size_t i = 0; i < count; i++) {
        missing[wanted] = slots[i];
        wanted += !known_patch(surface, slots[i]);
    }
    if (!wanted)
        return;
    for (size_t i = 0; i < wanted; i++)
        centers[i] = tree_point(&surface->tree, missing[i]);
    ds_surface_around(surface, kernels, centers, wanted, around);
    for (size_t i = 0; i < wanted; i++)
        atomic_store_explicit(&surface->patches[missing[i]],
                              packed_patch(surface, &around[i].patch), memory_order_relaxed);
}

struct patch ds_surface_patch(const struct surface *surface, const struct kernels *kernels,
                              uint32_t slot) {
    if (!surface->patches)
        return (struct patch){surface->cloud.normals[surface->tree.origins[slot]], surface->spacing,
                              0, 2};
    if (surface->dimension == 0)
        return (struct patch){.dimension = 0};
    if (!known_patch(surface, slot))
        ds_surface_prepare(surface, kernels, &slot, 1);
    union packed_patch packed = {known_patch(surface, slot)};
    struct patch patch;
    for (int axis = 0; axis < 3; axis++)
        patch.axis.v[axis] = (float)packed.axis[axis] * (1.0f / INT16_MAX);
    patch.spacing = (float)packed.spacing * surface->spacing * (1 / SPACING_UNITS);
    patch.roughness = (float)(packed.shape >> 2) * (1 / ROUGHNESS_UNITS);
    patch.roughness *= patch.roughness;
    patch.dimension = packed.shape & 3;
    return patch;
}

struct point ds_patch_normal(const struct surface *surface, struct patch patch, struct point at) {
    if (patch.dimension != 1)
        return patch.axis;
    struct vec along = vec_of(patch.axis);
    if (surface->dimension == 1)
        return point_of(vec_unit(vec_cross(along, surface->plane)));
    uint64_t hash =
        scramble(float_key(at.v[0]) + 3ull * float_key(at.v[1]) + 5ull * float_key(at.v[2]));
    struct rotation spin = ds_rotation_from_vector(vec_scale(along, (double)(hash % 1024)));
    return point_of(rotate(&spin, vec_perpendicular(along)));
}
