#include "method/isolated.h"

#include "method/cascade.h"
#include "support/watch.h"

enum { POINTS = 1024, LEAST_POINTS = 48 };

// In the model's own unit, from the camera.
static struct cloud free_points(const struct sight *sight) {
    const struct depth_map *map = &sight->scene->map;
    const struct window *window = &sight->scene->sought;
    int32_t sides[2] = {window->high[0] - window->low[0], window->high[1] - window->low[1]};
    int32_t step = 1 + (int32_t)sqrt((double)sides[0] * sides[1] / (4 * POINTS));
    struct cloud cloud =
        ds_cloud_allocate((size_t)(sides[0] / step + 1) * (size_t)(sides[1] / step + 1), false,
                          sight->runtime->scratch);
    float scale = sight->per_diameter * (float)sight->views->solid.diameter;
    for (int32_t v = window->low[1]; v < window->high[1]; v += step) {
        for (int32_t u = window->low[0]; u < window->high[0]; u += step) {
            struct pixel pixel = *map_pixel(map, u, v);
            if (pixel.z > 0 && !(pixel.tags & TAKEN) && flat_level(pixel) <= sight->widest)
                cloud.points[cloud.count++] =
                    camera_point(&map->camera, (float)u, (float)v, pixel.z * scale);
        }
    }
    return cloud;
}

// `pose` takes the points, less `center`, to the model.
static struct placement placement_of(const struct sight *sight, const struct pose *pose,
                                     struct vec center) {
    const struct solid *solid = &sight->views->solid;
    struct pose placed = ds_pose_inverse(pose);
    placed.shift =
        vec_scale(vec_add(pose_apply(&placed, solid->center), center), 1 / solid->diameter);
    return (struct placement){.pose = ds_pose_narrowed(&placed)};
}

bool ds_place_isolated(const struct sight *sight, struct model *model,
                       struct engine_choice *engines, struct placements *to) {
    static const dses_params PARAMS = {.norm = NAN, .truncation = NAN};
    const struct runtime *runtime = sight->runtime;
    struct cloud cloud = free_points(sight);
    if (cloud.count < LEAST_POINTS || watch_stopped(runtime->watch))
        return true;
    struct ball ball = ds_cloud_ball(&cloud, runtime->scratch);
    if (ball.radius > SCENE_RATIO * model->ball.radius || ball.radius < model->ball.radius / 8)
        return true; // they are of many things, or of a speck
    for (size_t i = 0; i < cloud.count; i++)
        cloud.points[i] = point_sub(cloud.points[i], point_of(ball.center));
    struct model source; // only a scan, so nothing is ever kept for it
    ds_model_wrap(&source, cloud, (struct ball){.radius = ball.radius}, runtime->scratch);
    struct job job = {.runtime = runtime,
                      .engines = engines,
                      .params = &PARAMS,
                      .target = model,
                      .whole_source = cloud,
                      .source = &source,
                      .size_ratio = ball.radius / model->ball.radius,
                      .givens.region = ds_region_unbounded(),
                      .pose_count = 1};
    struct guesses guesses;
    const struct problem *problem = ds_cascade_guess(&job, &guesses);
    for (size_t i = 0; problem && i < MIN(guesses.count, ISOLATED_POSES); i++) {
        struct pose guess = ds_pose_widened(&guesses.items[i].pose),
                    pose = ds_problem_export(problem, &guess);
        to->items[to->count++] = placement_of(sight, &pose, ball.center);
    }
    return problem;
}
