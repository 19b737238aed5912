// The probabilities that are reported, and the features that they are computed from. A confidence
// is the chance of a match, times the pose's share of a softmax over its rivals.
#ifndef DSES_JUDGE_CONFIDENCE_H
#define DSES_JUDGE_CONFIDENCE_H

#include "judge/evidence.h"
#include "judge/rivals.h"

// The confidence is capped at this while a rival is tied or a test has failed.
#define UNPROVEN 0.85

// Of an instance in a depth image. Shares of pixels count by their logarithms.
enum instance_feature {
    INSTANCE_BIAS,
    INSTANCE_DETECTION, // that score, by depth alone
    INSTANCE_MASKED,    // 1 with a mask, but no tight prior
    INSTANCE_GUIDED,    // 1 under a tight prior
    INSTANCE_TOLERANCE,
    INSTANCE_FINENESS, // see ds_fineness()
    INSTANCE_ERROR,    // the sensor's, over the apparent size
    INSTANCE_BAND,     // likewise
    INSTANCE_AREA,     // that agrees, over the mean silhouette's
    INSTANCE_HOLES,
    INSTANCE_OCCLUDED,
    INSTANCE_OFF_FRAME,
    INSTANCE_SPREAD,         // of the normals that agree
    INSTANCE_CONTOUR_SPREAD, // and of the edges
    INSTANCE_RESTS,          // 1 if it stands on the plane around it
    // These count against it:
    INSTANCE_MISFIT,
    INSTANCE_FREE_SPACE,
    INSTANCE_ATTACHED,
    INSTANCE_RESIDUAL, // the fit's, over the sensor's error
    INSTANCE_SUNK,
    INSTANCE_FLOATS,
    INSTANCE_SEAMLESS, // the share of its contour across which the surface continues
    // The same seven, times the fineness:
    INSTANCE_FINE_MISFIT,
    INSTANCE_FINE_FREE_SPACE,
    INSTANCE_FINE_ATTACHED,
    INSTANCE_FINE_RESIDUAL,
    INSTANCE_FINE_SUNK,
    INSTANCE_FINE_FLOATS,
    INSTANCE_FINE_SEAMLESS,
    INSTANCE_FEATURES
};

struct instance_evidence {
    const struct contender *winner; // fitted
    const struct sensor_error *sensor;
    struct error_bound error_bound; // with the tolerance
    struct pixel_counts counts;
    bool masked, guided;
};

void ds_instance_features(const struct instance_evidence *evidence,
                          float features[INSTANCE_FEATURES]);

// The chance that a part of this shape is there.
double ds_presence(const float features[INSTANCE_FEATURES], const float picture[PICTURE_FEATURES]);

// The picture can show that a part is there, but not that its depth is right. This factor undoes,
// in the confidence, any rise in the presence that is due to the picture.
double ds_depth_doubt(const float features[INSTANCE_FEATURES], double presence);

// The chance that it is this very model, if it is there.
double ds_identity(const float features[INSTANCE_FEATURES]);

// A classifier can be lenient where it had few examples. So a misfit that a fine sensor measures
// also bounds that chance, whatever the other features are.
double ds_most_identity(const float features[INSTANCE_FEATURES], double misfit);

// Of a cloud on a model. The features of its evidence come first.
enum cloud_feature {
    CLOUD_MATCH = MATCH_FEATURES, // the score that they give
    CLOUD_PRECISE,                // the chance that noise has moved it too little to matter
    CLOUD_PATCHES,                // see struct evidence
    CLOUD_IN_THRESHOLD,
    CLOUD_NOISE,  // over the radius
    CLOUD_POINTS, // how many were matched
    CLOUD_MESH,   // 1 if the model is one
    CLOUD_SHARED, // the share of the points that are noisy copies of the model's
    CLOUD_TIED,   // 1 if it has a rival
    CLOUD_FEATURES
};

void ds_cloud_features(const struct ranking *ranking, const struct evidence *evidence,
                       double precise, bool tied, float features[CLOUD_FEATURES]);

// Of a pose that the leader of a ranking has not ruled out. They give its log odds.
enum cloud_rival_feature {
    CLOUD_RIVAL_BIAS,   // always 0: an exact tie has even odds
    CLOUD_RIVAL_LEAD,   // the leader's, in cost, as a z-score
    CLOUD_RIVAL_SHARED, // the same, times the share of the points that are copies
    CLOUD_RIVAL_FREE,   // 1 if it stands for all the poses along a free direction
    CLOUD_RIVAL_FEATURES
};

// `rival` is NULL for a free direction.
void ds_cloud_rival_features(const struct ranking *ranking, const struct rival *rival,
                             float features[CLOUD_RIVAL_FEATURES]);

#endif
