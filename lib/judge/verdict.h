// Whether a pose can be trusted: the verdict, its reason, and the chance that the pose is right.
#ifndef DSES_JUDGE_VERDICT_H
#define DSES_JUDGE_VERDICT_H

#include "judge/evidence.h"
#include "judge/motions.h"

#define MANY_MISFITS 0.1 // of the scan: worth giving as the reason

struct judgement {
    struct ranking *ranking; // NULL if nothing was searched
    struct evidence evidence;
};

// How far a pose can be trusted. The confidence is `match` times `share`.
struct trust {
    bool plausible; // the source may show this model at all
    double match;   // the chance that the pose is right, if none of its rivals is
    double share;   // the chance that it is this pose, and not one of the rivals
    enum { NO_RIVAL, RIVAL_POSE, RIVAL_INSTANCE } rival; // that fits about as well
    bool symmetric;                                      // other poses fit, and are as right
    double misfit, departure;                            // see struct evidence, and struct instance
};

// The result of a search.
struct finding {
    enum { FROM_POINTS, FROM_OVERLAP, FROM_IMAGE } source; // of the evidence that chose the pose
    // A model in a scene is searched for in one problem, and judged close up in another. Otherwise
    // these are the same.
    struct judgement searched, close_up;
    struct trust
        trust; // unless it is from points: that takes long, so only the verdict computes it
    // NULL, if the ranking has the other poses. Otherwise of the source on the target, best first.
    const struct pose *others;
    size_t other_count;
    bool mirrored;         // the source's mirror image fits clearly better
    const char *unit_hint; // the source fits in other units, and this says which
};

// Why a pose has its verdict. The first that applies is given.
enum reason {
    STOPPED,
    OTHER_UNITS,
    MIRRORED,
    MISMATCH,
    FREE,
    RIVAL,
    MISFIT,
    WEAK_MATCH,
    IMPRECISE,
    ONE_POSE,
};

struct verdict {
    int32_t kind; // a DSES_VERDICT_ value
    enum reason reason;
    struct trust trust;
    double confidence;
    bool symmetric;
    struct motions motions;
    double rival_angle, rival_distance; // of the best rival
};

struct verdict ds_verdict(const struct finding *finding);

// Makes it the verdict of a call that was stopped.
void ds_verdict_stop(struct verdict *verdict);

#endif
