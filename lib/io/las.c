// ASPRS's LAS, versions 1.0 to 1.4. LAZ is first unpacked to it, by a plug-in.
#include "io/las_system.h"
#include "io/plugin.h"
#include "io/scalar.h"
#include "io/text.h"

// Offsets in the header.
enum {
    MINOR_VERSION = 25,
    HEADER_SIZE = 94,
    POINTS_START = 96,
    RECORD_COUNT = 100,
    POINT_FORMAT = 104,
    POINT_SIZE = 105,
    POINT_COUNT = 107,
    SCALES = 131,
    OFFSETS = 155,
    OLD_HEADER_END = 227,
    EXTENDED_START = 235,
    EXTENDED_COUNT = 243,
    WIDE_POINT_COUNT = 247,
    NEW_HEADER_END = 255,
};
enum { COMPRESSED = 0x80, FORMAT_BITS = 0x3f, COORDINATE_BYTES = 12 };
// A variable length record's fields, and the two that describe the coordinate system.
enum { RECORD_OWNER = 2, RECORD_ID = 18, RECORD_LENGTH = 20, WKT = 2112, GEO_KEYS = 34735 };

// Of each point format; 0 for none.
static const uint8_t COLOR_OFFSETS[] = {0, 0, 20, 28, 0, 28, 0, 30, 30, 0, 30};

static double number_at(const char *bytes, size_t offset, enum scalar type) {
    return ds_scalar_read(type, bytes + offset, false);
}

// The records are optional, so damaged ones are only left alone.
static void read_system(struct reader *r, double start, double count, bool extended,
                        struct las_system *system) {
    size_t header = extended ? 60 : 54;
    for (uint32_t i = 0; i < count && start + (double)header <= (double)span_size(r->bytes); i++) {
        const char *record = r->bytes.at + (size_t)start;
        double id = number_at(record, RECORD_ID, UINT16),
               length = number_at(record, RECORD_LENGTH, extended ? UINT64 : UINT16);
        start += (double)header + length;
        if (start > (double)span_size(r->bytes) ||
            memcmp(record + RECORD_OWNER, "LASF_Proj", 9) != 0)
            continue;
        struct span body = {record + header, record + header + (size_t)length};
        if (id == GEO_KEYS)
            ds_read_geo_keys(r, body, system);
        else if (id == WKT)
            ds_read_wkt(body, system);
    }
}

// Returns the number of points.
static double read_header(struct reader *r, struct las_system *system) {
    const char *header = r->bytes.at;
    ds_expect_records(r, OLD_HEADER_END, 1, "bytes of header");
    double size = number_at(header, HEADER_SIZE, UINT16),
           count = number_at(header, POINT_COUNT, UINT32);
    ds_expect_records(r, (uint64_t)size, 1, "bytes of header");
    read_system(r, size, number_at(header, RECORD_COUNT, UINT32), false, system);
    if (header[MINOR_VERSION] < 4 || size < NEW_HEADER_END)
        return count;
    read_system(r, number_at(header, EXTENDED_START, UINT64),
                number_at(header, EXTENDED_COUNT, UINT32), true, system);
    return MAX(count, MIN(number_at(header, WIDE_POINT_COUNT, UINT64), 0x1p53));
}

bool ds_is_laz(struct span bytes) {
    return starts_with(bytes, "LASF") && span_size(bytes) > POINT_FORMAT &&
           bytes.at[POINT_FORMAT] & COMPRESSED;
}

static void unpack(struct reader *r, double count) {
    static const struct plugin LASZIP = {"laz", "LASzip", "conda-forge's laszip", NULL};
    char count_text[32];
    if (count * number_at(r->bytes.at, POINT_SIZE, UINT16) > (double)MAX_UNPACKED_BYTES)
        ds_refuse(r, DSES_ERROR_LIMIT, "%s", PAST_UNPACKED_LIMIT);
    snprintf(count_text, sizeof count_text, "%llu", (unsigned long long)count);
    ds_convert(r, &LASZIP, "a LAZ file", count_text);
    ds_expect_records(r, OLD_HEADER_END, 1, "bytes of header");
}

// A withheld point counts as deleted. LAS 1.0 has no such flag.
static void drop_withheld(struct reader *r, size_t format, size_t size) {
    enum { FLAGS_AT = 15, FIRST_WIDE_FORMAT = 6 };
    int flag = format < FIRST_WIDE_FORMAT ? 0x80 : 0x04;
    size_t dropped = 0;
    if (size <= FLAGS_AT || r->bytes.at[MINOR_VERSION] == 0)
        return;
    for (size_t i = 0; i < r->points.count; i++) {
        if (r->rest.at[i * size + FLAGS_AT] & flag) {
            ((double *)r->points.items)[3 * i] = NAN;
            dropped++;
        }
    }
    if (dropped)
        ds_note(r, "points that are marked as withheld were left out: %zu", dropped);
}

void ds_read_las(struct reader *r) {
    struct las_system system = {0};
    double count = read_header(r, &system), z_factor = ds_apply_system(r, system);
    if (ds_is_laz(r->bytes))
        unpack(r, count);
    const char *header = r->bytes.at;
    size_t format = (size_t)(header[POINT_FORMAT] & FORMAT_BITS),
           size = (size_t)number_at(header, POINT_SIZE, UINT16),
           start = (size_t)number_at(header, POINTS_START, UINT32);
    size_t color = format < COUNT_OF(COLOR_OFFSETS) ? COLOR_OFFSETS[format] : 0;
    if (size < (color ? color + 6 : COORDINATE_BYTES) || start < OLD_HEADER_END)
        ds_damaged(r, "points of format %zu cannot have %zu bytes, and start at %zu", format, size,
                   start);
    ds_expect_records(r, start, 1, "bytes of header");
    r->rest.at += start;
    ds_expect_records(r, (uint64_t)count, size, "points");
    struct column columns[ROLES] = {0};
    for (size_t i = 0; i < 3; i++) {
        columns[X + i] = (struct column){INT32, false, 4 * i, size};
        columns[RED + i] = (struct column){color ? UINT16 : NO_SCALAR, false, color + 2 * i, size};
    }
    ds_read_records(r, r->rest.at, (size_t)count, columns);
    for (size_t axis = 0; axis < 3; axis++) {
        double scale = number_at(header, SCALES + 8 * axis, FLOAT64),
               offset = number_at(header, OFFSETS + 8 * axis, FLOAT64), *values = r->points.items;
        if (scale == 0 || !isfinite(scale) || !isfinite(offset))
            ds_refuse(r, DSES_ERROR_FORMAT, "the scale of %c is %g, and its offset %g", "xyz"[axis],
                      scale, offset);
        for (size_t i = 0; i < r->points.count; i++)
            values[3 * i + axis] =
                (values[3 * i + axis] * scale + offset) * (axis == 2 ? z_factor : 1);
    }
    drop_withheld(r, format, size);
    if (count == 0 && span_size(r->rest) >= size)
        ds_note(r,
                "the header declares no points, though data follows; the file may be unfinished");
}
