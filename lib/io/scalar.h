// The one table of binary scalar types, and records made of them.
#ifndef DSES_IO_SCALAR_H
#define DSES_IO_SCALAR_H

#include "io/reader.h"

#define BIG_ENDIAN_HOST (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

enum scalar {
    NO_SCALAR,
    INT8,
    UINT8,
    INT16,
    UINT16,
    INT32,
    UINT32,
    INT64,
    UINT64,
    FLOAT16,
    FLOAT32,
    FLOAT64
};

enum scalar ds_scalar_named(struct span name);      // as in PLY
enum scalar ds_scalar_of(char kind, uint64_t size); // as in PCD and NumPy: i, u or f, and bytes
size_t ds_scalar_size(enum scalar type);
double ds_scalar_read(enum scalar type, const char *bytes, bool big_endian);

// What a column means. PACKED is blue, green and red in the low bytes of 32 bits.
enum role { X, Y, Z, RED, GREEN, BLUE, PACKED, ROLES, NO_ROLE = ROLES };

enum role ds_role_named(struct span name);

// A column of binary records. Its type is NO_SCALAR if the file does not have it.
struct column {
    enum scalar type;
    bool big_endian;
    size_t offset, stride;
};

// Fails unless there are columns for x, y and z.
void ds_expect_coordinates(struct reader *r, const struct column columns[ROLES]);

// Adds a point, and its colour if the columns have one.
void ds_add_record(struct reader *r, const struct column columns[ROLES],
                   const double values[ROLES]);

// The caller has checked that `count` records lie within `data`.
void ds_read_records(struct reader *r, const char *data, size_t count,
                     const struct column columns[ROLES]);

#endif
