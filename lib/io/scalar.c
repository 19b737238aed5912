#include "io/scalar.h"

#include "io/text.h"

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
    bool swap = big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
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

double ds_scalar_read(enum scalar type, const char *bytes, bool big_endian) {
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

void ds_add_record(struct reader *r, const struct column columns[ROLES],
                   const double values[ROLES]) {
    add_point(r, values);
    if (columns[RED].type && columns[GREEN].type && columns[BLUE].type) {
        r->integer_colors = columns[RED].type < FLOAT16;
        add_color(r, values + RED);
    } else if (columns[PACKED].type) {
        uint32_t bits = fabs(values[PACKED]) < 0x1p32 ? (uint32_t)(int64_t)values[PACKED] : 0;
        r->integer_colors = true;
        add_color(r, (double[]){bits >> 16 & 255, bits >> 8 & 255, bits & 255});
    }
}

void ds_read_records(struct reader *r, const char *data, size_t count,
                     const struct column columns[ROLES]) {
    ds_reserve(r, &r->points, count, 3 * sizeof(double));
    double values[ROLES] = {0};
    for (size_t i = 0; i < count; i++) {
        for (int role = 0; role < ROLES; role++) {
            const struct column *c = &columns[role];
            if (c->type) // a packed colour is bits, even where it is declared as a float
                values[role] =
                    ds_scalar_read(role == PACKED && c->type == FLOAT32 ? UINT32 : c->type,
                                   data + c->offset + i * c->stride, c->big_endian);
        }
        ds_add_record(r, columns, values);
    }
}
