// The verdict in a user's words.
#ifndef DSES_JUDGE_EXPLANATION_H
#define DSES_JUDGE_EXPLANATION_H

#include "judge/verdict.h"

// Few scans show less of their model than this ratio of sizes, or more around it.
#define SUSPECT_SIZE_RATIO 6

struct circumstances {
    double unit;       // the library's, in the caller's
    double size_ratio; // the source's radius over the target's
    bool scene;        // most of the source is not the target, so its misfits are no news
};

// Writes `explanation`. `verdict` is NULL if nothing was searched.
void ds_explain(const struct finding *finding, const struct verdict *verdict,
                struct circumstances circumstances, dses_result *result);

#endif
