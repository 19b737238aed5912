// The verdict in a user's words.
#ifndef DSES_JUDGE_EXPLANATION_H
#define DSES_JUDGE_EXPLANATION_H

#include "judge/verdict.h"
#include "support/sentence.h"

struct circumstances {
    double unit;       // the library's, in the caller's
    double size_ratio; // the source's radius over the target's
    bool scene;        // most of the source is not the target, so misfits are expected
};

// Writes `explanation`. `verdict` is NULL if nothing was searched.
void ds_explain(const struct finding *finding, const struct verdict *verdict,
                struct circumstances circumstances, dses_result *result);

// Appends that a part is off its model, on this share of its pixels, and what tolerance covers
// that.
void ds_say_departure(const char *subject, double misfit, double departure,
                      char text[EXPLANATION_SIZE]);

#endif
