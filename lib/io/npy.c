// NumPy's .npy: rows of three or more numbers, records with fields named x, y and z, or an image.
#include "io/image.h"
#include "io/scalar.h"
#include "io/text.h"

enum { VERSION_AT = 6, LENGTH_AT = 8, MAX_DIMENSIONS = 3, MAX_ITEM_BYTES = 1 << 20 };
enum { MAX_COLUMNS = 32 }; // an array with longer rows is more likely transposed, or an image

struct npy {
    struct column columns[ROLES];
    size_t item_size;
    bool structured, fortran_order, takes_booleans;
    uint64_t shape[MAX_DIMENSIONS];
    size_t dimensions;
};

// The header is a Python dictionary. Returns what follows a key's colon.
static struct span value_of(struct reader *r, struct span header, const char *key) {
    const char *at = memmem(header.at, span_size(header), key, strlen(key));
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
    double size;
    if (span_size(code) < 3 || !ds_parse_number((struct span){code.at + 2, code.end}, &size) ||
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
    while (!starts_with(descr, ")]")) {
        enum role role = ds_role_named(take_quoted(r, &descr));
        bool nested = starts_with(descr, ", [");
        struct column column = take_type(r, &descr, npy);
        if (nested || !starts_with(descr, ")"))
            ds_damaged(r, "the array's records have a field that is not a single number");
        if (role != NO_ROLE)
            npy->columns[role] = column;
    }
    ds_expect_coordinates(r, npy->columns);
}

// Returns the number of items, as a double since a damaged header can make it huge.
static double read_shape(struct reader *r, struct span text, struct npy *npy) {
    double items = 1;
    for (const char *c = text.at; c < text.end && *c != ')'; c++) {
        if (*c == '-')
            ds_damaged(r, "the array's shape is negative");
        if (!is_digit(*c) || is_digit(c[-1]))
            continue;
        struct span word = {c, c};
        while (word.end < text.end && is_digit(*word.end))
            word.end++;
        if (npy->dimensions == MAX_DIMENSIONS)
            ds_damaged(r, "the array has more than %d dimensions; it must be N x 3 or H x W x 3",
                       MAX_DIMENSIONS);
        items *= (double)(npy->shape[npy->dimensions++] = ds_text_count(r, &word, "a dimension"));
    }
    return items;
}

// Finds x, y and z in a plain array. Returns the number of points.
static size_t lay_out_rows(struct reader *r, struct npy *npy, size_t items) {
    uint64_t columns = npy->dimensions >= 2 ? npy->shape[npy->dimensions - 1] : 0;
    bool by_axis = npy->fortran_order;
    if (npy->dimensions == 2 && npy->shape[0] == 3 && columns > MAX_COLUMNS) {
        ds_warn(r, "the array is 3 x %llu; its columns were read as the points",
                (unsigned long long)columns);
        columns = 3;
        by_axis = !by_axis;
    }
    if (npy->dimensions == 2 && MIN(npy->shape[0], columns) > MAX_COLUMNS)
        ds_damaged(r,
                   "the array's shape is not N x 3; if it is a depth image, it needs its camera");
    if (columns < 3 || columns > MAX_COLUMNS)
        ds_damaged(r, "the array's shape is not N x 3: its rows must have from 3 to %d numbers",
                   MAX_COLUMNS);
    if (npy->dimensions == 2 && npy->shape[0] == 3 && columns > 3)
        ds_warn(r, "the array is 3 x %llu, and was read as three points",
                (unsigned long long)columns);
    size_t points = items / columns;
    for (size_t axis = 0; axis < 3; axis++) {
        npy->columns[axis] = npy->columns[X];
        npy->columns[axis].offset = axis * npy->item_size * (by_axis ? points : 1);
        npy->columns[axis].stride = npy->item_size * (by_axis ? 1 : columns);
    }
    return points;
}

// Leaves the reader at the items, which it has checked are there. Returns how many.
static size_t read_header(struct reader *r, struct npy *npy) {
    ds_expect_records(r, LENGTH_AT + sizeof(uint32_t), 1, "bytes of header");
    enum scalar length_type = r->rest.at[VERSION_AT] == 1 ? UINT16 : UINT32;
    size_t length = (size_t)ds_scalar_read(length_type, r->rest.at + LENGTH_AT, false);
    r->rest.at += LENGTH_AT + ds_scalar_size(length_type);
    ds_expect_records(r, length, 1, "bytes of header");
    struct span header = {r->rest.at, r->rest.at + length};
    npy->fortran_order = starts_with(value_of(r, header, "'fortran_order'"), "True");
    read_types(r, value_of(r, header, "'descr'"), npy);
    double items = read_shape(r, value_of(r, header, "'shape'"), npy);
    r->rest.at = header.end;
    ds_expect_records(r, (uint64_t)MIN(items, 0x1p63), npy->item_size, "items");
    return (size_t)items;
}

void ds_read_npy(struct reader *r) {
    struct npy npy = {.takes_booleans = false};
    size_t items = read_header(r, &npy);
    for (int role = 0; role < ROLES; role++)
        npy.columns[role].stride = npy.item_size;
    size_t points = npy.structured ? items : lay_out_rows(r, &npy, items);
    ds_read_records(r, r->rest.at, points, npy.columns);
    r->rest.at += items * npy.item_size;
    ds_expect_end(r);
}

void ds_read_npy_image(struct reader *r, struct image *image) {
    struct npy npy = {.takes_booleans = image->is_mask};
    size_t items = read_header(r, &npy);
    if (npy.dimensions == 3 && npy.shape[2] != 1)
        ds_refuse(
            r, DSES_ERROR_FORMAT,
            "the array has %llu channels, so it is a colour picture or a cloud; a depth image "
            "or a mask has one",
            (unsigned long long)npy.shape[2]);
    if (npy.structured || npy.dimensions < 2)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "the array is not an image: it must be rows by columns of numbers");
    if (npy.item_size == 1 && !image->is_mask)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "the array has 8 bits a pixel, so it is a picture, not a depth image");
    struct column type = npy.columns[X];
    image->scalar = type.type == UINT16 ? DSES_UINT16 : DSES_FLOAT32;
    void *pixels = ds_reserve_image(r, image, npy.shape[1], npy.shape[0]);
    for (size_t i = 0; i < items; i++) {
        double value = ds_scalar_read(type.type, r->rest.at + i * npy.item_size, type.big_endian);
        size_t at = npy.fortran_order ? i % image->height * image->width + i / image->height : i;
        if (image->is_mask)
            ((uint8_t *)pixels)[at] = value != 0;
        else if (image->scalar == DSES_UINT16)
            ((uint16_t *)pixels)[at] = (uint16_t)value;
        else
            ((float *)pixels)[at] = fabs(value) < 1e38 ? (float)value : 0;
    }
}
