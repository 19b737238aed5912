// XML as a tree, through expat.
#include "io/document.h"

#ifdef HAVE_EXPAT
#include <limits.h>

#include <expat.h>

struct parsing {
    struct tree_builder tree;
    XML_Parser parser;
    enum { OPENING, TEXT, CLOSING } event;
    struct span text; // of the event
    const char **attributes;
};

// The text of the innermost element is the last of the names, and grows there.
static void append_text(struct parsing *p, struct node *element) {
    struct reader *r = p->tree.r;
    ds_reserve(r, &r->names, span_size(p->text) + 1, 1);
    r->names.count -= element->text > 0;
    element->text = element->text ? element->text : r->names.count;
    char *end = memcpy((char *)r->names.items + r->names.count, p->text.at, span_size(p->text));
    end[span_size(p->text)] = '\0';
    r->names.count += span_size(p->text) + 1;
}

static void add_attributes(struct parsing *p, struct node *element) {
    struct reader *r = p->tree.r;
    element->attributes = *p->attributes ? r->names.count : 0;
    for (size_t i = 0; element->attributes && (i == 0 || p->attributes[i - 1]); i++) {
        const char *text = p->attributes[i] ? p->attributes[i] : "";
        ds_reserve(r, &r->names, strlen(text) + 1, 1);
        memcpy((char *)r->names.items + r->names.count, text, strlen(text) + 1);
        r->names.count += strlen(text) + 1;
    }
}

static void take_event(struct reader *r, void *argument) {
    struct parsing *p = argument;
    struct node *element = (struct node *)r->nodes.items + p->tree.open;
    bool is_leaf = p->tree.open + 1 == r->nodes.count;
    if (p->event == OPENING) {
        add_attributes(p, ds_add_node(&p->tree, MAP_NODE, p->text, (struct span){0}));
    } else if (p->event == CLOSING) {
        element->kind = is_leaf ? SCALAR_NODE : MAP_NODE;
        ds_close_node(&p->tree);
    } else if (is_leaf) {
        append_text(p, element);
    }
}

// No failure may jump through expat.
static void pass_on(struct parsing *p, const char *text, size_t size) {
    p->text = (struct span){text, text + size};
    if (p->tree.r->failure.status || !ds_reader_try(p->tree.r, take_event, p))
        XML_StopParser(p->parser, XML_FALSE);
}

static void on_opening(void *p, const char *name, const char **attributes) {
    ((struct parsing *)p)->attributes = attributes;
    ((struct parsing *)p)->event = OPENING;
    pass_on(p, name, strlen(name));
}

static void on_text(void *p, const char *text, int size) {
    ((struct parsing *)p)->event = TEXT;
    pass_on(p, text, (size_t)size);
}

static void on_closing(void *p, const char *name) {
    ((struct parsing *)p)->event = CLOSING;
    pass_on(p, name, 0);
}

void ds_parse_xml(struct reader *r, struct span text) {
    struct parsing p = {.tree = ds_begin_tree(r)};
    if (span_size(text) > INT_MAX)
        ds_refuse(r, DSES_ERROR_LIMIT, "the XML is larger than 2 GiB");
    if (!(p.parser = XML_ParserCreate("UTF-8"))) // it has been decoded, whatever it declares
        ds_refuse(r, DSES_ERROR_MEMORY, "out of memory");
    XML_SetUserData(p.parser, &p);
    XML_SetElementHandler(p.parser, on_opening, on_closing);
    XML_SetCharacterDataHandler(p.parser, on_text);
    bool parsed = XML_Parse(p.parser, text.at, (int)span_size(text), true);
    const char *cause = XML_ErrorString(XML_GetErrorCode(p.parser));
    r->line = XML_GetCurrentLineNumber(p.parser);
    XML_ParserFree(p.parser);
    if (r->failure.status)
        ds_reader_rethrow(r);
    if (!parsed)
        ds_damaged(r, "the XML is damaged: %s", cause);
    ds_close_node(&p.tree);
}

#else

void ds_parse_xml(struct reader *r, struct span text) {
    (void)text;
    ds_lacks(r, "XML", "expat", "libexpat1-dev");
}

#endif
