// Scanning, sampling and combining shapes.
#include "shapes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void bounds_of(const struct shape *shape, double low[3], double high[3]) {
    for (size_t axis = 0; axis < 3; axis++) {
        low[axis] = INFINITY;
        high[axis] = -INFINITY;
        for (size_t i = 0; i < shape->count; i++) {
            low[axis] = fmin(low[axis], shape->points[3 * i + axis]);
            high[axis] = fmax(high[axis], shape->points[3 * i + axis]);
        }
    }
}

double shape_diameter(const struct shape *shape) {
    double low[3], high[3];
    bounds_of(shape, low, high);
    return hypot(hypot(high[0] - low[0], high[1] - low[1]), high[2] - low[2]);
}

void shape_move(struct shape *shape, const double pose[16]) {
    for (size_t i = 0; i < shape->count; i++)
        pose_transform(pose, &shape->points[3 * i], &shape->points[3 * i]);
}

void shape_add(struct shape *whole, const struct shape *part, const double pose[16]) {
    struct shape sum = {.count = whole->count + part->count,
                        .triangle_count = whole->triangle_count + part->triangle_count};
    sum.points = allocate_or_abort(sum.count, 3 * sizeof *sum.points);
    sum.triangles = allocate_or_abort(sum.triangle_count, 3 * sizeof *sum.triangles);
    for (size_t i = 0; i < 3 * whole->count; i++)
        sum.points[i] = whole->points[i];
    for (size_t i = 0; i < 3 * whole->triangle_count; i++)
        sum.triangles[i] = whole->triangles[i];
    for (size_t i = 0; i < part->count; i++)
        pose_transform(pose, &part->points[3 * i], &sum.points[3 * (whole->count + i)]);
    for (size_t i = 0; i < 3 * part->triangle_count; i++)
        sum.triangles[3 * whole->triangle_count + i] = part->triangles[i] + (uint32_t)whole->count;
    shape_free(whole);
    *whole = sum;
}

dses_cloud shape_cloud(const struct shape *shape) {
    dses_cloud cloud = {.size = sizeof cloud,
                        .points = shape->points,
                        .count = shape->count,
                        .scalar = DSES_FLOAT64,
                        .colors = shape->colors,
                        .triangles = shape->triangles,
                        .triangle_count = shape->triangle_count};
    return cloud;
}

void shape_free(struct shape *shape) {
    free(shape->points);
    free(shape->colors);
    free(shape->triangles);
    *shape = (struct shape){0};
}

// A place on a mesh: the weights of the second and third corner of a triangle.
struct spot {
    size_t triangle;
    double u, v;
};

static struct shape empty_cloud(size_t capacity, const struct shape *like) {
    return (struct shape){.points = allocate_or_abort(capacity, 3 * sizeof(double)),
                          .colors = like->colors ? allocate_or_abort(capacity, 3) : NULL};
}

static double *add_spot(struct shape *cloud, const struct shape *mesh, struct spot spot) {
    const uint32_t *corners = &mesh->triangles[3 * spot.triangle];
    const double weights[3] = {1 - spot.u - spot.v, spot.u, spot.v};
    size_t at = 3 * cloud->count++;
    for (size_t axis = 0; axis < 3; axis++) {
        double color = 0.5;
        for (size_t k = 0; k < 3; k++) {
            size_t from = 3 * (size_t)corners[k] + axis;
            cloud->points[at + axis] += weights[k] * mesh->points[from];
            color += mesh->colors ? weights[k] * mesh->colors[from] : 0;
        }
        if (cloud->colors)
            cloud->colors[at + axis] = (uint8_t)color;
    }
    return &cloud->points[at];
}

static const double *corner_of(const struct shape *mesh, size_t triangle, size_t k) {
    return &mesh->points[3 * (size_t)mesh->triangles[3 * triangle + k]];
}

struct shape shape_sample(const struct shape *mesh, size_t count, double noise, uint64_t *random) {
    double *totals = allocate_or_abort(mesh->triangle_count, sizeof *totals), total = 0;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        const double *a = corner_of(mesh, t, 0), *b = corner_of(mesh, t, 1),
                     *c = corner_of(mesh, t, 2);
        double area = 0;
        for (int i = 0, j = 1; i < 3; i++, j = (j + 1) % 3)
            area = hypot(area, (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]));
        totals[t] = total += area;
    }
    struct shape cloud = empty_cloud(count, mesh);
    while (cloud.count < count) {
        double wanted = random_between(random, 0, total), root = sqrt(random_between(random, 0, 1));
        struct spot spot = {0, 1 - root, root * random_between(random, 0, 1)};
        for (size_t left = mesh->triangle_count; left > 1; left -= left / 2)
            spot.triangle += totals[spot.triangle + left / 2 - 1] < wanted ? left / 2 : 0;
        double *p = add_spot(&cloud, mesh, spot);
        for (int axis = 0; noise > 0 && axis < 3; axis++)
            p[axis] += noise * random_normal(random);
    }
    free(totals);
    return cloud;
}

struct camera {
    double low[3], pixel;
    int pixels;
    double *depths;
    struct spot *spots;
};

static void draw_triangle(struct camera *camera, const struct shape *mesh, size_t triangle) {
    const double *a = corner_of(mesh, triangle, 0), *b = corner_of(mesh, triangle, 1),
                 *c = corner_of(mesh, triangle, 2);
    double area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    int first[2], last[2];
    for (int axis = 0; axis < 2; axis++) {
        first[axis] =
            (int)ceil((fmin(fmin(a[axis], b[axis]), c[axis]) - camera->low[axis]) / camera->pixel);
        last[axis] =
            (int)floor((fmax(fmax(a[axis], b[axis]), c[axis]) - camera->low[axis]) / camera->pixel);
    }
    for (int row = first[1]; row <= last[1] && area != 0; row++) {
        for (int column = first[0]; column <= last[0]; column++) {
            double x = camera->low[0] + column * camera->pixel - a[0];
            double y = camera->low[1] + row * camera->pixel - a[1];
            double u = (x * (c[1] - a[1]) - y * (c[0] - a[0])) / area;
            double v = (y * (b[0] - a[0]) - x * (b[1] - a[1])) / area;
            double depth = a[2] + u * (b[2] - a[2]) + v * (c[2] - a[2]);
            int at = row * camera->pixels + column;
            if (u >= 0 && v >= 0 && u + v <= 1 && depth < camera->depths[at]) {
                camera->depths[at] = depth;
                camera->spots[at] = (struct spot){triangle, u, v};
            }
        }
    }
}

struct shape shape_scan(const struct shape *mesh, const double pose[16], int pixels, double noise,
                        uint64_t *random) {
    struct shape seen = {0};
    shape_add(&seen, mesh, pose);
    seen.colors = mesh->colors;
    size_t area = (size_t)pixels * (size_t)pixels;
    struct camera camera = {.pixels = pixels};
    double high[3];
    bounds_of(&seen, camera.low, high);
    camera.pixel = fmax(high[0] - camera.low[0], high[1] - camera.low[1]) / (pixels - 0.5);
    camera.depths = allocate_or_abort(area, sizeof *camera.depths);
    camera.spots = allocate_or_abort(area, sizeof *camera.spots);
    for (size_t i = 0; i < area; i++)
        camera.depths[i] = INFINITY;
    for (size_t t = 0; t < seen.triangle_count; t++)
        draw_triangle(&camera, &seen, t);
    struct shape scan = empty_cloud(area, mesh);
    for (size_t i = 0; i < area; i++)
        if (isfinite(camera.depths[i]))
            add_spot(&scan, &seen, camera.spots[i])[2] += noise * random_normal(random);
    free(camera.depths);
    free(camera.spots);
    seen.colors = NULL;
    shape_free(&seen);
    return scan;
}
