// PLY, the Stanford polygon format: text or binary, in either byte order.
#include "io/materials.h"
#include "io/scalar.h"
#include "io/text.h"

enum { MAX_PLY_ELEMENTS = 64 };

// What a property says of textures. Only plug-ins write IMAGE_BYTES, for those that a file holds.
enum texture_role { NO_TEXTURE_ROLE, VERTEX_U, VERTEX_V, FACE_UVS, FACE_TEXTURE, IMAGE_BYTES };

// Of one record.
struct texture_values {
    double of[FACE_TEXTURE + 1]; // FACE_UVS is their number
    uint32_t first_uv;
};

struct property {
    enum scalar type, length_type; // the second only for a list
    enum role role;
    bool corners; // the list of a face's vertices
    enum texture_role texture;
};

struct element {
    enum { OTHER, VERTICES, FACES, STRIPS } kind;
    uint64_t count;
    size_t first_property, property_count; // in the reader's spare buffer
    size_t least_size;                     // of a binary record
    bool has_lists, has_corners, has_texture_roles;
};

struct ply {
    bool has_format, text, big_endian;
    struct element elements[MAX_PLY_ELEMENTS];
    size_t element_count;
    const struct element *vertices;
    struct column columns[ROLES];
    bool weakly_named[ROLES]; // as by an r, which may as well be a radius
    bool harmonics;           // the colours are those of Gaussian splats
    bool has_vertex_uvs;
    size_t images; // that have been read
};

static void read_format(struct reader *r, struct ply *ply, struct span line) {
    struct span name = take_word(&line);
    ply->has_format = true;
    ply->text = ds_word_is(name, "ascii");
    ply->big_endian = ds_word_is(name, "binary_big_endian");
    if (!ply->text && !ply->big_endian && !ds_word_is(name, "binary_little_endian"))
        ds_damaged(r, "unknown PLY format '%.*s'", SHOW(name));
}

static void read_element(struct reader *r, struct ply *ply, struct span line) {
    if (ply->element_count == MAX_PLY_ELEMENTS)
        ds_refuse(r, DSES_ERROR_LIMIT, "more than %d kinds of element, which is the limit",
                  MAX_PLY_ELEMENTS);
    struct element *element = &ply->elements[ply->element_count++];
    struct span name = take_word(&line);
    element->count = ds_text_count(r, &line, "the element's count");
    element->first_property = r->spare.count;
    if (ds_word_is(name, "vertex")) {
        if (ply->vertices)
            ds_damaged(r, "a second vertex element");
        element->kind = VERTICES;
        ply->vertices = element;
    } else if (ds_word_is(name, "face")) {
        element->kind = FACES;
    } else if (ds_word_is(name, "tristrips")) {
        element->kind = STRIPS;
    } else if (ds_word_is(name, "camera")) { // as PCL writes after an organised cloud
        r->organised = true;
    }
}

static enum scalar read_type(struct reader *r, struct span name) {
    enum scalar type = ds_scalar_named(name);
    if (type == NO_SCALAR)
        ds_damaged(r, "unknown property type '%.*s'", SHOW(name));
    return type;
}

// A colour's full name wins over a letter, and any name over a splat's harmonic.
static enum role claim_role(struct reader *r, struct ply *ply, struct span name) {
    struct property *all = r->spare.items;
    bool harmonic = ds_word_in(name, "f_dc_0 f_dc_1 f_dc_2");
    enum role role = harmonic ? (enum role)(RED + name.end[-1] - '0') : ds_role_named(name);
    if (ds_word_is(name, "packed_position"))
        ds_damaged(r, "these are compressed Gaussian splats; export them as plain PLY");
    if (role == NO_ROLE)
        return role;
    bool weak = role > Z && (harmonic || span_size(name) == 1);
    if (ply->columns[role].type && weak == ply->weakly_named[role])
        ds_damaged(r, "the property '%.*s' is declared twice", SHOW(name));
    if (ply->columns[role].type && weak)
        return NO_ROLE;
    for (size_t i = ply->vertices->first_property; i < r->spare.count; i++)
        all[i].role = all[i].role == role ? NO_ROLE : all[i].role;
    ply->weakly_named[role] = weak;
    ply->harmonics = role == RED ? harmonic : ply->harmonics;
    return role;
}

static enum texture_role texture_role_of(const struct element *element, const struct property *p,
                                         struct span name) {
    if (p->length_type)
        return element->kind == FACES && ds_word_is(name, "texcoord")  ? FACE_UVS
               : p->type == UINT8 && ds_word_is(name, "texture_bytes") ? IMAGE_BYTES
                                                                       : NO_TEXTURE_ROLE;
    if (element->kind != VERTICES)
        return ds_word_is(name, "texnumber") ? FACE_TEXTURE : NO_TEXTURE_ROLE;
    return ds_word_in(name, "texture_u u s texture_s")   ? VERTEX_U
           : ds_word_in(name, "texture_v v t texture_t") ? VERTEX_V
                                                         : NO_TEXTURE_ROLE;
}

static void read_property(struct reader *r, struct ply *ply, struct span line) {
    if (ply->element_count == 0)
        ds_damaged(r, "a property comes before any element");
    struct element *element = &ply->elements[ply->element_count - 1];
    struct property property = {.role = NO_ROLE};
    struct span type = take_word(&line);
    if (ds_word_is(type, "list")) {
        property.length_type = read_type(r, take_word(&line));
        type = take_word(&line);
    }
    property.type = read_type(r, type);
    struct span name = take_word(&line);
    if (element->kind == VERTICES && !property.length_type)
        property.role = claim_role(r, ply, name);
    if (property.role != NO_ROLE)
        ply->columns[property.role] =
            (struct column){property.type, ply->big_endian, element->least_size, 0};
    property.corners = element->kind >= FACES && property.length_type &&
                       ds_word_in(name, "vertex_indices vertex_index");
    property.texture =
        r->materials.count ? texture_role_of(element, &property, name) : NO_TEXTURE_ROLE;
    ply->has_vertex_uvs |= property.texture == VERTEX_U;
    element->has_texture_roles |= property.texture != NO_TEXTURE_ROLE;
    element->has_lists |= property.length_type != NO_SCALAR;
    element->least_size +=
        ds_scalar_size(property.length_type ? property.length_type : property.type);
    element->has_corners |= property.corners;
    element->property_count++;
    *(struct property *)push(r, &r->spare, sizeof property) = property;
}

static bool states_width(struct span comment) {
    return find_text(comment, "Width") || find_text(comment, "width") ||
           find_text(comment, "num_cols");
}

static void read_comment(struct reader *r, struct span comment) {
    if (!ds_word_is(take_word(&(struct span){comment.at, comment.end}), "texturefile")) {
        r->organised |= states_width(comment);
        return;
    }
    take_word(&comment);
    struct material *material = ds_material(r, r->materials.count);
    if (material)
        ds_name_texture(r, material, trimmed(comment));
}

static void read_header(struct reader *r, struct ply *ply) {
    struct span line;
    ds_text_record(r, &line);
    bool ends_in_cr = r->rest.at[-1] == '\r';
    for (;;) {
        if (!ds_text_line(r, &line))
            ds_damaged(r, "the header has no end_header; the file is cut short");
        struct span keyword = take_word(&line);
        if (ds_word_is(keyword, "end_header"))
            break;
        if (ds_word_is(keyword, "format") && ply->element_count == 0)
            read_format(r, ply, line);
        else if (ds_word_is(keyword, "element"))
            read_element(r, ply, line);
        else if (ds_word_is(keyword, "property"))
            read_property(r, ply, line);
        else if (ds_word_in(keyword, "comment obj_info"))
            read_comment(r, line);
        // Before the elements it is prose. Among them it could be a property with a typo.
        else if (span_size(keyword) && *keyword.at != '#' && ply->element_count)
            ds_damaged(r, "unknown header keyword '%.*s'", SHOW(keyword));
    }
    if (!ply->has_format || !ply->vertices)
        ds_damaged(r, "the header has no %s", ply->has_format ? "vertex element" : "format line");
    ds_expect_coordinates(r, ply->columns);
    // Where lines end in CR alone, a line feed after the header is the first byte of data.
    if (ends_in_cr && r->rest.at[-1] == '\n' && r->rest.at[-2] == '\r')
        r->rest.at--;
}

// `line` is NULL in a binary file.
static inline double take_value(struct reader *r, const struct ply *ply, struct span *line,
                                enum scalar type) {
    if (line)
        return ds_text_number(r, line, "a declared value");
    size_t size = ds_scalar_size(type);
    if (span_size(r->rest) < size)
        ds_damaged(r, "the file ends in the middle of a record");
    r->rest.at += size;
    return ds_scalar_read(type, r->rest.at - size, ply->big_endian);
}

// Each corner makes a triangle with the two before it, and -1 starts a new strip. A corner that
// repeats only joins two strips.
static void add_to_strip(struct reader *r, double strip[3], size_t *length, double corner,
                         uint64_t vertices) {
    *length = corner == -1 ? 0 : *length + 1;
    memmove(strip, strip + 1, 2 * sizeof *strip);
    strip[2] = corner;
    struct face face = {0};
    if (*length >= 3 && strip[0] != strip[1] && strip[1] != strip[2] && strip[0] != strip[2])
        for (size_t i = 0; i < 3; i++)
            ds_add_corner(r, &face, strip[*length % 2 ? i : 2 - i], vertices);
}

// Each record holds the image of the next texture, or nothing if that is a file of its own.
static void take_image(struct reader *r, struct ply *ply, size_t size) {
    ds_expect_records(r, size, 1, "bytes of a texture");
    if (size && ply->images < r->materials.count)
        ((struct material *)r->materials.items)[ply->images].embedded =
            (struct span){r->rest.at, r->rest.at + size};
    ply->images++;
    r->rest.at += size;
}

static void take_uvs(struct reader *r, const struct ply *ply, struct span *line, enum scalar type,
                     size_t length, struct texture_values *values) {
    values->first_uv = (uint32_t)r->uvs.count;
    for (size_t i = 0; i < length; i += 2) {
        double u = take_value(r, ply, line, type);
        ds_add_uv(r, u, i + 1 < length ? take_value(r, ply, line, type) : NAN);
        values->of[FACE_UVS]++;
    }
}

static void take_list(struct reader *r, struct ply *ply, struct span *line,
                      const struct property *list, bool is_strip, struct texture_values *values) {
    if (line && !span_size(*line) && !list->corners)
        return; // some writers declare a list and leave it out
    double length = take_value(r, ply, line, list->length_type);
    if (!(length >= 0 && length <= (double)span_size(r->bytes) &&
          length == (double)(int64_t)length))
        ds_damaged(r, "a list has the impossible length %.10g", length);
    if (list->texture == FACE_UVS) {
        take_uvs(r, ply, line, list->type, (size_t)length, values);
        return;
    }
    if (list->texture == IMAGE_BYTES && !line) {
        take_image(r, ply, (size_t)length);
        return;
    }
    struct face face = {0};
    double strip[3] = {0};
    for (size_t i = 0, in_strip = 0; i < (size_t)length; i++) {
        double value = take_value(r, ply, line, list->type);
        if (list->corners && is_strip)
            add_to_strip(r, strip, &in_strip, value, ply->vertices->count);
        else if (list->corners)
            ds_add_corner(r, &face, value, ply->vertices->count);
    }
}

// The triangles from `first` are the fan of one face. Without a list, its vertices have the uvs.
static void map_face(struct reader *r, const struct ply *ply, size_t first,
                     const struct texture_values *values) {
    double texture = values->of[FACE_TEXTURE];
    uint32_t fan = values->first_uv, count = (uint32_t)(r->triangles.count - first);
    bool listed = values->of[FACE_UVS] == count + 2;
    for (uint32_t i = 0;
         i < count && texture >= 0 && texture < MAX_MATERIALS && (listed || ply->has_vertex_uvs);
         i++) {
        struct mapping mapping = {{fan, fan + i + 1, fan + i + 2}, (uint32_t)texture};
        if (!listed)
            memcpy(mapping.uvs, (uint32_t *)r->triangles.items + 3 * (first + i),
                   sizeof mapping.uvs);
        ds_map_triangle(r, first + i, mapping);
    }
}

static void take_record(struct reader *r, struct ply *ply, const struct element *element,
                        struct span *line) {
    const struct property *property =
        (const struct property *)r->spare.items + element->first_property;
    double values[ROLES + 1] = {0};
    struct texture_values textures = {{0}, 0};
    size_t first = r->triangles.count;
    for (size_t i = 0; i < element->property_count; i++, property++) {
        if (property->length_type)
            take_list(r, ply, line, property, element->kind == STRIPS, &textures);
        else
            textures.of[property->texture] = values[property->role] =
                take_value(r, ply, line, property->type);
    }
    if (r->materials.count && r->triangles.count > first)
        map_face(r, ply, first, &textures);
    if (element->kind != VERTICES)
        return;
    if (ply->has_vertex_uvs)
        ds_add_uv(r, textures.of[VERTEX_U], textures.of[VERTEX_V]);
    if (line && span_size(*line))
        ds_damaged(r, "a vertex has more values than the header declares");
    ds_add_record(r, ply->columns, values);
}

// Takes the leading faces that are laid out as nearly all binary files have them: a byte that says
// 3, and three valid 32-bit indices in this machine's order. Returns how many.
static uint64_t take_plain_triangles(struct reader *r, const struct ply *ply,
                                     const struct element *element) {
    const struct property *list = (const struct property *)r->spare.items + element->first_property;
    uint32_t corners[3];
    if (ply->text || ply->big_endian != BIG_ENDIAN_HOST || element->property_count != 1 ||
        ply->has_vertex_uvs || !list->corners || list->length_type != UINT8 ||
        (list->type != INT32 && list->type != UINT32))
        return 0;
    uint64_t taken = 0, most = MIN(element->count, span_size(r->rest) / (1 + sizeof corners));
    ds_reserve(r, &r->triangles, most, sizeof corners);
    for (; taken < most && *r->rest.at == 3; taken++, r->rest.at += 1 + sizeof corners) {
        memcpy(corners, r->rest.at + 1, sizeof corners);
        if (MAX(MAX(corners[0], corners[1]), corners[2]) >= MIN(ply->vertices->count, INT32_MAX))
            break;
        memcpy(push(r, &r->triangles, sizeof corners), r->rest.at + 1, sizeof corners);
    }
    return taken;
}

static void read_records(struct reader *r, struct ply *ply, const struct element *element) {
    const char *what = element->kind == VERTICES ? "vertices"
                       : element->kind == FACES  ? "faces"
                                                 : "records";
    if (element->kind >= FACES && element->count && !element->has_corners)
        ds_warn(r, "the faces have no list named vertex_indices, so only the vertices were read");
    ds_expect_records(r, element->count, ply->text ? 2 : element->least_size, what);
    if (!ply->text && !element->has_lists && !element->has_texture_roles) {
        for (int role = 0; role < ROLES; role++)
            ply->columns[role].stride = element->least_size;
        if (element->kind == VERTICES)
            ds_read_records(r, r->rest.at, element->count, ply->columns);
        r->rest.at += element->count * element->least_size;
        return;
    }
    for (uint64_t i = take_plain_triangles(r, ply, element); i < element->count; i++) {
        struct span line = ply->text ? ds_text_declared(r, i, element->count, what) : r->rest;
        if (!ply->text || element->kind != OTHER)
            take_record(r, ply, element, ply->text ? &line : NULL);
    }
}

void ds_read_ply(struct reader *r) {
    struct ply ply = {0};
    read_header(r, &ply);
    if (ply.text)
        ds_text_simplify(r);
    else
        r->line = 0;
    r->harmonic_colors = ply.harmonics;
    for (size_t i = 0; i < ply.element_count; i++)
        if (ply.elements[i].property_count)
            read_records(r, &ply, &ply.elements[i]);
    if (ply.text)
        ds_text_expect_end(r);
    else
        ds_expect_end(r);
}
