// The entry point that reads what `dses find --json` printed.
#include <dses/io.h>

#include "io/document.h"
#include "support/sized.h"

static const double MAX_WHOLE = 0x1p53;

// Returns `otherwise` if the key is missing.
static double number_in(struct reader *r, const struct node *map, const char *key, double most,
                        double otherwise) {
    const struct node *node = ds_child(r, map, key);
    struct number_list numbers = ds_node_numbers(r, node);
    if (!node)
        return otherwise;
    double value = numbers.count == 1 && !numbers.stop.at ? numbers.values[0] : NAN;
    if (!(value >= 0 && value <= most && (most == 1 || value == floor(value))))
        ds_refuse(r, DSES_ERROR_FORMAT, "%s is '%.*s'; it must be a %snumber from 0 to %.0f", key,
                  SHOW(node_text(r, node)), most == 1 ? "" : "whole ", most);
    return value;
}

static dses_instance instance_in(struct reader *r, const struct node *map, size_t index) {
    struct number_list pose = ds_node_numbers(r, ds_child(r, map, "model_to_scene"));
    if (pose.count != 16 || pose.stop.at)
        ds_refuse(r, DSES_ERROR_FORMAT, "instance %zu must have a model_to_scene of 16 numbers",
                  index + 1);
    dses_instance own = {.model = (int32_t)number_in(r, map, "model", DSES_MAX_MODELS - 1, 0),
                         .id = (int64_t)number_in(r, map, "id", MAX_WHOLE, 0),
                         .confidence = number_in(r, map, "confidence", 1, 1)};
    own.presence = number_in(r, map, "presence", 1, own.confidence);
    memcpy(own.model_to_scene, pose.values, sizeof own.model_to_scene);
    return own;
}

// It reads the list twice, so that nothing is written unless all of it is good.
static void read_found(struct reader *r, void *argument) {
    dses_find_result *result = argument;
    ds_load_contents(r);
    ds_text_decode(r);
    ds_parse_yaml(r, r->bytes);
    const struct node *root = ds_next_child(r, node_at(r, 0), NULL),
                      *list = ds_child(r, root, "instances");
    if (!list || list->kind != LIST_NODE)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "this is not the JSON of `dses find`: it has no list of \"instances\"");
    result->next_id = (int64_t)number_in(r, root, "next_id", MAX_WHOLE, 1);
    for (int writes = 0; writes < 2; writes++) {
        result->count = 0;
        for (const struct node *node = NULL; (node = ds_next_child(r, list, node));
             result->count++) {
            if (result->count == result->capacity)
                ds_refuse(r, DSES_ERROR_LIMIT, "it has more than %zu instances", result->capacity);
            dses_instance own = instance_in(r, node, result->count);
            char *to = (char *)result->instances + result->count * result->instance_size;
            if (writes)
                memcpy(memset(to, 0, result->instance_size), &own,
                       MIN(result->instance_size, sizeof own));
        }
    }
}

dses_status dses_found_read(const char *path, dses_find_result *result, char *message,
                            size_t message_size) {
    struct reader r = {.name = path};
    dses_find_result own = {0};
    if (!path || !result || !result->instances)
        fail(&r.failure, DSES_ERROR_ARGUMENT, "%s is NULL",
             path ? "result, or its instances," : "path");
    else if (sized_import(result, "result", &own, sizeof own, sizeof own, &r.failure) &&
             ds_reader_run(&r, read_found, &own) == DSES_OK)
        memcpy(result, &own, sizeof own);
    ds_reader_free(&r);
    return ds_tell(&r.failure, message, message_size);
}
