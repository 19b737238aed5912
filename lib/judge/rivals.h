// Whether the image shows this pose or another. Two poses are compared only where their renderings
// differ, so two that give one image tie, however unlike their hidden sides are.
#ifndef DSES_JUDGE_RIVALS_H
#define DSES_JUDGE_RIVALS_H

#include "judge/verify_image.h"
#include "match/exact.h"

// A pose that has been rendered and labelled.
struct contender {
    const struct projective *matcher;
    struct candidate candidate;     // matched at the full level
    struct error_bound error_bound; // without the tolerance
    struct rendering rendering;
    float height; // on its support: see match/support.h
    bool fitted;  // to the exact triangles, which sets the next two
    struct constraints constraints;
    struct exact_fit fit;
};

// Each is above 0 where it favours the second pose, and changes its sign if the two are swapped.
enum rival_feature {
    RIVAL_BIAS,         // always 0
    RIVAL_PREFERENCE,   // the lead in that score, as far as the renderings differ
    RIVAL_CONTRADICTED, // pixels that contradict only one, beyond the band; as a z-score
    RIVAL_TOO_NEAR,     // pixels that only one lies in front of, with no band; likewise
    RIVAL_TOO_FAR,      // available pixels that only the other reaches; likewise
    RIVAL_HOLES,        // the share of holes that only one covers
    RIVAL_SUNK,         // how far one lies under the plane around it
    RIVAL_FEATURES
};

struct rival_evidence {
    float depth[RIVAL_FEATURES], picture[PICTURE_FEATURES]; // the second are differences too
};

// Their renderings have one window, and `available` is from ds_available_pixels().
struct rival_evidence ds_compare_rivals(const struct contender *first,
                                        const struct contender *second,
                                        const struct sensor_error *sensor,
                                        const uint8_t *available);

// The log odds of the second pose, against the first.
float ds_rival_logit(const struct rival_evidence *comparison);

// From 1 for an inspection scanner, down towards 0 as a sensor's errors grow beside the part.
float ds_fineness(const struct contender *contender, const struct sensor_error *sensor);

// By how many times a distance from its support exceeds the error bound: from 0 to 2.
float ds_off_support(float distance, struct error_bound error_bound);

#endif
