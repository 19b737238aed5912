// KITTI's LiDAR sweeps: x, y, z and intensity as little-endian floats, with no header at all.
#include "io/scalar.h"

enum { RECORD_BYTES = 16, INTENSITY_AT = 12, MAX_INTENSITY = 65535 };

void ds_read_kitti(struct reader *r) {
    size_t count = span_size(r->bytes) / RECORD_BYTES;
    // With no header to go by, the intensities are the only check that this is the layout.
    for (size_t i = 0; i < count; i++, r->rest.at += RECORD_BYTES) {
        double intensity = ds_scalar_read(FLOAT32, r->rest.at + INTENSITY_AT, false);
        if (intensity < 0 || intensity > MAX_INTENSITY)
            ds_damaged(r, "the intensity is %g, so this is not KITTI's four floats a point",
                       intensity);
    }
    if (span_size(r->rest))
        ds_damaged(
            r,
            "%zu bytes are left over, so this is cut short, or is not KITTI's four floats a point",
            span_size(r->rest));
    struct column columns[ROLES] = {0};
    for (size_t axis = 0; axis < 3; axis++)
        columns[axis] = (struct column){FLOAT32, false, axis * sizeof(float), RECORD_BYTES};
    ds_read_records(r, r->bytes.at, count, columns);
}
