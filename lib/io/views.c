// The entry points that read a views file: several frames of one scene, with their camera poses.
#include <limits.h>
#include <stdlib.h>

#include "io/calibration.h"
#include "support/lens.h"

#define IMAGE_KEYS "depth camera depth_scale rgb mask distortion pitch raw rectified"
#define CLOUD_KEYS "cloud viewpoint"

struct view {
    dses_frame *frame;
    dses_image *rgb;
    dses_file *file;
    dses_cloud cloud;
    dses_scene scene;
    double camera_pose[16];
};

struct dses_views {
    struct view items[DSES_MAX_VIEWS];
    const dses_scene *scenes[DSES_MAX_VIEWS];
    size_t count;
    struct buffer paths; // of the files that were read: C strings, one after another
    struct failure warning;
};

struct reading {
    struct reader *r;
    dses_views *views;
    int32_t lens;
    const struct node *entry; // of the last view
    char message[sizeof((struct failure){0}).message];
};

// Passes on the failure of another file's reader.
static void check(struct reading *g, dses_status status) {
    if (status == DSES_OK)
        return;
    fail(&g->r->failure, status, "%.100s: view %zu: %.380s", g->r->name, g->views->count,
         g->message);
    ds_reader_rethrow(g->r);
}

static void pass_warning(struct reading *g, const char *warning) {
    if (*warning && !g->r->warning.status)
        fail(&g->r->warning, DSES_ERROR_FORMAT, "%s", warning);
}

// A value of null counts as none.
static const struct node *value_of(const struct reading *g, const char *key) {
    const struct node *node = ds_child(g->r, g->entry, key);
    return node && node->kind == SCALAR_NODE && ds_word_in(node_text(g->r, node), "null ~") ? NULL
                                                                                            : node;
}

// Returns NULL if the view names no such file.
static const char *path_of(struct reading *g, const char *key, char path[PATH_MAX]) {
    const struct node *node = value_of(g, key);
    if (!node)
        return NULL;
    const char *own = node_text(g->r, node).at, *slash = strrchr(g->r->name, '/');
    int folder = slash && *own != '/' ? (int)(slash + 1 - g->r->name) : 0;
    if (!*own || snprintf(path, PATH_MAX, "%.*s%s", folder, g->r->name, own) >= PATH_MAX)
        ds_refuse(g->r, DSES_ERROR_FORMAT, "view %zu: %s must be a file's name", g->views->count,
                  key);
    struct buffer *paths = &g->views->paths;
    ds_reserve(g->r, paths, strlen(path) + 1, 1);
    memcpy((char *)paths->items + paths->count, path, strlen(path) + 1);
    paths->count += strlen(path) + 1;
    return path;
}

// Copies from `least` to `most` numbers, if the view has the key. Returns how many.
static size_t take_numbers(const struct reading *g, const char *key, size_t least, size_t most,
                           double *to) {
    const struct node *node = value_of(g, key);
    struct number_list numbers = ds_node_numbers(g->r, node);
    if (node && numbers.stop.at)
        ds_refuse(g->r, DSES_ERROR_FORMAT, "view %zu: %s has '%.*s' where a number should be",
                  g->views->count, key, SHOW(numbers.stop));
    if (node && (numbers.count < least || numbers.count > most))
        ds_refuse(g->r, DSES_ERROR_FORMAT, "view %zu: %s has %zu numbers, but needs %s%zu",
                  g->views->count, key, numbers.count,
                  least == most           ? ""
                  : numbers.count < least ? "at least "
                                          : "at most ",
                  numbers.count < least ? least : most);
    memcpy(to, numbers.values, numbers.count * sizeof *to);
    return numbers.count;
}

static bool is_true(const struct reading *g, const char *key) {
    const struct node *node = value_of(g, key);
    return node && ds_word_in(node_text(g->r, node), "true yes 1");
}

static void read_camera(struct reading *g, const char *image_name, dses_scene *scene) {
    char path[PATH_MAX];
    const struct node *node = value_of(g, "camera");
    int32_t lens = is_true(g, "raw")         ? DSES_LENS_RAW
                   : is_true(g, "rectified") ? DSES_LENS_RECTIFIED
                                             : g->lens;
    if (!node && !value_of(g, "pitch"))
        ds_refuse(g->r, DSES_ERROR_FORMAT, "view %zu has no camera", g->views->count);
    if (node && node->kind == SCALAR_NODE) {
        check(g, dses_camera_read(path_of(g, "camera", path), image_name, lens, scene, g->message,
                                  sizeof g->message));
        pass_warning(g, value_of(g, "distortion") ? "" : g->message);
    } else if (node &&
               !ds_take_camera(g->r, node, &(struct camera_request){image_name, lens, scene})) {
        ds_take_pinhole(g->r, ds_node_numbers(g->r, node), scene->camera);
    }
    if (value_of(g, "distortion"))
        memset(scene->distortion, 0, sizeof scene->distortion);
    take_numbers(g, "distortion", 4, LENS_COEFFICIENTS, scene->distortion);
    take_numbers(g, "pitch", 2, 2, scene->pitch);
    take_numbers(g, "depth_scale", 1, 1, &scene->depth_scale);
}

static void read_image(struct reading *g, struct view *view) {
    char depth[PATH_MAX], other[PATH_MAX];
    dses_scene *scene = &view->scene;
    check(g, dses_frame_read(path_of(g, "depth", depth), NULL, path_of(g, "mask", other),
                             &view->frame, g->message, sizeof g->message));
    pass_warning(g, dses_frame_warning(view->frame));
    dses_frame_scene(view->frame, scene, sizeof *scene);
    read_camera(g, depth, scene);
    if (path_of(g, "rgb", other))
        check(g, dses_image_read(other, &view->rgb, g->message, sizeof g->message));
    scene->rgb = view->rgb;
}

static void read_cloud(struct reading *g, struct view *view) {
    char path[PATH_MAX];
    check(g, dses_file_read(path_of(g, "cloud", path), &view->file, g->message, sizeof g->message));
    pass_warning(g, dses_file_warning(view->file));
    dses_file_cloud(view->file, &view->cloud, sizeof view->cloud);
    view->scene = (dses_scene){.size = sizeof view->scene, .depth_scale = 1, .cloud = &view->cloud};
    if (dses_file_viewpoint(view->file))
        memcpy(view->scene.viewpoint, dses_file_viewpoint(view->file),
               sizeof view->scene.viewpoint);
    take_numbers(g, "viewpoint", 3, 3, view->scene.viewpoint);
}

static void read_camera_pose(struct reading *g, struct view *view) {
    char path[PATH_MAX];
    const struct node *node = value_of(g, "camera_pose");
    if (!node)
        return;
    view->scene.camera_pose = view->camera_pose;
    if (node->kind == SCALAR_NODE)
        check(g, dses_pose_read(path_of(g, "camera_pose", path), view->camera_pose, g->message,
                                sizeof g->message));
    else if (take_numbers(g, "camera_pose", 12, 16, view->camera_pose) == 12)
        view->camera_pose[15] = 1;
}

static void read_view(struct reading *g) {
    struct view *view = &g->views->items[g->views->count];
    g->views->scenes[g->views->count++] = &view->scene;
    bool is_image = value_of(g, "depth");
    if (is_image == !!value_of(g, "cloud"))
        ds_refuse(g->r, DSES_ERROR_FORMAT, "view %zu must name either a \"depth\" or a \"cloud\"",
                  g->views->count);
    // A misspelt camera_pose would otherwise go unnoticed.
    for (const struct node *node = NULL; (node = ds_next_child(g->r, g->entry, node));)
        if (!ds_word_in(node_key(g->r, node),
                        is_image ? IMAGE_KEYS " camera_pose" : CLOUD_KEYS " camera_pose"))
            ds_note(g->r, "view %zu has the key '%.*s', which is ignored", g->views->count,
                    SHOW(node_key(g->r, node)));
    if (is_image)
        read_image(g, view);
    else
        read_cloud(g, view);
    read_camera_pose(g, view);
}

static void read_views(struct reader *r, void *argument) {
    struct reading *g = argument;
    ds_load_contents(r);
    // libyaml decodes UTF-16 with its mark, and so keeps the letters of file names.
    if (!starts_with(r->bytes, "\xff\xfe{") && !starts_with(r->bytes, "\xfe\xff"))
        ds_text_decode(r);
    ds_parse_yaml(r, r->bytes);
    const struct node *list = ds_child(r, ds_next_child(r, node_at(r, 0), NULL), "views");
    if (!list || list->kind != LIST_NODE || !ds_next_child(r, list, NULL))
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "a views file must have a list of \"views\", with one or more");
    while ((g->entry = ds_next_child(r, list, g->entry))) {
        if (g->views->count == DSES_MAX_VIEWS)
            ds_refuse(r, DSES_ERROR_LIMIT, "it has more than %d views", DSES_MAX_VIEWS);
        read_view(g);
    }
    g->views->warning = r->warning;
}

dses_status dses_views_read(const char *path, int32_t lens, dses_views **views, char *message,
                            size_t message_size) {
    struct reader r = {.name = path};
    struct reading g = {&r, calloc(1, sizeof *g.views), lens, NULL, ""};
    if (!path || !views)
        fail(&r.failure, DSES_ERROR_ARGUMENT, "%s is NULL", path ? "views" : "path");
    else if (!g.views)
        fail(&r.failure, DSES_ERROR_MEMORY, "out of memory");
    else
        ds_reader_run(&r, read_views, &g);
    if (views && !r.failure.status)
        *views = g.views;
    else
        dses_views_destroy(g.views);
    ds_reader_free(&r);
    return ds_tell(&r.failure, message, message_size);
}

void dses_views_destroy(dses_views *views) {
    if (!views)
        return;
    for (struct view *view = views->items; view < views->items + views->count; view++) {
        dses_frame_destroy(view->frame);
        dses_image_destroy(view->rgb);
        dses_file_destroy(view->file);
    }
    free(views->paths.items);
    free(views);
}

size_t dses_views_count(const dses_views *views) {
    return views ? views->count : 0;
}

const dses_scene *const *dses_views_scenes(const dses_views *views) {
    return views ? views->scenes : NULL;
}

const char *dses_views_file(const dses_views *views, size_t index) {
    for (size_t at = 0; views && at < views->paths.count;
         at += strlen((const char *)views->paths.items + at) + 1)
        if (index-- == 0)
            return (const char *)views->paths.items + at;
    return NULL;
}

const char *dses_views_warning(const dses_views *views) {
    return views ? views->warning.message : "";
}
