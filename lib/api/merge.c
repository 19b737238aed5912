#include "search/merge.h"
#include "api/arguments.h"
#include "api/context.h"
#include "support/sentence.h"
#include "support/sized.h"

static const dses_merge_params DEFAULT_PARAMS = {.size = sizeof DEFAULT_PARAMS, .timeout_ms = NAN};

dses_status dses_merge_params_init(dses_merge_params *params, size_t size) {
    return sized_init(params, size, &DEFAULT_PARAMS, sizeof DEFAULT_PARAMS);
}

dses_status dses_merge_result_init(dses_merge_result *result, size_t size, dses_merged_scan *scans,
                                   size_t merged_scan_size) {
    const dses_merge_result empty = {.scans = scans, .merged_scan_size = merged_scan_size};
    return sized_init(result, size, &empty, sizeof empty);
}

struct merge_call {
    dses_context *context;
    const dses_cloud *const *scans;
    size_t count;
    dses_merge_params params;
    dses_merge_result result;
};

// Returns NULL after recording what is wrong.
static const struct scan_input *import_scans(const struct merge_call *call) {
    struct failure *failure = &call->context->failure;
    struct scan_input *inputs = ARENA_NEW(&call->context->models, struct scan_input, call->count);
    for (size_t i = 0; i < call->count; i++) {
        char name[48];
        snprintf(name, sizeof name, "scan %zu", i + 1);
        if (!ds_import_cloud(call->scans[i], name, &inputs[i].cloud, failure))
            return NULL;
        snprintf(name, sizeof name, "the viewpoint of scan %zu", i + 1);
        inputs[i].viewpoint = call->params.viewpoints ? call->params.viewpoints[i] : NULL;
        if (!ds_check_viewpoint(inputs[i].viewpoint, name, failure))
            return NULL;
    }
    return inputs;
}

// The larger group comes first, and of two alike the one with the earlier scan. Returns the number
// of each group, at the index of its first scan.
static const uint32_t *number_groups(const struct merged *merged, size_t count,
                                     dses_merge_result *result, size_t *largest,
                                     struct arena *scratch) {
    uint32_t *sizes = memset(ARENA_NEW(scratch, uint32_t, 2 * count), 0, 2 * count * sizeof *sizes),
             *numbers = sizes + count;
    for (size_t i = 0; i < count; i++)
        sizes[merged->scans[i].first]++;
    result->group_count = *largest = 0;
    for (size_t i = 0; i < count; i++) {
        result->group_count += sizes[i] > 0;
        *largest = MAX(*largest, sizes[i]);
        for (size_t j = 0; j < count; j++)
            numbers[i] += sizes[j] > sizes[i] || (sizes[j] == sizes[i] && j < i);
    }
    return numbers;
}

static void explain(const struct scan_set *set, const struct merged *merged, size_t largest,
                    dses_merge_result *result) {
    char *text = memset(result->explanation, 0, sizeof result->explanation);
    size_t unusable = 0;
    for (size_t i = 0; i < set->count; i++)
        unusable += !set->scans[i].usable;
    if (result->group_count == 1) {
        say(text, set->count > 1 ? "all %zu scans were joined" : "there is only one scan",
            set->count);
        return;
    }
    if (largest == 1)
        say(text, "no two of the %zu scans were joined", set->count);
    else
        say(text, "%zu of the %zu scans were joined, and the rest are in %zu other group%s",
            largest, set->count, result->group_count - 1, result->group_count > 2 ? "s" : "");
    if (result->stopped) {
        say(text, "; the search was stopped");
        return;
    }
    if (unusable)
        say(text, "; %zu %s too sparse, or of another size or unit", unusable,
            unusable > 1 ? "are" : "is");
    if (merged->refused)
        say(text, "; some pairs fit, but in a way that other scans contradict");
    if (!set->has_viewpoints)
        say(text, "; a viewpoint for every scan may join more");
}

static void deliver(struct merge_call *call, const struct scan_set *set,
                    const struct merged *merged) {
    dses_merge_result *result = &call->result;
    size_t largest;
    const uint32_t *numbers =
        number_groups(merged, call->count, result, &largest, &call->context->scratch);
    for (size_t i = 0; i < call->count; i++) {
        const struct merged_scan *own = &merged->scans[i];
        const struct frame *from = &set->scans[i].frame, *to = &set->scans[own->first].frame;
        struct pose pose =
            ds_pose_mapping(own->pose.rotation, from->origin,
                            vec_add(to->origin, vec_scale(own->pose.translation, to->unit)));
        dses_merged_scan scan = {.confidence = own->confidence,
                                 .group = (int32_t)numbers[own->first]};
        ds_pose_to_matrix(&pose, scan.scan_to_world);
        sized_store(result->scans, result->merged_scan_size, i, &scan, sizeof scan);
    }
    result->pairs_tried = merged->pairs_tried;
    result->stopped = atomic_load(&call->context->watch.stopped);
    explain(set, merged, largest, result);
    result->elapsed_ms = now_ms() - call->context->watch.start_ms;
}

static void run_merge(void *argument) {
    struct merge_call *call = argument;
    dses_context *context = call->context;
    const struct scan_input *inputs = import_scans(call);
    struct scan_set set;
    if (!inputs ||
        !ds_scan_set_open(&set, inputs, call->count, &context->models, &context->runtime))
        return;
    struct merged merged = ds_merge(&set, call->params.effort);
    deliver(call, &set, &merged);
}

static bool import_call(struct merge_call *call, const dses_merge_params *params,
                        const dses_merge_result *result) {
    struct failure *f = &call->context->failure;
    const dses_merge_params *p = &call->params;
    if (!call->scans || !call->count)
        return fail(f, DSES_ERROR_ARGUMENT, "there are no scans");
    if (call->count > DSES_MAX_SCANS)
        return fail(f, DSES_ERROR_LIMIT, "there are %zu scans; the limit is %d", call->count,
                    DSES_MAX_SCANS);
    return (!params ||
            sized_import(params, "params", &call->params, sizeof p->size, sizeof *p, f)) &&
           ds_check_effort(p->effort, p->timeout_ms, p->reserved, f) &&
           sized_import(result, "result", &call->result, sizeof *result, sizeof *result, f) &&
           ds_check_list(call->result.scans, call->result.merged_scan_size, "merged_scan", f);
}

dses_status dses_merge(dses_context *context, const dses_cloud *const *scans, size_t count,
                       const dses_merge_params *params, dses_merge_result *result) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    ds_context_enter(context);
    struct merge_call call = {context, scans, count, DEFAULT_PARAMS, .result = {0}};
    if (!import_call(&call, params, result))
        return ds_context_leave(context);
    ds_watch_start(&context->watch, call.params.timeout_ms, call.params.progress,
                   call.params.progress_user);
    if (ds_context_run(context, &context->models, run_merge, &call) == DSES_OK)
        memcpy(result, &call.result, MIN(result->size, sizeof *result));
    return ds_context_leave(context);
}
