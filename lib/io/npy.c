// NumPy's .npy: rows of three or more numbers, records with fields named x, y and z, or an image.
#include "io/npy.h"

#include "io/image.h"
#include "io/text.h"

enum { VERSION_AT = 6, LENGTH_AT = 8, MAX_ITEM_BYTES = 1 << 20 };

bool ds_is_npy(struct span bytes) {
    return starts_with(bytes, "\x93NUMPY");
}

// The header is a Python dictionary. Returns what follows a key's colon.
static struct span value_of(struct reader *r, struct span header, const char *key) {
    const char *at = find_text(header, key);
    const char *colon = at ? span_find((struct span){at, header.end}, ':') : NULL;
    if (!colon)
        ds_damaged(r, "the header has no %s", key);
    return trimmed((struct span){colon + 1, header.end});
}

static struct span take_quoted(struct reader *r, struct span *text) {
    const char *open = span_find(*text, '\'');
    const char *close = open ? span_find((struct span){open + 1, text->end}, '\'') : NULL;
    if (!close)
        ds_damaged(r, "the header's descr is malformed");
    text->at = close + 1;
    return (struct span){open + 1, close};
}

// Reads a type such as "<f4", adds its size to the item's, and returns it as a column.
static struct column take_type(struct reader *r, struct span *text, struct npy *npy) {
    struct span code = take_quoted(r, text);
    const char *time_unit = span_find(code, '[');
    double size;
    if (ds_word_is(code, "|o"))
        ds_damaged(r, "the array is a pickled Python object, which is not read; save its numbers");
    if (span_size(code) < 3 || (time_unit && time_unit < code.at + 2) ||
        !ds_parse_number((struct span){code.at + 2, time_unit ? time_unit : code.end}, &size) ||
        !(size >= 1 && size <= MAX_ITEM_BYTES))
        ds_damaged(r, "the array holds '%.*s', which is not a type of number", SHOW(code));
    enum scalar type = code.at[1] == 'U' ? NO_SCALAR
                       : code.at[1] == 'b' && npy->takes_booleans
                           ? UINT8
                           : ds_scalar_of(code.at[1], (uint64_t)size);
    struct column column = {type, code.at[0] == '>', npy->item_size, 0};
    npy->item_size += (size_t)size * (code.at[1] == 'U' ? 4 : 1);
    return column;
}

// Reads a shape such as "(4, 3)", up to its closing bracket. Returns the number of items, as a
// double since a damaged header can make it huge.
static double take_shape(struct reader *r, struct span *text, uint64_t shape[MAX_DIMENSIONS],
                         size_t *dimensions) {
    double items = 1;
    while (text->at < text->end && *text->at != ')') {
        struct span word = {text->at, text->at};
        while (word.end < text->end && is_digit(*word.end))
            word.end++;
        if (*text->at == '-' || (span_size(word) && *dimensions == MAX_DIMENSIONS))
            ds_damaged(r, "the array's shape is negative, or has over %d dimensions",
                       MAX_DIMENSIONS);
        text->at = MAX(word.end, text->at + 1);
        if (span_size(word))
            items *= (double)(shape[(*dimensions)++] = ds_text_count(r, &word, "a dimension"));
    }
    return items;
}

// One of ('x', '<f4') and ('normal', '<f4', (3,)), up to its closing bracket.
static void take_field(struct reader *r, struct span *descr, struct npy *npy) {
    struct span name = take_quoted(r, descr);
    enum role role = ds_role_named(name);
    bool nested = starts_with(*descr, ", [");
    struct column column = take_type(r, descr, npy);
    size_t size = npy->item_size - column.offset, dimensions = 0;
    uint64_t shape[MAX_DIMENSIONS];
    double items = starts_with(*descr, ", (") ? take_shape(r, descr, shape, &dimensions) : 1;
    descr->at += dimensions && span_size(*descr);
    if (nested || !starts_with(*descr, ")") || items * (double)size > MAX_ITEM_BYTES)
        ds_damaged(r, "the array's records have a field that is not made of numbers");
    npy->item_size = column.offset + (size_t)items * size;
    if (items == 1 && role != NO_ROLE)
        npy->columns[role] = column;
    role = ds_word_in(name, "xyz point points position pos") ? X
           : ds_word_in(name, "rgb color colour")            ? RED
                                                             : NO_ROLE;
    for (size_t i = 0; items == 3 && role != NO_ROLE && i < 3; i++, column.offset += size)
        npy->columns[role + i] = column;
}

static void read_types(struct reader *r, struct span descr, struct npy *npy) {
    npy->structured = starts_with(descr, "[");
    if (!npy->structured) {
        struct span shown = descr;
        npy->columns[X] = take_type(r, &descr, npy);
        shown.end = descr.at;
        if (!npy->columns[X].type)
            ds_damaged(r, "the array holds %.*s, which is not a type of real number", SHOW(shown));
        return;
    }
    while (!starts_with(descr, ")]"))
        take_field(r, &descr, npy);
    ds_expect_coordinates(r, npy->columns);
}

// A batch of one is what it holds.
static double read_shape(struct reader *r, struct span text, struct npy *npy) {
    double items = take_shape(r, &text, npy->shape, &npy->dimensions);
    char *shown = strcpy(npy->shape_text, "empty"); // until a dimension overwrites it
    for (size_t i = 0, used = 0; i < npy->dimensions; i++, used = strlen(shown))
        snprintf(shown + used, sizeof npy->shape_text - used, "%s%llu", i ? " x " : "",
                 (unsigned long long)npy->shape[i]);
    while (npy->dimensions > 2 && npy->shape[0] == 1)
        memmove(npy->shape, npy->shape + 1, --npy->dimensions * sizeof *npy->shape);
    return items;
}

struct npy ds_npy_open(struct reader *r, bool takes_booleans) {
    struct npy npy = {.takes_booleans = takes_booleans};
    if (!ds_is_npy(r->rest))
        ds_damaged(r, "this is not a NumPy array");
    ds_expect_records(r, LENGTH_AT + sizeof(uint32_t), 1, "bytes of header");
    enum scalar length_type = r->rest.at[VERSION_AT] == 1 ? UINT16 : UINT32;
    size_t length = (size_t)ds_scalar_read(length_type, r->rest.at + LENGTH_AT, false);
    r->rest.at += LENGTH_AT + ds_scalar_size(length_type);
    ds_expect_records(r, length, 1, "bytes of header");
    struct span header = {r->rest.at, r->rest.at + length};
    npy.fortran_order = starts_with(value_of(r, header, "'fortran_order'"), "True");
    read_types(r, value_of(r, header, "'descr'"), &npy);
    double items = read_shape(r, value_of(r, header, "'shape'"), &npy);
    npy.data = r->rest.at = header.end;
    ds_expect_records(r, (uint64_t)MIN(items, 0x1p63), npy.item_size, "items");
    npy.items = (size_t)items;
    r->rest.at += npy.items * npy.item_size;
    return npy;
}

double ds_npy_value(const struct npy *npy, size_t index) {
    size_t place = npy->fortran_order ? 0 : index;
    for (size_t axis = npy->dimensions; npy->fortran_order && axis--; index /= npy->shape[axis])
        place = place * npy->shape[axis] + index % npy->shape[axis];
    return ds_scalar_read(npy->columns[X].type, npy->data + place * npy->item_size,
                          npy->columns[X].big_endian);
}

// Whether the first index picks the axis: 3 x N, 4 x N with a row of ones, or 3 x H x W.
static bool has_axes_first(const struct npy *npy) {
    uint64_t first = npy->shape[0], last = npy->shape[npy->dimensions - 1];
    bool homogeneous = first == 4;
    if (last <= (npy->dimensions == 2 ? MAX_USUAL_COLUMNS : 4) || npy->dimensions > 3)
        return false;
    for (size_t i = npy->items / 4 * 3; homogeneous && i < npy->items; i++)
        homogeneous = ds_npy_value(npy, i) == 1;
    return first == 3 || homogeneous;
}

static void check_rows(struct reader *r, const struct npy *npy) {
    uint64_t columns = npy->shape[npy->dimensions - 1], rows = npy->shape[npy->dimensions - 2];
    bool flat = npy->dimensions == 2, few_rows = rows <= MAX_USUAL_COLUMNS && rows < columns;
    if ((flat && !few_rows && columns > MAX_POINT_COLUMNS) || columns == 1)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "the array's shape is %s, not N x 3; if it is a depth image, it needs its "
                  "camera's intrinsics, and if a height map, its pitch",
                  npy->shape_text);
    if (columns < 3 || columns > MAX_POINT_COLUMNS ||
        (few_rows && rows > 2 && columns > MAX_USUAL_COLUMNS))
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "the array's shape is %s, not N x 3; transpose it, so that x, y and z lie along "
                  "its last axis",
                  npy->shape_text);
    if (rows == 3 && columns > 3)
        ds_note(r, "the array is %s, and its rows were read as the points", npy->shape_text);
    if (columns > MAX_POINT_COLUMNS / 2)
        ds_note(r, "the first three of %llu columns were read; is this a depth image?",
                (unsigned long long)columns);
}

// Finds x, y and z in a plain array. Returns the number of points.
static size_t lay_out_rows(struct reader *r, struct npy *npy) {
    if (npy->dimensions < 2)
        ds_refuse(r, DSES_ERROR_FORMAT, "the array's shape is %s, not N x 3", npy->shape_text);
    bool axes_first = has_axes_first(npy), by_axis = npy->fortran_order != axes_first;
    if (axes_first)
        ds_note(r, "the array is %s; %s", npy->shape_text,
                npy->dimensions == 2 ? "its columns were read as the points"
                                     : "it was read as channels first");
    else
        check_rows(r, npy);
    size_t columns = npy->shape[axes_first ? 0 : npy->dimensions - 1],
           points = npy->items / columns;
    for (size_t axis = 0; axis < 3; axis++) {
        npy->columns[axis] = npy->columns[X];
        npy->columns[axis].offset = axis * npy->item_size * (by_axis ? points : 1);
        npy->columns[axis].stride = npy->item_size * (by_axis ? 1 : columns);
    }
    return points;
}

void ds_read_npy(struct reader *r) {
    struct npy npy = ds_npy_open(r, false);
    for (int role = 0; role < ROLES; role++)
        npy.columns[role].stride = npy.item_size;
    ds_read_records(r, npy.data, npy.structured ? npy.items : lay_out_rows(r, &npy), npy.columns);
    r->organised = npy.dimensions + npy.structured > 2;
    ds_expect_end(r);
}

void ds_read_npy_image(struct reader *r, struct image *image) {
    bool is_mask = image->kind == MASK_IMAGE;
    struct npy npy = ds_npy_open(r, is_mask);
    if (npy.dimensions == 3 && npy.shape[2] != 1)
        ds_refuse(
            r, DSES_ERROR_FORMAT,
            "the array has %llu channels, so it is a colour picture or a cloud; a depth image "
            "or a mask has one",
            (unsigned long long)npy.shape[2]);
    if (npy.structured || npy.dimensions < 2 || npy.dimensions > 3)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "the array is not an image: it must be rows by columns of numbers");
    if (npy.item_size == 1 && !is_mask)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "the array has 8 bits a pixel, so it is a picture, not a depth image");
    image->scalar = npy.columns[X].type == UINT16 ? DSES_UINT16 : DSES_FLOAT32;
    void *pixels = ds_reserve_image(r, image, npy.shape[1], npy.shape[0]);
    for (size_t at = 0; at < npy.items; at++) {
        double value = ds_npy_value(&npy, at);
        if (is_mask)
            ((uint8_t *)pixels)[at] = value != 0;
        else if (image->scalar == DSES_UINT16)
            ((uint16_t *)pixels)[at] = (uint16_t)value;
        else
            ((float *)pixels)[at] =
                npy.columns[X].type == INT16 && value == INT16_MIN ? NAN : narrowed_pixel(value);
    }
}
