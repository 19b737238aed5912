#include "scans.h"

#include <stdlib.h>

#include "units.h"

static void *copy_of(const void *items, size_t size) {
    void *copy = malloc(size + 1);
    return copy && size ? memcpy(copy, items, size) : copy;
}

// Returns NULL after complaining.
static struct scan *add_scan(struct scans *scans, const char *file, size_t index, int32_t unit) {
    if (scans->count == DSES_MAX_SCANS) {
        complain("%s: there are more than %d scans", file, DSES_MAX_SCANS);
        return NULL;
    }
    scans->items[scans->count] = (struct scan){file, index, .viewpoint = {NAN}, .unit = unit};
    return &scans->items[scans->count++];
}

// The scans of one file share its coordinates, so one viewpoint cannot replace all of theirs.
static bool add_part(const struct options *options, const dses_file *file, struct scan *scan) {
    dses_cloud own;
    const double *viewpoint;
    dses_file_scan(file, scan->index, &own, sizeof own, &viewpoint);
    if (is_given(options->viewpoint) && !(viewpoint && dses_file_scan_count(file) > 1))
        viewpoint = options->viewpoint;
    if (viewpoint)
        memcpy(scan->viewpoint, viewpoint, sizeof scan->viewpoint);
    void *points = copy_of(own.points, 3 * own.count * sizeof(double)),
         *colors = own.colors ? copy_of(own.colors, 3 * own.count) : NULL;
    dses_cloud_init(&scan->cloud, sizeof scan->cloud, NULL, own.count, DSES_FLOAT64);
    scan->cloud.points = points;
    scan->cloud.colors = colors;
    return (points && !colors == !own.colors) || complain("out of memory");
}

static bool add_file(const struct options *options, const char *path, struct scans *scans) {
    dses_file *file = NULL;
    dses_cloud whole;
    bool read = read_cloud(path, &file, &whole);
    int32_t unit = unit_of(path, dses_file_unit(file), options->params.source_unit);
    for (size_t index = 0; read && index < dses_file_scan_count(file); index++) {
        struct scan *scan = add_scan(scans, path, index, unit);
        read = scan && add_part(options, file, scan);
    }
    dses_file_destroy(file);
    return read;
}

static bool add_image(const struct options *options, size_t index, dses_context *context,
                      struct scans *scans) {
    struct scan *scan = add_scan(scans, options->files[index], 0, options->params.source_unit);
    return scan && read_frame_points(options, index, context, &scan->cloud, scan->viewpoint);
}

// With a camera or a pitch, a file that could hold either is an image.
static bool is_image(const struct options *options, const char *path) {
    static const char *const EITHER[] = {".tif", ".tiff", ".npy", ".csv"};
    bool either = false;
    for (size_t i = 0; i < COUNT_OF(EITHER); i++)
        either |= has_extension(path, EITHER[i]);
    return is_always_image(path) || (either && describes_image(options));
}

static void convert(struct scan *scan, int32_t unit) {
    double ratio = scan->unit ? dses_unit_ratio(scan->unit, unit) : 1,
           *values = (double *)scan->cloud.points;
    for (size_t i = 0; ratio != 1 && i < 3 * scan->cloud.count; i++)
        values[i] *= ratio;
    for (int axis = 0; axis < 3; axis++)
        scan->viewpoint[axis] *= ratio;
}

bool read_scans(const struct options *options, dses_context *context, struct scans *scans) {
    *scans = (struct scans){calloc(DSES_MAX_SCANS, sizeof *scans->items), 0, options->unit};
    if (!scans->items)
        return complain("out of memory");
    for (size_t i = 0; i < options->file_count; i++)
        if (!(is_image(options, options->files[i]) ? add_image(options, i, context, scans)
                                                   : add_file(options, options->files[i], scans)))
            return false;
    for (size_t i = 0; i < scans->count; i++) {
        scans->unit = scans->unit ? scans->unit : scans->items[i].unit;
        convert(&scans->items[i], scans->unit);
    }
    return true;
}

void free_scans(struct scans *scans) {
    for (size_t i = 0; i < scans->count; i++) {
        free((void *)scans->items[i].cloud.points);
        free((void *)scans->items[i].cloud.colors);
    }
    free(scans->items);
}
