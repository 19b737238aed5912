// A caller's scene, and what is to be sought in it.
#ifndef DSES_SCENE_INPUT_H
#define DSES_SCENE_INPUT_H

#include <dses/dses.h>

#include "geometry/sample.h"

// Lengths are in the models' unit.
struct scene_input {
    const dses_scene *scene; // checked
    double ratio;            // that the scene is multiplied by to be in that unit
    const double *box;
    double smallest, largest; // of the models' diameters
    bool colored;             // some model has colours
    // If there are any, in the scene's coordinates, only the pixels that show them are read.
    const struct ball *around;
    size_t around_count;
};

// In the largest diameter. Parallel rays are drawn from a pinhole this far away. Its rays then lean
// by a hundredth at two diameters from its axis, and a float still resolves 2e-5 of a diameter.
#define DISTANT_CAMERA 200

// That distance in the scene's own unit, for a scene of this radius.
static inline double distant_camera(const struct scene_input *input, double radius) {
    return MAX(DISTANT_CAMERA * input->largest / input->ratio, 4 * radius);
}

static inline bool is_in_box(const double box[6], struct vec p) {
    bool inside = true;
    for (int axis = 0; axis < 3; axis++)
        inside &= (p.v[axis] >= box[axis]) & (p.v[axis] <= box[3 + axis]);
    return inside;
}

#endif
