// What is reported of an instance, and how the reports from several views become one.
#ifndef DSES_JUDGE_FUSION_H
#define DSES_JUDGE_FUSION_H

#include "geometry/matrix.h"
#include "judge/prior.h"

struct instance {
    size_t model;
    const struct track *track; // that it continues; or NULL
    struct pose model_to_scene;
    double presence;      // the chance that a part of this shape is there
    double identity;      // if so, that it is this very model, in this pose or a rival's
    double share;         // and if so, that it has this pose
    double confidence;    // their product
    double most_identity; // that this view allows, whatever the others show
    double visible, misfit;
    uint64_t views; // see view_bit(): those that show it
    bool symmetric;
    bool colors_ignored; // the model's are not those that the picture shows
    // In the caller's unit and the scene's coordinates:
    double rmse;
    double departure; // the tolerance that would explain its misfit, if that is in the way; or 0
    struct vec center;
    struct matrix6 covariance; // of a twist about the centre
};

_Static_assert(DSES_MAX_VIEWS <= 64, "each view has a bit");

static inline uint64_t view_bit(size_t view) {
    return (uint64_t)1 << view;
}

static inline int view_count_of(const struct instance *instance) {
    return __builtin_popcountll(instance->views);
}

struct fusion_input {
    struct instance instance; // as this view alone shows it, but with the share from all
    const struct projective *matcher;
    struct pose32 pose; // before that view's camera
    double weight;      // see struct competition
};

// All have the same pose, but for their errors. `count` > 0.
struct instance ds_fuse_instances(const struct fusion_input *views, size_t count);

// Lowers its presence for the views that saw through it. `free_space` has the share of its points
// that were seen through, for each view that does not show it.
void ds_weigh_free_space(struct instance *instance, const float *free_space, size_t count);

#endif
