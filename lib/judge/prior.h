// What is known of a part's pose before the frame is seen, and how the pose keeps to it wherever
// the frame leaves a choice.
#ifndef DSES_JUDGE_PRIOR_H
#define DSES_JUDGE_PRIOR_H

#include "match/projective.h"

// An instance of an earlier frame.
struct track {
    size_t model;
    struct pose model_to_scene;
    int64_t id;
    double confidence, presence;
    double turn, shift; // how far it is expected to have moved: in radians, and in its diameter
};

// It is all zeros if nothing is known.
struct pose_prior {
    // Moves a pose into the search region, and returns whether it was outside. It may be NULL.
    bool (*confine)(const void *region, struct pose *model_to_scene);
    const void *region;
    bool tight;                  // of that region
    const struct pose *expected; // from the model to the scene; or NULL
    const struct track *track;   // whose pose that is; NULL for `register`
};

// Returns whether the candidate was outside the prior's region, and so has moved.
bool ds_confine(const struct pose_prior *prior, const struct projective *matcher,
                struct candidate *candidate);

// How far a candidate is from a pose, up to symmetry: the most that a corner moves, in diameters.
float ds_distance_from(const struct projective *matcher, const struct candidate *candidate,
                       const struct pose *model_to_scene);

// Whether a candidate has moved no farther than its track allows, up to symmetry.
bool ds_is_in_range(const struct track *track, const struct projective *matcher,
                    const struct candidate *candidate);

// Moves a candidate that has been matched at FULL_LEVEL to the pose nearest to `expected`, among
// those that differ by a symmetry, or by a motion that the frame does not show. Returns whether
// there is such a motion.
bool ds_hold_steady(const struct projective *matcher, const struct pose *expected,
                    struct candidate *candidate);

#endif
