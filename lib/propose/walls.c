#include "propose/walls.h"

#include "model/queries.h"
#include "support/order.h"

enum {
    MAX_SAMPLES = 96, // find a direction that holds a tenth of a cloud
    SEEDS = 12,       // points tried as its normal
    RAYS = 7,         // for a median
    MIN_RAYS = 3,
};
// Cosines: normals within 25 degrees are of one wall, so that a cup has one too, and within 6
// degrees of one flat face.
static const double PARALLEL = 0.9, FLUSH = 0.995;

struct samples {
    struct point at[MAX_SAMPLES], normals[MAX_SAMPLES];
    size_t count;
};

static struct point commonest_normal(const struct samples *samples, float parallel) {
    struct point commonest = {{0}};
    for (size_t seed = 0, most = 0; seed < MIN(samples->count, SEEDS); seed++) {
        size_t count = 0;
        for (size_t i = 0; i < samples->count; i++)
            count += fabsf(point_dot(samples->normals[seed], samples->normals[i])) > parallel;
        commonest = count > most ? samples->normals[seed] : commonest;
        most = MAX(most, count);
    }
    return commonest;
}

// Moves the largest group of parallel normals to `taken`, and returns their mean.
static struct vec take_parallel(struct samples *samples, double parallel, struct samples *taken) {
    struct point seed = commonest_normal(samples, (float)parallel);
    struct vec sum = {{0}};
    size_t count = samples->count;
    samples->count = taken->count = 0;
    for (size_t i = 0; i < count; i++) {
        float cosine = point_dot(seed, samples->normals[i]);
        struct samples *to = fabsf(cosine) > parallel ? taken : samples;
        sum = vec_add(sum, vec_scale(vec_of(samples->normals[i]), to == taken ? cosine : 0));
        to->at[to->count] = samples->at[i];
        to->normals[to->count++] = samples->normals[i];
    }
    return vec_unit(sum);
}

// The median distance to the next face, or `limit`.
static float depth_behind(const struct problem *problem, const struct samples *wall,
                          struct vec direction, float skin, float limit) {
    float depths[RAYS];
    size_t rays = MIN(wall->count, RAYS);
    for (size_t i = 0, misses = 0; i < rays; i++) {
        struct ray_query ray = {wall->at[i], point_of(direction), skin, limit};
        depths[i] = ds_cast(problem->tree, problem->surface, problem->runtime->kernels, ray);
        if (2 * (misses += depths[i] == limit) >= rays)
            return limit;
    }
    return ds_quantile(depths, rays, 0.5);
}

// Tops up the samples from match `*next` on, with inliers that lie on none of the walls `done`: the
// last wall may hold only a few points of the scan.
static void fill_samples(struct samples *samples, const struct hypothesis *h, size_t *next,
                         const struct vec *done, int done_count) {
    for (; *next < h->count && samples->count < MAX_SAMPLES / 2; ++*next) {
        const struct matches *row = &h->rows[row_of(*next)];
        struct vec normal = match_normal(row, *next % ROW);
        bool fresh = is_inlier(h, *next);
        for (int i = 0; i < done_count; i++)
            fresh &= fabs(vec_dot(normal, done[i])) < PARALLEL;
        samples->at[samples->count] = lane_point(row->anchor, *next % ROW);
        samples->normals[samples->count] = point_of(normal);
        samples->count += fresh;
    }
}

struct crossings ds_through_walls(const struct problem *problem, const struct hypothesis *h) {
    struct crossings found = {.candidates =
                                  ds_problem_candidates(problem, (size_t)2 * MAX_DIRECTIONS),
                              .thinnest = INFINITY};
    struct samples samples = {.count = 0}, wall;
    struct vec normals[MAX_DIRECTIONS];
    size_t next = 0;
    float limit = (float)(THICK_WALL * problem->radius),
          skin = (float)(h->widths.distance / 2 + fabs(h->offset));
    for (int i = 0; i < MAX_DIRECTIONS; i++) {
        fill_samples(&samples, h, &next, normals, i);
        struct vec normal = normals[i] = take_parallel(&samples, PARALLEL, &wall);
        double nearest = limit;
        for (int way = -1; way <= 1 && wall.count >= MIN_RAYS; way += 2) {
            double depth = depth_behind(problem, &wall, vec_scale(normal, way), skin, limit);
            if (depth == limit)
                continue;
            struct vec translation = vec_scale(normal, way * (depth + fabs(h->offset)));
            ds_problem_add(
                problem, &found.candidates,
                (struct pose){h->pose.rotation, vec_add(h->pose.translation, translation)});
            found.shortest[i] = depth < nearest ? translation : found.shortest[i];
            nearest = MIN(nearest, depth);
            found.thinnest = MIN(found.thinnest, depth / problem->radius);
        }
    }
    return found;
}

struct candidates ds_through_corners(const struct problem *problem, const struct hypothesis *h) {
    struct crossings walls = ds_through_walls(problem, h);
    struct candidates candidates = ds_problem_candidates(problem, 1u << MAX_DIRECTIONS);
    for (unsigned chosen = 0; chosen < 1u << MAX_DIRECTIONS; chosen++) {
        struct pose pose = h->pose;
        int crossed = 0;
        for (int i = 0; i < MAX_DIRECTIONS; i++) {
            bool crosses = chosen >> i & 1 && vec_length(walls.shortest[i]) > 0;
            pose.translation =
                crosses ? vec_add(pose.translation, walls.shortest[i]) : pose.translation;
            crossed += crosses;
        }
        if (crossed > 1 && crossed == __builtin_popcount(chosen))
            ds_problem_add(problem, &candidates, pose);
    }
    return candidates;
}

// The model's commonest normal, among those at right angles to `across` if that is not zero.
static struct vec model_axis(const struct problem *problem, struct vec across) {
    enum { TRIES = 8 * MAX_SAMPLES }; // the edge of a plate is a small part of it
    const struct surface *surface = problem->surface;
    struct samples samples = {.count = 0}, face;
    for (uint64_t i = 0; i < TRIES && samples.count < MAX_SAMPLES; i++) {
        uint32_t leaf = (uint32_t)(scramble(i) % surface->tree.leaf_count);
        uint32_t slot = leaf * TREE_WIDTH + (uint32_t)(i % surface->tree.leaf_sizes[leaf]);
        struct point at = samples.at[samples.count] = tree_point(&surface->tree, slot);
        struct point normal = samples.normals[samples.count] = ds_patch_normal(
            surface, ds_surface_patch(surface, problem->runtime->kernels, slot), at);
        samples.count += square(vec_dot(vec_of(normal), across)) < 1 - square(PARALLEL);
    }
    struct vec axis = take_parallel(&samples, FLUSH, &face);
    axis = vec_sub(axis, vec_scale(across, vec_dot(axis, across)));
    return vec_length(axis) > 0.5 ? vec_unit(axis) : vec_perpendicular(across);
}

struct rotation_set ds_box_rotations(const struct problem *problem, const struct hypothesis *h) {
    struct rotation box = {{model_axis(problem, (struct vec){{0}})}};
    box.row[1] = model_axis(problem, box.row[0]);
    box.row[2] = vec_cross(box.row[0], box.row[1]);
    struct rotation in_box = ds_rotation_product(&box, &h->pose.rotation);
    struct rotation from_box = ds_rotation_transposed(&box);
    struct candidates poses = ds_problem_candidates(problem, CUBE_ROTATIONS);
    for (int i = 0; i < CUBE_ROTATIONS; i++) {
        struct rotation cube = ds_cube_rotation(i), rotated = ds_rotation_product(&cube, &in_box);
        ds_problem_add(
            problem, &poses,
            (struct pose){ds_rotation_product(&from_box, &rotated), h->pose.translation});
    }
    struct matrix3 *list = ARENA_NEW(problem->runtime->scratch, struct matrix3, CUBE_ROTATIONS);
    for (size_t i = 0; i < poses.count; i++)
        memcpy(list[i].m, poses.items[i].pose.rotation, sizeof list->m);
    return (struct rotation_set){.count = poses.count, .list = list};
}
