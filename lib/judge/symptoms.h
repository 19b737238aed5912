// Signs that the leader may not be the best pose. They choose the steps of the local search; easy
// input shows none.
#ifndef DSES_JUDGE_SYMPTOMS_H
#define DSES_JUDGE_SYMPTOMS_H

#include "judge/freedom.h"

struct symptoms {
    bool misfit;     // there is a patch of misfits
    bool strained;   // more points are barely explained than Gaussian noise would leave
    bool loose;      // the residuals are well above the sensor noise, or much is unexplained
    bool miscolored; // the colours differ as much as they are allowed to
};

// Whether this share of the scan in misfit patches is small enough for a right pose.
bool ds_is_clean(const struct problem *problem, double patches);

struct symptoms ds_symptoms(const struct ranking *ranking);

// Whether to accept a fitted offset. It is one more parameter, so it must explain nearly
// everything, and on opposite sides, where no translation could have done as much.
bool ds_stands_off(const struct problem *problem, const struct hypothesis *h);

// A few misfits may be strays, or all that the sample shows of a small feature. Measures more
// points, if that is needed to decide.
void ds_look_into_misfits(struct ranking *ranking);

#endif
