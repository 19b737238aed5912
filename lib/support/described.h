// Checks a caller's description of a cloud or an image. Both libraries take one.
#ifndef DSES_SUPPORT_DESCRIBED_H
#define DSES_SUPPORT_DESCRIBED_H

#include "support/common.h"
#include "support/failure.h"

// Keeps every index in 32 bits, even the slots of a tree whose leaves hold one point each.
#define MAX_ELEMENTS ((size_t)1 << 28)
enum { MAX_TEXTURES = 1 << 16 };

// Copies `from`, of any release, and fills in strides of 0. `name` is the argument's. Returns false
// after recording what is wrong.
bool ds_import_cloud(const dses_cloud *from, const char *name, dses_cloud *to,
                     struct failure *failure);

// Likewise for an image.
bool ds_import_image(const dses_image *from, const char *name, dses_image *to,
                     struct failure *failure);

// Of a packed point.
static inline size_t point_size(int32_t scalar) {
    return 3 * (scalar == DSES_FLOAT32 ? sizeof(float) : sizeof(double));
}

// These take an imported cloud.
static inline bool is_colored(const dses_cloud *cloud) {
    return cloud->colors || cloud->texture_count;
}

static inline void described_point(const dses_cloud *cloud, size_t index, double point[3]) {
    const char *bytes = (const char *)cloud->points + index * cloud->stride;
    if (cloud->scalar == DSES_FLOAT64) {
        memcpy(point, bytes, 3 * sizeof *point);
        return;
    }
    for (size_t axis = 0; axis < 3; axis++) {
        float value;
        memcpy(&value, bytes + axis * sizeof value, sizeof value);
        point[axis] = value;
    }
}

static inline void described_color(const dses_cloud *cloud, size_t index, uint8_t color[3]) {
    for (size_t channel = 0; channel < 3; channel++)
        color[channel] =
            cloud->colors[index * cloud->color_stride + (cloud->color_bgr ? 2 - channel : channel)];
}

#endif
