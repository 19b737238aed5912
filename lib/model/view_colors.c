#include "model/view_colors.h"

enum { TESTED_COLORS = 1024 };
static const float BLUR_CELL = 0.07f; // in apparent sizes; fitted to real frames
static const int FLAT_LEVELS = 3;     // rounding and compression leave a flat colour within so many

static const void *build_colored(const void *argument, struct arena *keep,
                                 const struct runtime *runtime) {
    const struct model *model = argument;
    struct cloud cloud = model_is_mesh(model) ? ds_mesh_sample(&model->mesh, TESTED_COLORS,
                                                               runtime->scratch, runtime->pool)
                                              : model->cloud;
    bool *varies = ARENA_NEW(keep, bool, 1);
    *varies = false;
    for (size_t i = 0; i < 3 * cloud.count && !*varies; i++) {
        int change = cloud.colors[i / 3].v[i % 3] - cloud.colors->v[i % 3];
        *varies = MAX(change, -change) > FLAT_LEVELS;
    }
    return varies;
}

bool ds_model_is_colored(struct model *model, const struct runtime *runtime) {
    return model->has_colors &&
           *(const bool *)ds_cache_part(&model->cache, (struct part_key){.build = build_colored},
                                        model, runtime);
}

void ds_colors_at(const struct model *model, const struct tree *tree, const struct solid *solid,
                  const struct point *points, size_t count, const struct kernels *kernels,
                  struct color *colors) {
    struct point queries[SURFACE_POINTS] = {0};
    uint32_t slots[SURFACE_POINTS];
    float distances[SURFACE_POINTS];
    for (size_t i = 0; i < count; i++)
        queries[i] = point_of(solid_point(solid, vec_of(points[i])));
    kernels->nearest(tree, queries, count, 2, INFINITY, memset(slots, 0xff, sizeof slots),
                     distances);
    for (size_t i = 0; i < count; i++) {
        uint32_t origin = tree->origins[slots[i] == NO_SLOT ? 0 : slots[i]];
        colors[i] = model_is_mesh(model) ? ds_mesh_color_near(&model->mesh, origin, queries[i])
                                         : model->cloud.colors[origin];
    }
}

// Spreads each colour over a grid across the view, and reads it back, both bilinearly. Fine print
// then averages out, as it does in a picture, and a pose that is a little off still matches.
static void blur_codes(const struct view_task *task, const struct color *colors, uint32_t *codes) {
    enum { SIDE = 40 };
    struct vec ray = ds_spiral_direction(task->view->index, VIEW_COUNT),
               across = vec_perpendicular(ray);
    const struct point axes[2] = {point_of(across), point_of(vec_cross(ray, across))};
    float scale = MIN(1 / (BLUR_CELL * task->views->size),
                      (SIDE - 3) / 2.0f / (float)task->views->solid.reach);
    quad cells[SIDE][SIDE] = {0};
    for (size_t i = 0; i < 2 * (size_t)SURFACE_POINTS; i++) {
        size_t point = i % SURFACE_POINTS;
        const uint8_t *own = colors[point].v;
        float at[2];
        for (int axis = 0; axis < 2; axis++)
            at[axis] = (float)clamp(point_dot(task->view->surface[point].at, axes[axis]) * scale +
                                        (SIDE - 1) / 2.0f,
                                    0, SIDE - 2);
        quad sum = {0};
        for (size_t corner = 0; corner < 4; corner++) {
            size_t x = (size_t)at[0] + corner % 2, y = (size_t)at[1] + corner / 2;
            float weight = (1 - fabsf(at[0] - (float)x)) * (1 - fabsf(at[1] - (float)y));
            if (i < SURFACE_POINTS)
                cells[y][x] += weight * (quad){own[0], own[1], own[2], 1};
            sum += weight * cells[y][x];
        }
        codes[point] = color_code(sum[0] / sum[3], sum[1] / sum[3], sum[2] / sum[3]);
    }
}

struct color_source {
    const struct model *model;
    const struct tree *tree;
};

static void look_up_colors(const struct view_task *task, void *codes) {
    const struct color_source *source = task->argument;
    struct point points[SURFACE_POINTS];
    for (size_t i = 0; i < SURFACE_POINTS; i++)
        points[i] = task->view->surface[i].at;
    struct color colors[SURFACE_POINTS];
    ds_colors_at(source->model, source->tree, &task->views->solid, points, SURFACE_POINTS,
                 task->kernels, colors);
    blur_codes(task, colors, codes);
}

const uint32_t *const *ds_model_view_colors(struct model *model, const struct views *views,
                                            const struct runtime *runtime) {
    static const struct view_part COLORS = {look_up_colors, SURFACE_POINTS * sizeof(uint32_t)};
    struct color_source source = {model, ds_model_tree(model, runtime)};
    return (const uint32_t *const *)ds_model_view_parts(model, views, &COLORS, &source,
                                                        model->saved.colors, runtime);
}
