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

// Where the sensor was, if one took all the points.
struct sensor_place {
    bool known;
    double at[3];
};

struct reader {
    const char *name;
    struct span bytes; // the whole file, as UTF-8 if it is text
    struct span rest;  // what has not been read
    size_t line;       // of the text last read, from 1; 0 to name the offset instead
    struct buffer points, colors, triangles; // of 3 doubles, floats and indices
    bool integer_colors;                     // so that 1 means nearly black, not white
    struct buffer contents, decoded, spare;  // of bytes
    struct sensor_place viewpoint;
    struct failure failure, warning;
    jmp_buf escape;
};

// Runs `work`, and returns its status. Call ds_reader_free() afterwards.
dses_status ds_reader_run(struct reader *r, void (*work)(struct reader *, void *), void *argument);
void ds_reader_free(struct reader *r);

// Fails, naming the file and the line or offset.
__attribute__((noreturn, format(printf, 2, 3))) void ds_damaged(struct reader *r,
                                                                const char *format, ...);

// Fails, naming only the file.
__attribute__((noreturn, format(printf, 3, 4))) void ds_refuse(struct reader *r, dses_status status,
                                                               const char *format, ...);

// Only the first warning is kept.
__attribute__((format(printf, 2, 3))) void ds_warn(struct reader *r, const char *format, ...);

// Makes room for `more` items of `size` bytes.
void ds_reserve(struct reader *r, struct buffer *buffer, size_t more, size_t size);

// Reads the file that `name` names into `bytes`.
void ds_load_contents(struct reader *r);

// Fails unless `count` records of at least `size` bytes can be in what is left.
void ds_expect_records(struct reader *r, uint64_t count, uint64_t size, const char *what);

// Warns if anything but padding is left after the declared records.
void ds_expect_end(struct reader *r);

// Adds the next corner of a polygon, and so a triangle from the third on.
struct fan {
    uint32_t first, previous;
    size_t corners;
};
void ds_add_corner(struct reader *r, struct fan *fan, double index, uint64_t vertex_count);

static inline void *push(struct reader *r, struct buffer *buffer, size_t size) {
    if (buffer->count == buffer->capacity)
        ds_reserve(r, buffer, 1, size);
    return (char *)buffer->items + size * buffer->count++;
}

static inline void add_point(struct reader *r, const double point[3]) {
    memcpy(push(r, &r->points, 3 * sizeof *point), point, 3 * sizeof *point);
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
void ds_read_table(struct reader *r);

// Whether the bytes have exactly the size that a binary STL header would give them.
bool ds_is_binary_stl(struct span bytes);

// Whether the first lines have the shape of a PTX header.
bool ds_is_ptx(struct reader *r);

// Decodes the bytes if they are text, and runs the right reader. Returns the format's name.
const char *ds_read_any(struct reader *r);

// Passes a failure, or "", to the caller's buffer, and returns its status.
dses_status ds_tell(const struct failure *failure, char *message, size_t size);

#endif
