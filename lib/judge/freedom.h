// The directions in which a pose can move without getting worse.
#ifndef DSES_JUDGE_FREEDOM_H
#define DSES_JUDGE_FREEDOM_H

#include "judge/ranking.h"
#include "match/hessian.h"

struct freedom {
    struct eigenvectors eigen;
    struct twist free[6];   // the weak eigenvectors that no point constrains
    struct pose reached[6]; // a pose far along each, where only a true symmetry would hold
    int count;
};

// Tries the leader's weak directions. The verifier keeps the points that constrain them.
struct freedom ds_freedom(struct ranking *ranking);

#endif
