// The dses command.
#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "preview.h"
#include "report.h"

enum { MESSAGE_SIZE = 512, BAR_WIDTH = 30 };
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

static bool read_cloud(const char *path, dses_file **file, dses_cloud *cloud) {
    char message[MESSAGE_SIZE];
    if (dses_file_read(path, file, message, sizeof message) != DSES_OK)
        return complain("%s", message);
    if (*dses_file_warning(*file))
        complain("warning: %s", dses_file_warning(*file));
    return dses_file_cloud(*file, cloud, sizeof *cloud) == DSES_OK;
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
    if (is_same_file(path, options->files[0]) || is_same_file(path, options->files[1]) ||
        is_same_file(path, options->init))
        return complain("%s is an input, and will not be overwritten", path);
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s", path);
    if (access(dirname(folder), W_OK) != 0)
        return complain("%s: cannot write: %s", path, strerror(errno));
    const char *dot = strrchr(path, '.');
    return (dot && strcasecmp(dot, extension) == 0) ||
           complain("%s: this output is always a %s file, so name it as one", path, extension);
}

static bool search(struct options *options, const dses_cloud clouds[2], dses_result *result) {
    struct bar bar = {now_seconds(), isatty(STDERR_FILENO), false};
    options->params.progress = show_progress;
    options->params.progress_user = &bar;
    // A second Ctrl-C ends the command at once.
    struct sigaction action = {.sa_handler = on_interrupt,
                               .sa_flags = (int)(SA_RESETHAND | SA_RESTART)},
                     previous;
    sigaction(SIGINT, &action, &previous);
    dses_status status = dses_register(context, &clouds[0], &clouds[1], &options->params, result);
    sigaction(SIGINT, &previous, NULL);
    if (bar.shown)
        fputs("\r\033[K", stderr);
    return status == DSES_OK || complain("%s on %s: %s", options->files[0], options->files[1],
                                         dses_context_error(context));
}

static bool prepare(struct options *options, dses_file *files[2], dses_cloud clouds[2]) {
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
    for (int i = 0; i < 2; i++) {
        if (!read_cloud(options->files[i], &files[i], &clouds[i]))
            return false;
        if (options->params.use_color && !clouds[i].colors)
            return complain("--color needs colours in both files, but %s has none",
                            options->files[i]);
    }
    return true;
}

static bool write_outputs(const struct options *options, const dses_cloud clouds[2],
                          const dses_result *result) {
    char message[MESSAGE_SIZE];
    if (options->output && dses_ply_write(options->output, &clouds[0], result->transform, message,
                                          sizeof message) != DSES_OK)
        return complain("%s", message);
    return !options->preview ||
           write_preview(options->preview, context, clouds, options->params.initial, result);
}

// The pose applies to the source in the target's unit.
static bool write_converted(const struct options *options, const dses_cloud clouds[2],
                            const dses_result *result) {
    double ratio = dses_unit_ratio(options->params.source_unit, options->params.target_unit);
    if (ratio == 1)
        return write_outputs(options, clouds, result);
    double *points = calloc(3 * clouds[0].count, sizeof *points);
    if (!points)
        return complain("out of memory");
    for (size_t i = 0; i < 3 * clouds[0].count; i++)
        points[i] = ratio * ((const double *)clouds[0].points)[i];
    dses_cloud converted[2] = {clouds[0], clouds[1]};
    converted[0].points = points;
    bool written = write_outputs(options, converted, result);
    free(points);
    return written;
}

static int run_register(struct options *options, dses_file *files[2]) {
    dses_cloud clouds[2] = {0};
    double poses[DSES_MAX_POSES * 16], losses[DSES_MAX_POSES];
    dses_result result;
    dses_result_init(&result, sizeof result);
    result.poses = poses;
    result.pose_losses = losses;
    result.pose_capacity = options->poses;
    if (!prepare(options, files, clouds) || !search(options, clouds, &result))
        return EXIT_BAD_INPUT;
    print_result(options, &result);
    if (!write_converted(options, clouds, &result))
        return EXIT_BAD_INPUT;
    return result.verdict == DSES_VERDICT_NO_MATCH ? EXIT_NO_MATCH : EXIT_SUCCESS;
}

int main(int argc, char **argv) {
    struct options options;
    if (!parse_options(argc, argv, &options))
        return EXIT_BAD_INPUT;
    signal(SIGXFSZ, SIG_IGN); // so that a write past a size limit fails, and is cleaned up
    dses_file *files[2] = {NULL, NULL};
    dses_cloud cloud;
    int status = EXIT_SUCCESS;
    if (options.command == HELP)
        print_help();
    else if (options.command == VERSION)
        printf("dses %s\n", dses_version());
    else if (options.command == REGISTER)
        status = run_register(&options, files);
    else if (read_cloud(options.files[0], &files[0], &cloud))
        print_info(&options, files[0]);
    else
        status = EXIT_BAD_INPUT;
    dses_file_destroy(files[0]);
    dses_file_destroy(files[1]);
    dses_context_destroy(context);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        complain("cannot write the output: %s", strerror(errno));
        return EXIT_BAD_INPUT;
    }
    return status;
}
