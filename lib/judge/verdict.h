// Whether a pose can be trusted: the doubt that is left, and the chance that it is right.
#ifndef DSES_JUDGE_VERDICT_H
#define DSES_JUDGE_VERDICT_H

#include "judge/evidence.h"
#include "judge/motions.h"

#define MANY_MISFITS 0.1 // of the scan: worth naming as the doubt

struct judgement {
    struct ranking *ranking; // NULL if nothing was searched
    struct evidence evidence;
};

// What a depth image, or the overlap of two scans, has said of a pose's rivals, in place of its
// ranking.
struct seen {
    enum { UNSEEN, SEEN_IN_IMAGE, SEEN_IN_OVERLAP } by;
    bool symmetric;
    double copies;             // other than this one
    double share;              // the chance that this copy has this pose
    const struct pose *others; // of the source on the target, best first
    size_t other_count;
    bool tied;        // with the first of those
    bool decisive;    // see struct joining
    double departure; // see struct instance
};

// A model in a scene is searched for in one problem, and judged close up in another.
struct finding {
    struct judgement searched, close_up; // or the same twice
    struct seen seen;
    bool mirrored;         // the source's mirror image fits clearly better
    const char *unit_hint; // the source fits in other units, and this says which
};

// The gravest first.
enum doubt {
    STOPPED,
    OTHER_UNITS,
    MIRRORED,
    MISMATCH,
    FREE,
    RIVAL,
    MISFIT,
    WEAK_MATCH,
    IMPRECISE,
    NO_DOUBT,
};

struct verdict {
    int32_t kind; // a DSES_VERDICT_ value
    enum doubt doubt;
    double confidence;
    bool symmetric;
    struct motions motions;
    double rival_angle, rival_distance; // of the best rival
};

struct verdict ds_verdict(const struct finding *finding);

#endif
