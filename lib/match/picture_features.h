// What the colour picture says of a candidate. Each score of a depth image, and the presence, adds
// a linear function of these to its log odds. All are 0 without a picture, and those of colour are
// 0 where the model's colours do not match: so wrong colours never lower a score.
#ifndef DSES_MATCH_PICTURE_FEATURES_H
#define DSES_MATCH_PICTURE_FEATURES_H

#include "engine/projective.h"
#include "match/classifier.h"

// See enum picture_kind. Those of colour grow with the share of the points that were compared.
enum picture_feature {
    PICTURE_OUTLINE_LENGTH,
    PICTURE_OUTLINE_STRENGTH,
    PICTURE_OUTLINE_GAIN,
    PICTURE_SEAM_LENGTH,
    PICTURE_SEAM_STRENGTH,
    PICTURE_SEAM_GAIN,
    PICTURE_CREASE_LENGTH,
    PICTURE_CREASE_STRENGTH,
    PICTURE_CREASE_GAIN,
    PICTURE_CENTERED,
    PICTURE_CHROMA,     // the information in its correlation r, which is -log(1 - r^2)
    PICTURE_BRIGHTNESS, // likewise
    PICTURE_AGREEMENT,
    PICTURE_FEATURES
};

void ds_picture_features(const struct candidate *candidate, float features[PICTURE_FEATURES]);

// In nats.
float ds_picture_logit(const struct classifier *weights, const struct candidate *candidate);

// Whether the model's colours are plainly not those of what the candidate lies on.
bool ds_colors_conflict(const struct candidate *candidate);

// Whether they plainly are.
bool ds_colors_match(const struct candidate *candidate);

#endif
