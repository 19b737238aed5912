// A cloud or mesh that others are fitted to, with the surfaces and rungs built for it so far.
// Threads may share one: each part is built once, under a lock, and never changes afterwards.
#ifndef DSES_SEARCH_MODEL_H
#define DSES_SEARCH_MODEL_H

#include <sys/types.h>

#include "geometry/mesh.h"
#include "search/rung.h"

enum { MESH_DENSITIES = 8 };

struct model {
    struct frame frame;
    struct ball ball;   // in its own frame
    struct cloud cloud; // unless it is a mesh
    struct mesh mesh;   // if its area is above 0
    size_t skipped;
    bool has_colors;
    bool keeps_rungs;   // only a prepared target does
    size_t rung_bytes;  // guarded by the lock
    struct arena *keep; // not the scratch arena
    _Atomic(const struct surface *) surfaces[MESH_DENSITIES];
    _Atomic(const struct rung *) rungs;
    _Atomic pid_t builder; // the lock; a process id, so that the child of a fork can take it over
};

struct model_input {
    const dses_cloud *cloud; // checked, with its strides filled in
    const char *name;        // for messages
    struct rotation rotation;
    double unit;      // 0 to use the cloud's own radius
    bool with_colors; // whether to keep its colours
    bool prepared;    // whether the model outlives this call
};

// Returns false after recording why the cloud is unusable.
bool ds_model_load(struct model *model, const struct model_input *input, struct arena *keep,
                   const struct runtime *runtime);

// Makes a model of points that are already in the library's form. Borrows them.
void ds_model_wrap(struct model *model, struct cloud cloud, struct ball ball, struct arena *keep);

// Its points; a mesh is sampled finely enough for fitting something of radius `scale`.
struct cloud ds_model_points(const struct model *model, double scale, struct arena *arena,
                             struct pool *pool);

// The surface for fitting something of radius `scale`.
const struct surface *ds_model_surface(struct model *model, double scale,
                                       const struct runtime *runtime);

// The spacing that ds_model_surface() would have, without sampling a mesh.
double ds_model_spacing(struct model *model, double scale, const struct runtime *runtime);

// A rung that covers at least `box`, which must fit. Where the whole surface fits, it covers
// that, and a prepared target keeps it; otherwise it lives in scratch memory.
const struct rung *ds_model_rung(struct model *model, struct rung_key key, struct box box,
                                 const struct runtime *runtime);

static inline bool model_is_mesh(const struct model *model) {
    return model->mesh.area > 0;
}

#endif
