// docs/scans.md has the method.
#include "judge/joining.h"

#include "judge/evidence.h"
#include "judge/relief.h"
#include "match/trace.h"
#include "match/weights.h"

static const double CLEAR_LEAD = 10; // in nats: a greater lead says only that no rival was kept
// Right poses of rooms trespass by up to about a tenth of what agrees.
static const double AGREEING_PER_TRESPASS = 10;
static const double LEAST_RELIEF = 0.005; // noise and warp leave up to this of a bare corner
// Fitted to generated shelving and the kitchen of 3DMatch. A repeat has this share of the leader's
// detail, is at most so much less snug, and trespasses by at most this share of what agrees more.
static const float REPEAT_DETAIL = 0.4f, REPEAT_SNUGNESS = 0.04f, REPEAT_TRESPASS = 0.002f;

static double fit_of(const struct joint *joint) {
    return MAX(joint->tallies[AGREEING] - AGREEING_PER_TRESPASS * joint->tallies[TRESPASSING], 0);
}

bool ds_joint_is_sound(const struct overlap *overlap, const struct joint *joint) {
    return fit_of(joint) > CERTAIN * joint->tallies[AGREEING] &&
           ds_relief(overlap, &joint->pose) > LEAST_RELIEF;
}

// In a structure that repeats, the pose with the most overlap scores best, but one a bay away fits
// what it overlaps just as well. Only a contradiction tells them apart.
static size_t count_repeats(const struct joint *joints, size_t count) {
    size_t repeats = 0;
    for (const struct joint *other = joints + 1; other < joints + count; other++)
        repeats += other->tallies[DETAIL] > REPEAT_DETAIL * joints->tallies[DETAIL] &&
                   other->terms[OF_SNUGNESS] > joints->terms[OF_SNUGNESS] - REPEAT_SNUGNESS &&
                   other->tallies[TRESPASSING] <=
                       joints->tallies[TRESPASSING] + REPEAT_TRESPASS * other->tallies[AGREEING];
    return repeats;
}

struct joining ds_joining(const struct overlap *overlap, const struct joint *joints, size_t count) {
    double others = exp(-CLEAR_LEAD), relief = ds_relief(overlap, &joints->pose);
    for (size_t i = 1; i < count; i++)
        others += expf(joints[i].score - joints->score);
    size_t repeats = overlap->sighted ? count_repeats(joints, count) : 0;
    const float features[JOINING_FEATURES] = {[JOINING_BIAS] = 1,
                                              [JOINING_DETAIL] = joints->terms[OF_DETAIL],
                                              [JOINING_ASTRAY] = joints->terms[OF_ASTRAY],
                                              [JOINING_TRESPASS] =
                                                  overlap->sighted ? joints->terms[OF_TRESPASS] : 0,
                                              [JOINING_LEAD] = (float)-log(others),
                                              [JOINING_RELIEF] = (float)log(relief + LEAST_RELIEF)};
    ds_trace("joining", 0, NULL, features, JOINING_FEATURES);
    // However good it is, a pose shares its chance with those that are as good, and a bare corner
    // with another of its turns.
    double rivals = MAX(MAX(others, (double)repeats), relief > LEAST_RELIEF ? 0 : 1),
           share = 1 / (1 + rivals);
    ds_trace("joint share", 0, NULL, &(float){(float)share}, 1);
    const struct classifier *weights =
        overlap->sighted ? &ds_joining_weights : &ds_blind_joining_weights;
    return (struct joining){.chance = probability(weights, features) * share,
                            .fit = fit_of(joints),
                            .tied = 1 / (1 + MAX(others, (double)repeats)) < CERTAIN,
                            .repeats = repeats > 0,
                            .decisive = share >= CERTAIN};
}
