// Two scans, laid out for the kernels that pair their points and align them.
#ifndef DSES_ENGINE_OVERLAP_H
#define DSES_ENGINE_OVERLAP_H

#include "geometry/field.h"
#include "geometry/range_map.h"
#include "geometry/tree.h"

struct oriented_point {
    struct point at, normal;
    float rarity; // near 0 on a wide plane, and 1 where little else lies in its plane
};

// A surfel keeps its rarity in the two bits above its normal, as the nearest power of a quarter.
enum { RARITY_SHIFT = 3 * NORMAL_BITS };

static inline int32_t packed_rarity(float rarity) {
    uint32_t power = (uint32_t)(rarity < 0.5f) + (rarity < 0.125f) + (rarity < 0.03125f);
    return (int32_t)(power << RARITY_SHIFT);
}

struct oriented_row {
    float at[3][TREE_WIDTH], normal[3][TREE_WIDTH];
};

// The feature of a pair is where the partner lies about the anchor's normal, and how its own normal
// leans: a key, above SPIN_BITS for its azimuth, which alone changes as the scan spins about that
// normal.
enum {
    SPIN_BITS = 5,
    SPINS = 1 << SPIN_BITS,
    PAIR_REACH = 10, // in steps; a partner is also at least one from the anchor's axis
    PAIR_LEANS = 5,  // bins for each part of the partner's normal
    PAIR_KEYS = PAIR_REACH * (2 * PAIR_REACH + 1) * PAIR_LEANS * PAIR_LEANS * PAIR_LEANS,
};
#define LEANS_PER_UNIT 2.2f // puts the outer bins' edges at 43 degrees, clear of right angles

struct partners {
    const struct oriented_row *rows;
    size_t row_count;
    float step;
    bool oriented; // if not, each normal is taken to face the anchor
};

// A candidate's evidence: how one scan's points lie on the other scan, as shares of those points.
enum overlap_share {
    OVERLAP_INLIER,     // on its surface, with a normal that agrees
    OVERLAP_TIGHT,      // the inliers, weighted by a robust kernel of TIGHT_WIDTH
    OVERLAP_DETAIL,     // the inliers, weighted by the lesser rarity of the two points
    OVERLAP_NEAR_MISS,  // just over or under its surface, or crossing it
    OVERLAP_FREE_SPACE, // where its sensor saw through
    OVERLAP_SHARES
};

// Fitted to room scans. In field cells: a surfel's radius; the width of the robust kernel; and how
// far in front of a surface a free-space violation starts. At twice that, it counts in full.
#define SURFEL_RADIUS 1.2f
#define TIGHT_WIDTH 0.2f
#define FREE_SPACE_MARGIN 1.5f
#define LEAST_AGREEMENT 0.7f // the cosine of 45 degrees, between two normals

struct overlap_job {
    const struct field *field;
    const struct range_map *ranges; // NULL without a viewpoint: a normal may then face either way
    const struct oriented_point *points;
    uint32_t point_count, steps;
    float cut, shrink; // in field cells, and its factor after each step
};

#endif
