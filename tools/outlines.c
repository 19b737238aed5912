#include "outlines.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "canvas.h"
#include "report.h"
#include "support/depth_image.h"
#include "support/lens.h"

enum {
    LEAST_SIDE = 1280,
    MOST_SIDE = 3200,
    LINE = 3,
    TEXT_SIZE = 24
}; // on the canvas, which is saved at half size
static const double WIDEST_TANGENT = 2.75;
static const struct rgb HOLE = {12, 14, 22}, NEAR = {245, 240, 228}, FAR = {70, 90, 125};
static const struct rgb SURE = {30, 220, 90}, LIKELY = {255, 190, 20}, DOUBTFUL = {255, 70, 70};

struct eye {
    struct pose from_scene;
    double camera[4];                            // in the canvas's pixels
    double distortion[LENS_COEFFICIENTS], reach; // and the tangent up to which that holds
    double dot; // the radius that a point of the scene is drawn with
    int width, height;
};

static struct vec point_at(const dses_cloud *cloud, size_t index) {
    const double *p = (const double *)cloud->points + 3 * index;
    return (struct vec){{p[0], p[1], p[2]}};
}

// Its z is in pixels too, so that slopes look the same at any depth.
static struct spot spot_of(const struct eye *eye, struct vec in_scene) {
    struct vec p = pose_apply(&eye->from_scene, in_scene);
    if (!(p.v[2] > 0 && hypot(p.v[0], p.v[1]) < eye->reach * p.v[2]))
        return (struct spot){NAN, NAN, NAN};
    double seen[2];
    lens_distort(eye->distortion, p.v[0] / p.v[2], p.v[1] / p.v[2], seen);
    return (struct spot){eye->camera[0] * seen[0] + eye->camera[2],
                         eye->camera[1] * seen[1] + eye->camera[3], eye->camera[0] * log(p.v[2])};
}

static void look_through_camera(struct eye *eye, const dses_scene *image) {
    double longest = (double)MAX(image->width, image->height);
    double zoom = MIN(2 * ceil(LEAST_SIDE / longest / 2), MOST_SIDE / longest);
    for (int i = 0; i < 4; i++)
        eye->camera[i] = zoom * (image->camera[i] + (i < 2 ? 0 : 0.5));
    eye->width = 2 * (int)ceil((double)image->width * zoom / 2);
    eye->height = 2 * (int)ceil((double)image->height * zoom / 2);
    eye->dot = MAX(0.72 * zoom, 1);
    struct pose to_world = sensor_to_world(image);
    eye->from_scene = ds_pose_inverse(&to_world);
    memcpy(eye->distortion, image->distortion, sizeof eye->distortion);
    eye->reach = lens_reach(eye->distortion, eye->reach);
}

// A viewpoint that stands for parallel rays is too far for the canvas's depths.
static struct vec drawn_near(const dses_cloud *cloud, struct vec from) {
    const double farthest = 50; // in the cloud's extent
    struct vec first = {{NAN}};
    double extent = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        first = isnan(first.v[0]) ? point_at(cloud, i) : first;
        extent = MAX(vec_length(vec_sub(point_at(cloud, i), first)), extent);
    }
    struct vec back = vec_sub(from, first);
    return extent > 0 && vec_length(back) > farthest * extent
               ? vec_add(first, vec_scale(vec_unit(back), farthest * extent))
               : from;
}

// Aims at the middle of a cloud, with y down as in a camera's own coordinates.
static void look_at_cloud(struct eye *eye, const dses_cloud *cloud, struct vec from) {
    struct vec ahead = {{0}};
    from = drawn_near(cloud, from);
    for (size_t i = 0; i < cloud->count; i++)
        if (!isnan(point_at(cloud, i).v[0]))
            ahead = vec_add(ahead, vec_unit(vec_sub(point_at(cloud, i), from)));
    ahead = vec_unit(ahead);
    struct vec right = fabs(ahead.v[1]) < 0.9 ? vec_unit(vec_cross((struct vec){{0, 1, 0}}, ahead))
                                              : vec_perpendicular(ahead);
    eye->from_scene.rotation = (struct rotation){{right, vec_cross(ahead, right), ahead}};
    eye->from_scene.translation = vec_scale(rotate(&eye->from_scene.rotation, from), -1);
    double reach[2] = {1e-3, 1e-3};
    for (size_t i = 0; i < cloud->count; i++) {
        struct vec p = pose_apply(&eye->from_scene, point_at(cloud, i));
        for (int axis = 0; axis < 2 && p.v[2] > 0; axis++)
            reach[axis] = MAX(reach[axis], MIN(fabs(p.v[axis]) / p.v[2], WIDEST_TANGENT));
    }
    double focal = LEAST_SIDE / 2.0 / MAX(reach[0], reach[1]);
    eye->width = 2 * (int)ceil(focal * reach[0]);
    eye->height = 2 * (int)ceil(focal * reach[1]);
    memcpy(eye->camera, (double[]){focal, focal, eye->width / 2.0, eye->height / 2.0},
           sizeof eye->camera);
    eye->dot =
        clamp(0.8 * sqrt((double)eye->width * eye->height / (double)MAX(cloud->count, 1)), 1, 8);
}

static struct rgb rgb_at(const uint8_t *levels) {
    return (struct rgb){levels[0], levels[1], levels[2]};
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void draw_scene(struct canvas *canvas, const struct eye *eye, const dses_cloud *cloud,
                       bool in_color) {
    enum { SAMPLES = 512 };
    double depths[SAMPLES] = {0};
    size_t count = 0;
    for (size_t i = 0; i < SAMPLES && cloud->count; i++)
        count +=
            isfinite(depths[count] = spot_of(eye, point_at(cloud, scramble(i) % cloud->count)).z);
    qsort(depths, count, sizeof *depths, by_value);
    double near = depths[count / 50], range = MAX(depths[count * 9 / 10] - near, 1);
    canvas_fill(canvas, canvas->clip, HOLE);
    for (size_t i = 0; i < cloud->count; i++) {
        struct spot spot = spot_of(eye, point_at(cloud, i));
        if (isfinite(spot.z))
            canvas_disc(canvas, spot, eye->dot,
                        in_color ? rgb_at(cloud->colors + 3 * i)
                                 : rgb_mixed(NEAR, FAR, clamp((spot.z - near) / range, 0, 1)));
    }
    if (!in_color)
        canvas_relief(canvas, (int)(3 * eye->dot), 0.5);
}

// The picture is packed RGB.
static void draw_picture(struct canvas *canvas, double zoom, const dses_image *picture) {
    for (int y = 0; y < canvas->height; y++) {
        for (int x = 0; x < canvas->width; x++) {
            size_t u = MIN((size_t)(x / zoom), picture->width - 1),
                   v = MIN((size_t)(y / zoom), picture->height - 1);
            canvas->colors[y * canvas->width + x] =
                rgb_at(picture->pixels + 3 * (v * picture->width + u));
        }
    }
}

static void draw_silhouette(struct canvas *canvas, const struct eye *eye, const dses_cloud *model,
                            const double *m) {
    struct pose pose = ds_pose_from_matrix(m);
    for (int i = 0; i < canvas->width * canvas->height; i++)
        canvas->depths[i] = INFINITY;
    for (size_t t = 0; t < model->triangle_count; t++) {
        struct spot corners[3];
        for (size_t k = 0; k < 3; k++)
            corners[k] =
                spot_of(eye, pose_apply(&pose, point_at(model, model->triangles[3 * t + k])));
        if (isfinite(corners[0].z + corners[1].z + corners[2].z))
            canvas_triangle(canvas, corners, HOLE);
    }
    for (size_t i = 0; i < model->count && !model->triangle_count; i++) {
        struct spot spot = spot_of(eye, pose_apply(&pose, point_at(model, i)));
        if (isfinite(spot.z))
            canvas_disc(canvas, spot, clamp(300 / sqrt((double)model->count), 2, 12), HOLE);
    }
}

// Returns the middle of the silhouette.
static struct spot draw_outline(struct canvas *canvas, const struct canvas *silhouette,
                                struct rgb color) {
    struct spot sum = {0, 0, 1e-9};
    int width = canvas->width;
    for (int y = LINE; y < canvas->height - LINE; y++) {
        for (int x = LINE; x < width - LINE; x++) {
            const float *at = &silhouette->depths[y * width + x];
            if (!isfinite(*at))
                continue;
            sum = (struct spot){sum.x + x, sum.y + y, sum.z + 1};
            if (!isfinite(at[-LINE] + at[LINE] + at[(ptrdiff_t)-LINE * width] +
                          at[(ptrdiff_t)LINE * width]))
                canvas->colors[y * width + x] = color;
        }
    }
    return (struct spot){sum.x / sum.z, sum.y / sum.z, 0};
}

static struct rgb color_of(const dses_instance *instance) {
    return instance->confidence >= 0.9 ? SURE : instance->confidence >= 0.5 ? LIKELY : DOUBTFUL;
}

static void draw_label(struct canvas *canvas, struct spot middle, size_t number,
                       const dses_instance *instance) {
    char text[32];
    int width = TEXT_SIZE * snprintf(text, sizeof text, "#%zu: %.0f%%", number,
                                     100 * shown_chance(instance->confidence));
    if (width + 8 > canvas->width || 2 * TEXT_SIZE > canvas->height)
        return;
    int left = (int)clamp(middle.x - width / 2.0, 4, canvas->width - width - 4);
    int top = (int)clamp(middle.y - TEXT_SIZE / 2.0, 4, canvas->height - TEXT_SIZE - 4);
    canvas_fill(canvas, (struct area){left - 4, top - 4, width + 4, TEXT_SIZE + 8}, HOLE);
    canvas_text(canvas, left, top, TEXT_SIZE, text, color_of(instance));
}

static struct eye eye_of(const struct options *options, const struct inputs *inputs,
                         const dses_scene *scene, const dses_cloud *points) {
    struct eye eye = {.reach = 4 * WIDEST_TANGENT};
    if (scene->depth && !is_height_map(scene)) {
        look_through_camera(&eye, scene);
        return eye;
    }
    struct vec from = {{0}};
    struct pose to_world = sensor_to_world(scene);
    dses_scene_viewpoint(inputs->context, scene, from.v);
    from =
        vec_scale(from, dses_unit_ratio(options->params.source_unit, options->params.target_unit));
    look_at_cloud(&eye, points, pose_apply(&to_world, from));
    return eye;
}

// `silhouette` is spare.
static void draw_instances(struct canvas *canvas, struct canvas *silhouette, const struct eye *eye,
                           const struct inputs *inputs, const dses_find_result *found) {
    struct spot middles[DSES_MAX_INSTANCES];
    for (size_t i = found->count; i--;) {
        const dses_instance *instance = &found->instances[i];
        draw_silhouette(silhouette, eye, &inputs->clouds[1 + instance->model],
                        instance->model_to_scene);
        middles[i] = draw_outline(canvas, silhouette, color_of(instance));
    }
    for (size_t i = found->count; i--;)
        if (middles[i].x > 0) // another view may be the only one to show it
            draw_label(canvas, middles[i], i + 1, &found->instances[i]);
}

bool write_outlines(const char *path, const struct options *options, const struct inputs *inputs,
                    const dses_scene *scene, const dses_find_result *found) {
    dses_cloud points = {0};
    struct canvas canvas = {0}, silhouette = {0};
    bool has_points = scene_points(options, inputs, scene, true, &points), written = false;
    struct eye eye = eye_of(options, inputs, scene, &points);
    bool is_open = has_points && canvas_open(&canvas, eye.width, eye.height) &&
                   canvas_open(&silhouette, eye.width, eye.height);
    if (has_points && !is_open)
        complain("out of memory");
    if (is_open) {
        if (scene->rgb && !is_height_map(scene))
            draw_picture(&canvas, eye.camera[0] / scene->camera[0], scene->rgb);
        else
            draw_scene(&canvas, &eye, &points, options->params.use_color && points.colors);
        draw_instances(&canvas, &silhouette, &eye, inputs, found);
        written = canvas_save(&canvas, path);
    }
    canvas_close(&canvas);
    canvas_close(&silhouette);
    free((void *)points.points);
    return written;
}
