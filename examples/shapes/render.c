// Depth images of meshes, through a pinhole camera.
#include <math.h>
#include <stdlib.h>

#include "shapes.h"

struct corner {
    double u, v, inverse_z;
};

static double doubled_area(struct corner a, struct corner b, double u, double v) {
    return (b.u - a.u) * (v - a.v) - (b.v - a.v) * (u - a.u);
}

// Inverse depth is linear across a triangle's image.
static void draw(struct corner a, struct corner b, struct corner c, int width, int height,
                 float *depth) {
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
            float *pixel = &depth[(size_t)v * (size_t)width + (size_t)u];
            *pixel = *pixel > 0 && *pixel < z ? *pixel : z;
        }
    }
}

void shape_render(const struct shape *mesh, const double pose[16], const double camera[4],
                  int width, int height, float *depth) {
    struct corner *corners = allocate_or_abort(mesh->count, sizeof *corners);
    for (size_t i = 0; i < mesh->count; i++) {
        double p[3];
        pose_transform(pose, &mesh->points[3 * i], p);
        if (p[2] > 0)
            corners[i] = (struct corner){camera[0] * p[0] / p[2] + camera[2],
                                         camera[1] * p[1] / p[2] + camera[3], 1 / p[2]};
    }
    for (const uint32_t *t = mesh->triangles; t < mesh->triangles + 3 * mesh->triangle_count;
         t += 3)
        draw(corners[t[0]], corners[t[1]], corners[t[2]], width, height, depth);
    free(corners);
}
