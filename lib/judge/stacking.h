// Which instances lie on which.
#ifndef DSES_JUDGE_STACKING_H
#define DSES_JUDGE_STACKING_H

#include "judge/fusion.h"

// The indices of the instances that one would meet if it were lifted straight up.
struct covering {
    int32_t by[DSES_MAX_COVERING];
    int32_t count;
};

// One for each instance, in scratch memory. `matchers` are by model, of the view that gives the way
// up. After a stop, an instance that nobody would act on is not examined.
struct covering *ds_coverings(const struct projective *matchers, const struct instance *instances,
                              size_t count);

#endif
