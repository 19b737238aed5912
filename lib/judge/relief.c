#include "judge/relief.h"

enum {
    POINTS = 1024,
    PLANES = 4,
    TRIES = 24, // for each: a plane with a fifth of the points is missed once in 200 times
    REFITS = 2, // one surfel's normal is a few degrees off, which misses a wall's far end
};
static const double BAND = 0.75; // in cells: takes in a crease's rounded surfels, and a wall's warp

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

static bool is_within(const struct oriented_point *plane, struct point at, double band) {
    return fabsf(point_dot(point_sub(at, plane->at), plane->normal)) < band;
}

// Fits a plane to the points that are near it. Returns how many those were.
static size_t refit(struct oriented_point *plane, const struct oriented_point *points, size_t count,
                    double band) {
    struct point near[POINTS];
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        near[found] = point_sub(points[i].at, plane->at);
        found += is_within(plane, points[i].at, band);
    }
    if (found < 3)
        return found;
    struct moments m = ds_moments_of(near, found);
    plane->at =
        point_of(vec_add(vec_of(plane->at), vec_scale((struct vec){{m.x, m.y, m.z}}, 1 / m.count)));
    plane->normal = point_of(ds_plane_fit(&m).normal);
    return found;
}

// Returns how many points are left.
static size_t drop_fullest_plane(struct oriented_point *points, size_t count, double band) {
    struct oriented_point fullest = points[0];
    size_t most = 0, left = 0;
    for (size_t seed = 0; seed < TRIES; seed++) {
        struct oriented_point plane = points[seed * count / TRIES];
        size_t found = 0;
        for (int i = 0; i <= REFITS; i++)
            found = refit(&plane, points, count, band);
        fullest = found > most ? plane : fullest;
        most = MAX(most, found);
    }
    for (size_t i = 0; i < count; i++)
        if (!is_within(&fullest, points[i].at, band))
            points[left++] = points[i];
    return left;
}

double ds_relief(const struct overlap *overlap, const struct pose32 *pose) {
    const struct oriented_scan *source = &overlap->scans[0];
    size_t asked = MIN(source->count, POINTS), count = 0;
    struct oriented_point *points =
        ARENA_NEW(overlap->runtime->scratch, struct oriented_point, asked);
    for (size_t i = 0; i < asked; i++)
        if (lies_on(&overlap->scans[1].field, pose32_apply(pose, source->points[i].at)))
            points[count++] = source->points[i];
    for (int plane = 0; plane < PLANES && count; plane++)
        count = drop_fullest_plane(points, count, BAND * overlap->cell);
    return (double)count / (double)asked;
}
