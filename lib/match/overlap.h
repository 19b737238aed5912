// Matches two scans that overlap in part. A point that lies past the other scan's boundary, or
// behind its surface, is not counted. One that contradicts the other scan counts against the pose.
#ifndef DSES_MATCH_OVERLAP_H
#define DSES_MATCH_OVERLAP_H

#include "match/matcher.h"
#include "match/problem.h"
#include "model/oriented.h"

// Its poses take the source to the target. A level's ICP runs on each scan's points in turn, and
// its extra points give the evidence, as the mean of both scans' shares. Its reach is in cells.
// Scores are in nats.
struct overlap {
    struct matcher base;
    const struct region *region;      // or NULL
    struct oriented_scan scans[2];    // the source, then the target
    const struct oriented_scan *kept; // the second, if a prepared target keeps it
    double cell;
    bool has_viewpoints; // of both scans; one alone is of no use
    bool is_precise;     // its finalists are checked point by point: see judge/pair_fits.h
};

// Both models are clouds.
struct overlap ds_overlap_open(struct model *source, struct model *target,
                               const struct priors *priors, const struct runtime *runtime);

// Its steps, for scans that meet many others. The surface is of a sample of the cloud. The cell
// suits scans of about that radius, and is at least `least`. Both scans have that cell, and both or
// neither a viewpoint; `radius` is the smaller one's.
struct surface ds_overlap_surface(const struct model *model, struct arena *keep,
                                  const struct runtime *runtime);
double ds_overlap_cell(double radius, double least, const struct surface *surface);
struct overlap ds_overlap_between(const struct oriented_scan *source,
                                  const struct oriented_scan *target, double cell, double radius,
                                  const struct runtime *runtime);

// What a candidate's score is computed from.
enum overlap_term {
    OF_BIAS,
    OF_DETAIL,
    OF_TIGHTNESS,
    OF_NEAR_MISSES,
    OF_FREE_SPACE,
    OVERLAP_TERMS
};

// The candidate has been matched with this many extra points.
void ds_overlap_terms(const struct candidate *candidate, uint32_t points,
                      float terms[OVERLAP_TERMS]);

#endif
