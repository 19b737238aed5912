// A logistic regression weighs the clues; docs/scans.md has its method.
#include "judge/joining.h"

#include "judge/evidence.h"
#include "judge/relief.h"

// Fitted by bench/overlaps.py, without viewpoints and with.
static const double WEIGHTS[2][JOINING_CLUES] = {{[JOINING_BIAS] = 3.66,
                                                  [JOINING_DETAIL] = 0.62,
                                                  [JOINING_ASTRAY] = -0.86,
                                                  [JOINING_LEAD] = 0.81,
                                                  [JOINING_RELIEF] = 1.43},
                                                 {[JOINING_BIAS] = 1.30,
                                                  [JOINING_DETAIL] = 1.73,
                                                  [JOINING_ASTRAY] = -0.23,
                                                  [JOINING_TRESPASS] = -2.14,
                                                  [JOINING_LEAD] = 0.58,
                                                  [JOINING_RELIEF] = 1.72}};
static const double CLEAR_LEAD = 10; // in nats: a greater lead says only that no rival was kept
// Right poses of rooms trespass by up to about a tenth of what agrees.
static const double AGREEING_PER_TRESPASS = 10;
static const double LEAST_RELIEF = 0.005; // noise and warp leave up to this of a bare corner

static double fit_of(const struct joint *joint) {
    return MAX(joint->tallies[AGREEING] - AGREEING_PER_TRESPASS * joint->tallies[TRESPASSING], 0);
}

bool ds_joint_is_sound(const struct overlap *overlap, const struct joint *joint) {
    return fit_of(joint) > CERTAIN * joint->tallies[AGREEING] &&
           ds_relief(overlap, &joint->pose) > LEAST_RELIEF;
}

struct joining ds_joining(const struct overlap *overlap, const struct joint *joints, size_t count) {
    double others = exp(-CLEAR_LEAD), relief = ds_relief(overlap, &joints->pose);
    for (size_t i = 1; i < count; i++)
        others += expf(joints[i].score - joints->score);
    struct joining j = {
        .clues = {[JOINING_BIAS] = 1,
                  [JOINING_DETAIL] = joints->terms[OF_DETAIL],

                  [JOINING_ASTRAY] = joints->terms[OF_ASTRAY],
                  [JOINING_TRESPASS] = overlap->sighted ? joints->terms[OF_TRESPASS] : 0,
                  [JOINING_LEAD] = -log(others),
                  [JOINING_RELIEF] = log(relief + LEAST_RELIEF)},
        .fit = fit_of(joints),
        .tied = 1 / (1 + others) < CERTAIN};
    double sum = 0;
    for (int i = 0; i < JOINING_CLUES; i++)
        sum += WEIGHTS[overlap->sighted][i] * j.clues[i];
    // However good it is, a pose shares its chance with those that are as good, and a bare corner
    // with its other turns.
    j.chance = MIN(1 / (1 + exp(-sum)), 1 / (1 + MAX(others, relief > LEAST_RELIEF ? 0 : 2)));
    return j;
}
