#include "match/support.h"

#include "geometry/plane.h"

enum { POINTS = CONTOUR_POINTS / 4, LEAST_POINTS = POINTS / 3 };
static const float REACHES[] = {0.12f, 0.25f}; // outside the contour, in diameters: past its fray
static const float ONE_PLANE = 0.93f;          // the mean of its normals is at least this long

// Lists the points of wide planes around a candidate, from its middle. Adds up their normals,
// and counts those that are RAISED.
static size_t points_around(const struct projective_job *job, const struct candidate *candidate,
                            struct point *points, struct vec *normals, size_t *raised) {
    const struct depth_map *map = job->map;
    const struct camera *camera = &map->camera;
    struct point middle = pose32_apply(&candidate->pose, (struct point){{0}});
    size_t count = 0;
    for (size_t i = 0; i < POINTS * COUNT_OF(REACHES); i++) {
        struct surfel edge = candidate->view->contour[i % POINTS];
        struct vec out = vec_scale(vec_of(view_normal(edge)), REACHES[i / POINTS]);
        struct point p = pose32_apply(&candidate->pose, point_of(vec_add(vec_of(edge.at), out)));
        float u = rintf(camera->fx * p.v[0] / p.v[2] + camera->cx),
              v = rintf(camera->fy * p.v[1] / p.v[2] + camera->cy);
        if (!(p.v[2] > 0 && u >= 0 && v >= 0 && u < (float)map->width && v < (float)map->height))
            continue;
        struct pixel pixel = *map_pixel(map, (int32_t)u, (int32_t)v);
        if (plane_level(pixel) <= job->widest || pixel.tags & CLAIMED)
            continue;
        points[count++] =
            point_sub(camera_point(camera, u, v, pixel.z * job->per_diameter), middle);
        *raised += (pixel.tags & RAISED) != 0;
        *normals = vec_add(*normals, vec_of(pixel_normal(pixel)));
    }
    return count;
}

float ds_height_on_support(const struct projective_job *job, const struct views *views,
                           const struct candidate *candidate) {
    struct point points[POINTS * COUNT_OF(REACHES)];
    struct vec normals = {{0}};
    size_t raised = 0, count = points_around(job, candidate, points, &normals, &raised);
    if (count < LEAST_POINTS || vec_length(normals) < ONE_PLANE * (double)count)
        return INFINITY;
    struct inertia plane = ds_inertia_of(points, count);
    if (plane.variance[0] > square(2 * candidate->kernel_scale))
        return INFINITY; // a table's edge, and the floor beyond it
    struct vec up = vec_scale(plane.axes.row[0], vec_dot(plane.axes.row[0], normals) < 0 ? -1 : 1);
    struct pose pose = ds_pose_widened(&candidate->pose), back = ds_pose_inverse(&pose);
    struct point own_up = point_of(rotate(&back.rotation, up));
    const struct model_view *from_below = ds_view_along(views, own_up);
    float lowest = INFINITY;
    for (size_t i = 0; i < SURFACE_POINTS / 2; i++)
        lowest = MIN(lowest, point_dot(from_below->surface[i].at, own_up));
    float height = lowest - (float)vec_dot(plane.center, up);
    // A part may lie on a layer of others, but it may as well be one of them.
    return 2 * raised > count && height < -REACHES[0] / 2 ? INFINITY : height;
}
