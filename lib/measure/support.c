#include "measure/support.h"

#include "geometry/plane.h"

enum { LEAST_POINTS = VIEW_RIMS / 4 };
static const float REACHES[] = {0.12f, 0.25f}; // outside the outline, in diameters: past its fray
static const float ONE_PLANE = 0.93f;          // the mean of its normals is at least this long

// Lists the points of wide flats around a placement, from its middle. Adds up their normals.
static size_t points_around(const struct sight *sight, const struct placement *placement,
                            struct point *points, struct vec *normals) {
    const struct depth_map *map = &sight->scene->map;
    const struct camera *camera = &map->camera;
    struct point middle = pose32_apply(&placement->pose, (struct point){{0}});
    size_t count = 0;
    for (size_t i = 0; i < VIEW_RIMS * COUNT_OF(REACHES); i++) {
        struct surfel rim = placement->view->rims[i % VIEW_RIMS];
        struct vec out = vec_scale(vec_of(packed_normal(rim.normal)), REACHES[i / VIEW_RIMS]);
        struct point p = pose32_apply(&placement->pose, point_of(vec_add(vec_of(rim.at), out)));
        float u = rintf(camera->fx * p.v[0] / p.v[2] + camera->cx),
              v = rintf(camera->fy * p.v[1] / p.v[2] + camera->cy);
        if (!(p.v[2] > 0 && u >= 0 && v >= 0 && u < (float)map->width && v < (float)map->height))
            continue;
        struct pixel pixel = *map_pixel(map, (int32_t)u, (int32_t)v);
        if (flat_level(pixel) <= sight->widest)
            continue;
        points[count++] =
            point_sub(camera_point(camera, u, v, pixel.z * sight->per_diameter), middle);
        *normals = vec_add(*normals, vec_of(packed_normal(pixel.tags)));
    }
    return count;
}

float ds_height_on_support(const struct sight *sight, const struct placement *placement) {
    struct point points[VIEW_RIMS * COUNT_OF(REACHES)];
    struct vec normals = {{0}};
    size_t count = points_around(sight, placement, points, &normals);
    if (count < LEAST_POINTS || vec_length(normals) < ONE_PLANE * (double)count)
        return INFINITY;
    struct inertia flat = ds_inertia_of(points, count);
    if (flat.variance[0] > square(2 * placement->width))
        return INFINITY; // a table's edge, and the floor beyond it
    struct vec up = vec_scale(flat.axes.row[0], vec_dot(flat.axes.row[0], normals) < 0 ? -1 : 1);
    struct pose pose = ds_pose_widened(&placement->pose), back = ds_pose_inverse(&pose);
    struct point own_up = point_of(rotate(&back.rotation, up));
    const struct view *from_below = ds_view_along(sight->views, own_up);
    float lowest = INFINITY;
    for (size_t i = 0; i < VIEW_FACES; i++)
        lowest = MIN(lowest, point_dot(from_below->faces[i].at, own_up));
    return lowest - (float)vec_dot(flat.center, up);
}
