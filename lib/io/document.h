// A JSON, YAML or XML file as a tree. libyaml parses the first two, and expat the third.
#ifndef DSES_IO_DOCUMENT_H
#define DSES_IO_DOCUMENT_H

#include "io/text.h"

// The reader's `nodes` lists them depth first, and its `names` holds their texts. The first node is
// a list of the file's documents. An XML element is a map if it has children, and otherwise a
// scalar.
struct node {
    enum node_kind { SCALAR_NODE, LIST_NODE, MAP_NODE } kind;
    uint32_t parent, end; // the index past its last descendant
    uint32_t value;       // its own index; or for a YAML alias, that of the node that it repeats
    size_t key, text;     // offsets of C strings; either may be ""
    size_t anchor;        // likewise: the name that aliases know it by
    size_t attributes;    // of an XML element: names and values in turn, and then ""
};

// Each parses `text`, and replaces any earlier tree.
void ds_parse_yaml(struct reader *r, struct span text); // JSON too; in UTF-8 or UTF-16
void ds_parse_xml(struct reader *r, struct span text);

// For other parsers. A scalar is added whole. A list or a map takes the nodes that follow, until it
// is closed. `open` is the innermost that is not.
struct tree_builder {
    struct reader *r;
    uint32_t open, depth;
};
struct tree_builder ds_begin_tree(struct reader *r);
struct node *ds_add_node(struct tree_builder *b, enum node_kind kind, struct span key,
                         struct span text);
void ds_close_node(struct tree_builder *b);
void ds_name_anchor(struct reader *r, struct node *node, struct span name);

static inline const struct node *node_at(const struct reader *r, size_t index) {
    return (const struct node *)r->nodes.items + index;
}

static inline struct span name_at(const struct reader *r, size_t offset) {
    const char *text = (const char *)r->names.items + offset;
    return (struct span){text, text + strlen(text)};
}

static inline struct span node_key(const struct reader *r, const struct node *node) {
    return name_at(r, node->key);
}

// It ends in a zero.
static inline struct span node_text(const struct reader *r, const struct node *node) {
    return name_at(r, node_at(r, node->value)->text);
}

// The first child if `child` is NULL, and otherwise the next; or NULL. Aliases are followed.
const struct node *ds_next_child(const struct reader *r, const struct node *parent,
                                 const struct node *child);

// The child of a map whose key is one of the lower-case `keys`, in any letter case; or NULL.
const struct node *ds_child(const struct reader *r, const struct node *map, const char *keys);

// Of an XML element. It ends in a zero, and is empty if there is none.
struct span ds_attribute(const struct reader *r, const struct node *element, const char *name);

enum { MAX_LISTED_NUMBERS = 16 };

struct number_list {
    double values[MAX_LISTED_NUMBERS];
    size_t count;     // may be more than it has room for
    struct span stop; // the word that ended them, if any
};

// The numbers that start a text, whatever separates them.
struct number_list ds_numbers_in(struct span text, bool decimal_commas);

// Those of a scalar, of lists in any nesting, or of a matrix's `data`. `node` may be NULL.
struct number_list ds_node_numbers(const struct reader *r, const struct node *node);

#endif
