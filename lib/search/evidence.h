// Whether a fit is convincing: the part of the verdict that does not depend on other poses.
#ifndef DSES_SEARCH_EVIDENCE_H
#define DSES_SEARCH_EVIDENCE_H

#include "search/slack.h"

struct evidence {
    double share;     // of the probe that lies on the model, within the tolerance
    double coverage;  // of the model that the probe touches
    double sharpness; // of the probe near the model, the share that is on it
    bool fog;         // any pose would fit about as well
    bool convincing;  // it is a match
    bool certain;     // and no lookalike would fit so well
    bool whole;       // most of the probe is matched
    bool complete;    // so good that a finer search could not find a better fit
};

struct evidence ds_evidence(const struct side *side, const struct fit *fit,
                            const struct slack *slack);

// The share of the model within `distance` of the probe's surface.
double ds_coverage(const struct side *side, const struct pose *pose, double distance);

#endif
