#include "api/arguments.h"

#include "geometry/pose.h"
#include "support/sized.h"

static const double RIGID_TOLERANCE = 0.02; // what two printed decimals leave in R R^T

static const dses_params DEFAULT_PARAMS = {
    .size = sizeof(dses_params),
    .initial = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1},
    .rotation_range = {INFINITY, INFINITY, INFINITY},
    .translation_range = {INFINITY, INFINITY, INFINITY},
    .pivot = {NAN, NAN, NAN},
    .rotation_step = NAN,
    .translation_step = NAN,
    .keep = NAN,
    .norm = NAN,
    .truncation = NAN,
    .timeout_ms = NAN,
    .refine = 1,
};

static const dses_find_params DEFAULT_FIND_PARAMS = {
    .size = sizeof(dses_find_params),
    .box = {-INFINITY, -INFINITY, -INFINITY, INFINITY, INFINITY, INFINITY},
    .timeout_ms = NAN,
    .rotation_range = NAN,
    .translation_range = NAN,
};

dses_status dses_cloud_init(dses_cloud *cloud, size_t size, const void *points, size_t count,
                            int32_t scalar) {
    const dses_cloud described = {.points = points, .count = count, .scalar = scalar};
    return sized_init(cloud, size, &described, sizeof described);
}

dses_status dses_params_init(dses_params *params, size_t size) {
    return sized_init(params, size, &DEFAULT_PARAMS, sizeof DEFAULT_PARAMS);
}

dses_status dses_result_init(dses_result *result, size_t size) {
    static const dses_result empty = {
        .transform = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}};
    return sized_init(result, size, &empty, sizeof empty);
}

dses_status dses_find_params_init(dses_find_params *params, size_t size) {
    return sized_init(params, size, &DEFAULT_FIND_PARAMS, sizeof DEFAULT_FIND_PARAMS);
}

dses_status dses_find_result_init(dses_find_result *result, size_t size, dses_instance *instances,
                                  size_t instance_size, size_t capacity) {
    const dses_find_result empty = {
        .instances = instances, .instance_size = instance_size, .capacity = capacity};
    return sized_init(result, size, &empty, sizeof empty);
}

bool ds_check_pose(const double m[16], const char *name, struct failure *failure) {
    for (int i = 0; i < 16; i++)
        if (!(fabs(m[i]) < 1e100))
            return fail(failure, DSES_ERROR_ARGUMENT, "%s is not finite: entry %d is %g", name, i,
                        m[i]);
    if (fabs(m[12]) + fabs(m[13]) + fabs(m[14]) + fabs(m[15] - 1) > 1e-6)
        return fail(failure, DSES_ERROR_ARGUMENT,
                    "%s's last row is %g %g %g %g, not 0 0 0 1; is it transposed?", name, m[12],
                    m[13], m[14], m[15]);
    struct rotation r = ds_pose_from_matrix(m).rotation;
    for (int i = 0; i < 3; i++)
        for (int j = i; j < 3; j++)
            if (!(fabs(vec_dot(r.row[i], r.row[j]) - (i == j)) <= RIGID_TOLERANCE))
                return fail(failure, DSES_ERROR_ARGUMENT,
                            "%s is not rigid: its rotation scales or shears", name);
    if (vec_dot(vec_cross(r.row[0], r.row[1]), r.row[2]) < 0)
        return fail(failure, DSES_ERROR_ARGUMENT, "%s is not rigid: its rotation is a mirror image",
                    name);
    return true;
}

// NaN, for automatic, always passes.
static bool check_number(double value, bool valid, const char *name, const char *rule,
                         struct failure *failure) {
    return isnan(value) || valid ||
           fail(failure, DSES_ERROR_ARGUMENT, "%s is %g; it must be %s", name, value, rule);
}

static bool check_choice(int32_t value, int32_t last, const char *name, struct failure *failure) {
    return (value >= 0 && value <= last) ||
           fail(failure, DSES_ERROR_ARGUMENT, "%s is %d; it must be from 0 to %d", name, value,
                last);
}

static bool check_region(const dses_params *p, struct failure *f) {
    bool valid = ds_check_pose(p->initial, "the initial pose", f);
    for (int axis = 0; valid && axis < 3; axis++)
        valid = check_number(p->rotation_range[axis], p->rotation_range[axis] >= 0,
                             "rotation_range", "0 or more", f) &&
                check_number(p->translation_range[axis], p->translation_range[axis] >= 0,
                             "translation_range", "0 or more", f) &&
                check_number(p->pivot[axis], fabs(p->pivot[axis]) < 1e100, "pivot", "finite", f);
    return valid;
}

static bool check_loss(const dses_params *p, struct failure *f) {
    bool sums = p->loss == DSES_LOSS_AUTO || p->loss == DSES_LOSS_SUM;
    return check_choice(p->loss, DSES_LOSS_BIWEIGHT, "loss", f) &&
           check_number(p->norm, p->norm > 0, "norm", "above 0", f) &&
           check_number(p->truncation, p->truncation > 0, "truncation", "above 0", f) &&
           check_number(p->truncation, sums || isfinite(p->truncation), "truncation",
                        "finite for the count and biweight losses", f);
}

static bool check_step(double step, const char *name, struct failure *failure) {
    return check_number(step, step > 0 && isfinite(step), name, "finite and above 0", failure);
}

bool ds_check_viewpoint(const double *at, const char *name, struct failure *failure) {
    for (int axis = 0; at && axis < 3; axis++)
        if (!(fabs(at[axis]) < 1e100))
            return fail(failure, DSES_ERROR_ARGUMENT,
                        "%s has a coordinate of %g; all three must be finite", name, at[axis]);
    return true;
}

static bool check_units(int32_t source, int32_t target, struct failure *f) {
    return check_choice(source, DSES_UNIT_FOOT, "source_unit", f) &&
           check_choice(target, DSES_UNIT_FOOT, "target_unit", f) &&
           (!source == !target ||
            fail(f, DSES_ERROR_ARGUMENT,
                 "%s_unit is named, but %s_unit is not; converting needs both",
                 source ? "source" : "target", source ? "target" : "source"));
}

bool ds_check_tolerance(double tolerance, struct failure *failure) {
    return check_number(tolerance, tolerance >= 0 && isfinite(tolerance), "tolerance",
                        "finite, and 0 or more", failure);
}

static bool check_sensor(const dses_params *p, struct failure *f) {
    return ds_check_tolerance(p->tolerance, f) &&
           check_number(p->offset, isfinite(p->offset), "offset", "finite", f) &&
           ds_check_viewpoint(p->viewpoint, "viewpoint", f) &&
           ds_check_viewpoint(p->target_viewpoint, "target_viewpoint", f) &&
           check_units(p->source_unit, p->target_unit, f);
}

bool ds_import_params(const dses_params *from, dses_params *p, struct failure *f) {
    *p = DEFAULT_PARAMS;
    return !from ||
           (sized_import(from, "params", p, sizeof p->size, sizeof *p, f) && check_region(p, f) &&
            check_loss(p, f) && check_sensor(p, f) &&
            check_step(p->rotation_step, "rotation_step", f) &&
            check_step(p->translation_step, "translation_step", f) &&
            check_number(p->keep, p->keep >= 0 && p->keep <= 1, "keep", "from 0 to 1", f) &&
            ds_check_effort(p->effort, p->timeout_ms, p->reserved, f) &&
            check_choice(p->method, DSES_METHOD_BRUTE, "method", f) &&
            check_choice(p->refine, 1, "refine", f) &&
            check_choice(p->use_color, 1, "use_color", f));
}

bool ds_import_result(const dses_result *from, dses_result *to, struct failure *failure) {
    dses_result given = {0};
    if (!sized_import(from, "result", &given, offsetof(dses_result, loss), sizeof given, failure) ||
        !check_choice(given.pose_capacity, DSES_MAX_POSES, "result.pose_capacity", failure))
        return false;
    if (given.pose_capacity && !given.poses)
        return fail(failure, DSES_ERROR_ARGUMENT, "result.poses is NULL, but pose_capacity is %d",
                    given.pose_capacity);
    *to = (dses_result){.size = given.size,
                        .poses = given.poses,
                        .pose_losses = given.pose_losses,
                        .pose_capacity = given.pose_capacity};
    return true;
}

bool ds_check_box(const double box[6], const char *name, struct failure *failure) {
    for (int axis = 0; axis < 3; axis++)
        if (!(box[axis] < box[3 + axis]))
            return fail(
                failure, DSES_ERROR_ARGUMENT,
                "%s runs from %g to %g in %c; it is the least x, y and z, then the greatest", name,
                box[axis], box[3 + axis], "xyz"[axis]);
    return true;
}

bool ds_check_list(const void *items, size_t size, const char *name, struct failure *failure) {
    if (!items)
        return fail(failure, DSES_ERROR_ARGUMENT, "result has no room for %ss", name);
    return sized_is_plausible(size, sizeof(double)) ||
           fail(failure, DSES_ERROR_ARGUMENT, "result.%s_size is %zu; it must be sizeof(dses_%s)",
                name, size, name);
}

bool ds_check_effort(int32_t effort, double timeout_ms, int32_t reserved, struct failure *f) {
    return check_choice(effort, DSES_EFFORT_THOROUGH, "effort", f) &&
           check_number(timeout_ms, timeout_ms >= 0, "timeout_ms", "0 or more", f) &&
           check_choice(reserved, 0, "reserved", f);
}

bool ds_import_find_params(const dses_find_params *from, dses_find_params *p, struct failure *f) {
    *p = DEFAULT_FIND_PARAMS;
    return !from || (sized_import(from, "params", p, sizeof p->size, sizeof *p, f) &&
                     ds_check_box(p->box, "box", f) && ds_check_tolerance(p->tolerance, f) &&
                     ds_check_effort(p->effort, p->timeout_ms, p->reserved, f) &&
                     check_choice(p->count, DSES_MAX_INSTANCES, "count", f) &&
                     check_choice(p->use_color, 1, "use_color", f) &&
                     check_choice(p->reserved2, 0, "reserved2", f) &&
                     check_choice(p->track_only, 1, "track_only", f) &&
                     check_number(p->rotation_range, p->rotation_range >= 0, "rotation_range",
                                  "0 or more", f) &&
                     check_number(p->translation_range, p->translation_range >= 0,
                                  "translation_range", "0 or more", f) &&
                     check_units(p->source_unit, p->target_unit, f));
}

bool ds_import_find_result(const dses_find_result *from, dses_find_result *to,
                           struct failure *failure) {
    *to = (dses_find_result){0};
    if (!sized_import(from, "result", to, offsetof(dses_find_result, elapsed_ms), sizeof *to,
                      failure))
        return false;
    if (!to->instances || !to->capacity)
        return fail(failure, DSES_ERROR_ARGUMENT, "result has no room for instances");
    return sized_is_plausible(to->instance_size, sizeof to->instances->model_to_scene) ||
           fail(failure, DSES_ERROR_ARGUMENT,
                "result.instance_size is %zu; it must be sizeof(dses_instance)", to->instance_size);
}
