// The dses command.
#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "info.h"
#include "inspect.h"
#include "merge.h"
#include "outputs.h"
#include "prepare.h"
#include "preview.h"
#include "progress.h"
#include "report.h"
#include "support/clock.h"
#include "support/depth_image.h"
#include "support/described.h"
#include "units.h"

static bool open_inputs(struct options *options, struct inputs *inputs) {
    char message[MESSAGE_SIZE];
    if (!check_outputs(options, inputs))
        return false;
    if (options->init &&
        dses_pose_read(options->init, options->params.initial, message, sizeof message) != DSES_OK)
        return complain("%s", message);
    if (dses_context_create(&inputs->context) != DSES_OK)
        return complain("out of memory");
    dses_context *context = inputs->context;
    if (dses_context_set_threads(context, options->threads) != DSES_OK ||
        dses_context_set_engine(context, options->engine, options->device) != DSES_OK)
        return complain("%s", dses_context_error(context));
    if (options->command == MERGE) // it reads any number of scans itself
        return true;
    if (!read_inputs(options, inputs) || !check_outputs(options, inputs) ||
        !choose_units(options, inputs))
        return false;
    bool both = options->command == REGISTER;
    for (int i = inputs->rgb || inputs->views; i <= both && options->params.use_color; i++)
        if (!is_colored(&inputs->clouds[i]))
            return complain("--color needs colours in %s, but %s has none",
                            both ? "both files" : "the scene", options->files[i]);
    return true;
}

// Adds the time that it takes to `ms`.
static bool make_targets(const struct options *options, struct inputs *inputs, double *ms) {
    double start = now_ms();
    for (size_t i = 1; i < options->file_count; i++)
        if (!make_target(options, inputs, i, &inputs->targets[i - 1]))
            return false;
    *ms += now_ms() - start;
    return true;
}

static bool search_pose(struct options *options, struct inputs *inputs, dses_result *result) {
    dses_context *context = inputs->context;
    double prepare_ms = 0;
    bool is_scene = inputs->frame || options->camera_pose;
    if (is_scene && !make_targets(options, inputs, &prepare_ms))
        return false;
    struct bar bar;
    options->params.progress = show_progress;
    options->params.progress_user = &bar;
    begin_search(&bar, context);
    dses_status status = is_scene ? dses_register_scene(context, &inputs->scene, *inputs->targets,
                                                        &options->params, result)
                                  : dses_register(context, &inputs->clouds[0], &inputs->clouds[1],
                                                  &options->params, result);
    end_search(&bar);
    result->elapsed_ms += prepare_ms;
    return status == DSES_OK || complain("%s on %s: %s", options->files[0], options->files[1],
                                         dses_context_error(context));
}

static bool write_outputs(const struct options *options, const struct inputs *inputs,
                          const dses_result *result) {
    char message[MESSAGE_SIZE];
    dses_cloud clouds[2] = {{0}, inputs->clouds[1]};
    if (!options->output && !options->preview)
        return true;
    bool written =
        scene_points(options, inputs, &inputs->scene, false, clouds) &&
        (!options->output ||
         dses_ply_write(options->output, clouds, result->transform, message, sizeof message) ==
             DSES_OK ||
         complain("%s", message)) &&
        (!options->preview || write_preview(options->preview, inputs->context, clouds,
                                            options->params.initial, result, options->unit_suffix));
    free((void *)clouds->points);
    return written;
}

static int run_register(struct options *options, struct inputs *inputs) {
    double poses[DSES_MAX_POSES * 16], losses[DSES_MAX_POSES];
    dses_result result;
    dses_result_init(&result, sizeof result);
    result.poses = poses;
    result.pose_losses = losses;
    result.pose_capacity = options->poses;
    if (!search_pose(options, inputs, &result))
        return EXIT_BAD_INPUT;
    print_result(options, &result, dses_context_fallback(inputs->context));
    if (!write_outputs(options, inputs, &result))
        return EXIT_BAD_INPUT;
    return result.verdict == DSES_VERDICT_NO_MATCH ? EXIT_NO_MATCH : EXIT_SUCCESS;
}

static bool search_instances(const struct options *options, struct inputs *inputs,
                             dses_find_result *found) {
    dses_context *context = inputs->context;
    double prepare_ms = 0;
    char message[MESSAGE_SIZE];
    if (options->previous &&
        dses_found_read(options->previous, found, message, sizeof message) != DSES_OK)
        return complain("%s", message);
    if (!make_targets(options, inputs, &prepare_ms))
        return false;
    struct bar bar;
    dses_find_params params;
    dses_find_params_init(&params, sizeof params);
    if (is_given(options->box))
        memcpy(params.box, options->box, sizeof params.box);
    params.use_color = options->params.use_color;
    params.count = options->count;
    params.previous = options->previous ? found : NULL;
    params.track_only = options->track_only;
    const double turn = *options->params.rotation_range, shift = *options->params.translation_range;
    params.rotation_range = isfinite(turn) ? turn : NAN;
    params.translation_range = isfinite(shift) ? shift : NAN;
    params.tolerance = options->params.tolerance;
    params.timeout_ms = options->params.timeout_ms;
    params.effort = options->params.effort;
    params.source_unit = options->params.source_unit;
    params.target_unit = options->params.target_unit;
    params.progress = show_progress;
    params.progress_user = &bar;
    begin_search(&bar, context);
    dses_status status = dses_find_views(context, inputs->scenes, inputs->scene_count,
                                         (const dses_target *const *)inputs->targets,
                                         options->file_count - 1, &params, found);
    end_search(&bar);
    found->elapsed_ms += prepare_ms;
    found->prepare_ms += prepare_ms;
    return status == DSES_OK || complain("%s: %s", options->files[0], dses_context_error(context));
}

// The caller frees them.
static bool make_room_for_labels(const struct inputs *inputs, dses_find_result *found) {
    for (size_t view = 0; view < inputs->scene_count; view++)
        found->label_capacity += scene_size(inputs->scenes[view]);
    found->labels = calloc(found->label_capacity + 1, sizeof *found->labels);
    return found->labels || complain("out of memory");
}

static int run_find(const struct options *options, struct inputs *inputs) {
    static dses_instance instances[DSES_MAX_INSTANCES];
    dses_find_result found;
    dses_find_result_init(&found, sizeof found, instances, sizeof *instances, DSES_MAX_INSTANCES);
    bool done = (!options->labels || make_room_for_labels(inputs, &found)) &&
                search_instances(options, inputs, &found);
    if (done)
        print_found(options, &found, dses_context_fallback(inputs->context));
    done = done && write_view_outputs(options, inputs, &found);
    free(found.labels);
    return !done ? EXIT_BAD_INPUT : found.count ? EXIT_SUCCESS : EXIT_NO_MATCH;
}

static int run_command(struct options *options, struct inputs *inputs) {
    if (!open_inputs(options, inputs))
        return EXIT_BAD_INPUT;
    if (options->command == REGISTER)
        return run_register(options, inputs);
    if (options->command == FIND)
        return run_find(options, inputs);
    if (options->command == INSPECT)
        return run_inspect(options, inputs);
    if (options->command == MERGE)
        return run_merge(options, inputs->context);
    bool done =
        options->command == PREPARE ? run_prepare(options, inputs) : run_info(options, inputs);
    return done ? EXIT_SUCCESS : EXIT_BAD_INPUT;
}

int main(int argc, char **argv) {
    static struct options options;
    static struct inputs inputs;
    if (!parse_options(argc, argv, &options))
        return EXIT_BAD_INPUT;
    signal(SIGXFSZ, SIG_IGN); // so that a write past a size limit fails, and is cleaned up
    int status = EXIT_SUCCESS;
    if (options.wants_help)
        print_help(options.command);
    else if (options.command == VERSION)
        printf("dses %s\n", dses_version());
    else
        status = run_command(&options, &inputs);
    free_inputs(&inputs);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        complain("cannot write the output: %s", strerror(errno));
        return EXIT_BAD_INPUT;
    }
    return status;
}
