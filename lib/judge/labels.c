// The parts are drawn at the image's own resolution, which the map may have reduced.
#include "judge/labels.h"

#include "model/render.h"
#include "scene/points.h"
#include "support/depth_image.h"

struct z_buffer {
    const struct pinhole_image *image;
    float *inverse;  // in the map's unit; 0 where there is no part
    uint16_t *parts; // their indices
};

static void draw_part(const struct z_buffer *z, const struct labelled *part, uint16_t index) {
    const struct projective *matcher = part->matcher;
    const struct pinhole_image *image = z->image;
    const int32_t sides[2] = {image->width, image->height};
    struct window window = ds_window_of(matcher, &part->candidate->pose);
    for (int axis = 0; axis < 2; axis++) {
        window.low[axis] = image->first[axis] + window.low[axis] * image->step;
        window.high[axis] = MIN(image->first[axis] + window.high[axis] * image->step, sides[axis]);
    }
    struct arena *scratch = matcher->base.runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct raster raster = {NULL, window_side(window, 0), window_side(window, 1),
                            raster_pitch(window_side(window, 0))};
    raster.values = ARENA_NEW(scratch, float, raster_size(&raster));
    struct viewport viewport = {part->candidate->pose,
                                {(float)image->camera[0], (float)image->camera[1],
                                 (float)(image->camera[2] - window.low[0]),
                                 (float)(image->camera[3] - window.low[1])},
                                false};
    ds_render(&matcher->views->solid, &viewport, matcher->base.runtime->kernels, &raster);
    for (int32_t y = 0; y < raster.height; y++) {
        size_t at = (size_t)(window.low[1] + y) * (size_t)image->width + (size_t)window.low[0];
        for (int32_t x = 0; x < raster.width; x++, at++) {
            float inverse = *raster_at(&raster, x, y) * matcher->per_diameter;
            z->parts[at] = inverse > z->inverse[at] ? index : z->parts[at];
            z->inverse[at] = MAX(inverse, z->inverse[at]);
        }
    }
    ds_arena_rewind(scratch, mark);
}

// `p` is in the camera's coordinates and the map's unit. The margin is that of a claim.
static uint16_t label_of(const struct z_buffer *z, const struct labelled *parts, struct vec p) {
    const struct pinhole_image *image = z->image;
    double u = image->camera[0] * p.v[0] / p.v[2] + image->camera[2] + 0.5,
           v = image->camera[1] * p.v[1] / p.v[2] + image->camera[3] + 0.5;
    if (!(p.v[2] > 0 && u >= 0 && v >= 0 && u < image->width && v < image->height))
        return 0;
    size_t at = (size_t)v * (size_t)image->width + (size_t)u;
    if (!(z->inverse[at] > 0))
        return 0;
    const struct labelled *part = &parts[z->parts[at]];
    double gap = (p.v[2] - 1 / z->inverse[at]) * part->matcher->per_diameter;
    return fabs(gap) < claim_margin(part->candidate) ? part->label : 0;
}

void ds_label_scene(const dses_scene *given, double ratio, const struct labelled *parts,
                    size_t count, uint16_t *labels) {
    const struct scene *scene = parts->matcher->scene;
    struct arena *scratch = parts->matcher->base.runtime->scratch;
    struct arena_mark mark = scratch->top;
    size_t pixels = (size_t)scene->image.width * (size_t)scene->image.height;
    struct z_buffer z = {
        &scene->image, memset(ARENA_NEW(scratch, float, pixels), 0, pixels * sizeof(float)),
        memset(ARENA_NEW(scratch, uint16_t, pixels), 0, pixels * sizeof(uint16_t))};
    for (size_t i = 0; i < count; i++)
        draw_part(&z, &parts[i], (uint16_t)i);
    dses_scene unmasked = *given;
    unmasked.mask = NULL;
    struct vec *points = ARENA_NEW(scratch, struct vec, scene_size(given));
    ds_scene_points(&unmasked, KEEP_HOLES, (double *)points);
    struct pose to_camera = ds_pose_inverse(&scene->to_sensor);
    for (size_t i = 0; i < scene_size(given); i++)
        labels[i] = label_of(
            &z, parts,
            vec_scale(pose_apply(&to_camera, vec_scale(points[i], ratio)), 1 / scene->unit));
    ds_arena_rewind(scratch, mark);
}
