#include "api/frame_window.h"

#include "match/loss.h"
#include "model/solid.h"
#include "scene/points.h"
#include "scene/surroundings.h"
#include "support/depth_image.h"
#include "support/lens.h"
#include "support/units.h"

enum { SAMPLE_SIDE = 64, LEAST_POINTS = 64 };
// In the target's diameters: the room for noise; and the least depth and the least radius of a
// frame at which the image, and not the points, gives the final pose.
static const double MARGIN = 0.1, LEAST_DEPTH = 1.5, LEAST_RADIUS = 0.75;

// Every `step`th pixel of a window, in place.
static dses_scene part_of(const dses_scene *scene, struct window window, int32_t step) {
    dses_scene part = *scene;
    part.depth = (const char *)scene->depth + (size_t)window.low[1] * scene->row_stride +
                 (size_t)window.low[0] * scene->pixel_stride;
    part.pixel_stride *= (size_t)step;
    part.row_stride *= (size_t)step;
    ds_crop_camera(&part, window, step);
    return part;
}

static bool has_plain_options(const dses_scene *scene, const dses_params *params) {
    return scene->depth && !scene->mask && !is_height_map(scene) &&
           !lens_distorts(scene->distortion) && params->method == DSES_METHOD_CASCADE &&
           !ds_loss_is_named(params) && !params->use_color && !params->target_viewpoint &&
           !(fabs(params->offset) > 0);
}

// Holds the target under every pose of the region. It is in the scene's coordinates.
static struct ball reach_of(const dses_params *params, const struct model *target,
                            const struct solid *solid) {
    const double *turn = params->rotation_range, *shift = params->translation_range;
    struct vec center = solid_center_as_given(target, solid), lever;
    for (int axis = 0; axis < 3; axis++) // the default pivot is within the target
        lever.v[axis] = isnan(params->pivot[axis]) ? solid->diameter * target->frame.unit / 4
                                                   : params->pivot[axis] - center.v[axis];
    struct pose initial = ds_pose_from_matrix(params->initial), back = ds_pose_inverse(&initial);
    return (struct ball){pose_apply(&back, center),
                         (solid->reach + MARGIN) * solid->diameter * target->frame.unit +
                             vec_length((struct vec){{shift[0], shift[1], shift[2]}}) +
                             MIN(turn[0] + turn[1] + turn[2], 2) * vec_length(lever)};
}

// From pixels that are spread evenly over the frame. Returns false if too few lie in the window.
static bool estimate_whole(const dses_scene *scene, struct window window,
                           const struct runtime *runtime, struct frame_window *out) {
    int32_t step = (int32_t)divide_up(MAX(scene->width, scene->height), SAMPLE_SIDE);
    dses_scene sparse = part_of(
        scene, (struct window){{0, 0}, {(int32_t)scene->width, (int32_t)scene->height}}, step);
    double *points = ARENA_NEW(runtime->scratch, double, 3 * scene_size(&sparse));
    dses_cloud sample = {.points = points,
                         .count = ds_scene_points(&sparse, DROP_HOLES, points),
                         .stride = 3 * sizeof *points,
                         .scalar = DSES_FLOAT64};
    double outside = 0, inside = 0;
    for (size_t i = 0; i < scene_size(&sparse); i++) {
        int32_t u = (int32_t)(i % sparse.width) * step, v = (int32_t)(i / sparse.width) * step;
        bool within =
            u >= window.low[0] && u < window.high[0] && v >= window.low[1] && v < window.high[1];
        *(within ? &inside : &outside) += !isnan(image_z(scene, (size_t)u, (size_t)v));
    }
    out->thinning.unread = outside * (double)scene_size(scene) / (double)scene_size(&sparse);
    return inside >= LEAST_POINTS &&
           ds_cloud_measure(&sample, runtime->scratch, runtime->pool, &out->ball) >= 3;
}

bool ds_frame_window(const dses_scene *scene, const dses_params *params, struct model *target,
                     const struct runtime *runtime, struct frame_window *window) {
    const double *shift = params->translation_range;
    if (!has_plain_options(scene, params) || !isfinite(shift[0] + shift[1] + shift[2]))
        return false;
    const struct solid *solid = ds_model_solid(target, runtime);
    if (!solid)
        return false;
    double diameter = solid->diameter * target->frame.unit;
    struct ball reach = reach_of(params, target, solid);
    struct pose to_world = ds_sensor_to_world(scene);
    struct scene_input input = {scene, .smallest = diameter, .around = &reach, .around_count = 1};
    if (!(reach.radius < 1e6 * diameter))
        return false;
    struct surroundings around = ds_surroundings(&input, scene, &to_world);
    window->scene = part_of(scene, around.window, around.step);
    window->thinning.skipped_each = square(around.step) - 1;
    return around.depth > MAX(LEAST_DEPTH * diameter, 2 * reach.radius) &&
           estimate_whole(scene, around.window, runtime, window) &&
           window->ball.radius * unit_ratio(params->source_unit, params->target_unit) >
               LEAST_RADIUS * diameter;
}
