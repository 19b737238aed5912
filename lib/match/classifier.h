// The one function behind every fitted score and probability: logistic regression, with or without
// a hidden layer of rectified units. bench/fit.py fits the weights, and writes weights.c.
#ifndef DSES_MATCH_CLASSIFIER_H
#define DSES_MATCH_CLASSIFIER_H

#include "support/common.h"

enum { HIDDEN_UNITS = 16 };

// The first feature is constant: 1, or 0 where only differences between scores count.
struct classifier {
    size_t feature_count;
    const float *linear;                 // a weight for each feature
    const float (*hidden)[HIDDEN_UNITS]; // NULL; or a row for each feature, and one for the output
};

// In nats.
float ds_logit(const struct classifier *classifier, const float *features);

static inline double logistic(double logit) {
    return 1 / (1 + exp(-logit));
}

static inline double probability(const struct classifier *classifier, const float *features) {
    return logistic(ds_logit(classifier, features));
}

#endif
