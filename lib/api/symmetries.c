#include "api/arguments.h"
#include "api/context.h"
#include "api/target.h"
#include "match/point_group.h"
#include "support/sized.h"

dses_status dses_symmetries_init(dses_symmetries *symmetries, size_t size) {
    const size_t nothing = 0;
    return sized_init(symmetries, size, &nothing, sizeof nothing);
}

struct query {
    dses_context *context;
    struct model *model;
    double tolerance;
    dses_symmetries *out;
};

// From the coordinates of the views to the caller's.
static struct vec exported(const struct model *model, const struct solid *solid, struct vec p) {
    return vec_add(model->frame.origin, vec_scale(solid_point(solid, p), model->frame.unit));
}

static void deliver(const struct query *q, const struct solid *solid,
                    const struct point_group *group) {
    dses_symmetries *out = q->out;
    const struct vec origin = {{0}};
    out->discrete_count = group->count - 1;
    for (size_t i = 1; i < group->count; i++) {
        const struct pose *motion = &group->motions[i];
        struct pose pose = ds_pose_mapping(motion->rotation, exported(q->model, solid, origin),
                                           exported(q->model, solid, motion->translation));
        ds_pose_to_matrix(&pose, out->discrete[i - 1]);
    }
    out->continuous_count = group->axis_count;
    for (size_t i = 0; i < group->axis_count; i++) {
        struct vec along = group->axes[i].direction,
                   at = exported(q->model, solid, group->axes[i].at);
        memcpy(out->axes[i], along.v, sizeof along.v);
        memcpy(out->offsets[i], vec_sub(at, vec_scale(along, vec_dot(at, along))).v, sizeof at.v);
    }
}

static void find_symmetries(void *argument) {
    const struct query *q = argument;
    const struct runtime *runtime = &q->context->runtime;
    ds_build_for_target(q->context);
    const struct solid *solid = ds_model_solid(q->model, runtime);
    if (!solid) {
        fail(runtime->failure, DSES_ERROR_ARGUMENT,
             "the model has no surface: it needs triangles, or a denser cloud");
        return;
    }
    double diameter = solid->diameter * q->model->frame.unit;
    if (q->tolerance >= diameter) {
        fail(runtime->failure, DSES_ERROR_ARGUMENT,
             "tolerance is %g; it must be less than the model's diameter, which is about %.3g",
             q->tolerance, diameter);
        return;
    }
    const struct point_group *group;
    while (!(group = ds_point_group(q->model, solid, q->tolerance / diameter, runtime)))
        if (!ds_resume_building(q->context))
            return;
    deliver(q, solid, group);
}

dses_status dses_target_symmetries(dses_context *context, const dses_target *target,
                                   double tolerance, dses_symmetries *symmetries) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    ds_context_enter(context);
    struct failure *failure = &context->failure;
    if (!target || !symmetries)
        fail(failure, DSES_ERROR_ARGUMENT, "%s is NULL", target ? "symmetries" : "target");
    else if (!sized_is_plausible(symmetries->size, sizeof *symmetries))
        fail(failure, DSES_ERROR_ARGUMENT,
             "symmetries.size is %zu; fill the struct with its init function first",
             symmetries->size);
    else if (ds_check_tolerance(tolerance, failure))
        ds_context_run(context, &context->models, find_symmetries,
                       &(struct query){context, target_model(target), tolerance, symmetries});
    return ds_context_leave(context);
}
