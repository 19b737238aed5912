// From a detection to what is reported of it: the exact pose, and how far to trust it.
#ifndef DSES_JUDGE_INSTANCE_H
#define DSES_JUDGE_INSTANCE_H

#include "judge/rivals.h"

enum { MAX_DETECTION_POSES = 24 };

struct model_pose {
    size_t model;
    struct pose32 pose;
};

// A place that the search has claimed, with the poses that competed for it. The first won.
struct detection {
    struct window window; // holds its pixels
    uint16_t owner;
    size_t count;
    struct model_pose poses[MAX_DETECTION_POSES];
    struct candidate winner; // of the search; and then of the verification
};

// The prior that the caller of `register` gave. It is all zeros if there is none.
struct pose_prior {
    // Moves a pose into the search region, and returns whether it was outside. It may be NULL.
    bool (*confine)(const void *region, struct pose *model_to_scene);
    const void *region;
    bool tight;
};

// Returns whether the candidate was outside the prior's region, and so has moved.
bool ds_confine(const struct pose_prior *prior, const struct projective *matcher,
                struct candidate *candidate);

struct instance {
    size_t model;
    struct pose model_to_scene;
    double presence;   // the chance that a part of this shape is there
    double identity;   // if so, that it is this very model, in this pose or a rival's
    double share;      // and if so, that it has this pose
    double confidence; // their product
    double visible, misfit;
    bool symmetric;
    bool colors_ignored; // the model's are not those that the picture shows
    // In the caller's unit and the scene's coordinates:
    double rmse;
    double departure; // the tolerance that would explain its misfit, if that is in the way; or 0
    struct vec center;
    struct matrix6 covariance; // of a twist about the centre
};

// Of the silhouette of a candidate that has been matched.
double ds_visible_share(const struct candidate *candidate);

// What the judging of any detection needs.
struct judging {
    const struct projective *matchers; // by model
    struct pose_prior prior;
    bool masked;
    bool measures_departure;
};

// Every detection has claimed its pixels. This one's are claimed again, for the pose that wins.
struct instance ds_judge_instance(const struct judging *judging, struct detection *detection);

// For a call that has no time left to verify: the search's pose, with its detection score as the
// presence, and an unknown covariance.
struct instance ds_unverified_instance(const struct judging *judging,
                                       const struct detection *detection);

#endif
