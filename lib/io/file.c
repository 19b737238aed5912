// The entry points that read clouds.
#include <stdlib.h>

#include <dses/io.h>

#include "io/materials.h"
#include "support/float_mode.h"
#include "support/sized.h"
#include "support/units.h"

struct dses_file {
    dses_cloud cloud;
    size_t dropped;
    const char *format;
    int32_t unit;
    struct sensor_place viewpoint;
    struct file_scan *scans; // or NULL
    size_t scan_count;
    struct failure warning;
};

// Turns the colours into bytes, in place. Their largest value tells their scale.
static void narrow_colors(struct reader *r) {
    const float *wide = r->colors.items;
    float largest = 0;
    for (size_t i = 0; i < 3 * r->colors.count; i++)
        largest = MAX(largest, wide[i]);
    float scale = largest > 256 ? 255.0f / 65535 : largest < 1.5f && !r->integer_colors ? 255 : 1;
    for (size_t i = 0; i < 3 * r->colors.count; i++)
        ((uint8_t *)r->colors.items)[i] = (uint8_t)MIN(wide[i] * scale + 0.5f, 255);
}

static bool is_finite(const double *point) {
    return isfinite(point[0]) && isfinite(point[1]) && isfinite(point[2]);
}

static void renumber_triangles(struct reader *r) {
    uint32_t *numbers = ds_spare(r, r->points.count, sizeof *numbers),
             *corners = r->triangles.items, next = 0;
    for (size_t i = 0; i < r->points.count; i++)
        numbers[i] = is_finite((double *)r->points.items + 3 * i) ? next++ : UINT32_MAX;
    struct mapping *mappings = r->mappings.items;
    size_t kept = 0, mapped = 0;
    for (size_t i = 0; i < r->triangles.count; i++) {
        bool whole = true;
        for (size_t k = 0; k < 3; k++)
            whole &= (corners[3 * kept + k] = numbers[corners[3 * i + k]]) != UINT32_MAX;
        if (i < r->mappings.count)
            mappings[kept] = mappings[i];
        kept += whole;
        mapped = i < r->mappings.count ? kept : mapped;
    }
    r->mappings.count = mapped;
    r->triangles.count = kept;
}

static void renumber_scans(struct reader *r) {
    struct file_scan *scans = r->scans.items;
    for (size_t scan = 0, i = 0, kept = 0; scan < r->scans.count; scans[scan++].end = kept)
        for (; i < scans[scan].end; i++)
            kept += is_finite((double *)r->points.items + 3 * i);
}

// Returns how many points were not finite.
static size_t drop_missing_points(struct reader *r) {
    double *points = r->points.items;
    uint8_t *colors = r->colors.count ? r->colors.items : NULL;
    size_t kept = 0, count = r->points.count;
    while (kept < count && is_finite(points + 3 * kept))
        kept++;
    renumber_scans(r);
    if (kept < count && r->triangles.count)
        renumber_triangles(r);
    for (size_t i = kept; i < count; i++) {
        memmove(points + 3 * kept, points + 3 * i, 3 * sizeof *points);
        if (colors)
            memmove(colors + 3 * kept, colors + 3 * i, 3);
        kept += is_finite(points + 3 * kept);
    }
    r->points.count = kept;
    return count - kept;
}

// In a grid of pixels, one point may lie at the origin by chance; several are holes.
static void mark_holes(struct reader *r) {
    double *points = r->points.items, *first = NULL;
    for (double *p = points; r->points.count && p < points + 3 * r->points.count; p += 3) {
        if (p[0] != 0 || p[1] != 0 || p[2] != 0)
            continue;
        if (first)
            *first = *p = NAN;
        first = p;
    }
}

static void scale_points(double *values, size_t count, double factor) {
    for (size_t i = 0; i < 3 * count; i++)
        values[i] *= factor;
}

// The US survey foot, 2 parts in a million longer, counts as a foot.
static int32_t name_unit(struct reader *r) {
    const double same = 1e-5;
    if (!(r->metres > 0 && isfinite(r->metres)))
        return DSES_UNIT_NONE;
    for (int32_t unit = DSES_UNIT_MICROMETRE; unit <= DSES_UNIT_FOOT; unit++)
        if (fabs(r->metres * unit_ratio(DSES_UNIT_METRE, unit) - 1) < same)
            return unit;
    scale_points(r->points.items, r->points.count, r->metres);
    ds_note(r, "its unit is not a usual one, so it was converted to metres");
    return DSES_UNIT_METRE;
}

static void *take_items(struct buffer *buffer) {
    void *items = buffer->count ? buffer->items : NULL;
    buffer->items = buffer->count ? NULL : buffer->items;
    return items;
}

static void read_file(struct reader *r, void *out) {
    dses_file *file = out;
    if (!r->bytes.at)
        ds_load_contents(r);
    file->format = ds_read_any(r);
    if (r->colors.count != r->points.count)
        r->colors.count = 0;
    narrow_colors(r);
    ds_cut_polygons(r);
    if (r->organised && !r->triangles.count)
        mark_holes(r);
    file->unit = name_unit(r);
    file->dropped = drop_missing_points(r);
    dses_cloud *cloud = &file->cloud;
    *cloud = (dses_cloud){.count = r->points.count,
                          .stride = 3 * sizeof(double),
                          .scalar = DSES_FLOAT64,
                          .color_stride = 3,
                          .triangle_count = r->triangles.count};
    ds_load_textures(r, cloud);
    cloud->points = take_items(&r->points);
    cloud->colors = take_items(&r->colors);
    cloud->triangles = take_items(&r->triangles);
    file->scan_count = MAX(r->scans.count, 1);
    file->scans = take_items(&r->scans);
    file->viewpoint = r->viewpoint;
    file->warning = r->warning;
}

static dses_status read_from(struct reader *r, dses_file **file, char *message,
                             size_t message_size) {
    dses_file *own = calloc(1, sizeof *own);
    if (!r->name || !file)
        fail(&r->failure, DSES_ERROR_ARGUMENT, "%s is NULL", file ? "the file's name" : "file");
    else if (!own)
        fail(&r->failure, DSES_ERROR_MEMORY, "out of memory");
    else if (!r->failure.status)
        ds_reader_run(r, read_file, own);
    if (file && !r->failure.status)
        *file = own;
    else
        dses_file_destroy(own);
    ds_reader_free(r);
    return ds_tell(&r->failure, message, message_size);
}

dses_status dses_file_read(const char *path, dses_file **file, char *message, size_t message_size) {
    struct reader r = {.name = path};
    return read_from(&r, file, message, message_size);
}

dses_status dses_file_parse(const void *bytes, size_t size, const char *name, dses_file **file,
                            char *message, size_t message_size) {
    const char *start = bytes ? bytes : "";
    struct reader r = {.name = name, .bytes = {start, start + (bytes ? size : 0)}};
    if (!bytes && size)
        fail(&r.failure, DSES_ERROR_ARGUMENT, "bytes is NULL, but size is %zu", size);
    return read_from(&r, file, message, message_size);
}

void dses_file_destroy(dses_file *file) {
    if (!file)
        return;
    free((void *)file->cloud.points);
    free((void *)file->cloud.colors);
    free((void *)file->cloud.triangles);
    ds_free_textures(&file->cloud);
    free(file->scans);
    free(file);
}

dses_status dses_file_cloud(const dses_file *file, dses_cloud *cloud, size_t size) {
    return file ? sized_init(cloud, size, &file->cloud, sizeof file->cloud) : DSES_ERROR_ARGUMENT;
}

size_t dses_file_dropped(const dses_file *file) {
    return file ? file->dropped : 0;
}

const double *dses_file_viewpoint(const dses_file *file) {
    return file && file->viewpoint.known ? file->viewpoint.at : NULL;
}

size_t dses_file_scan_count(const dses_file *file) {
    return file ? file->scan_count : 0;
}

dses_status dses_file_scan(const dses_file *file, size_t index, dses_cloud *cloud, size_t size,
                           const double **viewpoint) {
    if (index >= dses_file_scan_count(file))
        return DSES_ERROR_ARGUMENT;
    dses_cloud own = file->cloud;
    const struct sensor_place *sensor =
        file->scans ? &file->scans[index].viewpoint : &file->viewpoint;
    if (file->scans && own.count) {
        size_t first = index ? file->scans[index - 1].end : 0;
        own.count = file->scans[index].end - first;
        own.points = (const double *)own.points + 3 * first;
        own.colors = own.colors ? own.colors + 3 * first : NULL;
    }
    dses_status status = sized_init(cloud, size, &own, sizeof own);
    if (viewpoint && status == DSES_OK)
        *viewpoint = sensor->known ? sensor->at : NULL;
    return status;
}

int32_t dses_file_unit(const dses_file *file) {
    return file ? file->unit : DSES_UNIT_NONE;
}

dses_status dses_file_convert(dses_file *file, int32_t unit) {
    if (!file || !file->unit || unit < DSES_UNIT_MICROMETRE || unit > DSES_UNIT_FOOT)
        return DSES_ERROR_ARGUMENT;
    fenv_t mode;
    enter_default_mode(&mode);
    scale_points((double *)file->cloud.points, file->cloud.count, unit_ratio(file->unit, unit));
    scale_points(file->viewpoint.at, 1, unit_ratio(file->unit, unit));
    for (size_t i = 0; file->scans && i < file->scan_count; i++)
        scale_points(file->scans[i].viewpoint.at, 1, unit_ratio(file->unit, unit));
    leave_default_mode(&mode);
    file->unit = unit;
    return DSES_OK;
}

const char *dses_file_format(const dses_file *file) {
    return file ? file->format : "";
}

const char *dses_file_warning(const dses_file *file) {
    return file ? file->warning.message : "";
}
