#include "model/render.h"

// A ray costs about as much as rasterising this many triangles that are smaller than a pixel.
enum { TRIANGLES_PER_RAY = 32 };
static const float NEAR_PLANE = 0.02f; // in diameters: the rasteriser does not clip

static struct projection projection_of(const struct solid *solid, const struct viewport *viewport) {
    const struct camera *camera = &viewport->camera;
    struct pose pose = ds_pose_widened(&viewport->pose);
    struct projection p;
    for (int column = 0; column < 4; column++) {
        double one = column == 3, at[3];
        for (int axis = 0; axis < 3; axis++) {
            struct vec row = vec_scale(pose.rotation.row[axis], 1 / solid->diameter);
            at[axis] =
                column < 3 ? row.v[column] : pose.translation.v[axis] - vec_dot(row, solid->center);
        }
        double w = viewport->parallel ? one : at[2];
        p.rows[0][column] = (float)(camera->fx * at[0] + camera->cx * w);
        p.rows[1][column] = (float)(camera->fy * at[1] + camera->cy * w);
        p.rows[2][column] = (float)(viewport->parallel ? PARALLEL_HORIZON * one - at[2] : one);
        p.rows[3][column] = (float)w;
    }
    return p;
}

// Each ray starts on the plane just before the solid, so that a distant camera loses no digits.
static void cast_rays(const struct solid *solid, const struct viewport *viewport,
                      const struct kernels *kernels, const struct raster *raster) {
    struct pose pose = ds_pose_widened(&viewport->pose), back = ds_pose_inverse(&pose);
    double start = viewport->parallel ? -1 : MAX(pose.translation.v[2] - 1, NEAR_PLANE);
    float far = (float)(2 * solid->diameter);
    for (int32_t y = 0; y < raster->height; y++) {
        for (int32_t x = 0; x < raster->width; x++) {
            struct vec ray = vec_of(camera_point(&viewport->camera, (float)x, (float)y, 1));
            struct vec origin = viewport->parallel ? (struct vec){{ray.v[0], ray.v[1], start}}
                                                   : vec_scale(ray, start);
            ray = viewport->parallel ? (struct vec){{0, 0, 1}} : ray;
            float t =
                kernels->cast(solid->tree, point_of(solid_point(solid, pose_apply(&back, origin))),
                              point_of(rotate(&back.rotation, ray)), 0, far);
            double z = start + t / solid->diameter;
            if (t < far)
                *raster_at(raster, x, y) =
                    (float)(viewport->parallel ? PARALLEL_HORIZON - z : 1 / z);
        }
    }
}

void ds_render(const struct solid *solid, const struct viewport *viewport,
               const struct kernels *kernels, const struct raster *raster) {
    size_t pixels = (size_t)raster->width * (size_t)raster->height;
    bool clipped = !viewport->parallel && viewport->pose.translation[2] - solid->reach < NEAR_PLANE;
    memset(raster->values, 0, raster_size(raster) * sizeof *raster->values);
    if (clipped || solid->triangle_count > TRIANGLES_PER_RAY * pixels) {
        cast_rays(solid, viewport, kernels, raster);
        return;
    }
    struct projection projection = projection_of(solid, viewport);
    kernels->rasterise(solid->tree->faces, solid->triangle_count, &projection, raster);
}
