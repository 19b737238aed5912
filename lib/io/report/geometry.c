#include "io/report/geometry.h"

#include "io/report/colors.h"

// At 8 bytes a point and 18 a triangle, these take 15.7 MB in base 64.
enum {
    MOST_TRIANGLES = 300000,
    MOST_CONFORMING = 500000,
    MOST_DEFECTIVE = 200000,
    MOST_LEFT_OUT = 100000
};

struct encoder {
    FILE *stream;
    uint32_t bits;
    int bit_count;
};

static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

static struct encoder begin_data(FILE *stream, const char *id, double spacing) {
    fprintf(stream, "<script type=\"application/octet-stream\" id=\"%s\" data-spacing=\"%g\">", id,
            spacing);
    return (struct encoder){stream, 0, 0};
}

static void put_byte(struct encoder *e, unsigned byte) {
    e->bits = e->bits << 8 | (byte & 0xff);
    for (e->bit_count += 8; e->bit_count >= 6; e->bit_count -= 6)
        putc_unlocked(DIGITS[e->bits >> (e->bit_count - 6) & 63], e->stream);
}

// Browsers need no padding.
static void end_data(const struct encoder *e) {
    if (e->bit_count)
        fputc(DIGITS[e->bits << (6 - e->bit_count) & 63], e->stream);
    fputs("</script>\n", e->stream);
}

static struct vec model_point(const dses_cloud *model, size_t index) {
    struct vec p;
    described_point(model, index, p.v);
    return p;
}

struct viewer_frame ds_viewer_frame(const dses_cloud *model) {
    struct vec low = {{INFINITY, INFINITY, INFINITY}}, high = vec_scale(low, -1);
    for (size_t i = 0; i < model->count; i++) {
        struct vec p = model_point(model, i);
        for (int axis = 0; axis < 3 && isfinite(vec_length(p)); axis++) {
            low.v[axis] = MIN(low.v[axis], p.v[axis]);
            high.v[axis] = MAX(high.v[axis], p.v[axis]);
        }
    }
    return (struct viewer_frame){vec_scale(vec_add(low, high), 0.5),
                                 VIEWER_RADII * vec_length(vec_sub(high, low)) / 2};
}

struct grid_point {
    int16_t v[3];
};

// Rounds to multiples of `step`. Returns false for a point outside the frame.
static bool quantise(const struct viewer_frame *frame, struct vec p, double step,
                     struct grid_point *out) {
    for (int axis = 0; axis < 3; axis++) {
        double at =
            step * round((p.v[axis] - frame->center.v[axis]) / frame->unit * INT16_MAX / step);
        if (!(fabs(at) <= INT16_MAX))
            return false;
        out->v[axis] = (int16_t)at;
    }
    return true;
}

static void put_point(struct encoder *e, struct grid_point p) {
    for (int axis = 0; axis < 3; axis++) {
        put_byte(e, (uint16_t)p.v[axis]);
        put_byte(e, (uint16_t)p.v[axis] >> 8);
    }
}

// Returns false if two of its corners meet.
static bool quantise_triangle(const dses_cloud *model, const struct viewer_frame *frame,
                              size_t index, double step, struct grid_point corners[3]) {
    uint32_t at[3];
    memcpy(at, (const char *)model->triangles + index * sizeof at, sizeof at);
    bool whole = true;
    for (int k = 0; k < 3 && whole; k++)
        whole = quantise(frame, model_point(model, at[k]), step, &corners[k]);
    for (int k = 0; k < 3 && whole; k++)
        whole = memcmp(&corners[k], &corners[(k + 1) % 3], sizeof *corners) != 0;
    return whole;
}

// A large mesh is simplified by vertex clustering (Rossignac and Borrel, 1993).
static void write_triangles(FILE *stream, const dses_cloud *model,
                            const struct viewer_frame *frame) {
    struct grid_point corners[3];
    double step = 1;
    for (size_t count = model->triangle_count; count > MOST_TRIANGLES;) {
        step = step == 1 ? 32 : round(1.4 * step);
        count = 0;
        for (size_t i = 0; i < model->triangle_count; i++)
            count += quantise_triangle(model, frame, i, step, corners);
    }
    struct encoder e = begin_data(stream, "triangles", step / INT16_MAX);
    for (size_t i = 0; i < model->triangle_count; i++)
        for (int k = quantise_triangle(model, frame, i, step, corners) ? 0 : 3; k < 3; k++)
            put_point(&e, corners[k]);
    end_data(&e);
}

// A point is followed by its shade, and by how deep it lies in the material, in 1,024ths of the
// frame.
static void put_splat(struct encoder *e, const struct viewer_frame *frame, struct vec p,
                      unsigned shade, double depth) {
    struct grid_point at;
    if (!quantise(frame, p, 1, &at))
        return;
    put_point(e, at);
    put_byte(e, shade);
    put_byte(e, (unsigned)clamp(ceil(1024 * depth / frame->unit), 0, 255));
}

// Takes exactly `wanted` of the `left` items, each as likely as any other (Knuth's algorithm S).
static bool is_drawn(size_t *wanted, size_t *left) {
    bool drawn = scramble(*left) % *left < *wanted;
    --*left;
    *wanted -= drawn;
    return drawn;
}

static int kind_of(int32_t label) {
    return (label > DSES_LABEL_CONFORMING) - (label < DSES_LABEL_CONFORMING);
}

static void write_scan(FILE *stream, const struct report *report, const struct viewer_frame *frame,
                       const char *id, int kind, size_t wanted) {
    const dses_inspection *inspection = &report->inspection;
    struct color_scale scale = ds_color_scale(inspection);
    size_t left = 0;
    for (size_t i = 0; i < report->scan.count; i++)
        left += kind_of(inspection->labels[i]) == kind;
    double thinning = sqrt(MAX((double)left / (double)wanted, 1));
    struct encoder e = begin_data(stream, id, thinning * inspection->spacing / frame->unit);
    for (size_t i = 0; i < report->scan.count; i++)
        if (kind_of(inspection->labels[i]) == kind && is_drawn(&wanted, &left))
            put_splat(&e, frame, report_point(report, i), point_shade(report, &scale, i),
                      (inspection->is_signed ? -1 : 1) * inspection->deviations[i]);
    end_data(&e);
}

static void write_model_points(FILE *stream, const dses_cloud *model,
                               const struct viewer_frame *frame) {
    size_t left = model->triangle_count ? 0 : model->count, wanted = MIN(left, MOST_TRIANGLES);
    struct encoder e = begin_data(stream, "cloud", 1 / sqrt((double)MAX(wanted, 1)));
    for (size_t i = 0; left; i++)
        if (is_drawn(&wanted, &left))
            put_splat(&e, frame, model_point(model, i), MODEL_SHADE, 0);
    end_data(&e);
}

void ds_write_geometry(FILE *stream, const struct report *report,
                       const struct viewer_frame *frame) {
    struct encoder e = begin_data(stream, "palette", 0);
    for (unsigned shade = 0; shade < SHADES; shade++) {
        uint8_t rgb[3];
        ds_shade_color(shade, rgb);
        for (int i = 0; i < 3; i++)
            put_byte(&e, rgb[i]);
    }
    end_data(&e);
    write_triangles(stream, &report->model, frame);
    write_model_points(stream, &report->model, frame);
    write_scan(stream, report, frame, "conforming", 0, MOST_CONFORMING);
    write_scan(stream, report, frame, "defective", 1, MOST_DEFECTIVE);
    write_scan(stream, report, frame, "left-out", -1, MOST_LEFT_OUT);
}
