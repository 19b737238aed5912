// From a detection to what is reported of it: the exact pose, and how far to trust it.
#ifndef DSES_JUDGE_INSTANCE_H
#define DSES_JUDGE_INSTANCE_H

#include "judge/competition.h"
#include "judge/fusion.h"

// Of the silhouette of a candidate that has been matched.
double ds_visible_share(const struct candidate *candidate);

// Whether a view shows a part where another view put it. `refined` started from there.
bool ds_shows_pose(const struct projective *matcher, const struct candidate *refined,
                   const struct pose32 *expected);

struct judging {
    struct pose_prior prior;
    bool measures_departure;
};

// Takes one part's observations, the strongest first. Every detection has claimed its pixels. These
// claim theirs again, for the pose that wins.
struct instance ds_judge_instance(const struct judging *judging, const struct observation *seen,
                                  size_t count);

// For a call that has no time left to verify: the search's pose, with its detection score as the
// presence, and an unknown covariance.
struct instance ds_unverified_instance(const struct observation *seen);

#endif
