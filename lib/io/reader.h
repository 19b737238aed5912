// What every format's reader works with: the file's bytes, the cloud so far, and a way to fail.
//
// The reader owns all memory, so a failure needs no clean-up and jumps straight out.
#ifndef DSES_IO_READER_H
#define DSES_IO_READER_H

#include <setjmp.h>

#include "support/common.h"
#include "support/failure.h"

struct span {
    const char *at, *end;
};

struct buffer {
    void *items;
    size_t count, capacity;
};

// The most numbers that one point usually has, as with a colour, a normal and an intensity; and
// that it can plausibly have. Longer rows are those of a transposed array, or of an image.
enum { MAX_USUAL_COLUMNS = 10, MAX_POINT_COLUMNS = 32 };

// Where the sensor was, if one took all the points.
struct sensor_place {
    bool known;
    double at[3];
};

// One of several scans in a file.
struct file_scan {
    size_t end; // of its points
    struct sensor_place viewpoint;
};

struct reader {
    const char *name;
    struct span bytes; // the whole file, as UTF-8 if it is text
    struct span rest;  // what has not been read
    size_t line;       // of the text last read, from 1; 0 to name the offset instead
    struct buffer points, colors, triangles;       // of 3 doubles, floats and indices
    bool integer_colors;                           // so that 1 means nearly black, not white
    bool harmonic_colors;                          // as Gaussian splats have, around 0
    bool organised;                                // a grid of pixels, whose holes may be 0 0 0
    double metres;                                 // in the declared unit; or 0
    struct buffer polygons;                        // see polygon.c
    struct buffer materials, mappings, uvs, names; // see materials.h
    struct buffer scans; // of struct file_scan; empty for the formats that hold one
    struct buffer nodes; // see document.h
    // Of bytes: the file; what gzip held; a zip member or a plug-in's output; and plain text.
    struct buffer contents, unpacked, member, decoded, spare;
    uint64_t unpacked_bytes;
    struct sensor_place viewpoint;
    struct failure failure, warning;
    jmp_buf *escape;
};

// Runs `work`, and returns its status. Call ds_reader_free() afterwards.
dses_status ds_reader_run(struct reader *r, void (*work)(struct reader *, void *), void *argument);
void ds_reader_free(struct reader *r);

// For work that holds something of its own. The first returns whether it succeeded; if not, the
// second passes the failure on.
bool ds_reader_try(struct reader *r, void (*work)(struct reader *, void *), void *argument);
__attribute__((noreturn)) void ds_reader_rethrow(struct reader *r);

// Fails, naming the file and the line or offset.
__attribute__((noreturn, format(printf, 2, 3))) void ds_damaged(struct reader *r,
                                                                const char *format, ...);

// Fails, naming only the file.
__attribute__((noreturn, format(printf, 3, 4))) void ds_refuse(struct reader *r, dses_status status,
                                                               const char *format, ...);

// Fails, since the file is `what` only a `library` that this build lacks can read.
__attribute__((noreturn)) void ds_lacks(struct reader *r, const char *what, const char *library,
                                        const char *package);

// Only the first warning is kept. The second names no line or offset.
__attribute__((format(printf, 2, 3))) void ds_warn(struct reader *r, const char *format, ...);
__attribute__((format(printf, 2, 3))) void ds_note(struct reader *r, const char *format, ...);

// Makes room for `more` items of `size` bytes.
void ds_reserve(struct reader *r, struct buffer *buffer, size_t more, size_t size);

// Empties the spare buffer, and returns it with room for `count` items.
void *ds_spare(struct reader *r, size_t count, size_t size);

// Reads the file that `name` names into `bytes`.
void ds_load_contents(struct reader *r);

// Returns 0 or an errno value.
int ds_read_all(int descriptor, struct buffer *contents);

// Fails unless `count` records of at least `size` bytes can be in what is left.
void ds_expect_records(struct reader *r, uint64_t count, uint64_t size, const char *what);

// Warns if anything but padding is left after the declared records.
void ds_expect_end(struct reader *r);

// Adds the next corner of a face, and so a triangle from the third on.
struct face {
    uint32_t first, previous;
    size_t corners;
};
void ds_add_corner(struct reader *r, struct face *face, double index, uint64_t vertex_count);

// Once all points are read: mends the triangles of concave faces.
void ds_cut_polygons(struct reader *r);

static inline void start_again(struct reader *r) {
    r->rest = r->bytes;
    r->line = 0;
}

static inline void start_on(struct reader *r, const char *bytes, size_t size) {
    r->bytes = (struct span){bytes, bytes + size};
    start_again(r);
}

static inline void *push(struct reader *r, struct buffer *buffer, size_t size) {
    if (buffer->count == buffer->capacity)
        ds_reserve(r, buffer, 1, size);
    return (char *)buffer->items + size * buffer->count++;
}

static inline void add_point(struct reader *r, const double point[3]) {
    memcpy(push(r, &r->points, 3 * sizeof *point), point, 3 * sizeof *point);
}

// After a scan's points. The file as a whole has a viewpoint only if it has one scan.
static inline void end_scan(struct reader *r, struct sensor_place viewpoint) {
    *(struct file_scan *)push(r, &r->scans, sizeof(struct file_scan)) =
        (struct file_scan){r->points.count, viewpoint};
    r->viewpoint = viewpoint;
    r->viewpoint.known &= r->scans.count == 1;
}

// Colours are kept only if every point has one.
static inline void add_color(struct reader *r, const double color[3]) {
    float *to = push(r, &r->colors, 3 * sizeof *to);
    for (int channel = 0; channel < 3; channel++)
        to[channel] = color[channel] > 0 ? (float)MIN(color[channel], 65535) : 0;
}

static inline size_t span_size(struct span span) {
    return (size_t)(span.end - span.at);
}

// One per format. Each starts at the beginning of the file.
void ds_read_ply(struct reader *r);
void ds_read_pcd(struct reader *r);
void ds_read_stl(struct reader *r);
void ds_read_obj(struct reader *r);
void ds_read_off(struct reader *r);
void ds_read_npy(struct reader *r);
void ds_read_kitti(struct reader *r);
void ds_read_ptx(struct reader *r);
void ds_read_table(struct reader *r); // after ds_text_simplify()
void ds_read_npz(struct reader *r);
void ds_read_e57(struct reader *r);
void ds_read_las(struct reader *r);
void ds_read_3mf(struct reader *r);
void ds_read_step(struct reader *r);
void ds_read_iges(struct reader *r);
void ds_read_gltf(struct reader *r);
void ds_read_dae(struct reader *r);
void ds_read_tiff(struct reader *r);
void ds_read_saved(struct reader *r);

// Whether the bytes have the size that a binary STL header would give them, but for padding.
bool ds_is_binary_stl(struct span bytes);
bool ds_is_laz(struct span bytes);
bool ds_is_tiff(struct span bytes);
bool ds_is_3mf(struct reader *r); // of a zip archive

// Whether the first lines have the shape of a PTX header.
bool ds_is_ptx(struct reader *r);

// Unpacks the bytes, decodes them if they are text, and runs the right reader. Returns the format's
// name.
const char *ds_read_any(struct reader *r);

// Passes a failure, or "", to the caller's buffer, and returns its status.
dses_status ds_tell(const struct failure *failure, char *message, size_t size);

#endif
