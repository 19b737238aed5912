// What could still be wrong with the leader. Each doubt has proposals that answer it; easy input
// raises none.
#ifndef DSES_JUDGE_SYMPTOMS_H
#define DSES_JUDGE_SYMPTOMS_H

#include "judge/freedom.h"

struct symptoms {
    bool misfit;   // some points misfit, clearly and together
    bool strained; // more points are barely explained than Gaussian noise would leave
    bool loose;    // the noise is well above the scatter, or much is unexplained
};

// Whether this share of the scan in misfit patches is too small to put the pose in doubt.
bool ds_is_clean(const struct problem *problem, double patches);

struct symptoms ds_symptoms(const struct ranking *ranking);

// Whether a fitted offset is to be believed. It is one more number to fit with, so it must explain
// nearly everything, and on opposite sides, where no shift could have done as much.
bool ds_stands_off(const struct problem *problem, const struct hypothesis *h);

// A few misfits may be strays, or all that the sample shows of a small feature. Audits more points,
// if that is what it takes to tell.
void ds_look_into_misfits(struct ranking *ranking);

#endif
