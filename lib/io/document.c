#include "io/document.h"

enum {
    MAX_DEPTH = 64,
    MAX_VISITS = 256, // of the nodes under one value: aliases could repeat them without end
};

static size_t add_name(struct reader *r, struct span text) {
    size_t offset = r->names.count, size = span_size(text);
    if (offset && !size)
        return 0;
    ds_reserve(r, &r->names, size + 1, 1);
    if (size)
        memcpy((char *)r->names.items + offset, text.at, size);
    ((char *)r->names.items)[offset + size] = '\0';
    r->names.count += size + 1;
    return offset;
}

struct tree_builder ds_begin_tree(struct reader *r) {
    struct tree_builder b = {r, 0, 0};
    r->nodes.count = r->names.count = 0;
    ds_add_node(&b, LIST_NODE, (struct span){0}, (struct span){0});
    return b;
}

struct node *ds_add_node(struct tree_builder *b, enum node_kind kind, struct span key,
                         struct span text) {
    struct reader *r = b->r;
    uint32_t index = (uint32_t)r->nodes.count;
    struct node node = {kind, b->open, index + 1, index, add_name(r, key), 0, 0, 0};
    node.text = add_name(r, text);
    if (kind != SCALAR_NODE && ++b->depth > MAX_DEPTH)
        ds_refuse(r, DSES_ERROR_LIMIT, "its values are nested more than %d deep", MAX_DEPTH);
    b->open = kind == SCALAR_NODE ? b->open : index;
    return memcpy(push(r, &r->nodes, sizeof node), &node, sizeof node);
}

void ds_close_node(struct tree_builder *b) {
    struct node *node = (struct node *)b->r->nodes.items + b->open;
    node->end = (uint32_t)b->r->nodes.count;
    b->open = node->parent;
    b->depth--;
}

void ds_name_anchor(struct reader *r, struct node *node, struct span name) {
    node->anchor = add_name(r, name);
}

const struct node *ds_next_child(const struct reader *r, const struct node *parent,
                                 const struct node *child) {
    size_t next = child ? child->end : parent->value + 1;
    return next < node_at(r, parent->value)->end ? node_at(r, next) : NULL;
}

const struct node *ds_child(const struct reader *r, const struct node *map, const char *keys) {
    const struct node *child = NULL;
    while (map && map->kind == MAP_NODE && (child = ds_next_child(r, map, child)))
        if (ds_word_in(node_key(r, child), keys))
            break;
    return child;
}

struct span ds_attribute(const struct reader *r, const struct node *element, const char *name) {
    for (size_t offset = element->attributes; span_size(name_at(r, offset));) {
        struct span key = name_at(r, offset), value = name_at(r, offset + span_size(key) + 1);
        if (strcmp(key.at, name) == 0)
            return value;
        offset += span_size(key) + span_size(value) + 2;
    }
    return name_at(r, 0);
}

static bool is_one_of(char c, const char *list) {
    return c && strchr(list, c);
}

static void add_numbers(struct number_list *list, struct span text, bool decimal_commas) {
    for (const char *c = text.at; c < text.end && !list->stop.at;) {
        bool is_item = *c == '-' && c + 1 < text.end && is_blank(c[1]);
        struct span word = {c, c + 1};
        if (*c == '#') {
            while (c < text.end && !is_one_of(*c, "\r\n"))
                c++;
            continue;
        }
        if (!is_item && !is_one_of(*c, " \t\r\n,;[]()'\"")) {
            while (word.end < text.end && !is_one_of(*word.end, " \t\r\n;[]()}'\"#") &&
                   (*word.end != ',' || decimal_commas))
                word.end++;
            double value;
            if (!ds_parse_number(word, &value))
                list->stop = word;
            else if (list->count++ < MAX_LISTED_NUMBERS)
                list->values[list->count - 1] = value;
        }
        c = word.end;
    }
}

struct number_list ds_numbers_in(struct span text, bool decimal_commas) {
    struct number_list list = {.count = 0};
    add_numbers(&list, text, decimal_commas);
    return list;
}

static void add_node_numbers(const struct reader *r, const struct node *node,
                             struct number_list *list, size_t *visits) {
    if (!node || ++*visits > MAX_VISITS)
        return;
    if (node->kind == SCALAR_NODE)
        add_numbers(list, node_text(r, node), false);
    if (node->kind == MAP_NODE)
        add_node_numbers(r, ds_child(r, node, "data"), list, visits);
    for (const struct node *child = NULL; node->kind == LIST_NODE && *visits <= MAX_VISITS &&
                                          (child = ds_next_child(r, node, child));)
        add_node_numbers(r, child, list, visits);
}

struct number_list ds_node_numbers(const struct reader *r, const struct node *node) {
    struct number_list list = {.count = 0};
    add_node_numbers(r, node, &list, &(size_t){0});
    return list;
}
