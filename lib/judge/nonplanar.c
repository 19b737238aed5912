#include "judge/nonplanar.h"

#include "geometry/ransac.h"

enum { PLANES = 4 };
static const double THICKNESS =
    0.75; // in cells: takes in a crease's rounded surfels, and a wall's warp

static bool lies_on(const struct field *field, struct point at) {
    int32_t cell[3];
    for (int axis = 0; axis < 3; axis++) {
        at.v[axis] = (at.v[axis] - field->origin.v[axis]) / field->cell;
        cell[axis] = (int32_t)clamp(at.v[axis], 0, field->size[axis] - 1);
    }
    int32_t entry = field->entries[grid_index(field->size, cell[0], cell[1], cell[2])];
    return point_distance2(field->surfels[entry & FIELD_MAX_SURFELS].at, at) <
           square(SURFEL_RADIUS);
}

// Returns how many points are left.
static size_t drop_fullest_plane(struct point *points, struct point *normals, size_t count,
                                 float thickness) {
    struct slab seeds[RANSAC_SEEDS];
    for (size_t i = 0; i < RANSAC_SEEDS; i++)
        seeds[i] = (struct slab){points[i * count / RANSAC_SEEDS],
                                 normals[i * count / RANSAC_SEEDS], thickness, 0};
    struct slab fullest = ds_fullest_slab(seeds, RANSAC_SEEDS, points, count, 0);
    size_t left = 0;
    for (size_t i = 0; i < count; i++) {
        points[left] = points[i];
        normals[left] = normals[i];
        left += !slab_holds(&fullest, points[i]);
    }
    return left;
}

double ds_nonplanar_share(const struct overlap *overlap, const struct pose32 *pose) {
    const struct oriented_scan *source = &overlap->scans[0];
    size_t asked = MIN(source->count, RANSAC_POINTS), count = 0;
    struct point *points = ARENA_NEW(overlap->base.runtime->scratch, struct point, 2 * asked),
                 *normals = points + asked;
    for (size_t i = 0; i < asked; i++) {
        points[count] = source->points[i].at;
        normals[count] = source->points[i].normal;
        count += lies_on(&overlap->scans[1].field, pose32_apply(pose, points[count]));
    }
    for (int plane = 0; plane < PLANES && count; plane++)
        count = drop_fullest_plane(points, normals, count, (float)(THICKNESS * overlap->cell));
    return (double)count / (double)asked;
}
