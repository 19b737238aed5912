#include "support/described.h"

#include "support/sized.h"

static const size_t MAX_STRIDE = (size_t)1 << 24; // larger is a negative stride, or a mistake

static bool check_stride(size_t *stride, size_t packed, const char *name, const char *field,
                         struct failure *failure) {
    if (*stride == 0)
        *stride = packed;
    if (*stride < packed || *stride > MAX_STRIDE)
        return fail(failure, DSES_ERROR_ARGUMENT,
                    "%s.%s is %zu; it must be 0, or from %zu to %zu bytes", name, field, *stride,
                    packed, MAX_STRIDE);
    return true;
}

static uint32_t corner_at(const dses_cloud *cloud, size_t position) {
    uint32_t index;
    memcpy(&index, (const char *)cloud->triangles + position * sizeof index, sizeof index);
    return index;
}

static bool check_triangles(const dses_cloud *cloud, const char *name, struct failure *failure) {
    if (cloud->triangle_count && !cloud->triangles)
        return fail(failure, DSES_ERROR_ARGUMENT, "%s.triangles is NULL, but triangle_count is %zu",
                    name, cloud->triangle_count);
    uint32_t outside = 0; // with no early exit, this loop is vectorised
    for (size_t i = 0; i < 3 * cloud->triangle_count; i++)
        outside |= corner_at(cloud, i) >= (uint32_t)cloud->count;
    for (size_t i = 0; outside; i++)
        if (corner_at(cloud, i) >= cloud->count)
            return fail(failure, DSES_ERROR_ARGUMENT,
                        "%s.triangles: triangle %zu uses index %u, but there are only %zu points",
                        name, i / 3, corner_at(cloud, i), cloud->count);
    return true;
}

bool ds_import_cloud(const dses_cloud *from, const char *name, dses_cloud *to,
                     struct failure *failure) {
    *to = (dses_cloud){0};
    if (!sized_import(from, name, to, offsetof(dses_cloud, color_bgr), sizeof *to, failure))
        return false;
    if (to->count == 0)
        return fail(failure, DSES_ERROR_ARGUMENT, "%s is empty: it has no points", name);
    if (!to->points)
        return fail(failure, DSES_ERROR_ARGUMENT, "%s.points is NULL", name);
    if (to->count > MAX_ELEMENTS || to->triangle_count > MAX_ELEMENTS)
        return fail(failure, DSES_ERROR_LIMIT,
                    "%s has %zu points and %zu triangles; the limit is %zu of each", name,
                    to->count, to->triangle_count, MAX_ELEMENTS);
    if (to->scalar != DSES_FLOAT32 && to->scalar != DSES_FLOAT64)
        return fail(failure, DSES_ERROR_ARGUMENT,
                    "%s.scalar is %d; it must be DSES_FLOAT32 or DSES_FLOAT64", name, to->scalar);
    size_t packed = 3 * (to->scalar == DSES_FLOAT32 ? sizeof(float) : sizeof(double));
    return check_stride(&to->stride, packed, name, "stride", failure) &&
           check_stride(&to->color_stride, 3, name, "color_stride", failure) &&
           check_triangles(to, name, failure);
}
