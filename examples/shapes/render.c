// Depth images of meshes, through a pinhole camera.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "shapes.h"

struct corner {
    double u, v, inverse_z;
    double at[3]; // before the camera
};

static double doubled_area(struct corner a, struct corner b, double u, double v) {
    return (b.u - a.u) * (v - a.v) - (b.v - a.v) * (u - a.u);
}

// Inverse depth is linear across a triangle's image.
static void draw(struct corner a, struct corner b, struct corner c, int width, int height,
                 float *depth, const uint8_t color[3], uint8_t *rgb) {
    double area = doubled_area(a, b, c.u, c.v);
    if (area == 0 || fmin(fmin(a.inverse_z, b.inverse_z), c.inverse_z) <= 0)
        return;
    int left = (int)fmin(fmax(ceil(fmin(fmin(a.u, b.u), c.u)), 0), width),
        right = (int)fmax(fmin(floor(fmax(fmax(a.u, b.u), c.u)), width - 1), -1),
        top = (int)fmin(fmax(ceil(fmin(fmin(a.v, b.v), c.v)), 0), height),
        bottom = (int)fmax(fmin(floor(fmax(fmax(a.v, b.v), c.v)), height - 1), -1);
    for (int v = top; v <= bottom; v++) {
        for (int u = left; u <= right; u++) {
            double of_a = doubled_area(b, c, u, v) / area, of_b = doubled_area(c, a, u, v) / area,
                   of_c = doubled_area(a, b, u, v) / area;
            if (of_a < 0 || of_b < 0 || of_c < 0)
                continue;
            float z = (float)(1 / (of_a * a.inverse_z + of_b * b.inverse_z + of_c * c.inverse_z));
            size_t pixel = (size_t)v * (size_t)width + (size_t)u;
            if (depth[pixel] > 0 && depth[pixel] < z)
                continue;
            depth[pixel] = z;
            if (rgb)
                memcpy(rgb + 3 * pixel, color, 3);
        }
    }
}

// From 0.35 to 1, by a light above the camera.
static double brightness(const double a[3], const double b[3], const double c[3]) {
    const double light[3] = {0.36, 0.48, 0.8};
    double facing = 0, length2 = 1e-300;
    for (int axis = 0; axis < 3; axis++) {
        int i = (axis + 1) % 3, j = (axis + 2) % 3;
        double normal = (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]);
        facing += normal * light[axis];
        length2 += normal * normal;
    }
    return 0.35 + 0.65 * fabs(facing) / sqrt(length2);
}

void shape_paint(const struct shape *mesh, const double pose[16], const double camera[4], int width,
                 int height, float *depth, const uint8_t plain[3], uint8_t *rgb) {
    struct corner *corners = allocate_or_abort(mesh->count, sizeof *corners);
    for (size_t i = 0; i < mesh->count; i++) {
        double p[3];
        pose_transform(pose, &mesh->points[3 * i], p);
        if (p[2] > 0)
            corners[i] = (struct corner){camera[0] * p[0] / p[2] + camera[2],
                                         camera[1] * p[1] / p[2] + camera[3],
                                         1 / p[2],
                                         {p[0], p[1], p[2]}};
    }
    for (const uint32_t *t = mesh->triangles; t < mesh->triangles + 3 * mesh->triangle_count;
         t += 3) {
        const uint8_t *own = mesh->colors ? &mesh->colors[3 * (size_t)t[0]] : plain;
        double lit = rgb ? brightness(corners[t[0]].at, corners[t[1]].at, corners[t[2]].at) : 0;
        uint8_t color[3] = {0};
        for (int channel = 0; rgb && channel < 3; channel++)
            color[channel] = (uint8_t)(lit * own[channel]);
        draw(corners[t[0]], corners[t[1]], corners[t[2]], width, height, depth, color, rgb);
    }
    free(corners);
}

void shape_render(const struct shape *mesh, const double pose[16], const double camera[4],
                  int width, int height, float *depth) {
    shape_paint(mesh, pose, camera, width, height, depth, NULL, NULL);
}
