#include "match/picture_features.h"

_Static_assert((int)PICTURE_CHROMA == (int)COLOR_COMPARED, "the edges' means are their features");

// Set by hand, not fitted: a correlation that chance often gives, and one that it seldom does.
static const float CHANCE_CORRELATION = 0.3f, CLEAR_CORRELATION = 0.7f;
static const float CLEAR_AGREEMENT = 0.25f; // most true colours have more
static const float CLEAR_CONTRAST = 0.75f;  // twice the deviation of noise

// A Gaussian's -log(1 - r^2), to within a tenth up to an r of 0.9; and bounded from there on.
static float information(float correlation) {
    float r2 = correlation > 0 ? correlation * correlation : 0;
    return r2 / (1 - 0.62f * r2);
}

void ds_picture_features(const struct candidate *candidate, float features[PICTURE_FEATURES]) {
    const float *shown = candidate->picture, weight = sqrtf(shown[COLOR_COMPARED]);
    memcpy(features, shown, PICTURE_CHROMA * sizeof *features);
    features[PICTURE_CHROMA] = weight * information(shown[COLOR_CHROMA]);
    features[PICTURE_BRIGHTNESS] = weight * information(shown[COLOR_BRIGHTNESS]);
    features[PICTURE_AGREEMENT] = weight * MAX(shown[COLOR_AGREEMENT], 0);
}

float ds_picture_logit(const struct classifier *weights, const struct candidate *candidate) {
    float features[PICTURE_FEATURES];
    ds_picture_features(candidate, features);
    return ds_logit(weights, features);
}

// A pose that is a little off loses its correlation, but keeps its agreement.
bool ds_colors_conflict(const struct candidate *candidate) {
    const float *shown = candidate->picture;
    return MAX(shown[COLOR_CHROMA], shown[COLOR_BRIGHTNESS]) < CHANCE_CORRELATION &&
           shown[COLOR_AGREEMENT] < (shown[COLOR_CONTRAST] > CLEAR_CONTRAST ? CLEAR_AGREEMENT : 0);
}

bool ds_colors_match(const struct candidate *candidate) {
    const float *shown = candidate->picture;
    return MAX(shown[COLOR_CHROMA], shown[COLOR_BRIGHTNESS]) > CLEAR_CORRELATION &&
           shown[COLOR_AGREEMENT] >= 0;
}
