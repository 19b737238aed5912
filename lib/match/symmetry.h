// Makes the rough symmetries of model/symmetry.h exact, by registering the model on itself, and
// measures how nearly each holds. `register` and `find` both call a motion a symmetry if its
// residual is less than the sensor can resolve.
#ifndef DSES_MATCH_SYMMETRY_H
#define DSES_MATCH_SYMMETRY_H

#include "match/hypothesis.h"
#include "model/solid.h"
#include "model/symmetry.h"

// A motion's residual is how far it takes the model off itself. Its grade is the percentage of the
// surface, the worst, that is left out; grade 0 counts the smallest detail.
enum { RESIDUAL_GRADES = 4 };

// Every near-symmetry of a model, in the coordinates of its views.
struct symmetry_group {
    struct model *model;
    const struct solid *solid;
    const struct tree *tree;
    const struct surface *surface; // of a mesh, only its dimension and its noise may be read
    struct batch points;           // that a motion is tested on, in the model's coordinates
    struct pose32 motions[MAX_SYMMETRIES];
    float residuals[MAX_SYMMETRIES][RESIDUAL_GRADES];
    size_t count;
    struct rotation axes; // of inertia, in its rows
};

// What a saved model holds of a group.
struct saved_symmetries {
    struct rotation axes;
    struct cloud points;
    const struct pose32 *motions;
    const float (*residuals)[RESIDUAL_GRADES];
    size_t count;
};

#define EXACT_RESIDUAL 0.003f  // a symmetry with less has no sides to choose between
#define LEAST_RESIDUAL 0.0075f // a mesh's facets leave a symmetry with so much

// The near-symmetries that count as symmetries: those whose residual of this grade is smaller.
struct symmetry_limit {
    float residual;
    int grade;
    float detail; // and whose residual is smaller than this everywhere
};

// Those that the few hundred points of a view do not tell apart.
#define ALIKE_IN_VIEWS ((struct symmetry_limit){0.01f, RESIDUAL_GRADES - 1, 0.05f})

static inline bool is_within_limit(const float residuals[RESIDUAL_GRADES],
                                   struct symmetry_limit limit) {
    return residuals[limit.grade] < limit.residual && residuals[0] < limit.detail;
}

struct candidates ds_symmetries_within(const struct symmetry_group *group,
                                       struct symmetry_limit limit, struct arena *arena);

// It is found on first need, and kept. Returns NULL if the watch stops first.
const struct symmetry_group *ds_model_symmetry_group(struct model *model, const struct solid *solid,
                                                     const struct runtime *runtime);

// Tests any motion, listed or not. The limit is in diameters.
bool ds_residual_is_under(const struct symmetry_group *group, const struct pose *motion, int grade,
                          float limit, const struct runtime *runtime);

// Registers the model on itself, from a motion in the coordinates of its views.
struct pose ds_refine_motion(const struct symmetry_group *group, const struct pose *motion,
                             const struct runtime *runtime);

// A registration needs few symmetries, so the rest of these work on one at a time.

// A sparse cloud does not show enough of its shape to tell.
bool ds_shows_symmetry(const struct problem *problem);

// Makes `other` differ from the leader by an exact symmetry, if one is near. The whole model
// constrains that motion in directions that a scan of one side may leave free.
struct pose ds_snap_to_symmetry(const struct problem *problem, const struct pose *leader,
                                const struct pose *other);

// To within the leader's noise, and by colour too if the problem uses it.
bool ds_differ_by_symmetry(const struct problem *problem, const struct hypothesis *leader,
                           const struct pose *other);

// The same for a mesh without colours, more strictly: the motion leaves the centroid of every
// triangle within one deviation of the noise. No number of points could then tell the poses apart.
bool ds_differ_by_exact_symmetry(const struct problem *problem, const struct hypothesis *leader,
                                 const struct pose *other);

#endif
