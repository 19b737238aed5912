#include "judge/remainder.h"

#include "geometry/plane.h"
#include "scene/segments.h"

// A ramp around an instance, or a fillet between two planes, is nearly all boundary. A thing has
// more than the first share of its area inside, and more than the second of a model's silhouette.
static const float LEAST_INNER_SHARE = 0.4f, LEAST_AREA = 0.04f;

// Returns false unless the background is one plane. Its normal then faces the camera.
static bool fit_background(const struct depth_map *map, int32_t widest, struct inertia *plane) {
    enum { SIDE = 16 };
    const double thinness = 1e-3; // its variance across, over the lesser along it
    struct point points[SIDE * SIDE];
    size_t count = 0;
    for (int32_t i = 0; i < SIDE * SIDE; i++) {
        int32_t u = i % SIDE * map->width / SIDE, v = i / SIDE * map->height / SIDE;
        struct pixel pixel = *map_pixel(map, u, v);
        points[count] = camera_point(&map->camera, (float)u, (float)v, pixel.z);
        count += is_background(pixel, widest);
    }
    if (count < SIDE)
        return false;
    *plane = ds_inertia_of(points, count);
    plane->axes.row[0] =
        vec_scale(plane->axes.row[0], vec_dot(plane->axes.row[0], plane->center) > 0 ? -1 : 1);
    return plane->variance[0] < thinness * plane->variance[1];
}

struct remainder ds_remainder(const struct projective *matchers, size_t count) {
    const struct scene *scene = matchers->scene;
    struct arena *scratch = matchers->base.runtime->scratch;
    struct arena_mark mark = scratch->top;
    float size = INFINITY;
    int32_t widest = 0;
    for (size_t i = 0; i < count; i++) {
        size = MIN(size, matchers[i].views->size / matchers[i].per_diameter);
        widest = MAX(widest, matchers[i].widest);
    }
    struct surface_segments segments = ds_segments(scene, size, widest, scratch);
    struct inertia plane;
    bool flat = fit_background(&scene->map, widest, &plane);
    double area = 0, behind = 0;
    for (const struct surface_segment *s = segments.items; s < segments.items + segments.count;
         s++) {
        if (s->inner_area < MAX(LEAST_INNER_SHARE * s->area, LEAST_AREA * size * size))
            continue;
        area += s->area;
        if (flat &&
            vec_dot(plane.axes.row[0], vec_sub(vec_of(s->points[s->count / 2]), plane.center)) < 0)
            behind += s->area;
    }
    ds_arena_rewind(scratch, mark);
    return (struct remainder){area * square(scene->unit), area > 0 ? behind / area : 0};
}
