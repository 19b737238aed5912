// The entry points that read a camera: from JSON, YAML or XML; from lines such as "fx = 600"; or
// from bare numbers.
#include "io/calibration.h"
#include "support/sized.h"

static bool is_name_character(char c) {
    return is_digit(c) || is_letter(c) || c == '_';
}

// Finds the next name that a colon or an equals sign follows, and leaves `text` just past that. The
// name is empty at the end.
static struct span take_name(struct span *text) {
    for (const char *c = text->at; c < text->end;) {
        struct span word = {c, c};
        while (word.end < text->end && is_name_character(*word.end))
            word.end++;
        bool is_comment = *c == '#';
        c = MAX(word.end, c + 1);
        while (c < text->end &&
               (is_comment ? *c != '\n' && *c != '\r'
                           : span_size(word) && (is_blank(*c) || *c == '"' || *c == '\'')))
            c++;
        if (span_size(word) && c < text->end && (*c == ':' || *c == '=')) {
            text->at = c + 1;
            return word;
        }
    }
    text->at = text->end;
    return (struct span){text->end, text->end};
}

// Each value is the text up to the next name.
static void parse_assignments(struct reader *r, struct span text) {
    struct tree_builder tree = ds_begin_tree(r);
    ds_add_node(&tree, MAP_NODE, (struct span){0}, (struct span){0});
    for (struct span name = take_name(&text), next; span_size(name); name = next) {
        const char *value = text.at;
        next = take_name(&text);
        ds_add_node(&tree, SCALAR_NODE, name, (struct span){value, next.at});
    }
    ds_close_node(&tree);
    ds_close_node(&tree);
}

static void parse_as_yaml(struct reader *r, void *text) {
    ds_parse_yaml(r, *(struct span *)text);
}

// Whether a text that is not valid YAML was meant to be: it says so, is nested, or is cut short.
static bool is_meant_as_yaml(struct span text, struct span first) {
    ptrdiff_t open = 0;
    for (const char *c = text.at; c < text.end; c++)
        open += (*c == '[') - (*c == ']');
    return open || starts_with(first, "{") || starts_with(first, "%YAML") ||
           starts_with(first, "---") || find_text(text, "data:") || find_text(text, "roi:") ||
           find_text(text, "intrinsics:");
}

// Returns whether it has read a camera.
static bool read_structured(struct reader *r, struct span text,
                            const struct camera_request *request) {
    struct span first = {text.at, text.at};
    ds_text_record(r, &first);
    if (starts_with(first, "<")) {
        ds_parse_xml(r, (struct span){first.at, text.end});
    } else if (!span_find(text, ':')) {
        return false;
    } else if (!ds_reader_try(r, parse_as_yaml, &text)) {
        if (r->failure.status != DSES_ERROR_FORMAT || is_meant_as_yaml(text, first))
            ds_reader_rethrow(r);
        clear_failure(&r->failure);
        return false;
    }
    return ds_take_camera(r, node_at(r, 0), request);
}

static void read_bare(struct reader *r, struct span text, double camera[4]) {
    struct number_list numbers = ds_numbers_in(text, true);
    size_t count = numbers.count;
    if (count != 4 && count != 9 && count != 12 && count != 16)
        numbers = ds_numbers_in(text, false);
    if (!numbers.count)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "there is no camera here: no cam_K, intrinsic_matrix, camera_matrix, intrinsics, "
                  "K, or fx, fy, cx and cy");
    ds_take_pinhole(r, numbers, camera);
}

static void parse_camera(struct reader *r, void *argument) {
    const struct camera_request *request = argument;
    ds_text_begin(r, "a camera must be text: JSON, YAML, XML or bare numbers");
    struct span text = r->rest;
    if (read_structured(r, text, request))
        return;
    parse_assignments(r, text);
    if (!ds_take_camera(r, node_at(r, 0), request))
        read_bare(r, text, request->scene->camera);
}

static void read_camera(struct reader *r, void *argument) {
    ds_load_contents(r);
    parse_camera(r, argument);
}

static dses_status run_reader(struct reader *r, void (*read)(struct reader *, void *),
                              struct camera_request request, char *message, size_t message_size) {
    dses_scene *scene = request.scene, own = {.depth_scale = 1};
    request.scene = &own;
    if (request.lens < DSES_LENS_UNSTATED || request.lens > DSES_LENS_RECTIFIED)
        fail(&r->failure, DSES_ERROR_ARGUMENT, "lens is %d, which is not a DSES_LENS_ value",
             request.lens);
    else if (!r->failure.status &&
             sized_import(scene, "scene", &own, sizeof own, sizeof own, &r->failure) &&
             ds_reader_run(r, read, &request) == DSES_OK)
        memcpy(scene, &own, sizeof own);
    ds_reader_free(r);
    ds_tell(r->failure.status ? &r->failure : &r->warning, message, message_size);
    return r->failure.status;
}

dses_status dses_camera_read(const char *path, const char *image_name, int32_t lens,
                             dses_scene *scene, char *message, size_t message_size) {
    struct reader r = {.name = path};
    if (!path)
        fail(&r.failure, DSES_ERROR_ARGUMENT, "path is NULL");
    return run_reader(&r, read_camera, (struct camera_request){image_name, lens, scene}, message,
                      message_size);
}

dses_status dses_camera_parse(const void *bytes, size_t size, const char *name, int32_t lens,
                              dses_scene *scene, char *message, size_t message_size) {
    struct reader r = {.name = name};
    if (!bytes || !name)
        fail(&r.failure, DSES_ERROR_ARGUMENT, "%s is NULL", name ? "bytes" : "name");
    else
        r.bytes = (struct span){bytes, (const char *)bytes + size};
    return run_reader(&r, parse_camera, (struct camera_request){NULL, lens, scene}, message,
                      message_size);
}
