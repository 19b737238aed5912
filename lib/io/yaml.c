// JSON and YAML, through libyaml. JSON is YAML but for a few details, which are rewritten first.
#include "io/document.h"

#ifdef HAVE_YAML
#include <stdlib.h>

#include <yaml.h>

enum { MAX_ANCHORS = 256 };

struct parsing {
    struct tree_builder tree;
    yaml_parser_t parser;
    yaml_event_t event, key; // the second is that of the value that comes next, or empty
    uint32_t anchors[MAX_ANCHORS];
    size_t anchor_count;
};

static struct span span_of(const yaml_char_t *text) {
    const char *at = text ? (const char *)text : "";
    return (struct span){at, at + strlen(at)};
}

// The code in an escape such as \u00e9, or 0.
static unsigned long escaped_at(const char *c, const char *end) {
    char digits[5] = "", *stop;
    if (end - c < 6 || c[0] != '\\' || c[1] != 'u')
        return 0;
    unsigned long code = strtoul(memcpy(digits, c + 2, 4), &stop, 16);
    return *stop ? 0 : code;
}

// libyaml refuses tabs that indent, OpenCV's "%YAML:1.0" and "//" comments, and the pairs of
// escapes that JSON has for a character beyond 16 bits. No line moves.
static struct span rewritten(struct reader *r, struct span text) {
    char *first = ds_spare(r, span_size(text) + 1, 1), *to = first;
    bool at_start = true, skipping = false;
    for (const char *c = text.at; c < text.end; c++) {
        struct span rest = {c, text.end};
        unsigned long high = escaped_at(c, text.end),
                      low = high >> 10 == 0x36 ? escaped_at(c + 6, text.end) : 0;
        bool ends_line = *c == '\n' || *c == '\r';
        skipping =
            !ends_line &&
            (skipping || (at_start && (starts_with(rest, "%YAML") || starts_with(rest, "//"))));
        if (low >> 10 == 0x37 && !skipping) {
            to += snprintf(to, 11, "\\U%08lx", 0x10000 + ((high & 0x3ff) << 10 | (low & 0x3ff)));
            c += 11;
        } else if (!skipping) {
            *to++ = (char)(at_start && *c == '\t' ? ' ' : *c);
        }
        at_start = ends_line || (at_start && is_blank(*c));
    }
    return (struct span){first, to};
}

static void repeat_anchor(struct parsing *p, struct node *node) {
    struct reader *r = p->tree.r;
    for (size_t i = p->anchor_count; i-- > 0;) {
        const struct node *known = node_at(r, p->anchors[i]);
        if (ds_same_word(name_at(r, known->anchor), span_of(p->event.data.alias.anchor))) {
            node->kind = known->kind;
            node->value = known->value;
            return;
        }
    }
    ds_damaged(r, "an alias names no anchor");
}

static void add_value(struct parsing *p, enum node_kind kind, const yaml_char_t *anchor,
                      const yaml_char_t *text) {
    struct reader *r = p->tree.r;
    struct node *node = ds_add_node(
        &p->tree, kind, span_of(p->key.type ? p->key.data.scalar.value : NULL), span_of(text));
    yaml_event_delete(&p->key);
    if (p->event.type == YAML_ALIAS_EVENT)
        repeat_anchor(p, node);
    if (anchor && p->anchor_count == MAX_ANCHORS)
        ds_refuse(r, DSES_ERROR_LIMIT, "it has more than %d anchors", MAX_ANCHORS);
    if (anchor) {
        ds_name_anchor(r, node, span_of(anchor));
        p->anchors[p->anchor_count++] = node->value;
    }
}

static void take_event(struct parsing *p) {
    const yaml_event_t *e = &p->event;
    struct reader *r = p->tree.r;
    bool is_key = node_at(r, p->tree.open)->kind == MAP_NODE && !p->key.type;
    if (e->type == YAML_MAPPING_END_EVENT || e->type == YAML_SEQUENCE_END_EVENT) {
        ds_close_node(&p->tree);
    } else if (is_key && e->type == YAML_SCALAR_EVENT) {
        p->key = p->event;
        memset(&p->event, 0, sizeof p->event);
    } else if (is_key) {
        ds_damaged(r, "a key is not plain text");
    } else if (e->type == YAML_SCALAR_EVENT) {
        add_value(p, SCALAR_NODE, e->data.scalar.anchor, e->data.scalar.value);
    } else if (e->type == YAML_ALIAS_EVENT) {
        add_value(p, SCALAR_NODE, NULL, NULL);
    } else if (e->type == YAML_SEQUENCE_START_EVENT) {
        add_value(p, LIST_NODE, e->data.sequence_start.anchor, NULL);
    } else if (e->type == YAML_MAPPING_START_EVENT) {
        add_value(p, MAP_NODE, e->data.mapping_start.anchor, NULL);
    }
}

static void take_events(struct reader *r, void *argument) {
    struct parsing *p = argument;
    while (p->event.type != YAML_STREAM_END_EVENT) {
        yaml_event_delete(&p->event);
        if (!yaml_parser_parse(&p->parser, &p->event)) {
            r->line = p->parser.problem_mark.line + 1;
            if (p->parser.error == YAML_MEMORY_ERROR)
                ds_refuse(r, DSES_ERROR_MEMORY, "out of memory");
            ds_damaged(r, "this is not valid JSON or YAML: %s", p->parser.problem);
        }
        r->line = p->event.start_mark.line + 1;
        take_event(p);
    }
    ds_close_node(&p->tree);
}

void ds_parse_yaml(struct reader *r, struct span text) {
    struct parsing p = {.tree = ds_begin_tree(r)};
    text = span_find(text, 0) ? text : rewritten(r, text); // UTF-16 goes as it is
    if (!yaml_parser_initialize(&p.parser))
        ds_refuse(r, DSES_ERROR_MEMORY, "out of memory");
    yaml_parser_set_input_string(&p.parser, (const unsigned char *)text.at, span_size(text));
    bool parsed = ds_reader_try(r, take_events, &p);
    yaml_event_delete(&p.event);
    yaml_event_delete(&p.key);
    yaml_parser_delete(&p.parser);
    if (!parsed)
        ds_reader_rethrow(r);
}

#else

void ds_parse_yaml(struct reader *r, struct span text) {
    (void)text;
    ds_lacks(r, "JSON or YAML", "libyaml", "libyaml-dev");
}

#endif
