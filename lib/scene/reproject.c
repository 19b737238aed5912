#include "scene/reproject.h"

#include "geometry/sample.h"
#include "scene/pixel_grid.h"
#include "scene/points.h"
#include "support/color_image.h"

enum { MAX_SIDE = 4096, MIN_SIDE = 16 };
static const double WIDEST_COSINE = 0.342; // 70 degrees
static const double MAX_UNSEEN = 0.05;     // of the points that are sought
// A pixel is half the side of a square that holds this many points: a little wider than their
// spacing, so that few pixels get none.
static const double POINTS_PER_SQUARE = 4.4;
static const float SAME_SURFACE = 4; // pixels of depth that a point may lie behind its neighbour

struct drawing {
    struct sighted *points;
    size_t count;
    double unit;           // of their depths, in the scene's own
    float low[2], side[2]; // of the part of that plane that is drawn
};

// A cloud, and the place that it is drawn from.
struct sensor {
    const struct scene_input *input;
    struct pose to_world;
    struct hole_test holes;
    struct vec eye;
    bool is_moved;
};

// A sensor beyond DISTANT_CAMERA is moved that near, along its line of sight.
static struct sensor sensor_of(const struct scene_input *input, const struct runtime *runtime) {
    struct sensor s = {
        input, ds_sensor_to_world(input->scene), ds_hole_test(input->scene), {{0}}, false};
    struct ball ball;
    s.eye = s.holes.viewpoint;
    if (s.holes.range > distant_camera(input, 0) &&
        ds_cloud_measure(input->scene->cloud, runtime->scratch, runtime->pool, &ball) == 3) {
        struct vec back = vec_sub(s.eye, ball.center);
        double range = distant_camera(input, ball.radius);
        s.is_moved = range < vec_length(back);
        if (s.is_moved)
            s.eye = vec_add(ball.center, vec_scale(vec_unit(back), range));
    }
    return s;
}

static bool is_sought(const struct sensor *s, size_t index, struct vec p) {
    const dses_scene *scene = s->input->scene;
    return (!scene->mask || scene->mask[index]) &&
           is_in_box(s->input->box, pose_apply(&s->to_world, vec_scale(p, s->input->ratio)));
}

// The mean direction of the points that are sought; of all, if none is.
static struct vec aim_of(const struct sensor *s) {
    const dses_cloud *cloud = s->input->scene->cloud;
    struct vec sums[2] = {0};
    for (size_t i = 0; i < cloud->count; i++) {
        struct vec p = input_point(cloud, i), *sum = &sums[is_sought(s, i, p)];
        if (is_measured(&s->holes, p))
            *sum = vec_add(*sum, vec_unit(vec_sub(p, s->eye)));
    }
    return vec_unit(sums[vec_length(sums[1]) > 0]);
}

static bool sight_points(const struct sensor *s, const struct rotation *to_camera,
                         struct drawing *d, struct failure *failure) {
    const dses_scene *scene = s->input->scene;
    size_t sought = 0, unseen = 0;
    for (size_t i = 0; i < scene->cloud->count; i++) {
        struct vec given = input_point(scene->cloud, i),
                   p = rotate(to_camera, vec_sub(given, s->eye));
        if (!is_measured(&s->holes, given))
            continue;
        bool wanted = is_sought(s, i, given);
        sought += wanted;
        if (!(p.v[2] > WIDEST_COSINE * vec_length(p))) {
            unseen += wanted;
            continue;
        }
        struct sighted *own = &d->points[d->count++];
        *own = (struct sighted){(float)(p.v[0] / p.v[2]), (float)(p.v[1] / p.v[2]),
                                (float)clamp(p.v[2] / d->unit, 1e-30, 1e30),
                                .masked = scene->mask && !scene->mask[i]};
        if (scene->cloud->colors)
            described_color(scene->cloud, i, own->color.v);
    }
    if ((double)unseen > MAX_UNSEEN * (double)sought)
        return fail(failure, DSES_ERROR_ARGUMENT,
                    "the scene lies all round its viewpoint: %zu of %zu points are over 70 degrees "
                    "from their mean direction; give the sensor's true viewpoint, or a box",
                    unseen, sought);
    return d->count ||
           fail(failure, DSES_ERROR_ARGUMENT, "the scene is empty: it has no finite points");
}

static void frame_points(struct drawing *d) {
    struct box box = box_empty();
    for (size_t i = 0; i < d->count; i++)
        box_add(&box, (struct point){{d->points[i].x, d->points[i].y, 0}});
    for (int axis = 0; axis < 2; axis++) {
        d->low[axis] = box.low.v[axis];
        d->side[axis] = MAX(box_side(box, axis), 1e-3f);
    }
}

// The side of a pixel on the plane. It starts as if the points filled their frame, and shrinks or
// grows until the squares that hold any hold the right number.
static float pitch_of(const struct drawing *d, struct arena *scratch) {
    double longest = MAX(d->side[0], d->side[1]),
           pitch = sqrt(d->side[0] * d->side[1] / (double)d->count);
    for (int round = 0;; round++) {
        pitch = clamp(pitch, longest / MAX_SIDE, longest / MIN_SIDE);
        if (round == 3)
            return (float)pitch;
        struct arena_mark mark = scratch->top;
        float scale = (float)(0.5 / pitch);
        size_t width = (size_t)(d->side[0] * scale) + 2,
               cells = width * ((size_t)(d->side[1] * scale) + 2), held = 0;
        bool *holds = memset(ARENA_NEW(scratch, bool, cells), 0, cells);
        for (const struct sighted *p = d->points; p < d->points + d->count; p++) {
            bool *cell = &holds[(size_t)((p->y - d->low[1]) * scale) * width +
                                (size_t)((p->x - d->low[0]) * scale)];
            held += !*cell;
            *cell = true;
        }
        ds_arena_rewind(scratch, mark);
        pitch *= sqrt(POINTS_PER_SQUARE * (double)held / (double)d->count);
    }
}

// One of the four pixels around a point, and its bilinear weight.
struct splat {
    size_t at;
    float weight;
};

static inline struct splat splat_of(const struct drawing *d, const struct sighted *p, float pitch,
                                    size_t width, size_t corner) {
    float u = (p->x - d->low[0]) / pitch, v = (p->y - d->low[1]) / pitch;
    size_t x = (size_t)u + corner % 2, y = (size_t)v + corner / 2;
    return (struct splat){y * width + x, (1 - fabsf(u - (float)x)) * (1 - fabsf(v - (float)y))};
}

// Each point covers the four pixels around it. A pixel first finds its nearest surface, and then
// takes the mean of the points on that, weighted by how near they pass.
static void draw_points(const struct drawing *d, float pitch, dses_scene *image,
                        struct arena *scratch) {
    size_t width = image->width, count = width * image->height;
    float *depths = memset(ARENA_NEW(scratch, float, count), 0, count * sizeof *depths);
    uint8_t *mask = memset(ARENA_NEW(scratch, uint8_t, count), 0, count);
    struct arena_mark mark = scratch->top;
    float *nearest = memset(ARENA_NEW(scratch, float, count), 0, count * sizeof *nearest);
    float *weights = memset(ARENA_NEW(scratch, float, count), 0, count * sizeof *weights);
    for (int pass = 0; pass < 2; pass++) {
        for (const struct sighted *p = d->points; p < d->points + d->count; p++) {
            for (size_t corner = 0; corner < 4; corner++) {
                struct splat s = splat_of(d, p, pitch, width, corner);
                size_t at = s.at;
                float weight = s.weight;
                if (pass == 0 && weight > 0.1f) // about half a pixel: outlines grow no more
                    nearest[at] = nearest[at] > 0 ? MIN(nearest[at], p->z) : p->z;
                if (pass == 0 || !(p->z < nearest[at] * (1 + SAME_SURFACE * pitch)) ||
                    p->z * (1 + SAME_SURFACE * pitch) < nearest[at])
                    continue;
                depths[at] += weight * p->z;
                weights[at] += weight;
                mask[at] |= !p->masked;
            }
        }
    }
    for (size_t i = 0; i < count; i++)
        depths[i] = weights[i] > 0 ? depths[i] / weights[i] : 0;
    ds_arena_rewind(scratch, mark);
    image->depth = depths;
    image->mask = image->mask ? mask : NULL;
}

// A pixel takes the mean colour of the points around it, whatever their depths, as a camera does.
static const dses_image *draw_colors(const struct drawing *d, float pitch, const dses_scene *image,
                                     struct arena *scratch) {
    size_t width = image->width, count = width * image->height;
    uint8_t *pixels = ARENA_NEW(scratch, uint8_t, 3 * count);
    dses_image *picture = ARENA_NEW(scratch, dses_image, 1);
    struct arena_mark mark = scratch->top;
    float(*sums)[4] = memset(ds_arena_take(scratch, count, sizeof *sums), 0, count * sizeof *sums);
    for (const struct sighted *p = d->points; p < d->points + d->count; p++) {
        for (size_t corner = 0; corner < 4; corner++) {
            struct splat s = splat_of(d, p, pitch, width, corner);
            for (size_t channel = 0; channel < 3; channel++)
                sums[s.at][channel] += s.weight * (float)p->color.v[channel];
            sums[s.at][3] += s.weight;
        }
    }
    for (size_t i = 0; i < 3 * count; i++)
        pixels[i] = (uint8_t)(sums[i / 3][i % 3] / MAX(sums[i / 3][3], 1e-9f) + 0.5f);
    ds_arena_rewind(scratch, mark);
    *picture = packed_image(pixels, width, image->height);
    return picture;
}

// Of a sample of the points, the share that lie behind all four pixels around them.
static double hidden_share_of(const struct drawing *d, float pitch, const dses_scene *image) {
    enum { SAMPLES = 1024 };
    size_t hidden = 0;
    for (size_t i = 0; i < SAMPLES; i++) {
        const struct sighted *p = &d->points[scramble(i) % MAX(d->count, 1)];
        const float *at = (const float *)image->depth +
                          (size_t)((p->y - d->low[1]) / pitch) * image->width +
                          (size_t)((p->x - d->low[0]) / pitch);
        float farthest = MAX(MAX(at[0], at[1]), MAX(at[image->width], at[image->width + 1]));
        hidden += p->z > farthest * (1 + SAME_SURFACE * pitch);
    }
    return (double)hidden / SAMPLES;
}

// It has no pixels yet.
static dses_scene blank_image(const struct drawing *d, size_t width, size_t height,
                              const double camera[4]) {
    return (dses_scene){.width = width,
                        .height = height,
                        .pixel_stride = sizeof(float),
                        .row_stride = width * sizeof(float),
                        .camera = {camera[0], camera[1], camera[2], camera[3]},
                        .depth_scale = d->unit,
                        .mask_row_stride = width,
                        .scalar = DSES_FLOAT32};
}

// Returns the share of the points that are hidden.
static double splat_cloud(struct drawing *d, const dses_scene *scene, dses_scene *image,
                          struct arena *scratch) {
    frame_points(d);
    float pitch = pitch_of(d, scratch);
    *image = blank_image(d, (size_t)(d->side[0] / pitch) + 3, (size_t)(d->side[1] / pitch) + 3,
                         (double[]){1 / pitch, 1 / pitch, -d->low[0] / pitch, -d->low[1] / pitch});
    image->mask = scene->mask;
    draw_points(d, pitch, image, scratch);
    image->rgb = scene->cloud->colors ? draw_colors(d, pitch, image, scratch) : NULL;
    return hidden_share_of(d, pitch, image);
}

// Moves the grid's first pixel to the corner of the points. Returns false if they span too many.
static bool frame_grid(const struct drawing *d, struct pixel_grid *grid, size_t sides[2]) {
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (const struct sighted *p = d->points; p < d->points + d->count; p++) {
        struct vec at = grid_place(grid, p);
        if (!(at.v[2] > 0))
            return false;
        for (int axis = 0; axis < 2; axis++) {
            low[axis] = MIN(low[axis], at.v[axis]);
            high[axis] = MAX(high[axis], at.v[axis]);
        }
    }
    for (int axis = 0; axis < 2; axis++) {
        if (!(high[axis] - low[axis] < DSES_MAX_IMAGE_SIDE))
            return false;
        grid->camera[2 + axis] -= round(low[axis]);
        sides[axis] = (size_t)(round(high[axis]) - round(low[axis])) + 1;
    }
    return true;
}

// Puts each point back into its own pixel, which keeps the sensor's noise and edges as they were.
static void restore_image(const struct drawing *d, const struct pixel_grid *grid,
                          const dses_scene *scene, dses_scene *image, struct arena *scratch) {
    size_t count = image->width * image->height, size = scene->cloud->colors ? 3 * count : 0;
    float *depths = memset(ARENA_NEW(scratch, float, count), 0, count * sizeof *depths);
    uint8_t *mask = memset(ARENA_NEW(scratch, uint8_t, count), 0, count);
    uint8_t *colors = memset(ARENA_NEW(scratch, uint8_t, size), 0, size);
    for (const struct sighted *p = d->points; p < d->points + d->count; p++) {
        struct vec place = grid_place(grid, p);
        size_t at = (size_t)clamp(place.v[1] + 0.5, 0, (double)image->height - 1) * image->width +
                    (size_t)clamp(place.v[0] + 0.5, 0, (double)image->width - 1);
        depths[at] = (float)place.v[2];
        mask[at] = !p->masked;
        if (size)
            memcpy(colors + 3 * at, p->color.v, sizeof p->color.v);
    }
    dses_image *picture = ARENA_NEW(scratch, dses_image, 1);
    *picture = packed_image(colors, image->width, image->height);
    image->depth = depths;
    image->mask = scene->mask ? mask : NULL;
    image->rgb = size ? picture : NULL;
}

bool ds_reproject(const struct scene_input *input, const struct runtime *runtime, dses_scene *image,
                  struct pose *to_sensor, double *hidden_share) {
    const dses_scene *scene = input->scene;
    struct sensor sensor = sensor_of(input, runtime);
    struct rotation to_camera = rotation_onto_z(aim_of(&sensor));
    struct drawing d = {.points = ARENA_NEW(runtime->scratch, struct sighted, scene->cloud->count),
                        .unit = input->largest / input->ratio};
    if (!sight_points(&sensor, &to_camera, &d, runtime->failure))
        return false;
    struct pixel_grid grid;
    size_t sides[2];
    if (!sensor.is_moved && ds_find_pixel_grid(d.points, d.count, runtime->scratch, &grid) &&
        frame_grid(&d, &grid, sides)) {
        *image = blank_image(&d, sides[0], sides[1], grid.camera);
        restore_image(&d, &grid, scene, image, runtime->scratch);
        to_camera = ds_rotation_product(&grid.axes, &to_camera);
        *hidden_share = 0;
    } else {
        *hidden_share = splat_cloud(&d, scene, image, runtime->scratch);
    }
    *to_sensor =
        (struct pose){ds_rotation_transposed(&to_camera), vec_scale(sensor.eye, input->ratio)};
    return true;
}
