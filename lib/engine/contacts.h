// How the points of a moving cloud touch a surface, laid out for the kernels in rows of 16.
#ifndef DSES_ENGINE_CONTACTS_H
#define DSES_ENGINE_CONTACTS_H

#include "geometry/tree.h"

enum { ROW = TREE_WIDTH };

// In spacings. Even random samples leave only 1% of a surface farther than this from them.
#define DISC_RADIUS 1.2f

// A lane without a neighbour has it FAR_AWAY, with a normal of zero.
struct contacts {
    // Set by the caller:
    float asked[3][ROW]; // where each point was when its neighbour was found
    uint32_t slot[ROW];  // the neighbour, with its position and patch
    float near[3][ROW], normal[3][ROW], spacing[ROW], roughness[ROW];
    float color_cost[ROW]; // from 0 to 1
    float closeness[ROW];  // from 0 to 1: see search/twins.c
    // Set by the kernels:
    float arm[3][ROW];   // the point, turned but not shifted
    float error[3][ROW]; // from the point to its neighbour
    float height[ROW];   // the error along the normal
    float across2[ROW];  // the square of the rest
    float gap[ROW];      // the distance to the neighbour's disc
};

// The weights of one Gauss-Newton step. search/refine.c explains them.
struct weighting {
    float per_cut2, per_variance, per_twin_variance;
    float twin_share; // 0 for no twins
    bool planes_only; // no rims, and no doubt about normals
};

// Sums for a twist about the moving cloud's origin: rotation first, then shift.
struct pulls {
    float h[21], g[6]; // h is the upper triangle, row by row, without the twins' part
    float weight;
    float twin_weight, twin_arm[3], twin_inertia[6],
        twin_error2; // the inertia is xx xy xz yy yz zz
};

// What a point's cost, from 0 to 1, is made from.
enum measure {
    BY_SURFACE, // the gap
    BY_PLANE,   // the height: as if the surface went on past its rim
    BY_POINT,   // the distance to the neighbour itself
};

struct judging {
    float per_cut2;
    enum measure measure;
    bool colored;
};

// A point is explained up to the cost at half the cut, and unexplained from nearly the full cost.
#define EXPLAINED 0.6f
#define UNEXPLAINED 0.97f

// Sums over the points of two fits.
struct duel {
    float first_cost, difference,
        difference2; // the difference is the second's cost less the first's
    float won, lost; // points that only the first explains, and only the second
};

static inline struct point lane_point(const float rows[3][ROW], size_t lane) {
    return (struct point){{rows[0][lane], rows[1][lane], rows[2][lane]}};
}

static inline void set_lane(float rows[3][ROW], size_t lane, struct point p) {
    for (int axis = 0; axis < 3; axis++)
        rows[axis][lane] = p.v[axis];
}

#endif
