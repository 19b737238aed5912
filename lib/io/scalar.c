#include "io/scalar.h"

#include "io/text.h"

enum { BLOCK_RECORDS = 128 }; // read a column at a time, they stay in the first-level cache

static const struct {
    char kind;
    uint8_t size;
    const char *names;
} SCALARS[] = {
    [NO_SCALAR] = {0, 0, ""},
    [INT8] = {'i', 1, "char int8"},
    [UINT8] = {'u', 1, "uchar uint8 bool"},
    [INT16] = {'i', 2, "short int16"},
    [UINT16] = {'u', 2, "ushort uint16"},
    [INT32] = {'i', 4, "int int32"},
    [UINT32] = {'u', 4, "uint uint32"},
    [INT64] = {'i', 8, "int64"},
    [UINT64] = {'u', 8, "uint64"},
    [FLOAT16] = {'f', 2, "half float16"},
    [FLOAT32] = {'f', 4, "float float32"},
    [FLOAT64] = {'f', 8, "double float64"},
};

enum scalar ds_scalar_named(struct span name) {
    enum scalar type = FLOAT64;
    while (type != NO_SCALAR && !ds_word_in(name, SCALARS[type].names))
        type--;
    return type;
}

enum scalar ds_scalar_of(char kind, uint64_t size) {
    enum scalar type = FLOAT64;
    while (type != NO_SCALAR &&
           (SCALARS[type].kind != (kind | ('a' - 'A')) || SCALARS[type].size != size))
        type--;
    return type;
}

size_t ds_scalar_size(enum scalar type) {
    return SCALARS[type].size;
}

static double from_half(uint64_t bits) {
    int exponent = (int)(bits >> 10 & 31), fraction = (int)(bits & 1023);
    double size = exponent == 31 ? (fraction ? NAN : INFINITY)
                                 : ldexp(fraction + (exponent ? 1024 : 0), MAX(exponent, 1) - 25);
    return bits >> 15 ? -size : size;
}

// Each size has a variable of its own: a narrow store into a wide one would stall its load.
static inline uint64_t load_bits(const char *bytes, size_t size, bool big_endian) {
    bool swap = big_endian != BIG_ENDIAN_HOST;
    if (size == sizeof(uint32_t)) {
        uint32_t bits;
        memcpy(&bits, bytes, sizeof bits);
        return swap ? __builtin_bswap32(bits) : bits;
    }
    if (size == sizeof(uint64_t)) {
        uint64_t bits;
        memcpy(&bits, bytes, sizeof bits);
        return swap ? __builtin_bswap64(bits) : bits;
    }
    if (size == sizeof(uint16_t)) {
        uint16_t bits;
        memcpy(&bits, bytes, sizeof bits);
        return swap ? __builtin_bswap16(bits) : bits;
    }
    return (unsigned char)*bytes;
}

static inline __attribute__((always_inline)) double value_at(enum scalar type, const char *bytes,
                                                             bool big_endian) {
    uint64_t bits = load_bits(bytes, SCALARS[type].size, big_endian);
    union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)bits};
    union {
        uint64_t bits;
        double value;
    } wide = {bits};
    switch (type) {
    case FLOAT16:
        return from_half(bits);
    case FLOAT32:
        return narrow.value;
    case FLOAT64:
        return wide.value;
    case INT8:
        return (int8_t)bits;
    case INT16:
        return (int16_t)bits;
    case INT32:
        return (int32_t)bits;
    case INT64:
        return (double)(int64_t)bits;
    default:
        return (double)bits;
    }
}

double ds_scalar_read(enum scalar type, const char *bytes, bool big_endian) {
    return value_at(type, bytes, big_endian);
}

enum role ds_role_named(struct span name) {
    static const char *const NAMES[ROLES] = {
        "x",       "y", "z", "red r diffuse_red", "green g diffuse_green", "blue b diffuse_blue",
        "rgb rgba"};
    enum role role = X;
    while (role != NO_ROLE && !ds_word_in(name, NAMES[role]))
        role++;
    return role;
}

void ds_expect_coordinates(struct reader *r, const struct column columns[ROLES]) {
    for (int axis = 0; axis < 3; axis++)
        if (columns[axis].type == NO_SCALAR)
            ds_damaged(r, "the header declares no %c coordinate", "xyz"[axis]);
}

static bool has_channels(const struct column columns[ROLES]) {
    return columns[RED].type && columns[GREEN].type && columns[BLUE].type;
}

static void add_record_color(struct reader *r, const struct column columns[ROLES],
                             const double values[ROLES]) {
    if (has_channels(columns)) {
        r->integer_colors = columns[RED].type < FLOAT16;
        double color[3];
        const double constant = 0.28209479177387814; // the first spherical harmonic: 1 / sqrt(4 pi)
        for (int i = 0; i < 3; i++)
            color[i] =
                r->harmonic_colors ? MIN(0.5 + constant * values[RED + i], 1) : values[RED + i];
        add_color(r, color);
    } else if (columns[PACKED].type) {
        uint32_t bits = fabs(values[PACKED]) < 0x1p32 ? (uint32_t)(int64_t)values[PACKED] : 0;
        r->integer_colors = true;
        add_color(r, (double[]){bits >> 16 & 255, bits >> 8 & 255, bits & 255});
    }
}

void ds_add_record(struct reader *r, const struct column columns[ROLES],
                   const double values[ROLES]) {
    add_point(r, values);
    add_record_color(r, columns, values);
}

static inline __attribute__((always_inline)) void convert(enum scalar type, struct column column,
                                                          const char *data, size_t count,
                                                          double *out, size_t out_stride) {
    for (size_t i = 0; i < count; i++)
        out[i * out_stride] =
            value_at(type, data + column.offset + i * column.stride, column.big_endian);
}

static void read_column(struct column column, const char *data, size_t count, double *out,
                        size_t out_stride) {
    // The usual types each get a loop with no choice left in it.
    switch (column.type) {
    case FLOAT32:
        convert(FLOAT32, column, data, count, out, out_stride);
        break;
    case FLOAT64:
        convert(FLOAT64, column, data, count, out, out_stride);
        break;
    case UINT8:
        convert(UINT8, column, data, count, out, out_stride);
        break;
    default:
        convert(column.type, column, data, count, out, out_stride);
    }
}

static void add_block(struct reader *r, const char *data, size_t first, size_t count,
                      const struct column columns[ROLES]) {
    double values[BLOCK_RECORDS][ROLES];
    double *points = (double *)r->points.items + 3 * r->points.count;
    for (int role = 0; role < ROLES; role++) {
        struct column column = columns[role];
        column.offset += first * column.stride;
        if (role == PACKED && column.type == FLOAT32)
            column.type = UINT32; // a packed colour is bits, even where it is declared as a float
        if (role <= Z)
            read_column(column, data, count, points + role, 3);
        else if (column.type)
            read_column(column, data, count, &values[0][role], ROLES);
    }
    r->points.count += count;
    for (size_t i = 0; i < count && (has_channels(columns) || columns[PACKED].type); i++)
        add_record_color(r, columns, values[i]);
}

void ds_read_records(struct reader *r, const char *data, size_t count,
                     const struct column columns[ROLES]) {
    ds_reserve(r, &r->points, count, 3 * sizeof(double));
    if (has_channels(columns) || columns[PACKED].type)
        ds_reserve(r, &r->colors, count, 3 * sizeof(float));
    for (size_t first = 0; first < count; first += BLOCK_RECORDS)
        add_block(r, data, first, MIN(count - first, BLOCK_RECORDS), columns);
}
