// The signed distance of every point of a scan from a model's exact surface.
#ifndef DSES_MATCH_DEVIATIONS_H
#define DSES_MATCH_DEVIATIONS_H

#include "model/sides.h"

// The model, ready to be measured against.
struct nominal {
    const struct mesh *mesh;
    const struct surface *surface; // of a cloud, which stands for a disc at each point; or NULL
    const struct tree *tree;
    const struct sides *sides;
    struct box box;
    double diameter;
};

struct nominal ds_nominal(struct model *model, const struct runtime *runtime);

// A point is `distance` times `normal` from its foot, which is the closest point of the model.
struct deviation {
    struct point normal; // a unit vector, that points outwards if the sides are known
    float distance;      // negative inside the material
};

struct measured_scan {
    const struct point *points;
    size_t count;
    struct pose pose; // into the model's coordinates
    double scale;     // applied before the pose
    struct deviation *deviations;
    uint32_t *slots; // of the last measurement, which speed up the next
    bool *on_border; // whether the foot is on an edge or a corner
    int32_t *labels; // as in dses_inspection
};

// With the identity pose, every label DSES_LABEL_CONFORMING, and nothing measured yet.
struct measured_scan ds_measured_scan(const struct point *points, size_t count,
                                      struct arena *arena);

void ds_measure_scan(const struct nominal *nominal, struct measured_scan *scan,
                     const struct runtime *runtime);

static inline struct vec placed_point(const struct measured_scan *scan, size_t index) {
    return pose_apply(&scan->pose, vec_scale(vec_of(scan->points[index]), scan->scale));
}

// The foot, moved by `height` along the normal.
static inline struct point foot_of(const struct measured_scan *scan, size_t index, double height) {
    struct deviation own = scan->deviations[index];
    return point_of(
        vec_add(placed_point(scan, index), vec_scale(vec_of(own.normal), height - own.distance)));
}

#endif
