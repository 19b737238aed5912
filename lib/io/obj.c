// Wavefront OBJ: its vertices, with colours where they follow the coordinates; and its faces, with
// their materials.
#include "io/materials.h"
#include "io/mtl.h"
#include "io/text.h"
#include "support/described.h"

// Faces may come before their vertices, so the highest index is checked at the end.
struct highest {
    double index;
    size_t line;
};

static void read_vertex(struct reader *r, struct span line) {
    double more[4];
    ds_text_point(r, &line);
    if (ds_text_numbers(r, line, more, COUNT_OF(more)) >= 3)
        add_color(r, more);
}

// A coordinate that cannot be read costs only the texture.
static void read_uv(struct reader *r, struct span line) {
    double uv[2] = {NAN, 0};
    for (size_t i = 0; i < 2 && span_size(trimmed(line)); i++)
        uv[i] = ds_parse_number(take_word(&line), &uv[i]) ? uv[i] : NAN;
    ds_add_uv(r, uv[0], uv[1]);
}

// From what follows a corner's first slash.
static uint32_t uv_index(const struct reader *r, struct span rest) {
    const char *slash = span_find(rest, '/');
    double index;
    if (!ds_parse_number((struct span){rest.at, slash ? slash : rest.end}, &index))
        return NO_INDEX;
    index = index < 0 ? (double)r->uvs.count + index : index - 1;
    return index >= 0 && index < (double)MAX_ELEMENTS ? (uint32_t)index : NO_INDEX;
}

static void read_face(struct reader *r, struct span line, uint32_t material,
                      struct highest *highest) {
    struct face face = {0};
    struct mapping mapping = {.material = material};
    for (struct span word; span_size(word = take_word(&line));) {
        const char *slash = span_find(word, '/');
        mapping.uvs[1] = face.corners > 2 ? mapping.uvs[2] : mapping.uvs[1];
        mapping.uvs[MIN(face.corners, 2)] = slash && material != NO_INDEX
                                                ? uv_index(r, (struct span){slash + 1, word.end})
                                                : NO_INDEX;
        word.end = slash ? slash : word.end;
        double index = ds_text_number(r, &word, "a face's vertex");
        if (index == 0 || index < -(double)r->points.count)
            ds_damaged(r,
                       "a face uses vertex %.10g, but they count from 1 and there are %zu so far",
                       index, r->points.count);
        index = index < 0 ? (double)r->points.count + index : index - 1;
        ds_add_corner(r, &face, index,
                      index < (double)MAX_ELEMENTS ? MAX_ELEMENTS : r->points.count);
        if (face.corners >= 3 && material != NO_INDEX)
            ds_map_triangle(r, r->triangles.count - 1, mapping);
        if (index > highest->index)
            *highest = (struct highest){index, r->line};
    }
    if (face.corners < 3)
        ds_warn(r, "a face has only %zu vertices, and was left out", face.corners);
}

struct libraries {
    bool named;
    char missing[160]; // the name of one, or ""
};

static void read_libraries(struct reader *r, struct span names, struct libraries *libraries) {
    libraries->named = true;
    if (!ds_read_libraries(r, names))
        snprintf(libraries->missing, sizeof libraries->missing, "%.*s",
                 (int)MIN(span_size(names), sizeof libraries->missing - 1), names.at);
}

// Without texture coordinates, no texture can have been lost.
static void check_materials(struct reader *r, const struct libraries *libraries) {
    const struct material *materials = r->materials.items;
    if (!libraries->named || !r->uvs.count)
        return;
    if (*libraries->missing)
        ds_note(r, "its materials in %s are missing, so it has no texture", libraries->missing);
    for (size_t i = 0; i < r->materials.count; i++)
        if (!materials[i].is_defined)
            ds_note(r, "it uses a material that its library lacks, so those faces have no texture");
}

// A backslash continues a line, unless a keyword follows: then it was the end of a Windows path.
static struct span whole_line(struct reader *r, struct span line) {
    if (line.end[-1] != '\\')
        return line;
    r->spare.count = 0;
    for (bool more = true; more;) {
        more = line.end[-1] == '\\';
        line.end -= more;
        ds_reserve(r, &r->spare, span_size(line) + 1, 1);
        memcpy((char *)r->spare.items + r->spare.count, line.at, span_size(line));
        r->spare.count += span_size(line);
        *(char *)push(r, &r->spare, 1) = ' ';
        struct text_place place = text_place(r);
        more = more && ds_text_record(r, &line) && !is_letter(*line.at);
        if (!more)
            return_to(r, place);
    }
    return trimmed((struct span){r->spare.items, (char *)r->spare.items + r->spare.count});
}

void ds_read_obj(struct reader *r) {
    struct highest highest = {-1, 0};
    bool free_form = false;
    uint32_t material = NO_INDEX;
    struct libraries libraries = {false, ""};
    ds_text_simplify(r);
    for (struct span line; ds_text_record(r, &line);) {
        line = whole_line(r, line);
        struct span keyword = take_word(&line);
        free_form |= ds_word_is(keyword, "surf");
        double number;
        if (ds_word_is(keyword, "v"))
            read_vertex(r, line);
        else if (ds_word_is(keyword, "f"))
            read_face(r, line, material, &highest);
        else if (ds_word_is(keyword, "vt"))
            read_uv(r, line);
        else if (ds_word_is(keyword, "usemtl"))
            material = ds_material_named(r, line);
        else if (ds_word_is(keyword, "mtllib"))
            read_libraries(r, trimmed(line), &libraries);
        else if (!ds_is_text(keyword) || ds_parse_number(keyword, &number) ||
                 (span_size(keyword) > 1 && strchr("vf", *keyword.at) &&
                  strchr("0123456789-.,;", keyword.at[1])))
            ds_damaged(r, "the line starts with '%.*s', which is not an OBJ keyword",
                       SHOW(keyword));
    }
    if (free_form && !r->triangles.count)
        ds_refuse(
            r, DSES_ERROR_FORMAT,
            "it has only free-form surfaces, which are not read; export it as a mesh, or as STEP");
    if (free_form)
        ds_note(r, "its free-form surfaces are not read, only its faces");
    check_materials(r, &libraries);
    r->line = highest.line;
    if (highest.index >= (double)r->points.count)
        ds_damaged(r, "a face uses vertex %.0f, but there are %zu vertices", highest.index + 1,
                   r->points.count);
}
