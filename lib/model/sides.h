// Which side of a mesh is outside its material, whatever the order of its triangles' corners.
#ifndef DSES_MODEL_SIDES_H
#define DSES_MODEL_SIDES_H

#include "model/model.h"

struct sides {
    bool known;  // if not, the rest is not set
    bool closed; // if not, the order of the corners has decided for some open sheet
    // Outward normals. Those of edges and corners are numbered as in model/adjacency.h.
    const struct point *of_faces, *of_edges, *of_corners;
};

// It is built on first need, and kept. A cloud's are not known.
const struct sides *ds_model_sides(struct model *model, const struct runtime *runtime);

// For a point whose closest point on the mesh is on the border of `triangle`: a vector that has a
// positive dot product with the offset from there if, and only if, the point is outside.
struct point ds_border_normal(const struct mesh *mesh, const struct sides *sides, uint32_t triangle,
                              struct point p);

#endif
