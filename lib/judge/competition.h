// Chooses among the poses that might explain one part, by their renderings in every view of it.
#ifndef DSES_JUDGE_COMPETITION_H
#define DSES_JUDGE_COMPETITION_H

#include "judge/prior.h"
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
    // An accepted track that it was followed from, in range. Only nearby poses have competed.
    const struct track *follows;
};

static inline bool is_followed(const struct detection *detection, const struct pose_prior *prior) {
    return detection->follows && detection->follows == prior->track;
}

// A part's detection in one view.
struct observation {
    size_t view;
    const struct projective *matchers; // of that view, by model
    struct detection *detection;
    bool masked;
};

// In one view. A contender has the same index in every view.
struct competition {
    const struct observation *seen;
    const struct pose_prior *prior;
    struct contender *contenders;
    size_t count;
    double weight; // of this view's evidence: from 0 if it repeats an earlier view, up to 1
    struct sensor_error sensor;
    struct fit_points points;
    struct window window; // of every rendering
    int32_t band;         // the widest that any is labelled with
    const uint8_t *available;
};

struct contest {
    struct competition *views; // one for each observation, in scratch memory
    size_t count;
    size_t winner; // it has been fitted and drawn in each
    double share;  // of a softmax over the distinct answers
};

// The first observation is the strongest. Each one's pixels are released.
struct contest ds_choose_pose(const struct observation *seen, size_t count,
                              const struct pose_prior *prior);

struct error_bound ds_contender_bound(const struct competition *f, const struct contender *c,
                                      float tolerance);

// Holds all that ds_verify() reads for it.
struct window ds_contender_window(const struct competition *f, const struct contender *c,
                                  float tolerance);

static inline float depth_of(const struct contender *c) {
    return c->candidate.pose.translation[2];
}

#endif
