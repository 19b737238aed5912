#include "scene/surroundings.h"

// Across the smallest model. The step is rounded, so that it gets from 60 to 120 where the frame
// has so many.
static const double WANTED_PIXELS = 80;
static const double NEAREST = 0.3; // in a ball's radii: a nearer one fills the frame

struct surroundings ds_surroundings(const struct scene_input *input, const dses_scene *image,
                                    const struct pose *camera_to_scene) {
    const double *camera = image->camera, sides[2] = {(double)image->width, (double)image->height};
    struct pose to_camera = ds_pose_inverse(camera_to_scene);
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    struct surroundings out = {.depth = 0};
    for (const struct ball *ball = input->around; ball < input->around + input->around_count;
         ball++) {
        struct vec p = pose_apply(&to_camera, ball->center);
        double depth = clamp(p.v[2], NEAREST * ball->radius, 1e6 * ball->radius);
        for (int axis = 0; axis < 2; axis++) {
            // Off the axis, a ball's image is stretched.
            double middle = p.v[axis] / depth, half = ball->radius / depth * hypot(1, middle);
            low[axis] = MIN(low[axis], camera[axis] * (middle - half) + camera[2 + axis]);
            high[axis] = MAX(high[axis], camera[axis] * (middle + half) + camera[2 + axis] + 1);
        }
        out.depth = MAX(out.depth, depth);
    }
    for (int axis = 0; axis < 2; axis++) {
        out.window.low[axis] = (int32_t)clamp(low[axis], 0, sides[axis] - 1);
        out.window.high[axis] = (int32_t)clamp(high[axis], out.window.low[axis] + 1, sides[axis]);
    }
    double pixels = MIN(camera[0], camera[1]) * input->smallest / out.depth;
    out.step = (int32_t)clamp(pixels / WANTED_PIXELS + 0.5, 1, MAX(sides[0], sides[1]));
    return out;
}

void ds_crop_camera(dses_scene *image, struct window window, int32_t step) {
    for (int axis = 0; axis < 2; axis++) {
        *(axis ? &image->height : &image->width) =
            divide_up((size_t)window_side(window, axis), (size_t)step);
        image->camera[axis] /= step;
        image->camera[2 + axis] = (image->camera[2 + axis] - window.low[axis]) / step;
    }
}
