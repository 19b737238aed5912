#include "measure/sight.h"

#include "support/watch.h"

#include "model/flats.h"

enum { TASK_POINTS = 1 << 14 }; // some tens of microseconds

// From generated scenes. The width has a part in the scatter, which grows with the square of the
// depth; and one in the model's girth, since real depth is warped and no real part is exact. Taps
// are a share of the girth apart, and at least a few pixels.
static const float WIDTH_SCATTERS = 1.3f, WIDTH_GIRTHS = 0.02f;
static const float TAP_GIRTHS = 0.033f, TAP_PIXELS = 2.5f;

static const float MOST_OUTLINE = 2.5f; // of a square's: a wire is not the surer for being long

// Fitted by bench/sightings.py, to put right poses first. ICP finds a surface to meet nearly
// anywhere, so that counts for little against the whole scene, and for much against a rival.
static const float WEIGHTS[2][TALLY_COUNT] = {[PRESENCE] = {[MET] = 0.27f,
                                                            [COST] = -1.30f,
                                                            [ASKEW] = -0.28f,
                                                            [SHARED] = -0.02f,
                                                            [PIERCED] = -2.18f,
                                                            [BURIED] = -0.98f,
                                                            [WALLED] = -0.27f,
                                                            [CURVED] = 0.46f,
                                                            [STEP] = 0.55f,
                                                            [SLIP] = -0.03f,
                                                            [CREASE] = 0.36f,
                                                            [SHADOW] = 0.35f,
                                                            [RUNS_ON] = -0.33f,
                                                            [LOST] = 0.14f,
                                                            [ENCLOSED] = -0.14f},
                                              [PREFERENCE] = {[MET] = 1.65f,
                                                              [COST] = -2.36f,
                                                              [ASKEW] = -1.10f,
                                                              [SHARED] = -0.14f,
                                                              [PIERCED] = -2.90f,
                                                              [BURIED] = -1.51f,
                                                              [WALLED] = -0.24f,
                                                              [HIDDEN] = -0.08f,
                                                              [CURVED] = 0.28f,
                                                              [STEP] = 1.43f,
                                                              [SLIP] = -0.11f,
                                                              [CREASE] = 0.16f,
                                                              [SHADOW] = 0.90f,
                                                              [RUNS_ON] = -0.45f,
                                                              [LOST] = 0.25f,
                                                              [ENCLOSED] = -0.31f}};

bool ds_sight_open(struct sight *sight, struct model *model, struct scene *scene, double tolerance,
                   const struct runtime *runtime) {
    const struct views *views = ds_model_views(model, runtime);
    if (!views)
        return false;
    const struct likeness *likeness = ds_model_likeness(model, runtime);
    if (ds_watch_poll(runtime->watch, 0))
        return false;
    double diameter = views->solid.diameter * model->frame.unit;
    *sight = (struct sight){.runtime = runtime,
                            .scene = scene,
                            .model = model,
                            .views = views,
                            .likeness = likeness,
                            .templates = ds_model_templates(model, views, likeness, runtime),
                            .diameter = diameter,
                            .per_diameter = (float)(scene->unit / diameter),
                            .widest = ds_widest_flat(diameter / scene->unit),
                            .tolerance = isnan(tolerance) ? 0 : (float)(tolerance / diameter)};
    return true;
}

float ds_sight_noise(const struct sight *sight, float depth) {
    return sight->scene->map.scatter * depth * depth / sight->per_diameter;
}

float ds_sight_width(const struct sight *sight, float depth) {
    float noise = WIDTH_SCATTERS * ds_sight_noise(sight, depth),
          shape = WIDTH_GIRTHS * sight->views->girth;
    return sqrtf(noise * noise + shape * shape) + sight->tolerance / 2;
}

static void aim(const struct sight *sight, struct placement *placement) {
    const struct pose32 *pose = &placement->pose;
    struct point ray;
    for (int axis = 0; axis < 3; axis++)
        ray.v[axis] = pose->rotation[axis] * pose->shift[0] +
                      pose->rotation[3 + axis] * pose->shift[1] +
                      pose->rotation[6 + axis] * pose->shift[2];
    placement->view = ds_view_along(sight->views, ray);
    placement->width = ds_sight_width(sight, pose->shift[2]);
    placement->tap = MAX(TAP_GIRTHS * sight->views->girth,
                         TAP_PIXELS * pose->shift[2] / sight->scene->map.camera.fx);
}

// Errors are alike over a sensor's window and along a warp, so evidence grows more slowly than the
// area and the outline that give it; and a wide likelihood is easily met.
void ds_sight_terms(const struct sight *sight, const struct placement *placement,
                    float terms[TALLY_COUNT]) {
    const struct view *view = placement->view;
    float girth = sight->views->girth, root = sqrtf(MIN(view->outline / (4 * girth), MOST_OUTLINE));
    float sharpness = sqrtf(WIDTH_GIRTHS * girth / placement->width);
    const float sizes[2] = {sharpness * sqrtf(view->face_area) / girth,
                            sharpness * root * sqrtf(root)};
    for (int i = 0; i < TALLY_COUNT; i++)
        terms[i] = placement->tallies[i] * sizes[i >= STEP];
    terms[LOST] *= placement->tallies[MET]; // or a void would be the best place for any model
}

static void score(const struct sight *sight, struct placement *placement) {
    float terms[TALLY_COUNT];
    ds_sight_terms(sight, placement, terms);
    for (int kind = 0; kind < 2; kind++) {
        float sum = 0;
        for (int i = 0; i < TALLY_COUNT; i++)
            sum += WEIGHTS[kind][i] * terms[i];
        placement->scores[kind] = sum * sight_unit(sight);
    }
}

struct overlaying {
    const struct sight *sight;
    struct overlay job;
    struct placement *placements;
};

static void overlay_span(void *argument, size_t first, size_t end) {
    const struct overlaying *work = argument;
    for (size_t i = first; i < end; i++)
        aim(work->sight, &work->placements[i]);
    work->sight->runtime->kernels->overlay(&work->job, work->placements + first, end - first);
    for (size_t i = first; i < end; i++)
        score(work->sight, &work->placements[i]);
}

void ds_overlay(const struct sight *sight, struct look look, struct placements placements) {
    struct overlaying work = {sight,
                              {&sight->scene->map, sight->per_diameter, sight->widest, look.faces,
                               look.rims, look.steps, look.rim_weight,
                               look.slack * sight->views->girth},
                              placements.items};
    size_t points = (size_t)ALIGN_GROUP * (look.faces + look.rims) * (look.steps + 1);
    ds_pool_for(sight->runtime->pool, placements.count,
                ALIGN_GROUP * divide_up(TASK_POINTS, points), overlay_span, &work);
}

// Takes the pixels within `radius` of a point whose depth is within `depth` of it.
static void claim_around(const struct sight *sight, struct point p, float radius, float depth) {
    const struct depth_map *map = &sight->scene->map;
    const float focal[2] = {map->camera.fx, map->camera.fy},
                center[2] = {map->camera.cx, map->camera.cy};
    const int32_t size[2] = {map->width, map->height};
    if (!(p.v[2] > radius))
        return;
    struct window window;
    for (int axis = 0; axis < 2; axis++) {
        float scale = focal[axis] / p.v[2], at = p.v[axis] * scale + center[axis];
        window.low[axis] = (int32_t)clamp(at - radius * scale + 0.5f, 0, size[axis]);
        window.high[axis] = (int32_t)clamp(at + radius * scale + 1.5f, 0, size[axis]);
    }
    const float per_diameter = sight->per_diameter; // copies cannot alias the pixels
    const int32_t widest = sight->widest;
    for (int32_t v = window.low[1]; v < window.high[1]; v++) {
        struct pixel *row = map_pixel(map, 0, v);
        for (int32_t u = window.low[0]; u < window.high[0]; u++) {
            bool near = fabsf(row[u].z * per_diameter - p.v[2]) < depth;
            row[u].tags |= TAKEN & -(near & (flat_level(row[u]) <= widest));
        }
    }
}

void ds_claim(const struct sight *sight, const struct placement *placement) {
    const struct view *view = placement->view;
    float spacing = sqrtf(view->area / VIEW_FACES),
          depth = sqrtf(UNEXPLAINED) * placement->width + spacing;
    for (size_t i = 0; i < VIEW_FACES; i++)
        claim_around(sight, pose32_apply(&placement->pose, view->faces[i].at), spacing, depth);
    for (size_t i = 0; i < VIEW_RIMS; i++)
        claim_around(sight, pose32_apply(&placement->pose, view->rims[i].at), spacing, depth);
}

// The origin of the views, in the caller's coordinates.
static struct vec center_of(const struct sight *sight) {
    const struct frame *frame = &sight->model->frame;
    return vec_add(frame->origin, vec_scale(sight->views->solid.center, frame->unit));
}

struct pose ds_sight_export(const struct sight *sight, const struct pose32 *pose) {
    struct pose wide = ds_pose_widened(pose);
    struct pose to_camera = ds_pose_mapping(ds_rotation_cleaned(wide.rotation), center_of(sight),
                                            vec_scale(wide.shift, sight->diameter));
    return ds_pose_product(&sight->scene->to_scene, &to_camera);
}

struct pose32 ds_sight_import(const struct sight *sight, const struct pose *model_to_scene) {
    struct pose from_scene = ds_pose_inverse(&sight->scene->to_scene);
    struct pose to_camera = ds_pose_product(&from_scene, model_to_scene);
    to_camera.shift = vec_of(
        point_clamped(vec_scale(pose_apply(&to_camera, center_of(sight)), 1 / sight->diameter)));
    return ds_pose_narrowed(&to_camera);
}
