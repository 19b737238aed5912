// The dses command.
#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "info.h"
#include "outlines.h"
#include "preview.h"
#include "report.h"
#include "support/described.h"
#include "units.h"

enum { BAR_WIDTH = 30 };
static const double BAR_DELAY_SECONDS = 0.3; // a bar for less would only flicker

static dses_context *context; // global for the signal handler
static volatile sig_atomic_t interrupted;

static void on_interrupt(int number) {
    (void)number;
    interrupted = 1;
    dses_cancel(context); // NOLINT(bugprone-signal-handler): documented as safe here
}

struct bar {
    double start;
    bool wanted, shown;
    struct sigaction previous;
};

static double now_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static int32_t show_progress(void *user, double fraction) {
    struct bar *bar = user;
    double elapsed = now_seconds() - bar->start;
    int filled = (int)(fraction * BAR_WIDTH);
    bar->shown = bar->wanted && elapsed > BAR_DELAY_SECONDS;
    if (bar->shown)
        fprintf(stderr, "\r[%.*s%*s] %3.0f%%  %.0f s  Ctrl-C for the best so far", filled,
                "##############################", BAR_WIDTH - filled, "", 100 * fraction, elapsed);
    return interrupted;
}

static bool is_same_file(const char *first, const char *second) {
    struct stat a, b;
    return second && stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

// Finds what would stop an output from being written, before the work is done.
static bool check_output(const struct options *options, const char *path, const char *extension) {
    if (!path)
        return true;
    bool is_input = is_same_file(path, options->init) || is_same_file(path, options->camera) ||
                    is_same_file(path, options->mask) || is_same_file(path, options->rgb);
    for (size_t i = 0; i < options->file_count; i++)
        is_input |= is_same_file(path, options->files[i]);
    if (is_input)
        return complain("%s is an input, and will not be overwritten", path);
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s", path);
    if (access(dirname(folder), W_OK) != 0)
        return complain("%s: cannot write: %s", path, strerror(errno));
    return has_extension(path, extension) ||
           complain("%s: this output is always a %s file, so name it as one", path, extension);
}

// Until end_search(), Ctrl-C asks for the best so far. A second one ends the command at once.
static void begin_search(struct bar *bar) {
    *bar = (struct bar){.start = now_seconds(), .wanted = isatty(STDERR_FILENO)};
    struct sigaction action = {.sa_handler = on_interrupt,
                               .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigaction(SIGINT, &action, &bar->previous);
}

static void end_search(const struct bar *bar) {
    sigaction(SIGINT, &bar->previous, NULL);
    if (bar->shown)
        fputs("\r\033[K", stderr);
}

static bool prepare(struct options *options, struct inputs *inputs) {
    char message[MESSAGE_SIZE];
    if (!check_output(options, options->output, ".ply") ||
        !check_output(options, options->preview, ".png"))
        return false;
    if (options->init &&
        dses_pose_read(options->init, options->params.initial, message, sizeof message) != DSES_OK)
        return complain("%s", message);
    if (dses_context_create(&context) != DSES_OK)
        return complain("out of memory");
    if (dses_context_set_threads(context, options->threads) != DSES_OK ||
        dses_context_set_engine(context, options->engine, options->device) != DSES_OK)
        return complain("%s", dses_context_error(context));
    if (!read_inputs(options, inputs) || !choose_units(options, inputs))
        return false;
    bool both = options->command == REGISTER;
    for (int i = inputs->rgb ? 1 : 0; i <= both && options->params.use_color; i++)
        if (!is_colored(&inputs->clouds[i]))
            return complain("--color needs colours in %s, but %s has none",
                            both ? "both files" : "the scene", options->files[i]);
    return true;
}

// Adds the time that it takes to `ms`.
static bool make_targets(const struct options *options, const struct inputs *inputs,
                         dses_target **targets, double *ms) {
    double start = now_seconds();
    for (size_t i = 1; i < options->file_count; i++)
        if (dses_target_create(context, &inputs->clouds[i], &targets[i - 1]) != DSES_OK)
            return complain("%s: %s", options->files[i], dses_context_error(context));
    *ms += 1000 * (now_seconds() - start);
    return true;
}

static bool search_pose(struct options *options, const struct inputs *inputs, dses_target **target,
                        dses_result *result) {
    double prepare_ms = 0;
    if (inputs->frame && !make_targets(options, inputs, target, &prepare_ms))
        return false;
    struct bar bar;
    options->params.progress = show_progress;
    options->params.progress_user = &bar;
    begin_search(&bar);
    dses_status status =
        inputs->frame
            ? dses_register_scene(context, &inputs->scene, *target, &options->params, result)
            : dses_register(context, &inputs->clouds[0], &inputs->clouds[1], &options->params,
                            result);
    end_search(&bar);
    result->elapsed_ms += prepare_ms;
    return status == DSES_OK || complain("%s on %s: %s", options->files[0], options->files[1],
                                         dses_context_error(context));
}

static bool write_outputs(const struct options *options, struct inputs *inputs,
                          const dses_result *result) {
    char message[MESSAGE_SIZE];
    if ((options->output || options->preview) && !scene_points(options, inputs, false))
        return false;
    if (options->output && dses_ply_write(options->output, &inputs->clouds[0], result->transform,
                                          message, sizeof message) != DSES_OK)
        return complain("%s", message);
    return !options->preview || write_preview(options->preview, context, inputs->clouds,
                                              options->params.initial, result);
}

static int run_register(struct options *options, struct inputs *inputs, dses_target **target) {
    double poses[DSES_MAX_POSES * 16], losses[DSES_MAX_POSES];
    dses_result result;
    dses_result_init(&result, sizeof result);
    result.poses = poses;
    result.pose_losses = losses;
    result.pose_capacity = options->poses;
    if (!prepare(options, inputs) || !search_pose(options, inputs, target, &result))
        return EXIT_BAD_INPUT;
    print_result(options, &result, dses_context_fallback(context));
    if (!write_outputs(options, inputs, &result))
        return EXIT_BAD_INPUT;
    return result.verdict == DSES_VERDICT_NO_MATCH ? EXIT_NO_MATCH : EXIT_SUCCESS;
}

static bool search_copies(const struct options *options, const struct inputs *inputs,
                          dses_target **targets, dses_find_result *found) {
    double prepare_ms = 0;
    if (!make_targets(options, inputs, targets, &prepare_ms))
        return false;
    struct bar bar;
    dses_find_params params;
    dses_find_params_init(&params, sizeof params);
    if (!isnan(options->box[0]))
        memcpy(params.box, options->box, sizeof params.box);
    params.use_color = options->params.use_color;
    params.count = options->count;
    params.tolerance = options->params.tolerance;
    params.timeout_ms = options->params.timeout_ms;
    params.effort = options->params.effort;
    params.source_unit = options->params.source_unit;
    params.target_unit = options->params.target_unit;
    params.progress = show_progress;
    params.progress_user = &bar;
    begin_search(&bar);
    dses_status status = dses_find(context, &inputs->scene, (const dses_target *const *)targets,
                                   options->file_count - 1, &params, found);
    end_search(&bar);
    found->elapsed_ms += prepare_ms;
    found->prepare_ms += prepare_ms;
    return status == DSES_OK || complain("%s: %s", options->files[0], dses_context_error(context));
}

static int run_find(struct options *options, struct inputs *inputs, dses_target **targets) {
    static dses_instance instances[DSES_MAX_INSTANCES];
    dses_find_result found;
    dses_find_result_init(&found, sizeof found, instances, sizeof *instances, DSES_MAX_INSTANCES);
    if (!prepare(options, inputs) || !search_copies(options, inputs, targets, &found))
        return EXIT_BAD_INPUT;
    print_found(options, &found, dses_context_fallback(context));
    double ratio = dses_unit_ratio(options->params.source_unit, options->params.target_unit);
    if (options->preview &&
        !(scene_points(options, inputs, true) && write_outlines(options, inputs, ratio, &found)))
        return EXIT_BAD_INPUT;
    return found.count ? EXIT_SUCCESS : EXIT_NO_MATCH;
}

int main(int argc, char **argv) {
    static struct options options;
    static struct inputs inputs;
    dses_target *targets[DSES_MAX_MODELS] = {NULL};
    if (!parse_options(argc, argv, &options))
        return EXIT_BAD_INPUT;
    signal(SIGXFSZ, SIG_IGN); // so that a write past a size limit fails, and is cleaned up
    int status = EXIT_SUCCESS;
    if (options.command == HELP)
        print_help();
    else if (options.command == VERSION)
        printf("dses %s\n", dses_version());
    else if (options.command == REGISTER)
        status = run_register(&options, &inputs, targets);
    else if (options.command == FIND)
        status = run_find(&options, &inputs, targets);
    else if (!run_info(&options, &inputs))
        status = EXIT_BAD_INPUT;
    for (size_t i = 0; i < DSES_MAX_MODELS; i++)
        dses_target_destroy(targets[i]);
    free_inputs(&inputs);
    dses_context_destroy(context);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        complain("cannot write the output: %s", strerror(errno));
        return EXIT_BAD_INPUT;
    }
    return status;
}
