// The correspondences of a scan's points on a model, laid out for the kernels in rows of 16.
//
// A point's squared residual is e^T metric e + beyond2, where e runs from the point to its anchor.
// The metric of a plane is n n^T, that of a line I - d d^T, and that of a point I.
#ifndef DSES_ENGINE_MATCHES_H
#define DSES_ENGINE_MATCHES_H

#include "geometry/cloud.h"
#include "geometry/tree.h"

enum { ROW = TREE_WIDTH };

struct matches {
    // Set by a term of the likelihood:
    float asked[3][ROW]; // where each point was when its anchor was found
    uint32_t slot[ROW];  // of the nearest triangle or point, or NO_SLOT
    float anchor[3][ROW];
    float metric[6][ROW];    // xx, xy, xz, yy, yz, zz
    float beyond2[ROW];      // what no small motion would mend
    float copy[3][ROW];      // the offset to the model point that it may be a noisy copy of
    float copy_ratio[ROW];   // how much likelier it is as a copy than as a fresh sample
    struct color paint[ROW]; // the model's colour there
    float color2[ROW];       // the squared difference from it
    float hidden[ROW];       // 1 if no sensor could have seen it there, and otherwise 0
    // Set by the kernels:
    float arm[3][ROW]; // the point, rotated but not translated
    float residual2[ROW];
};

// With u = residual2 / width^2 + color2 / color_width^2, a point costs log((1 + u) / (1 + u /
// TAIL)) over log(TAIL), from 0 to 1: Student's t with four degrees of freedom, levelling off into
// outliers.
#define TAIL 16.0f
#define NATS_PER_COST 6.93f // the t's exponent, 2.5, times log(TAIL)

// In u, where the width is two standard deviations: three of them, and six.
#define EXPLAINED 2.25f
#define UNEXPLAINED 9.0f

struct weighting {
    float per_width2, per_color_width2;
    float copy_share; // of the points that are copies
};

// The normal equations of a twist about the scan's origin: rotation first, then translation.
struct pulls {
    float h[21], g[6]; // h is the upper triangle, row by row
};

// Sums over the points under two poses. A lead is the second's cost less the first's.
struct paired_sums {
    float first_cost, lead, lead2;
    float full_lead, full_lead2; // with what the copies add
    float won, lost;             // points that only the first explains, and only the second
    float unexplained;           // by the first
};

#endif
