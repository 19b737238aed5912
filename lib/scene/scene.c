#include "scene/scene.h"

#include "engine/kernels.h"
#include "geometry/quad.h"
#include "scene/noise.h"
#include "scene/picture.h"
#include "scene/planes.h"
#include "scene/points.h"
#include "scene/reproject.h"
#include "scene/resample.h"
#include "scene/surroundings.h"
#include "support/depth_image.h"
#include "support/order.h"

enum {
    SURVEY_SIDE = 48, // its square puts a decile within a point
    ROW_GRAIN = 16,
    NOISE_LAG = 4, // pixels: past the window of a stereo matcher, inside which errors are alike
    MAX_STRIDE = 3,
    BORDER = MAX_STRIDE * (PLANE_TAPS / 2),
};
// Across a model's diameter, so many pixels resolve all that its views hold.
static const double ENOUGH_PIXELS = 96;
// In pixels, and in the scene's far depths: a model beyond these is in another unit.
static const double LEAST_PIXELS = 3, MOST_DEPTHS = 5;
static const double HIDDEN_REACH = 0.6; // in diameters, of an instance beyond what is sought
static const float DEEPEST = 1e9f;      // in diameters, and its inverse: beyond are holes
static const double MAX_GRAIN = 2.5;    // of the noise, over its part between adjacent pixels

// Depths in the models' unit.
struct survey {
    size_t count;
    double nearest, median, far;
};

struct loading {
    const struct scene_input *input;
    const struct runtime *runtime;
    struct scene *scene;
    dses_scene image;
    double scale;                 // from a pixel's value to the models' unit
    struct window window;         // of the image, that the map covers
    int32_t step;                 // between the image's pixels that the map keeps
    float *inverse, *half_filled; // the second has the cracks filled along its rows only
};

static struct window mask_window(const dses_scene *image) {
    int32_t width = (int32_t)image->width, height = (int32_t)image->height;
    struct window window = {{width, height}, {0, 0}};
    if (!image->mask)
        return (struct window){{0, 0}, {width, height}};
    for (int32_t v = 0; v < height; v++) {
        const uint8_t *row = image->mask + (size_t)v * image->mask_row_stride;
        uint8_t any = 0;
        for (int32_t u = 0; u < width; u++)
            any |= row[u];
        if (!any)
            continue;
        int32_t first = 0, end = width;
        while (!row[first])
            first++;
        while (!row[end - 1])
            end--;
        window = (struct window){{MIN(window.low[0], first), MIN(window.low[1], v)},
                                 {MAX(window.high[0], end), v + 1}};
    }
    return window;
}

// Looks ever more closely, until it has found enough measured pixels or has seen them all.
static struct survey survey_of(const struct loading *l, struct window window) {
    enum { ROOM = 4 * SURVEY_SIDE * SURVEY_SIDE, ENOUGH = ROOM / 32 };
    float *depths = ARENA_NEW(l->runtime->scratch, float, ROOM);
    size_t count = 0;
    double area = (double)window_side(window, 0) * window_side(window, 1);
    for (int32_t step = 1 + (int32_t)(sqrt(area) / SURVEY_SIDE); step && count < ENOUGH;
         step /= 2) {
        count = 0;
        for (size_t v = (size_t)window.low[1]; v < (size_t)window.high[1]; v += (size_t)step)
            for (size_t u = (size_t)window.low[0]; u < (size_t)window.high[0] && count < ROOM;
                 u += (size_t)step) {
                double depth = image_depth(&l->image, u, v) * l->scale / l->scene->unit;
                depths[count] = (float)clamp(depth, 1e-30, 1e30);
                count += depth > 0 && image_includes(&l->image, u, v);
            }
    }
    if (!count)
        return (struct survey){0};
    double unit = l->scene->unit;
    return (struct survey){count, unit * ds_quantile(depths, count, 0.01),
                           unit * ds_quantile(depths, count, 0.5),
                           unit * ds_quantile(depths, count, 0.8)};
}

static bool check_survey(const struct loading *l, struct survey survey) {
    struct failure *failure = l->runtime->failure;
    const char *remedy =
        l->input->scene->depth ? "check the depth scale and the units" : "check the units";
    double pixels = l->image.camera[0] * l->input->smallest / survey.nearest;
    if (!survey.count)
        return fail(failure, DSES_ERROR_ARGUMENT, l->image.mask ? EMPTY_MASK : EMPTY_IMAGE);
    if (pixels < LEAST_PIXELS)
        return fail(failure, DSES_ERROR_ARGUMENT,
                    "the scene is far too large: its depths start at %.4g, where a model %.4g wide "
                    "covers %.2g pixels; %s",
                    survey.nearest, l->input->smallest, pixels, remedy);
    return l->input->largest < MOST_DEPTHS * survey.far ||
           fail(failure, DSES_ERROR_ARGUMENT,
                "the scene is far too small: most of its depths are under %.4g, and a model is "
                "%.4g wide; %s",
                survey.far, l->input->largest, remedy);
}

// Narrows a window to the image of the box, if that lies wholly before the camera.
static struct window within_box(const struct loading *l, struct window window) {
    struct pose to_camera = ds_pose_inverse(&l->scene->to_scene);
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (int corner = 0; corner < 8; corner++) {
        struct vec p;
        for (int axis = 0; axis < 3; axis++)
            p.v[axis] = l->input->box[axis + 3 * (corner >> axis & 1)];
        p = pose_apply(&to_camera, p);
        if (!(p.v[2] > 0 && isfinite(vec_length(p))))
            return window;
        for (int axis = 0; axis < 2; axis++) {
            double at = l->image.camera[axis] * p.v[axis] / p.v[2] + l->image.camera[2 + axis];
            low[axis] = MIN(low[axis], at);
            high[axis] = MAX(high[axis], at + 1);
        }
    }
    for (int axis = 0; axis < 2; axis++) {
        window.low[axis] = (int32_t)clamp(low[axis], window.low[axis], window.high[axis] - 1);
        window.high[axis] = (int32_t)clamp(high[axis], window.low[axis] + 1, window.high[axis]);
    }
    return window;
}

// Chooses the window and the step. Returns false after recording why the scene is unusable.
static bool plan_for_frame(struct loading *l, struct window *sought) {
    const double *camera = l->image.camera,
                 sides[2] = {(double)l->image.width, (double)l->image.height};
    struct window masked = mask_window(&l->image);
    struct survey survey = survey_of(l, masked);
    if (!check_survey(l, survey))
        return false;
    *sought = within_box(l, masked);
    double pixels = MIN(camera[0], camera[1]) * l->input->smallest / survey.far;
    l->step = (int32_t)clamp(pixels / ENOUGH_PIXELS, 1, MAX(sides[0], sides[1]));
    for (int axis = 0; axis < 2; axis++) {
        double reach = HIDDEN_REACH * camera[axis] * l->input->largest / survey.nearest;
        l->window.low[axis] = (int32_t)MAX(sought->low[axis] - reach, 0);
        l->window.high[axis] = (int32_t)MIN(sought->high[axis] + reach, sides[axis]);
    }
    l->scene->typical_depth = (float)(survey.median / l->scene->unit);
    return true;
}

// Likewise. Surroundings without any depth are no error: the part has left them.
static void plan_for_surroundings(struct loading *l, struct window *sought) {
    struct surroundings around = ds_surroundings(l->input, &l->image, &l->scene->to_scene);
    *sought = l->window = around.window;
    l->step = around.step;
    l->scene->typical_depth = (float)(around.depth / l->scene->unit);
}

static void lay_out_map(struct loading *l, struct window sought) {
    const double *camera = l->image.camera;
    struct scene *scene = l->scene;
    int32_t size[2];
    float center[2];
    for (int axis = 0; axis < 2; axis++) {
        int32_t low = l->window.low[axis];
        size[axis] = (window_side(l->window, axis) + l->step - 1) / l->step;
        center[axis] = (float)((camera[2 + axis] - low) / l->step);
        scene->sought.low[axis] = (sought.low[axis] - low) / l->step;
        scene->sought.high[axis] = (sought.high[axis] - low + l->step - 1) / l->step;
    }
    size_t count = (size_t)size[0] * (size_t)size[1];
    scene->map =
        (struct depth_map){.pixels = ARENA_NEW(l->runtime->scratch, struct pixel, count + 2),
                           .width = size[0],
                           .height = size[1],
                           .camera = {(float)(camera[0] / l->step), (float)(camera[1] / l->step),
                                      center[0], center[1]}};
    scene->owners = ARENA_NEW(l->runtime->scratch, uint16_t, count);
    scene->map.pixels[count] = scene->map.pixels[count + 1] = (struct pixel){0, OFF_FRAME};
}

// The image's column or row for one of the map's.
static size_t image_index(const struct loading *l, int axis, size_t index) {
    return (size_t)l->window.low[axis] + index * (size_t)l->step;
}

static float *row_of(const struct loading *l, float *image, size_t v) {
    return image + (v + BORDER) * l->scene->map.raw.pitch + BORDER;
}

// A map that skips pixels could keep only cracks, so a hole takes a neighbour's depth.
static double depth_for(const struct loading *l, const dses_scene *image, size_t u, size_t v) {
    u = image_index(l, 0, u), v = image_index(l, 1, v);
    double depth = image_depth(image, u, v);
    for (size_t next = 1; depth == 0 && l->step > 1 && next < 4; next++)
        depth = image_depth(image, MIN(u + next % 2, image->width - 1),
                            MIN(v + next / 2, image->height - 1));
    return depth;
}

// Depth that was warped to another camera has a grid of cracks, one or two pixels wide. They are
// filled along the rows here, and then along the columns.
static void invert_rows(void *argument, size_t first, size_t end) {
    const struct loading *l = argument;
    const dses_scene image = l->image;
    double scale = l->scale / l->scene->unit;
    size_t width = (size_t)l->scene->map.width;
    for (size_t v = first; v < end; v++) {
        float *row = row_of(l, l->inverse, v);
        for (size_t u = 0; u < width; u++)
            row[u] = (float)(scale * depth_for(l, &image, u, v));
        for (size_t u = 0; u < width; u += 4) { // the zeros after a row stay zeros
            quad depths = quad_at(row + u), nearest = quad_all(1 / DEEPEST);
            quad_bits measured = (depths > nearest) & (depths < DEEPEST);
            quad inverse = (quad)((quad_bits)(1 / quad_max(depths, nearest)) & measured);
            memcpy(row + u, &inverse, sizeof inverse);
        }
        l->runtime->kernels->fill_cracks(row, 1, width, l->scene->map.camera.fx,
                                         row_of(l, l->half_filled, v));
    }
}

static void fill_along_columns(void *argument, size_t first, size_t end) {
    const struct loading *l = argument;
    const struct depth_map *map = &l->scene->map;
    for (size_t v = first; v < end; v++)
        l->runtime->kernels->fill_cracks(row_of(l, l->half_filled, v), (ptrdiff_t)map->raw.pitch,
                                         (size_t)map->width, map->camera.fy,
                                         row_of(l, l->inverse, v));
}

static bool is_bounded(const double box[6]) {
    for (int i = 0; i < 6; i++)
        if (isfinite(box[i]))
            return true;
    return false;
}

static void finish_rows(void *argument, size_t first, size_t end) {
    const struct loading *l = argument;
    const struct scene *scene = l->scene;
    bool boxed = is_bounded(l->input->box);
    for (size_t v = first; v < end; v++) {
        l->runtime->kernels->fit_planes(&scene->map, (int32_t)v);
        struct pixel *row = map_pixel(&scene->map, 0, (int32_t)v);
        for (size_t u = 0; l->image.mask && u < (size_t)scene->map.width; u++)
            row[u].tags |=
                image_includes(&l->image, image_index(l, 0, u), image_index(l, 1, v)) ? 0 : MASKED;
        for (size_t u = 0; boxed && u < (size_t)scene->map.width; u++) {
            struct vec p = vec_of(camera_point(&scene->map.camera, (float)u, (float)v, row[u].z));
            p = pose_apply(&scene->to_scene, vec_scale(p, scene->unit));
            row[u].tags |= is_in_box(l->input->box, p) ? 0 : MASKED;
        }
    }
}

// Room for the map's inverse depths, with a border of zeros.
static float *blank_image(const struct loading *l) {
    const struct depth_map *map = &l->scene->map;
    size_t count = map->raw.pitch * (size_t)(map->height + 2 * BORDER);
    return memset(ARENA_NEW(l->runtime->scratch, float, count), 0, count * sizeof(float));
}

static void read_depths(struct loading *l) {
    struct depth_map *map = &l->scene->map;
    struct pool *pool = l->runtime->pool;
    map->raw.pitch = (size_t)(map->width + 2 * BORDER) + 16;
    l->inverse = blank_image(l);
    map->raw.first = row_of(l, l->inverse, 0);
    struct arena_mark mark = l->runtime->scratch->top;
    l->half_filled = blank_image(l);
    ds_pool_for(pool, (size_t)map->height, ROW_GRAIN, invert_rows, l);
    ds_pool_for(pool, (size_t)map->height, ROW_GRAIN, fill_along_columns, l);
    ds_arena_rewind(l->runtime->scratch, mark);
}

static void fit_normals(struct loading *l) {
    double depth = l->scene->typical_depth;
    struct depth_map *map = &l->scene->map;
    struct window whole = {{0, 0}, {map->width, map->height}};
    map->noise = ds_noise_at_lag(map, whole, MAX(NOISE_LAG / l->step, 2));
    l->scene->grain =
        (float)clamp(map->noise / MAX(ds_noise_at_lag(map, whole, 1), 1e-30), 1, MAX_GRAIN);
    // Taps that are twice the noise apart give normals to within several degrees. But the window
    // stays under an eighth of a model.
    double noise_in_pixels = map->noise * depth * map->camera.fx;
    double model_pixels = map->camera.fx * l->input->smallest / l->scene->unit / depth;
    map->stride = (int32_t)clamp(MIN(2 * noise_in_pixels + 0.5, model_pixels / 32), 1, MAX_STRIDE);
    float reach = (float)map->stride * (PLANE_TAPS - 1) / 2;
    l->scene->resolution = MAX(reach / (float)l->step, MIN(reach, 4 * (float)noise_in_pixels));
    ds_pool_for(l->runtime->pool, (size_t)map->height, ROW_GRAIN, finish_rows, l);
}

static void span_rows(void *argument, size_t first, size_t end) {
    const struct scene *scene = argument;
    int32_t widest = ds_widest_plane(1);
    for (size_t v = first; v < end; v++) {
        const struct pixel *row = map_pixel(&scene->map, 0, (int32_t)v);
        struct row_span span = {scene->sought.low[0], scene->sought.high[0], INFINITY, 0};
        while (span.first < span.end && !is_available(row[span.first], widest))
            span.first++;
        while (span.first < span.end && !is_available(row[span.end - 1], widest))
            span.end--;
        for (int32_t u = span.first; u < span.end; u++) {
            bool available = is_available(row[u], widest);
            span.nearest = MIN(span.nearest, available ? row[u].z : INFINITY);
            span.farthest = MAX(span.farthest, available ? row[u].z : 0);
        }
        scene->rows[v] = span;
    }
}

static void mark_planes(struct scene *scene, bool raises_layers, const struct runtime *runtime) {
    struct plane_search search = {scene->smallest, scene->picture, raises_layers};
    scene->has_layers = ds_mark_planes(&scene->map, &search, runtime->scratch, runtime->pool);
    ds_pool_for(runtime->pool, (size_t)scene->map.height, ROW_GRAIN, span_rows, scene);
}

static void load_picture(const struct loading *l) {
    struct scene *scene = l->scene;
    struct picture_input input = {l->image.rgb,
                                  {l->window.low[0], l->window.low[1]},
                                  l->step,
                                  l->input->scene->cloud,
                                  l->input->colored};
    struct picture *picture = ARENA_NEW(l->runtime->scratch, struct picture, 1);
    *picture = ds_picture_load(&input, &scene->map, l->runtime);
    scene->picture = picture;
}

// Sets the image, which is a pinhole camera's, and that camera's pose.
static bool take_image(struct loading *l) {
    const struct scene_input *input = l->input;
    struct scene *scene = l->scene;
    struct pose to_world = ds_sensor_to_world(input->scene);
    l->image = *input->scene;
    scene->to_sensor = ds_pose_identity();
    if (input->scene->cloud
            ? !ds_reproject(input, l->runtime, &l->image, &scene->to_sensor, &scene->hidden_share)
            : !ds_resample(input, l->runtime, &l->image, &scene->to_sensor))
        return false;
    scene->to_scene = ds_pose_product(&to_world, &scene->to_sensor);
    return true;
}

bool ds_scene_load(struct scene *scene, const struct scene_input *input,
                   const struct runtime *runtime) {
    *scene = (struct scene){.unit = input->largest,
                            .smallest = (float)(input->smallest / input->largest)};
    struct loading l = {.input = input, .runtime = runtime, .scene = scene};
    if (!take_image(&l))
        return false;
    l.scale = l.image.depth_scale * input->ratio;
    struct window sought;
    if (input->around_count)
        plan_for_surroundings(&l, &sought);
    else if (!plan_for_frame(&l, &sought))
        return false;
    lay_out_map(&l, sought);
    scene->image = (struct pinhole_image){.width = (int32_t)l.image.width,
                                          .height = (int32_t)l.image.height,
                                          .first = {l.window.low[0], l.window.low[1]},
                                          .step = l.step};
    memcpy(scene->image.camera, l.image.camera, sizeof l.image.camera);
    read_depths(&l);
    fit_normals(&l);
    if (l.image.rgb)
        load_picture(&l);
    scene->rows = ARENA_NEW(runtime->scratch, struct row_span, (size_t)scene->map.height);
    mark_planes(scene, false, runtime);
    return true;
}

void ds_scene_raise_layers(struct scene *scene, bool raised, const struct runtime *runtime) {
    for (size_t i = 0; i < map_index(&scene->map, 0, scene->map.height); i++)
        scene->map.pixels[i].tags &= ~((PLANE_LEVELS - 1) << PLANE_SHIFT | RAISED);
    mark_planes(scene, raised, runtime);
}
