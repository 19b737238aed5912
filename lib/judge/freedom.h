// The directions in which a pose can move without getting worse.
#ifndef DSES_JUDGE_FREEDOM_H
#define DSES_JUDGE_FREEDOM_H

#include "judge/ranking.h"
#include "match/hessian.h"

struct freedom {
    struct eigenvectors eigen;
    struct twist free[6];   // those of its soft modes that nothing holds
    struct pose reached[6]; // a pose far along each, where only a true symmetry would hold
    int count;
};

// Tries the leader's soft modes. The audit keeps the points that turn out to hold them.
struct freedom ds_freedom(struct ranking *ranking);

#endif
