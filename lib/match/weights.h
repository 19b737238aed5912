// The fitted classifiers. The header beside each names its features.
#ifndef DSES_MATCH_WEIGHTS_H
#define DSES_MATCH_WEIGHTS_H

#include "match/classifier.h"

// Scores, which steer the search and choose the pose. Those in pairs are for two scans without
// their viewpoints, and with them.
extern const struct classifier ds_detection_weights, ds_preference_weights;  // match/projective.h
extern const struct classifier ds_rival_weights;                             // judge/rivals.h
extern const struct classifier ds_match_weights;                             // judge/evidence.h
extern const struct classifier ds_blind_overlap_weights, ds_overlap_weights; // match/overlap.h
// What a colour picture adds to the first three: see match/picture_features.h.
extern const struct classifier ds_picture_detection_weights, ds_picture_preference_weights,
    ds_picture_rival_weights;

// Probabilities, which are computed last. Refitting them changes no pose.
extern const struct classifier ds_presence_weights, ds_identity_weights;     // judge/confidence.h
extern const struct classifier ds_cloud_weights, ds_cloud_rival_weights;     // likewise
extern const struct classifier ds_blind_joining_weights, ds_joining_weights; // judge/joining.h
extern const struct classifier ds_picture_presence_weights; // match/picture_features.h

#endif
