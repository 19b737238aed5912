// E57 (ASTM E2807): XML that describes scans, each with a pose and with records of packed fields.
// Lengths are in metres.
#include <errno.h>
#include <stdlib.h>

#include "io/document.h"
#include "io/e57_streams.h"
#include "io/quaternion.h"

enum { FIRST_COLOR = 3, INVALID = 6, FIELDS, MOST_STREAMS = 1024 };
static const char *const CARTESIAN[FIELDS] = {"cartesianx",           "cartesiany",
                                              "cartesianz",           "colorred",
                                              "colorgreen",           "colorblue",
                                              "cartesianinvalidstate"},
                         *const SPHERICAL[FIELDS] = {"sphericalrange",       "sphericalazimuth",
                                                     "sphericalelevation",   "colorred",
                                                     "colorgreen",           "colorblue",
                                                     "sphericalinvalidstate"};

struct field {
    bool present, is_float;
    unsigned bits;
    int64_t least, most;
    double scale, offset;
    struct e57_stream stream;
};

struct scan {
    const struct node *node, *prototype;
    bool spherical, colored;
    struct field fields[FIELDS];
    double color_limits[3][2];
    double rotation[3][3], translation[3];
};

static double number_from(struct reader *r, struct span text, double otherwise) {
    double value = otherwise;
    while (span_size(text) && strchr(" \t\r\n", *text.at))
        text.at++;
    while (span_size(text) && strchr(" \t\r\n", text.end[-1]))
        text.end--;
    if (span_size(text) && !(ds_parse_number(text, &value) && isfinite(value)))
        ds_refuse(r, DSES_ERROR_FORMAT, "its XML has '%.*s' in place of a number", SHOW(text));
    return value;
}

// A double would round the bounds of a 64-bit field.
static int64_t integer_from(struct reader *r, struct span text, int64_t otherwise) {
    char *end;
    errno = 0;
    int64_t value = span_size(text) ? strtoll(text.at, &end, 10) : otherwise;
    if (span_size(text) && (errno || end != text.end))
        ds_refuse(r, DSES_ERROR_FORMAT, "its XML has '%.*s' in place of a whole number",
                  SHOW(text));
    return value;
}

// An element with no text is 0.
static double value_of(struct reader *r, const struct node *parent, const char *key,
                       double otherwise) {
    const struct node *node = ds_child(r, parent, key);
    return !node ? otherwise
                 : number_from(r, node_text(r, node), 0) *
                           number_from(r, ds_attribute(r, node, "scale"), 1) +
                       number_from(r, ds_attribute(r, node, "offset"), 0);
}

static bool is_stream(const struct reader *r, const struct node *node) {
    return !ds_word_in(ds_attribute(r, node, "type"), "structure vector");
}

// Of those in the prototype, depth first.
static size_t streams_before(const struct reader *r, const struct node *prototype,
                             const struct node *end) {
    size_t count = 0;
    for (const struct node *node = prototype + 1; node < end; node++)
        count += is_stream(r, node);
    return count;
}

static struct field field_of(struct reader *r, const struct node *prototype, const char *name,
                             struct span packets) {
    const struct node *node = ds_child(r, prototype, name);
    if (!node)
        return (struct field){.present = false};
    struct span type = ds_attribute(r, node, "type");
    struct field field = {
        .present = true,
        .is_float = ds_word_is(type, "float"),
        .scale = number_from(r, ds_attribute(r, node, "scale"), 1),
        .offset = number_from(r, ds_attribute(r, node, "offset"), 0),
        .stream = {.packets = packets,
                   .index = streams_before(r, prototype, node),
                   .count = streams_before(r, prototype, node_at(r, prototype->end))}};
    if (field.is_float) {
        field.bits = ds_word_is(ds_attribute(r, node, "precision"), "single") ? 32 : 64;
        return field;
    }
    field.least = integer_from(r, ds_attribute(r, node, "minimum"), INT64_MIN);
    field.most = integer_from(r, ds_attribute(r, node, "maximum"), INT64_MAX);
    if (!ds_word_in(type, "integer scaledinteger") || field.least > field.most)
        ds_refuse(r, DSES_ERROR_FORMAT, "the field %.*s is not a kind of number",
                  SHOW(node_key(r, node)));
    uint64_t range = (uint64_t)field.most - (uint64_t)field.least;
    field.bits = range ? 64 - (unsigned)__builtin_clzll(range) : 0;
    return field;
}

static double next_value(struct reader *r, struct field *field) {
    uint64_t bits = ds_e57_take(r, &field->stream, field->bits);
    union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)bits};
    union {
        uint64_t bits;
        double value;
    } wide = {bits};
    if (field->is_float)
        return field->bits == 32 ? narrow.value : wide.value;
    return (double)(int64_t)(bits + (uint64_t)field->least) * field->scale + field->offset;
}

// Without `colorLimits`, they are those of an integer field, or 0 and 1.
static void read_color_limits(struct reader *r, struct scan *scan) {
    static const char *const KEYS[3][2] = {{"colorredminimum", "colorredmaximum"},
                                           {"colorgreenminimum", "colorgreenmaximum"},
                                           {"colorblueminimum", "colorbluemaximum"}};
    const struct node *limits = ds_child(r, scan->node, "colorlimits");
    scan->colored = true;
    for (int channel = 0; channel < 3; channel++) {
        const struct field *field = &scan->fields[FIRST_COLOR + channel];
        double *own = scan->color_limits[channel];
        for (int end = 0; end < 2; end++)
            own[end] = value_of(r, limits, KEYS[channel][end],
                                field->is_float
                                    ? end
                                    : (double)(end ? field->most : field->least) * field->scale +
                                          field->offset);
        scan->colored &= field->present && own[0] < own[1];
    }
}

// Returns whether it rotates.
static bool read_pose(struct reader *r, struct scan *scan) {
    static const char *const AXES[] = {"x", "y", "z"};
    const struct node *pose = ds_child(r, scan->node, "pose"),
                      *rotation = ds_child(r, pose, "rotation");
    double w = value_of(r, rotation, "w", 1), v[3];
    for (int i = 0; i < 3; i++) {
        v[i] = value_of(r, rotation, AXES[i], 0);
        scan->translation[i] = value_of(r, ds_child(r, pose, "translation"), AXES[i], 0);
    }
    double sine2 = square(v[0]) + square(v[1]) + square(v[2]), norm2 = w * w + sine2;
    if (!(fabs(norm2 - 1) < 0.01))
        ds_refuse(r, DSES_ERROR_FORMAT, "the rotation of scan %zu is not a unit quaternion",
                  r->scans.count + 1);
    quaternion_to_matrix(w, v, scan->rotation);
    return sine2 > 0;
}

static void read_record(struct reader *r, struct scan *scan) {
    double values[FIELDS] = {0}, placed[3], color[3];
    for (int i = 0; i < FIELDS; i++)
        if (scan->fields[i].present)
            values[i] = next_value(r, &scan->fields[i]);
    double own[3] = {values[0], values[1], values[2]};
    if (scan->spherical) {
        own[0] = values[0] * cos(values[2]) * cos(values[1]);
        own[1] = values[0] * cos(values[2]) * sin(values[1]);
        own[2] = values[0] * sin(values[2]);
    }
    for (int i = 0; i < 3; i++) {
        const double *row = scan->rotation[i], *limits = scan->color_limits[i];
        placed[i] = values[INVALID] != 0 ? NAN
                                         : row[0] * own[0] + row[1] * own[1] + row[2] * own[2] +
                                               scan->translation[i];
        color[i] =
            scan->colored
                ? MIN(255 * (values[FIRST_COLOR + i] - limits[0]) / (limits[1] - limits[0]), 255)
                : 0;
    }
    add_point(r, placed);
    if (scan->colored)
        add_color(r, color);
}

// Returns how many records there are. `unread` is what is left of the file for sections of points:
// it keeps scans that share one, or whose fields have no bits, from expanding without end.
static uint64_t open_fields(struct reader *r, struct scan *scan, const struct node *points,
                            size_t *unread) {
    const struct node *codecs = ds_child(r, points, "codecs");
    for (const struct node *codec = NULL; codecs && (codec = ds_next_child(r, codecs, codec));)
        if (!ds_child(r, codec, "bitpackcodec"))
            ds_refuse(r, DSES_ERROR_FORMAT, "scan %zu has a codec other than E57's own bit packing",
                      r->scans.count + 1);
    int64_t count = integer_from(r, ds_attribute(r, points, "recordCount"), -1);
    if (count == 0)
        return 0;
    scan->spherical = !ds_child(r, scan->prototype, CARTESIAN[0]);
    const char *const *names = scan->spherical ? SPHERICAL : CARTESIAN;
    if (!ds_child(r, scan->prototype, names[0]) || !ds_child(r, scan->prototype, names[1]) ||
        !ds_child(r, scan->prototype, names[2]))
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "scan %zu has neither x, y and z, nor a range and two angles",
                  r->scans.count + 1);
    if (scan->prototype->end - scan->prototype->value > MOST_STREAMS)
        ds_refuse(r, DSES_ERROR_LIMIT, "a point has more than %d fields", MOST_STREAMS);
    struct span packets =
        ds_e57_packets(r, (double)integer_from(r, ds_attribute(r, points, "fileOffset"), -1));
    if (count < 0 || span_size(packets) > *unread || (uint64_t)count > 8 * span_size(packets) + 1)
        ds_refuse(r, DSES_ERROR_FORMAT, "scan %zu declares more points than the file can hold",
                  r->scans.count + 1);
    *unread -= span_size(packets);
    for (int i = 0; i < FIELDS; i++)
        scan->fields[i] = field_of(r, scan->prototype, names[i], packets);
    return (uint64_t)count;
}

// A scan's origin is its sensor, unless it has been moved since. Programs that only shift a cloud
// write a pose too, so that alone proves nothing.
static void read_scan(struct reader *r, const struct node *node, size_t *unread) {
    const struct node *points = ds_child(r, node, "points");
    struct scan scan = {.node = node, .prototype = ds_child(r, points, "prototype")};
    if (!scan.prototype)
        ds_refuse(r, DSES_ERROR_FORMAT, "scan %zu does not describe its points",
                  r->scans.count + 1);
    uint64_t count = open_fields(r, &scan, points, unread);
    bool rotates = read_pose(r, &scan);
    read_color_limits(r, &scan);
    for (uint64_t i = 0; i < count; i++)
        read_record(r, &scan);
    struct sensor_place sensor = {.known = rotates || scan.spherical ||
                                           ds_child(r, scan.prototype, "rowindex")};
    memcpy(sensor.at, scan.translation, sizeof sensor.at);
    if (count)
        end_scan(r, sensor);
}

void ds_read_e57(struct reader *r) {
    ds_parse_xml(r, ds_e57_unpage(r));
    const struct node *root = ds_next_child(r, node_at(r, 0), NULL),
                      *scans = ds_child(r, root, "data3d");
    size_t unread = span_size(r->bytes);
    r->metres = 1;
    r->integer_colors = true;
    for (const struct node *scan = NULL; scans && (scan = ds_next_child(r, scans, scan));)
        read_scan(r, scan, &unread);
}
