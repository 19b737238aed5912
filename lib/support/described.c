#include "support/described.h"

#include "support/color_image.h"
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

bool ds_import_image(const dses_image *from, const char *name, dses_image *to,
                     struct failure *failure) {
    *to = (dses_image){0};
    if (!sized_import(from, name, to, sizeof *to, sizeof *to, failure))
        return false;
    if (!to->pixels || !to->width || !to->height)
        return fail(failure, DSES_ERROR_ARGUMENT, "%s is empty: it has no pixels", name);
    if (MAX(to->width, to->height) > DSES_MAX_TEXTURE_SIDE)
        return fail(failure, DSES_ERROR_LIMIT, "%s is %zu x %zu pixels; no side may be over %d",
                    name, to->width, to->height, DSES_MAX_TEXTURE_SIDE);
    if (to->format < 0 || to->format > DSES_PIXELS_GREY)
        return fail(failure, DSES_ERROR_ARGUMENT,
                    "%s.format is %d; it must be a DSES_PIXELS_ value", name, to->format);
    if (to->reserved)
        return fail(failure, DSES_ERROR_ARGUMENT, "%s.reserved is %d; it must be 0", name,
                    to->reserved);
    return check_stride(&to->pixel_stride, format_size(to->format), name, "pixel_stride",
                        failure) &&
           check_stride(&to->row_stride, to->width * to->pixel_stride, name, "row_stride", failure);
}

static bool check_textures(const dses_cloud *cloud, const char *name, struct failure *failure) {
    if (cloud->texture_count > MAX_TEXTURES)
        return fail(failure, DSES_ERROR_LIMIT, "%s has %zu textures; the limit is %d", name,
                    cloud->texture_count, MAX_TEXTURES);
    if (cloud->texture_count && !(cloud->textures && cloud->uvs && cloud->triangle_count))
        return fail(failure, DSES_ERROR_ARGUMENT, "%s has a texture_count of %zu, but no %s", name,
                    cloud->texture_count,
                    !cloud->textures ? "textures"
                    : !cloud->uvs    ? "uvs"
                                     : "triangles");
    for (size_t i = 0; i < cloud->texture_count; i++) {
        char texture[64];
        snprintf(texture, sizeof texture, "%s.textures[%zu]", name, i);
        if (!ds_import_image(cloud->textures[i], texture, &(dses_image){0}, failure))
            return false;
    }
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
    return check_stride(&to->stride, point_size(to->scalar), name, "stride", failure) &&
           check_stride(&to->color_stride, 3, name, "color_stride", failure) &&
           check_triangles(to, name, failure) && check_textures(to, name, failure);
}
