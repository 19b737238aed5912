// Evidence from a pose's residuals on whether the scan is of this model at all.
#ifndef DSES_JUDGE_EVIDENCE_H
#define DSES_JUDGE_EVIDENCE_H

#include "judge/ranking.h"

// The chances from which a match is plausible, likely, and accepted.
#define PLAUSIBLE 0.125
#define LIKELY 0.5
#define CERTAIN 0.9

// What the score of a match is computed from.
enum match_feature {
    MATCH_BIAS,
    MATCH_SHARPNESS,
    MATCH_CONTRAST,
    MATCH_AGREEMENT,
    MATCH_LOOSENESS,
    MATCH_COVERAGE,
    MATCH_STIFFNESS,
    MATCH_GUIDED,
    MATCH_SCENE,
    MATCH_FEATURES
};

// Shares are of the scan's sample.
struct evidence {
    double inliers;      // within four deviations of the noise
    double in_threshold; // within the inlier threshold, or three deviations if that is more
    double near;         // within three thresholds
    double misfit;       // not inliers; if the match is unlikely, at least those past the threshold
    double sharpness;    // of the near points that face the model, the share within the threshold
    double patches;      // see ds_misfit_patches()
    double coverage;     // the share of the model that the scan touches
    float features[MATCH_FEATURES];
    double match; // from 0 to 1: the score that steers the search. See judge/confidence.h
};

// What was known before the search.
struct setting {
    bool scene;       // most of the source is not the target
    bool guided;      // the region is so small that it amounts to a prior
    double set_aside; // the share of the source that was left out as a table
};

struct evidence ds_evidence(struct ranking *ranking, struct setting setting);

// The share of the verified points that misfit, and have at least three misfits beside them.
double ds_misfit_patches(const struct verifier *verifier);

#endif
