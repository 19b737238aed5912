// 3MF: a zip archive of XML parts, whose objects are meshes, or components that place other
// objects. The production extension's objects in further parts are read too. The XML parser is
// expat.
#include "io/archive.h"
#include "io/text.h"

bool ds_is_3mf(struct reader *r) {
    struct zip zip = ds_zip_open(r);
    struct zip_member member;
    while (ds_zip_next(r, &zip.directory, &member))
        if (ds_ends_with(member.name, ".model"))
            return true;
    return false;
}

#ifdef HAVE_EXPAT
#include <stdlib.h>

#include <expat.h>

enum { MAX_NESTING = 64, XML_PIECE = 1 << 24 };

// A point p goes to p times the first three rows, plus the fourth.
struct placing {
    double rows[4][3];
};

static const struct placing IN_PLACE = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 0}}};

struct name {
    uint64_t part; // the member's offset in the archive
    double id;
};

struct object {
    struct name name;
    size_t first[3], end[3]; // of its vertices, its triangles and its components
    double bytes;            // that placing it adds; 0 until known
    bool is_support;         // for printing, and no part of the shape
};

struct component {
    struct name name;
    struct placing placing;
};

enum { VERTICES, TRIANGLES, COMPONENTS, OBJECTS, ITEMS, PARTS, LISTS };

struct package {
    struct reader *r;
    struct zip zip;
    XML_Parser parser;
    struct zip_member part; // being parsed
    bool in_root, in_object;
    struct buffer lists[LISTS];
    const char *tag, **attributes; // being handled
};

static struct span text_of(const char *text) {
    return (struct span){text, text + strlen(text)};
}

static const char *local_name(const char *name) {
    return strchr(name, ':') ? strchr(name, ':') + 1 : name;
}

static const char *attribute(const struct package *p, const char *name, const char *otherwise) {
    for (const char **pair = p->attributes; *pair; pair += 2)
        if (strcmp(local_name(pair[0]), name) == 0)
            return pair[1];
    return otherwise;
}

static double number(const struct package *p, const char *name) {
    struct span text = text_of(attribute(p, name, ""));
    return ds_text_number(p->r, &text, name);
}

static struct zip_member find_part(struct package *p, const char *path) {
    struct zip_member member;
    if (!ds_zip_find(p->r, &p->zip, text_of(path), &member))
        ds_refuse(p->r, DSES_ERROR_FORMAT, "the archive lacks its part '%.80s'", path);
    return member;
}

// Returns the part's offset, having listed it to be parsed.
static uint64_t need_part(struct package *p, const char *path) {
    struct zip_member member = find_part(p, path), *parts = p->lists[PARTS].items;
    size_t at = 0;
    while (at < p->lists[PARTS].count && parts[at].offset != member.offset)
        at++;
    if (at == p->lists[PARTS].count)
        *(struct zip_member *)push(p->r, &p->lists[PARTS], sizeof member) = member;
    return member.offset;
}

static void add_component(struct package *p, struct buffer *to) {
    const char *path = attribute(p, "path", NULL), *matrix = attribute(p, "transform", NULL);
    struct component component = {
        {path ? need_part(p, path) : p->part.offset, number(p, "objectid")}, IN_PLACE};
    if (matrix &&
        ds_text_numbers(p->r, trimmed(text_of(matrix)), (double *)&component.placing, 12) != 12)
        ds_damaged(p->r, "a transform must have 12 numbers");
    *(struct component *)push(p->r, to, sizeof component) = component;
}

static void read_unit(struct package *p) {
    static const struct {
        const char *name;
        double metres;
    } UNITS[] = {{"micron", 1e-6}, {"millimeter", 1e-3}, {"centimeter", 1e-2},
                 {"meter", 1},     {"inch", 0.0254},     {"foot", 0.3048}};
    const char *unit = attribute(p, "unit", "millimeter");
    size_t i = 0;
    while (i < COUNT_OF(UNITS) && !ds_word_is(text_of(unit), UNITS[i].name))
        i++;
    if (i == COUNT_OF(UNITS))
        ds_damaged(p->r, "'%.40s' is not a unit of 3MF", unit);
    if (!p->in_root && UNITS[i].metres != p->r->metres)
        ds_damaged(p->r, "the parts of the archive have different units");
    p->r->metres = UNITS[i].metres;
}

// Each word is a prefix, whose namespace names an extension. Materials change no shape, and beams
// get a warning of their own.
static void check_extensions(struct package *p) {
    struct span list = text_of(attribute(p, "requiredextensions", ""));
    for (struct span word; span_size(word = take_word(&list));) {
        char prefix[41];
        snprintf(prefix, sizeof prefix, "%.*s", SHOW(word));
        const char *name = attribute(p, prefix, prefix);
        if (!strstr(name, "/production/") && !strstr(name, "/material/") &&
            !strstr(name, "/beamlattice/"))
            ds_refuse(p->r, DSES_ERROR_FORMAT,
                      "it requires the 3MF extension %.120s, which dses does not read", name);
    }
}

static void mark_object(struct package *p, bool first) {
    struct object *object = (struct object *)p->lists[OBJECTS].items + p->lists[OBJECTS].count - 1;
    for (size_t list = VERTICES; list <= COMPONENTS; list++) {
        object->first[list] = first ? p->lists[list].count : object->first[list];
        object->end[list] = p->lists[list].count;
    }
}

static void add_triple(struct package *p, size_t list, const char *const names[3]) {
    double values[3] = {number(p, names[0]), number(p, names[1]), number(p, names[2])};
    if (!isfinite(values[0] + values[1] + values[2]) && list == TRIANGLES)
        ds_damaged(p->r, "a triangle's corner is not an index");
    memcpy(push(p->r, &p->lists[list], sizeof values), values, sizeof values);
}

// Elements with a prefix belong to extensions, which may have vertices of their own.
static void read_element(struct reader *r, void *package) {
    struct package *p = package;
    r->line = XML_GetCurrentLineNumber(p->parser);
    if (strcmp(p->tag, "vertex") == 0) {
        add_triple(p, VERTICES, (const char *const[]){"x", "y", "z"});
    } else if (strcmp(p->tag, "triangle") == 0) {
        add_triple(p, TRIANGLES, (const char *const[]){"v1", "v2", "v3"});
    } else if (strcmp(p->tag, "component") == 0) {
        add_component(p, &p->lists[COMPONENTS]);
    } else if (strcmp(p->tag, "item") == 0 && p->in_root) {
        add_component(p, &p->lists[ITEMS]);
    } else if (strcmp(p->tag, "object") == 0) {
        struct object object = {.name = {p->part.offset, number(p, "id")},
                                .is_support = strstr(attribute(p, "type", ""), "support")};
        if (!isfinite(object.name.id))
            ds_damaged(r, "an object's id is not a number");
        *(struct object *)push(r, &p->lists[OBJECTS], sizeof object) = object;
        p->in_object = true;
        mark_object(p, true);
    } else if (strcmp(p->tag, "model") == 0) {
        read_unit(p);
        check_extensions(p);
    } else if (strcmp(p->tag, "Relationship") == 0 &&
               strstr(attribute(p, "Type", ""), "/3dmodel")) {
        need_part(p, attribute(p, "Target", ""));
    } else if (strcmp(local_name(p->tag), "beam") == 0) {
        ds_note(r, "its beam lattices are not read, only its triangles");
    } else if (ds_word_in(text_of(local_name(p->tag)), "booleanshape displacementmesh levelset")) {
        ds_note(r, "its %s is not read, only its plain meshes", local_name(p->tag));
    }
    if (p->in_object)
        mark_object(p, false);
}

// No failure may jump through expat.
static void on_element(void *package, const char *tag, const char **attributes) {
    struct package *p = package;
    p->tag = tag;
    p->attributes = attributes;
    if (p->r->failure.status || !ds_reader_try(p->r, read_element, p))
        XML_StopParser(p->parser, XML_FALSE);
}

static void parse_part(struct package *p, struct zip_member part) {
    struct reader *r = p->r;
    p->part = part;
    p->in_object = false;
    ds_zip_enter(r, &p->zip, &part);
    XML_ParserReset(p->parser, NULL);
    XML_SetUserData(p->parser, p);
    XML_SetStartElementHandler(p->parser, on_element);
    for (bool last = false; !last; r->rest.at += last ? 0 : XML_PIECE) {
        last = span_size(r->rest) <= XML_PIECE;
        if (XML_Parse(p->parser, r->rest.at, last ? (int)span_size(r->rest) : XML_PIECE, last))
            continue;
        if (r->failure.status)
            ds_reader_rethrow(r);
        r->line = XML_GetCurrentLineNumber(p->parser);
        ds_damaged(r, "the XML of '%.*s' is damaged: %s", SHOW(part.name),
                   XML_ErrorString(XML_GetErrorCode(p->parser)));
    }
}

static int by_name(const void *first, const void *second) {
    const struct name *a = first, *b = second;
    return a->part != b->part ? (a->part > b->part) - (a->part < b->part)
                              : (a->id > b->id) - (a->id < b->id);
}

static struct object *object_of(struct package *p, const struct component *component) {
    const struct buffer *all = &p->lists[OBJECTS];
    struct object *found =
        all->count && isfinite(component->name.id)
            ? bsearch(&component->name, all->items, all->count, sizeof *found, by_name)
            : NULL;
    if (!found)
        ds_refuse(p->r, DSES_ERROR_FORMAT, "object %g is used, but not defined",
                  component->name.id);
    return found;
}

// Components can multiply an object without end, so this is counted before any is placed.
static double bytes_of(struct package *p, const struct component *component, int depth) {
    const struct component *components = p->lists[COMPONENTS].items;
    struct object *object = object_of(p, component);
    if (depth == MAX_NESTING)
        ds_refuse(p->r, DSES_ERROR_FORMAT, "an object contains itself, or is nested %d deep",
                  depth);
    if (object->bytes > 0)
        return object->bytes;
    double bytes = sizeof(struct placing) +
                   24.0 * (double)(object->end[VERTICES] - object->first[VERTICES]) +
                   12.0 * (double)(object->end[TRIANGLES] - object->first[TRIANGLES]);
    for (size_t i = object->first[COMPONENTS]; i < object->end[COMPONENTS]; i++)
        bytes += bytes_of(p, &components[i], depth + 1);
    return object->bytes = bytes;
}

static void place_row(const double row[3], const struct placing *by, double shift, double out[3]) {
    for (int axis = 0; axis < 3; axis++)
        out[axis] = row[0] * by->rows[0][axis] + row[1] * by->rows[1][axis] +
                    row[2] * by->rows[2][axis] + shift * by->rows[3][axis];
}

static void place(struct package *p, const struct component *component, const struct placing *outer,
                  int depth) {
    struct reader *r = p->r;
    const struct object *object = object_of(p, component);
    const double *vertices = p->lists[VERTICES].items, *corners = p->lists[TRIANGLES].items;
    struct placing placing;
    if (depth == MAX_NESTING)
        ds_refuse(r, DSES_ERROR_FORMAT, "an object is nested %d deep", depth);
    if (object->is_support) {
        ds_note(r, "its support objects were left out");
        return;
    }
    for (int row = 0; row < 4; row++)
        place_row(component->placing.rows[row], outer, row == 3, placing.rows[row]);
    double base = (double)r->points.count;
    for (size_t i = object->first[VERTICES]; i < object->end[VERTICES]; i++)
        place_row(vertices + 3 * i, &placing, 1, push(r, &r->points, 3 * sizeof *vertices));
    for (size_t i = object->first[TRIANGLES]; i < object->end[TRIANGLES]; i++) {
        struct face face = {0};
        for (size_t k = 3 * i; k < 3 * i + 3; k++)
            ds_add_corner(r, &face, corners[k] < 0 ? corners[k] : base + corners[k],
                          r->points.count);
    }
    for (size_t i = object->first[COMPONENTS]; i < object->end[COMPONENTS]; i++)
        place(p, (struct component *)p->lists[COMPONENTS].items + i, &placing, depth + 1);
}

static void read_package(struct reader *r, void *package) {
    struct package *p = package;
    struct zip_member relationships;
    if (ds_zip_find(r, &p->zip, text_of("_rels/.rels"), &relationships))
        parse_part(p, relationships);
    if (!p->lists[PARTS].count)
        need_part(p, "3D/3dmodel.model");
    for (size_t i = 0; i < p->lists[PARTS].count; i++) {
        p->in_root = i == 0;
        parse_part(p, ((struct zip_member *)p->lists[PARTS].items)[i]);
    }
    if (p->lists[OBJECTS].count)
        qsort(p->lists[OBJECTS].items, p->lists[OBJECTS].count, sizeof(struct object), by_name);
    const struct component *items = p->lists[ITEMS].items;
    for (size_t i = 0; i < p->lists[ITEMS].count; i++) {
        double bytes = bytes_of(p, &items[i], 0);
        ds_count_unpacked(r, (uint64_t)MIN(bytes, 0x1p62));
    }
    for (size_t i = 0; i < p->lists[ITEMS].count; i++)
        place(p, &items[i], &IN_PLACE, 0);
    if (!r->triangles.count)
        ds_refuse(r, DSES_ERROR_FORMAT, "the 3MF file builds no triangles");
}

void ds_read_3mf(struct reader *r) {
    struct package package = {.r = r, .zip = ds_zip_open(r)};
    if (!(package.parser = XML_ParserCreate(NULL)))
        ds_refuse(r, DSES_ERROR_MEMORY, "out of memory");
    bool read = ds_reader_try(r, read_package, &package);
    XML_ParserFree(package.parser);
    for (size_t i = 0; i < LISTS; i++)
        free(package.lists[i].items);
    if (!read)
        ds_reader_rethrow(r);
}

#else

void ds_read_3mf(struct reader *r) {
    ds_lacks(r, "a 3MF file", "expat", "libexpat1-dev");
}

#endif
