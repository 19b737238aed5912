// Paired tests of whether one pose explains the scan better than another: a z-test on the points'
// costs, and McNemar's test on the discordant points, which only one of the poses explains.
#ifndef DSES_JUDGE_COMPARE_H
#define DSES_JUDGE_COMPARE_H

#include "match/likelihood.h"

// In standard errors: a lead that chance would not give.
#define CLEAR_Z 3.5

// The points that only the first pose explains, only the second, and that the first leaves
// unexplained.
struct discordance {
    double won, lost, unexplained;
};

// Margins are mean differences in cost, above 0 if the first is better; each z is the same in
// standard errors.
struct comparison {
    double cost; // the first's
    double margin, z;
    double full_margin, full_z; // with what shared points add
    struct discordance discordant;
};

// Over the points that both have measured, at the noise of the tighter fit.
struct comparison ds_compare(const struct problem *problem, struct hypothesis *first,
                             struct hypothesis *second);

// Whether significantly more of the discordant points favour the first pose.
bool ds_is_significant(struct discordance discordant);

// Whether its lead also exceeds the number of points that it leaves unexplained, since as many of
// those could favour a better fit of the second pose.
bool ds_is_decisive(struct discordance discordant);

// Whether the second pose is ruled out. Shared points are not counted: a shape that fits two ways
// is ambiguous, however it was sampled.
bool ds_rules_out(struct comparison comparison);

#endif
