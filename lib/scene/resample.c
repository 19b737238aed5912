// Each new pixel looks up its place in the given image. Depth is interpolated only within a face,
// so that no point appears between the two sides of a step.
#include "scene/resample.h"

#include "engine/depth_map.h"
#include "scene/points.h"
#include "scene/surroundings.h"
#include "support/color_image.h"
#include "support/depth_image.h"
#include "support/lens.h"
#include "support/order.h"
#include "support/pool.h"

enum {
    ROW_GRAIN = 16,
    SURVEY_SIDE = 64,
    RAY_STEPS = 3, // a ray that has not settled on a height map by then meets a wall
};
static const double MOST_GROWTH = 2;    // of a side, by undistorting: farther out it is too coarse
static const double ENOUGH_PIXELS = 48; // across a model, in a height map with unequal pitches
static const double MOST_OVERHANG =
    20; // a model so much wider than a height map is in another unit

struct resampling {
    const dses_scene *from;
    dses_scene to;
    double reach2;  // of a lens: the squared radius at which its model folds over
    struct vec eye; // of a height map: where the new camera is, in the map's own unit
    double top;     // and the height that nearly all of it is under
    float *depths;
    uint8_t *mask, *colors; // either may be NULL
};

// A place in the given image, in its pixels.
struct lookup {
    double at[2];
    size_t nearest[2];
    bool inside;
};

static struct lookup lookup_at(const dses_scene *image, double u, double v) {
    if (!(u > -0.5 && v > -0.5 && u < (double)image->width - 0.5 &&
          v < (double)image->height - 0.5))
        return (struct lookup){.inside = false};
    return (struct lookup){
        {clamp(u, 0, (double)image->width - 1), clamp(v, 0, (double)image->height - 1)},
        {(size_t)(u + 0.5), (size_t)(v + 0.5)},
        true};
}

// One of the four pixels around a place, and its bilinear weight.
static inline double tap_of(const dses_scene *image, const struct lookup *l, size_t corner,
                            size_t at[2]) {
    double across = l->at[0] - (double)(size_t)l->at[0], down = l->at[1] - (double)(size_t)l->at[1];
    at[0] = MIN((size_t)l->at[0] + corner % 2, image->width - 1);
    at[1] = MIN((size_t)l->at[1] + corner / 2, image->height - 1);
    return (corner % 2 ? across : 1 - across) * (corner / 2 ? down : 1 - down);
}

static double nearest_z(const dses_scene *image, const struct lookup *l) {
    return l->inside ? image_z(image, l->nearest[0], l->nearest[1]) : NAN;
}

// `pixel` is the width of one there. Returns NaN for a hole.
static double z_at(const dses_scene *image, const struct lookup *l, double nearest, double pixel) {
    double sum = 0;
    for (size_t corner = 0, at[2]; corner < 4 && !isnan(nearest); corner++) {
        double weight = tap_of(image, l, corner, at), z = image_z(image, at[0], at[1]);
        if (!(fabs(z - nearest) < STEEPEST_SLOPE * pixel))
            return nearest;
        sum += weight * (z - nearest);
    }
    return nearest + sum;
}

// These two follow the ray (x, y, 1) of the new camera. They return its depth, or NaN.
static double through_lens(const struct resampling *r, double x, double y, struct lookup *l) {
    const double *camera = r->from->camera;
    double seen[2];
    lens_distort(r->from->distortion, x, y, seen);
    *l = lookup_at(r->from, x * x + y * y < r->reach2 ? seen[0] * camera[0] + camera[2] : -1,
                   seen[1] * camera[1] + camera[3]);
    double nearest = nearest_z(r->from, l);
    return z_at(r->from, l, nearest, nearest / camera[0]);
}

static double onto_heights(const struct resampling *r, double x, double y, struct lookup *l) {
    const double *pitch = r->from->pitch, pixel = MAX(fabs(pitch[0]), fabs(pitch[1]));
    double z = r->top;
    for (int step = 0; step < RAY_STEPS && !isnan(z); step++) {
        double depth = r->eye.v[2] - z, last = z;
        *l = lookup_at(r->from, (r->eye.v[0] + x * depth) / pitch[0],
                       (r->eye.v[1] - y * depth) / pitch[1]);
        z = nearest_z(r->from, l);
        if (fabs(z - last) < 2 * STEEPEST_SLOPE * pixel)
            return r->eye.v[2] - z_at(r->from, l, z, pixel);
    }
    return NAN;
}

static void set_color(const dses_scene *from, const struct lookup *l, uint8_t color[3]) {
    double sums[3] = {0.5, 0.5, 0.5};
    for (size_t corner = 0, at[2]; l->inside && corner < 4; corner++) {
        double weight = tap_of(from, l, corner, at);
        for (size_t channel = 0; channel < 3; channel++)
            sums[channel] += weight * *image_channel(from->rgb, at[0], at[1], channel);
    }
    for (size_t channel = 0; channel < 3; channel++)
        color[channel] = (uint8_t)sums[channel];
}

static void resample_rows(void *argument, size_t first, size_t end) {
    const struct resampling *r = argument;
    const double *camera = r->to.camera, per_fx = 1 / camera[0], per_unit = 1 / r->to.depth_scale;
    for (size_t v = first; v < end; v++) {
        double y = ((double)v - camera[3]) / camera[1];
        for (size_t u = 0, at = v * r->to.width; u < r->to.width; u++, at++) {
            struct lookup l = {.inside = false};
            double x = ((double)u - camera[2]) * per_fx;
            double depth = per_unit * (is_height_map(r->from) ? onto_heights(r, x, y, &l)
                                                              : through_lens(r, x, y, &l));
            r->depths[at] = depth > 0 && depth < 1e30 ? (float)depth : 0;
            if (r->mask)
                r->mask[at] = l.inside && image_includes(r->from, l.nearest[0], l.nearest[1]);
            if (r->colors)
                set_color(r->from, &l, r->colors + 3 * at);
        }
    }
}

// The new image has the same focal lengths, and holds all that the lens saw.
static void plan_for_lens(struct resampling *r) {
    const double *camera = r->from->camera,
                 sides[2] = {(double)r->from->width - 1, (double)r->from->height - 1};
    double low[2] = {0, 0}, high[2] = {0, 0};
    bool any = false;
    for (int i = 0; i < SURVEY_SIDE * SURVEY_SIDE; i++) {
        const int cell[2] = {i % SURVEY_SIDE, i / SURVEY_SIDE};
        double seen[2], ideal[2];
        for (int axis = 0; axis < 2; axis++)
            seen[axis] = ideal[axis] =
                (sides[axis] * cell[axis] / (SURVEY_SIDE - 1) - camera[2 + axis]) / camera[axis];
        if (!lens_undistort(r->from->distortion, seen, ideal))
            continue;
        for (int axis = 0; axis < 2; axis++) {
            double at = ideal[axis] * camera[axis] + camera[2 + axis];
            low[axis] = any ? MIN(low[axis], at) : at;
            high[axis] = any ? MAX(high[axis], at) : at;
        }
        any = true;
    }
    for (int axis = 0; axis < 2; axis++) {
        double spare = (MOST_GROWTH - 1) / 2 * sides[axis],
               first = floor(clamp(low[axis], -spare, sides[axis]));
        *(axis ? &r->to.height : &r->to.width) =
            (size_t)(clamp(high[axis], first, sides[axis] + spare) - first) + 1;
        r->to.camera[axis] = camera[axis];
        r->to.camera[2 + axis] = camera[2 + axis] - first;
    }
    const double widest_tangent = 8;
    r->reach2 = square(lens_reach(r->from->distortion, widest_tangent));
}

// Finds the median height and the top, among pixels that are spread evenly. It looks ever more
// closely while it has found none. Returns false if there is none.
static bool survey_heights(struct resampling *r, struct arena *scratch, double *median) {
    enum { ROOM = SURVEY_SIDE * SURVEY_SIDE };
    float *heights = ARENA_NEW(scratch, float, ROOM);
    size_t total = scene_size(r->from), count = 0;
    for (size_t step = divide_up(total, ROOM); step && !count; step /= 8) {
        for (size_t i = 0; i + step <= total && count < ROOM; i += step) {
            size_t at = i + scramble(i) % step;
            double z = image_z(r->from, at % r->from->width, at / r->from->width);
            heights[count] = (float)clamp(z, -1e30, 1e30);
            count += !isnan(z);
        }
    }
    *median = count ? ds_quantile(heights, count, 0.5) : 0;
    r->top = count ? ds_quantile(heights, count, 0.99) : 0;
    return count;
}

// The new pixels are square. They are as coarse as the coarser pitch, so that an edge is no less
// exact than a pixel, unless that leaves the model too few.
static bool plan_for_heights(struct resampling *r, const struct scene_input *input,
                             const struct runtime *runtime) {
    const double *pitch = r->from->pitch, spans[2] = {(double)(r->from->width - 1) * pitch[0],
                                                      (double)(r->from->height - 1) * pitch[1]};
    double extent = hypot(spans[0], spans[1]), median;
    if (!survey_heights(r, runtime->scratch, &median))
        return fail(runtime->failure, DSES_ERROR_ARGUMENT, EMPTY_IMAGE);
    if (!(input->largest < MOST_OVERHANG * extent * input->ratio))
        return fail(
            runtime->failure, DSES_ERROR_ARGUMENT,
            "the scene is far too small: the height map is %.4g across, and a model is %.4g "
            "wide; check the pitch and the units",
            extent * input->ratio, input->largest);
    double pixel = clamp(input->smallest / input->ratio / ENOUGH_PIXELS,
                         MIN(fabs(pitch[0]), fabs(pitch[1])), MAX(fabs(pitch[0]), fabs(pitch[1])));
    pixel = MAX(pixel, MAX(fabs(spans[0]), fabs(spans[1])) / DSES_MAX_IMAGE_SIDE);
    double range = distant_camera(input, extent / 2);
    r->eye = (struct vec){{spans[0] / 2, spans[1] / 2, median + range}};
    r->top = MIN(r->top, median + range / 2);
    for (int axis = 0; axis < 2; axis++) {
        double side = fabs(spans[axis]) / pixel;
        *(axis ? &r->to.height : &r->to.width) = (size_t)(side + 0.5) + 1;
        r->to.camera[axis] = range / pixel;
        r->to.camera[2 + axis] = side / 2;
    }
    return true;
}

static void draw_image(struct resampling *r, const struct runtime *runtime) {
    dses_scene *to = &r->to;
    size_t count = to->width * to->height;
    to->scalar = DSES_FLOAT32;
    to->pixel_stride = sizeof(float);
    to->row_stride = to->width * sizeof(float);
    to->mask_row_stride = to->width;
    to->depth = r->depths = ARENA_NEW(runtime->scratch, float, count);
    to->mask = r->mask = r->from->mask ? ARENA_NEW(runtime->scratch, uint8_t, count) : NULL;
    if (r->from->rgb) {
        dses_image *picture = ARENA_NEW(runtime->scratch, dses_image, 1);
        r->colors = ARENA_NEW(runtime->scratch, uint8_t, 3 * count);
        *picture = packed_image(r->colors, to->width, to->height);
        to->rgb = picture;
    }
    ds_pool_for(runtime->pool, to->height, ROW_GRAIN, resample_rows, r);
}

// Only those pixels of the planned image are drawn that the map will keep.
static void keep_surroundings(const struct scene_input *input, const struct pose *to_sensor,
                              dses_scene *image) {
    struct pose to_world = ds_sensor_to_world(input->scene),
                to_scene = ds_pose_product(&to_world, to_sensor);
    struct surroundings around = ds_surroundings(input, image, &to_scene);
    ds_crop_camera(image, around.window, around.step);
}

bool ds_resample(const struct scene_input *input, const struct runtime *runtime, dses_scene *image,
                 struct pose *to_sensor) {
    struct resampling r = {input->scene, {.depth_scale = input->largest / input->ratio}, .top = 0};
    if (is_height_map(r.from)) {
        if (!plan_for_heights(&r, input, runtime))
            return false;
        *to_sensor = (struct pose){{{{{1, 0, 0}}, {{0, -1, 0}}, {{0, 0, -1}}}},
                                   vec_scale(r.eye, input->ratio)};
    } else if (lens_distorts(r.from->distortion)) {
        plan_for_lens(&r);
    } else {
        return true;
    }
    if (input->around_count)
        keep_surroundings(input, to_sensor, &r.to);
    draw_image(&r, runtime);
    *image = r.to;
    return true;
}
