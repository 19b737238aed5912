#include "geometry/field.h"

#include <string.h>

static double cells_along(struct box box, int axis, double cell) {
    return floor(box_side(box, axis) / cell) + 1 + 2 * FIELD_BORDER;
}

double ds_field_cells(struct box box, double cell) {
    return cells_along(box, 0, cell) * cells_along(box, 1, cell) * cells_along(box, 2, cell);
}

struct field ds_field_plan(struct box box, double cell) {
    struct field field = {.origin = box_grown(box, FIELD_BORDER * cell).low, .cell = (float)cell};
    for (int axis = 0; axis < 3; axis++)
        field.size[axis] = (int32_t)cells_along(box, axis, cell);
    return field;
}

struct surfel ds_field_surfel(const struct field *field, struct point at, struct point normal) {
    struct surfel surfel = {.normal = pack_normal(normal, NORMAL_BITS)};
    for (int axis = 0; axis < 3; axis++) {
        // The clamp only matters where floats are coarser than a cell; it keeps the window inside.
        double position = (at.v[axis] - field->origin.v[axis]) / field->cell;
        surfel.at.v[axis] =
            (float)clamp(position, FIELD_BORDER - 1, field->size[axis] - FIELD_BORDER + 0.4);
    }
    return surfel;
}

// A word is its neighbour in y moved up a row, and its neighbour in x moved along by a cell.
static void fill_column(struct volume *volume, int32_t x, int32_t y, int32_t first_z, int32_t count,
                        const int32_t *entries, int32_t limit) {
    uint64_t *restrict words = &volume->words[grid_index(volume->size, x, y, first_z)];
    const uint64_t *next_y = &volume->words[grid_index(volume->size, x, y + 1, first_z)];
    const uint64_t *next_x = &volume->words[grid_index(volume->size, x + 1, y, first_z)];
    for (size_t z = 0; z < (size_t)count; z++)
        words[z] = next_y[z] << 8 | (next_x[z] << 1 & 0xff) | (!entries || entries[2 * z] >= limit);
}

struct volume ds_volume_build(const struct field *field, double radius, int32_t padding,
                              struct arena *arena) {
    struct volume volume = {.cell = 2 * field->cell};
    int32_t inner[3];
    for (int axis = 0; axis < 3; axis++) {
        inner[axis] = (field->size[axis] + 1) / 2;
        // A block's last load runs seven words past its first in z.
        volume.size[axis] = inner[axis] + 2 * padding + (axis == 2 ? 7 : 1);
        volume.origin.v[axis] = field->origin.v[axis] + (0.5f - 2 * (float)padding) * field->cell;
    }
    volume.words = ARENA_NEW(arena, uint64_t, grid_cells(volume.size));
    memset(volume.words, 0xff, grid_cells(volume.size) * sizeof *volume.words);
    int32_t limit = (int32_t)(square(2 * radius) * FIELD_DISTANCE_UNITS) << FIELD_INDEX_BITS;
    int32_t first = -MIN(padding, 7); // patches that start here still reach the field
    for (int32_t x = inner[0] - 1; x >= first; x--) {
        for (int32_t y = inner[1] - 1; y >= first; y--) {
            const int32_t *entries =
                x < 0 || y < 0 ? NULL : &field->entries[grid_index(field->size, 2 * x, 2 * y, 0)];
            fill_column(&volume, x + padding, y + padding, padding, inner[2], entries, limit);
        }
    }
    return volume;
}
