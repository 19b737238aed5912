#include "search/inspect.h"
#include "api/arguments.h"
#include "api/context.h"
#include "api/target.h"
#include "support/sets.h"
#include "support/sized.h"
#include "support/units.h"

enum { STARTS = 8 };
#define NO_POINT UINT32_MAX

static const dses_inspect_params DEFAULT_PARAMS = {
    .size = sizeof DEFAULT_PARAMS, .low = NAN, .high = NAN, .reach = NAN};

dses_status dses_inspect_params_init(dses_inspect_params *params, size_t size, double tolerance) {
    dses_inspect_params own = DEFAULT_PARAMS;
    own.low = -tolerance;
    own.high = tolerance;
    return sized_init(params, size, &own, sizeof own);
}

dses_status dses_inspection_init(dses_inspection *result, size_t size, dses_defect *defects,
                                 size_t defect_size, size_t capacity) {
    const dses_inspection empty = {
        .defects = defects, .defect_size = defect_size, .capacity = capacity};
    return sized_init(result, size, &empty, sizeof empty);
}

struct inspect_call {
    dses_context *context;
    dses_cloud scan;
    struct model *model;
    dses_inspect_params params;
    dses_params search;
    dses_inspection result;
    dses_result alignment;
    double poses[STARTS][16];
};

static bool check_params(const dses_inspect_params *p, struct failure *f) {
    if (!(p->low < p->high && isfinite(p->high - p->low)))
        return fail(
            f, DSES_ERROR_ARGUMENT,
            "the tolerance runs from %g to %g; both must be finite, and the first the lower",
            p->low, p->high);
    if (p->reach <= MAX(p->high, 0))
        return fail(f, DSES_ERROR_ARGUMENT, "reach is %g; it must be above 0 and the tolerance",
                    p->reach);
    if (p->datum_count > DSES_MAX_DATUMS)
        return fail(f, DSES_ERROR_LIMIT, "there are %zu datums; the limit is %d", p->datum_count,
                    DSES_MAX_DATUMS);
    if (p->datum_count && !p->datums)
        return fail(f, DSES_ERROR_ARGUMENT, "datums is NULL, but datum_count is %zu",
                    p->datum_count);
    bool valid = true;
    for (size_t i = 0; valid && i < p->datum_count; i++)
        valid = ds_check_box(p->datums + 6 * i, "a datum", f);
    return valid;
}

static bool check_result(const dses_inspection *r, struct failure *f) {
    return !r->capacity || ds_check_list(r->defects, r->defect_size, "defect", f);
}

// The search's pose, from the scan as it was given to the model's own coordinates. It scales.
static struct vec into_model(const struct inspect_call *call, const struct pose *first,
                             size_t index) {
    const struct frame *frame = &call->model->frame;
    double ratio = unit_ratio(call->search.source_unit, call->search.target_unit);
    struct vec placed = pose_apply(first, vec_scale(input_point(&call->scan, index), ratio));
    return vec_scale(vec_sub(placed, frame->origin), 1 / frame->unit);
}

static uint64_t hash_of_point(const void *scan, uint32_t index) {
    return wide_point_hash(input_point(scan, index));
}

// A point counts once, however often it is repeated, as the corners in an STL file are. Returns the
// index of each among the distinct ones, or NO_POINT.
static uint32_t *load_points(const struct inspect_call *call, struct inspect_request *request) {
    struct arena *arena = &call->context->scratch;
    uint32_t *indices = ds_first_alike(call->scan.count, hash_of_point, &call->scan, arena);
    struct point *points = ds_cloud_allocate(call->scan.count, false, arena).points;
    struct pose first = ds_pose_from_matrix(call->alignment.transform);
    for (size_t i = 0; i < call->scan.count; i++) {
        if (indices[i] < i) {
            indices[i] = indices[indices[i]];
        } else if (vec_is_finite(input_point(&call->scan, i))) {
            points[request->count] = point_clamped(into_model(call, &first, i));
            indices[i] = (uint32_t)request->count++;
        } else {
            indices[i] = NO_POINT;
        }
    }
    request->points = points;
    return indices;
}

// A motion in the caller's coordinates, in the model's own.
static struct pose motion_within(const struct frame *frame, struct pose motion) {
    motion.translation =
        vec_scale(vec_sub(pose_apply(&motion, frame->origin), frame->origin), 1 / frame->unit);
    return motion;
}

// A face that lies in a side of its box is inside it, whatever the rounding.
static struct box datum_within(const struct frame *frame, const double given[6]) {
    struct vec low, high;
    for (int axis = 0; axis < 3; axis++) {
        low.v[axis] = (given[axis] - frame->origin.v[axis]) / frame->unit;
        high.v[axis] = (given[3 + axis] - frame->origin.v[axis]) / frame->unit;
    }
    return box_grown((struct box){point_clamped(low), point_clamped(high)}, 1e-6);
}

static void deliver_lists(const struct inspect_call *call, const struct inspection *found,
                          const uint32_t *indices) {
    const struct frame *frame = &call->model->frame;
    const dses_inspection *result = &call->result;
    for (size_t i = 0; result->deviations && i < call->scan.count; i++)
        result->deviations[i] = indices[i] == NO_POINT
                                    ? NAN
                                    : frame->unit * found->scan.deviations[indices[i]].distance;
    for (size_t i = 0; result->labels && i < call->scan.count; i++)
        result->labels[i] =
            indices[i] == NO_POINT ? DSES_LABEL_LEFT_OUT : found->scan.labels[indices[i]];
    for (size_t i = 0; i < result->count; i++) {
        const struct defect *own = &found->defects.items[i];
        dses_defect defect = {.area = square(frame->unit) * own->area,
                              .peak = frame->unit * own->peak,
                              .point_count = own->point_count};
        memcpy(defect.center, vec_add(frame->origin, vec_scale(own->center, frame->unit)).v,
               sizeof defect.center);
        sized_store(result->defects, result->defect_size, i, &defect, sizeof defect);
    }
}

static void deliver(struct inspect_call *call, const struct inspection *found,
                    const uint32_t *indices) {
    const struct frame *frame = &call->model->frame;
    dses_inspection *result = &call->result;
    struct pose first = ds_pose_from_matrix(call->alignment.transform);
    struct pose motion = ds_pose_mapping(
                    found->scan.pose.rotation, frame->origin,
                    vec_add(frame->origin, vec_scale(found->scan.pose.translation, frame->unit))),
                whole = ds_pose_product(&motion, &first);
    ds_pose_to_matrix(&whole, result->transform);
    result->source_ratio = unit_ratio(call->search.source_unit, call->search.target_unit);
    result->low = found->sides->known ? call->params.low : frame->unit * found->limits.low;
    result->high = found->sides->known ? call->params.high : frame->unit * found->limits.high;
    result->stopped = atomic_load(&call->context->watch.stopped);
    result->defect_count = found->defects.count;
    result->count = MIN(found->defects.count, result->capacity);
    ds_judge_inspection(found, &call->alignment, frame, result);
    deliver_lists(call, found, indices);
    result->elapsed_ms = now_ms() - call->context->watch.start_ms;
}

static void run_inspection(void *argument) {
    struct inspect_call *call = argument;
    const struct frame *frame = &call->model->frame;
    const dses_inspect_params *p = &call->params;
    struct pose starts[STARTS], first = ds_pose_from_matrix(call->alignment.transform);
    struct box datums[DSES_MAX_DATUMS];
    struct inspect_request request = {.model = call->model,
                                      .starts = starts,
                                      .start_count = (size_t)call->alignment.pose_count,
                                      .threshold = call->alignment.inlier_distance / frame->unit,
                                      .limits = {p->low / frame->unit, p->high / frame->unit},
                                      .reach = p->reach / frame->unit,
                                      .datums = datums,
                                      .datum_count = p->datum_count};
    for (size_t i = 0; i < request.start_count; i++) {
        struct pose own = ds_pose_from_matrix(call->poses[i]);
        starts[i] = motion_within(frame, pose_between(&first, &own));
    }
    for (size_t i = 0; i < p->datum_count; i++)
        datums[i] = datum_within(frame, p->datums + 6 * i);
    const uint32_t *indices = load_points(call, &request);
    struct inspection found = ds_inspect(&request, &call->context->runtime);
    if (found.hold.first_empty < p->datum_count &&
        call->alignment.verdict != DSES_VERDICT_NO_MATCH && !watch_stopped(&call->context->watch))
        fail(&call->context->failure, DSES_ERROR_ARGUMENT,
             "datum %zu holds no scanned face; its box is in the model's coordinates",
             found.hold.first_empty + 1);
    else
        deliver(call, &found, indices);
}

static bool import_call(struct inspect_call *call, const dses_cloud *scan, const dses_target *model,
                        const dses_inspect_params *params, const dses_inspection *result) {
    struct failure *f = &call->context->failure;
    call->params = DEFAULT_PARAMS;
    call->model = model ? target_model(model) : NULL;
    return (model || fail(f, DSES_ERROR_ARGUMENT, "model is NULL")) &&
           ds_import_cloud(scan, "scan", &call->scan, f) &&
           sized_import(params, "params", &call->params, sizeof *params, sizeof *params, f) &&
           check_params(&call->params, f) &&
           ds_import_params(call->params.search, &call->search, f) &&
           sized_import(result, "result", &call->result, sizeof *result, sizeof *result, f) &&
           check_result(&call->result, f);
}

dses_status dses_inspect(dses_context *context, const dses_cloud *scan, const dses_target *model,
                         const dses_inspect_params *params, dses_inspection *result) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    struct inspect_call call = {.context = context};
    ds_context_enter(context);
    import_call(&call, scan, model, params, result);
    if (ds_context_leave(context) != DSES_OK)
        return context->failure.status;
    dses_result_init(&call.alignment, sizeof call.alignment);
    call.alignment.poses = *call.poses;
    call.alignment.pose_capacity = STARTS;
    if (dses_register_prepared(context, &call.scan, model, &call.search, &call.alignment) !=
        DSES_OK)
        return context->failure.status;
    ds_context_enter(context); // the search's deadline and progress go on
    if (ds_context_run(context, &context->models, run_inspection, &call) == DSES_OK)
        memcpy(result, &call.result, MIN(result->size, sizeof *result));
    return ds_context_leave(context);
}
