// A cloud or mesh that others are fitted to, and the parts that are built for it on first need.
#ifndef DSES_MODEL_MODEL_H
#define DSES_MODEL_MODEL_H

#include "geometry/mesh.h"
#include "model/cache.h"
#include "model/grids.h"

// What was loaded with a saved model. Each part that is NULL is built on first need.
struct saved_parts {
    const struct model_view *views; // with the next: see struct views
    float view_size;
    const struct view_edges *edges;    // of each view
    const uint32_t *colors;            // likewise
    const struct templates *templates; // but for their layers
    const struct coarse_box *coarse;
    const struct saved_symmetries *symmetries;
};

struct model {
    struct frame frame;
    struct ball ball;   // in its own frame
    struct cloud cloud; // unless it is a mesh
    struct mesh mesh;   // if its area is above 0
    size_t skipped;
    bool has_colors;
    bool keeps_grids;   // only a prepared target does; it also keeps surfels and pair tables
    bool interruptible; // a stop while it is being indexed jumps to the scratch arena's guard
    struct cache cache;
    struct saved_parts saved;
};

struct model_input {
    const dses_cloud *cloud; // checked, with its strides filled in
    const char *name;        // for messages
    struct rotation rotation;
    double unit;      // 0 to use the cloud's own radius
    bool with_colors; // whether to keep its colours
    bool prepared;    // whether the model outlives this call; its triangles then must too
};

// Returns false after recording why the cloud is unusable.
bool ds_model_load(struct model *model, const struct model_input *input, struct arena *keep,
                   const struct runtime *runtime);

// Puts a cloud's points in their own order: see ds_cloud_order(). Then measures its ball again. A
// source is cropped first.
void ds_model_order(struct model *model, const struct runtime *runtime);

// Orders a target that no other call can see yet, and builds its tree. Returns false if it is large
// and `interruptible`, and the watch stops first.
bool ds_model_index(struct model *model, bool interruptible, const struct runtime *runtime);

// Replaces a mesh, which has no parts built yet, by an indexed cloud of samples of it.
void ds_model_reduce_to_samples(struct model *model, const struct runtime *runtime);

// Makes a model of points that are already in the library's form. Borrows them.
void ds_model_wrap(struct model *model, struct cloud cloud, struct ball ball, struct arena *keep);

// Its points; a mesh is sampled at about `spacing`, or finer.
struct cloud ds_model_points(const struct model *model, double spacing, struct arena *arena,
                             struct pool *pool);

// The surface of those points.
const struct surface *ds_model_surface(struct model *model, double spacing,
                                       const struct runtime *runtime);

// The spacing that ds_model_surface() would have, without sampling a mesh.
double ds_model_spacing(struct model *model, double spacing, const struct runtime *runtime);

// The tree that holds its exact shape: of a mesh's triangles, or of a cloud's points.
const struct tree *ds_model_tree(struct model *model, const struct runtime *runtime);

// Holds all of a mesh, and a cloud but for its far strays.
struct box ds_model_box(struct model *model, const struct runtime *runtime);

// Grids that cover at least `box`, which must fit. Where the whole surface fits, they cover that,
// and a prepared target keeps them; otherwise they live in scratch memory.
const struct grids *ds_model_grids(struct model *model, struct grids_key key, struct box box,
                                   const struct runtime *runtime);

// Whether a prepared target is small enough to cache one more part. Call it under the cache's lock.
static inline bool has_room(const struct arena *keep) {
    return keep->top.taken <= (size_t)256 << 20;
}

static inline bool model_is_mesh(const struct model *model) {
    return model->mesh.area > 0;
}

#endif
