#include "outputs.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "outlines.h"
#include "png_file.h"
#include "support/depth_image.h"

static bool is_same_file(const char *first, const char *second) {
    struct stat a, b;
    return second && stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

static bool is_input(const struct options *options, const struct inputs *inputs, const char *path) {
    const char *const named[] = {options->init, options->camera, options->camera_pose,
                                 options->mask, options->rgb,    options->previous};
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(named); i++)
        found |= is_same_file(path, named[i]);
    for (size_t i = 0; i < options->file_count; i++)
        found |= is_same_file(path, options->files[i]);
    for (size_t i = 0; dses_views_file(inputs->views, i); i++)
        found |= is_same_file(path, dses_views_file(inputs->views, i));
    return found;
}

// The first view's file has the name that was given, and the second's ends in -2.png.
static const char *name_for_view(const char *path, size_t view, char room[PATH_MAX]) {
    if (!view)
        return path;
    const char *dot = strrchr(path, '.');
    snprintf(room, PATH_MAX, "%.*s-%zu%s", (int)(dot - path), path, view + 1, dot);
    return room;
}

static bool check_output(const struct options *options, const struct inputs *inputs,
                         const char *path, const char *extension) {
    char folder[PATH_MAX], room[PATH_MAX];
    if (!path)
        return true;
    for (size_t view = 0; view < (has_extension(path, extension) ? MAX(inputs->scene_count, 1) : 1);
         view++)
        if (is_input(options, inputs, name_for_view(path, view, room)))
            return complain("%s is an input, and will not be overwritten",
                            name_for_view(path, view, room));
    snprintf(folder, sizeof folder, "%s", path);
    if (access(dirname(folder), W_OK) != 0)
        return complain("%s: cannot write: %s", path, strerror(errno));
    return has_extension(path, extension) ||
           complain("%s: this output is always a %s file, so name it as one", path, extension);
}

bool check_outputs(const struct options *options, const struct inputs *inputs) {
    for (size_t view = 0; options->labels && view < inputs->scene_count; view++)
        if (inputs->scenes[view]->cloud)
            return complain(
                "--labels is for a depth image or a height map with --pitch: a cloud has "
                "no pixels");
    if (options->labels && options->preview && strcmp(options->labels, options->preview) == 0)
        return complain("--labels and --preview name the same file");
    return check_output(options, inputs, options->output,
                        options->command == PREPARE ? ".dses" : ".ply") &&
           check_output(options, inputs, options->preview, ".png") &&
           check_output(options, inputs, options->labels, ".png") &&
           check_output(options, inputs, options->report,
                        has_extension(options->report ? options->report : "", ".htm") ? ".htm"
                                                                                      : ".html");
}

bool write_view_outputs(const struct options *options, const struct inputs *inputs,
                        const dses_find_result *found) {
    char room[PATH_MAX];
    for (size_t view = 0, first = 0; view < inputs->scene_count;
         first += scene_size(inputs->scenes[view++])) {
        const dses_scene *scene = inputs->scenes[view];
        if (options->labels && !save_png(name_for_view(options->labels, view, room),
                                         &(struct png_pixels){found->labels + first, scene->width,
                                                              scene->height, GREY_WORDS}))
            return false;
        if (options->preview && !write_outlines(name_for_view(options->preview, view, room),
                                                options, inputs, scene, found))
            return false;
    }
    return true;
}
