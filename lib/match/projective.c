#include "match/projective.h"

#include "match/support.h"
#include "match/trace.h"
#include "match/weights.h"
#include "scene/picture.h"
#include "scene/planes.h"

// Fitted to generated scenes. The kernel scale has a part in the sensor's noise, and one in the
// model's apparent size, since real depth is warped and no real part is exact. Taps are a share of
// that size apart, and at least a few pixels.
static const float SCALE_DEVIATIONS = 1.3f, SCALE_SIZES = 0.025f, SCALE_PIXELS = 0.4f;
static const float TAP_SIZES = 0.033f, RAMP_TAPS = 0.4f;

// Fitted to real frames: the weight in ICP of the picture's edges, against the surface points.
static const float ROUGH_EDGES = 1, FINE_EDGES = 0.5f;
enum { LEAST_EDGE_POINTS = 16 };

static const float SUPPORT_SLACK = 0.02f; // in diameters: what a right pose is off by
static const float INSTANCE_CELL = 0.4f;  // in diameters: two instances seldom share such a cube
static const float RARE_COLOR = 0.002f; // of a model's surface: two of the points in its histogram

float ds_depth_noise(const struct projective *matcher, float depth) {
    return matcher->scene->map.noise * depth * depth / matcher->per_diameter;
}

// The tolerance matters only once it passes the inlier threshold.
float ds_kernel_scale(const struct projective *matcher, float depth) {
    float noise = SCALE_DEVIATIONS * ds_depth_noise(matcher, depth),
          shape = SCALE_SIZES * matcher->views->size;
    float pixel = SCALE_PIXELS * pixel_size(matcher, depth);
    return MAX(sqrtf(noise * noise + shape * shape + pixel * pixel),
               matcher->tolerance / sqrtf(UNEXPLAINED));
}

static void choose_view(const struct projective *matcher, struct candidate *candidate) {
    const struct pose32 *pose = &candidate->pose;
    struct point ray;
    for (int axis = 0; axis < 3; axis++)
        ray.v[axis] = pose->rotation[axis] * pose->translation[0] +
                      pose->rotation[3 + axis] * pose->translation[1] +
                      pose->rotation[6 + axis] * pose->translation[2];
    candidate->view = ds_view_along(matcher->views, ray);
    candidate->kernel_scale = ds_kernel_scale(matcher, pose->translation[2]);
    candidate->tap = MAX(TAP_SIZES * matcher->views->size,
                         matcher->scene->grain * pixel_size(matcher, pose->translation[2]));
}

// The first round of a search has too few points on edges to repay looking for them.
static struct projective_job job_of(const struct projective *matcher, struct match_level level) {
    const struct picture *picture = matcher->scene->picture;
    bool with_edges = picture && picture->alignment > 0 && level.extra_points >= LEAST_EDGE_POINTS;
    return (struct projective_job){&matcher->scene->map,
                                   matcher->per_diameter,
                                   matcher->widest,
                                   level.points,
                                   level.extra_points,
                                   level.steps,
                                   level.weight,
                                   1 + RAMP_TAPS * (matcher->scene->grain - 1),
                                   level.reach * matcher->views->size,
                                   picture,
                                   with_edges ? matcher->edges : NULL,
                                   matcher->print ? matcher->print->colors : NULL,
                                   level.weight < ROUGH_CONTOUR ? FINE_EDGES : ROUGH_EDGES};
}

float ds_support_height(const struct projective *matcher, const struct candidate *candidate) {
    struct projective_job job = job_of(matcher, FULL_LEVEL);
    return ds_height_on_support(&job, matcher->views, candidate);
}

// Within 0.09 of the base-2 logarithm, by the float's own bits; and kept from -5 to 3.
static float rough_log2(float value) {
    int32_t bits;
    value = value > 1.0f / 32 ? MIN(value, 8) : 1.0f / 32;
    memcpy(&bits, &value, sizeof bits);
    return (float)bits / (1 << 23) - 127;
}

static void score_features(const struct projective *matcher, const struct candidate *candidate,
                           struct match_level level, float features[SCORE_FEATURES]) {
    float size = matcher->views->size, depth = candidate->pose.translation[2];
    float height =
        level.steps || !level.extra_points ? INFINITY : ds_support_height(matcher, candidate);
    float slack = SUPPORT_SLACK + candidate->kernel_scale;
    features[SCORE_BIAS] = 1;
    features[SCORE_AREA] = rough_log2(candidate->view->surface_area / (size * size));
    features[SCORE_PERIMETER] = rough_log2(candidate->view->perimeter / (4 * size));
    features[SCORE_NOISE] = rough_log2(ds_depth_noise(matcher, depth) / candidate->kernel_scale);
    features[SCORE_SCALE] = rough_log2(candidate->kernel_scale / (SCALE_SIZES * size));
    features[SCORE_PIXEL] = rough_log2(pixel_size(matcher, depth) / (TAP_SIZES * size));
    features[SCORE_POINTS] = rough_log2((float)level.points / SURFACE_POINTS);
    features[SCORE_SUNK] = (float)clamp((-height / slack - 1) / 3, 0, 1);
    features[SCORE_RESTS] = (float)(fabsf(height) < slack);
    features[SCORE_FLOATS] = (float)(height >= slack && isfinite(height));
    memcpy(features + SCORE_EVIDENCE, candidate->evidence, sizeof candidate->evidence);
}

static void match(const struct matcher *base, struct match_level level,
                  struct candidates candidates) {
    const struct projective *matcher = (const struct projective *)base;
    struct projective_job job = job_of(matcher, level);
    for (size_t i = 0; i < candidates.count; i++)
        choose_view(matcher, &candidates.items[i]);
    base->runtime->kernels->match_projective(&job, candidates.items, candidates.count);
    if (job.colors)
        base->runtime->kernels->compare_colors(&job, candidates.items, candidates.count);
    for (struct candidate *c = candidates.items; c < candidates.items + candidates.count; c++) {
        float features[SCORE_FEATURES];
        score_features(matcher, c, level, features);
        c->score = ds_logit(&ds_detection_weights, features);
        c->preference = ds_logit(&ds_preference_weights, features);
        if (job.picture) {
            c->score += ds_picture_logit(&ds_picture_detection_weights, c);
            c->preference += ds_picture_logit(&ds_picture_preference_weights, c);
        }
    }
}

void ds_match_colors(const struct projective *matcher, uint32_t points,
                     struct candidates candidates) {
    struct projective_job job = job_of(matcher, (struct match_level){.points = points});
    for (size_t i = 0; i < candidates.count; i++)
        choose_view(matcher, &candidates.items[i]);
    matcher->base.runtime->kernels->compare_colors(&job, candidates.items, candidates.count);
    for (struct candidate *c = candidates.items; c < candidates.items + candidates.count; c++) {
        memset(c->picture, 0, COLOR_COMPARED * sizeof *c->picture);
        c->preference = ds_picture_logit(&ds_picture_rival_weights, c);
    }
}

void ds_sort_by_preference(const struct projective *matcher, struct candidates *candidates) {
    ds_suppress(&(struct suppression){.keep = candidates->count, .by_preference = true}, candidates,
                matcher->base.runtime->scratch);
}

void ds_constraints(const struct projective *matcher, struct candidates candidates,
                    struct constraints *out) {
    struct projective_job job =
        job_of(matcher, (struct match_level){SURFACE_POINTS / 4, CONTOUR_POINTS / 2, 0, 0, 0});
    matcher->base.runtime->kernels->constrain(&job, candidates.items, candidates.count, out);
}

// The origin of the views, in the caller's coordinates.
static struct vec center_of(const struct projective *matcher) {
    return solid_center_as_given(matcher->model, &matcher->views->solid);
}

struct pose ds_export_pose(const struct projective *matcher, const struct pose32 *pose) {
    struct pose wide = ds_pose_widened(pose);
    struct pose to_camera = ds_pose_mapping(ds_rotation_cleaned(wide.rotation), center_of(matcher),
                                            vec_scale(wide.translation, matcher->diameter));
    return ds_pose_product(&matcher->scene->to_scene, &to_camera);
}

struct pose32 ds_import_pose(const struct projective *matcher, const struct pose *model_to_scene) {
    struct pose from_scene = ds_pose_inverse(&matcher->scene->to_scene);
    struct pose to_camera = ds_pose_product(&from_scene, model_to_scene);
    to_camera.translation = vec_of(point_clamped(
        vec_scale(pose_apply(&to_camera, center_of(matcher)), 1 / matcher->diameter)));
    return ds_pose_narrowed(&to_camera);
}

struct vec ds_center_in_scene(const struct projective *matcher, const struct pose32 *pose) {
    return pose_apply(&matcher->scene->to_scene,
                      vec_scale(ds_pose_widened(pose).translation, matcher->diameter));
}

struct pose32 ds_transfer_pose(const struct projective *from, const struct pose32 *pose,
                               const struct projective *to) {
    struct pose in_world = ds_export_pose(from, pose);
    return ds_import_pose(to, &in_world);
}

struct candidate ds_transfer(const struct projective *from, const struct pose32 *pose,
                             const struct projective *to) {
    const struct match_level levels[] = {
        {128, 32, 3, 0.03f, ROUGH_CONTOUR}, {128, 32, 3, 0.002f, FINE_CONTOUR}, FULL_LEVEL};
    struct candidate candidate = {.pose = ds_transfer_pose(from, pose, to)};
    for (size_t i = 0; i < COUNT_OF(levels); i++)
        match(&to->base, levels[i], (struct candidates){&candidate, 1});
    return candidate;
}

void ds_trace_with_picture(const char *stage, size_t index, const struct pose *pose,
                           const float *features, size_t count,
                           const float picture[PICTURE_FEATURES]) {
    float values[SCORE_FEATURES + PICTURE_FEATURES]; // no other list of features is longer
    memcpy(values, features, count * sizeof *values);
    memcpy(values + count, picture, PICTURE_FEATURES * sizeof *values);
    ds_trace(stage, index, pose, values, count + PICTURE_FEATURES);
}

static void trace(const struct matcher *base, const char *stage, struct match_level level,
                  struct candidates candidates) {
    const struct projective *matcher = (const struct projective *)base;
    for (size_t i = 0; ds_is_tracing() && i < candidates.count; i++) {
        struct pose pose = ds_export_pose(matcher, &candidates.items[i].pose);
        float features[SCORE_FEATURES], picture[PICTURE_FEATURES];
        score_features(matcher, &candidates.items[i], level, features);
        ds_picture_features(&candidates.items[i], picture);
        ds_trace_with_picture(stage, i, &pose, features, SCORE_FEATURES, picture);
    }
}

void ds_trace_candidates(const char *stage, const struct projective *matcher,
                         struct candidates candidates) {
    trace(&matcher->base, stage, FULL_LEVEL, candidates);
}

// Histogram back-projection (Swain and Ballard, 1991).
static const float *typicality_of(const struct print *print, const struct scene *scene,
                                  struct arena *arena) {
    enum {
        BINS = CHROMA_BINS * CHROMA_BINS,
        STRIDE = 29
    }; // a prime, so that no column is favoured
    float *values = memset(ARENA_NEW(arena, float, BINS), 0, BINS * sizeof *values);
    ds_chroma_histogram(scene->picture->colors, map_index(&scene->map, 0, scene->map.height),
                        STRIDE, values);
    for (size_t i = 0; i < BINS; i++)
        values[i] = MAX(print->histogram[i] - values[i], 0) /
                    (print->histogram[i] + values[i] + RARE_COLOR);
    return values;
}

static void use_group(struct projective *matcher, const struct symmetry_group *group) {
    matcher->group = group;
    matcher->base.symmetries =
        ds_symmetries_within(group, ALIKE_IN_VIEWS, matcher->base.runtime->scratch);
}

struct projective ds_without_print(const struct projective *matcher) {
    struct projective plain = *matcher;
    plain.print = NULL;
    use_group(&plain, plain.shape);
    return plain;
}

bool ds_projective_open(struct projective *matcher, struct model *model, struct scene *scene,
                        double tolerance, const struct runtime *runtime) {
    struct prepared parts;
    if (!ds_prepare(model, scene->picture, runtime, &parts))
        return false;
    double diameter = parts.views->solid.diameter * model->frame.unit;
    *matcher =
        (struct projective){.base = {.runtime = runtime,
                                     .match = match,
                                     .trace = trace,
                                     .radius = 0.5f,
                                     .unit = 1,
                                     .cell = INSTANCE_CELL,
                                     .extra_score = CLAIMING_SCORE},
                            .scene = scene,
                            .model = model,
                            .views = parts.views,
                            .shape = parts.shape,
                            .edges = parts.edges,
                            .print = parts.print,
                            .coarse = parts.coarse,
                            .templates = parts.templates,
                            .diameter = diameter,
                            .per_diameter = (float)(scene->unit / diameter),
                            .widest = ds_widest_plane(diameter / scene->unit),
                            .tolerance = isnan(tolerance) ? 0 : (float)(tolerance / diameter)};
    use_group(matcher, parts.print ? &parts.print->group : parts.shape);
    if (parts.print)
        matcher->typicality = typicality_of(parts.print, scene, runtime->scratch);
    return true;
}
