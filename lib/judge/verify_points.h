// Settles what the sample leaves open, on more of the scan's points, in growing batches: a keyway
// may take all of them.
#ifndef DSES_JUDGE_VERIFY_POINTS_H
#define DSES_JUDGE_VERIFY_POINTS_H

#include "judge/compare.h"
#include "match/hessian.h"

struct verifier {
    const struct problem *problem;
    const struct hypothesis *leader;
    struct batch points;          // the scan's sample, and then more
    float *u, *rival_u;           // per point: see engine/matches.h
    size_t measured;              // under the leader
    size_t unexplained, strained; // of those: beyond six deviations, and from three to six
    struct cloud misfits;         // the first of the unexplained
    size_t misfit_span;           // how many points they were found among
    struct cloud discordant;      // points that have told against rivals
    struct cloud constraining;    // the few that hold the leader's soft modes
    bool overhangs;               // an end of the scan is off the model, along such a mode
};

enum outcome { RULED_OUT, TIED, WINS };

struct verifier ds_verifier(const struct problem *problem);

// Starts on a leader that has been fully measured, and that must outlive the audit.
void ds_verify_leader(struct verifier *verifier, const struct hypothesis *leader);

// Notes the points of the sample that hold the leader's soft modes.
void ds_find_constraining(struct verifier *verifier, const struct eigenvectors *eigen);

// Measures the leader on four times as many points. Returns false if there are no more.
bool ds_verify_more(struct verifier *verifier);

// What more points say of a rival, whose pose may be improved. Unless `thorough`, only the misfits
// and the earlier witnesses are asked, as long as they give it no hope of winning.
enum outcome ds_verify_rival(struct verifier *verifier, struct pose *rival, bool thorough);

// The first `even` points of the scan, then up to `odd` misfits, as many witnesses, and the
// holders.
struct batch ds_discriminating_points(const struct verifier *verifier, size_t even, size_t odd);

// Refines on the sample and on the telling points, which alone may hold some direction.
struct pose ds_refine_on_discriminating(const struct verifier *verifier, const struct pose *pose);

#endif
