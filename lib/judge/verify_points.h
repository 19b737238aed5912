// Compares poses that tie on the sample on more of the scan's points, in growing batches. A keyway
// may need all of them.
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
    struct cloud discordant;      // points that the leader explains, and a rival did not
    struct cloud constraining;    // the few points that constrain the leader's weak directions
    bool overhangs;               // an end of the scan is off the model, along such a direction
};

enum outcome { RULED_OUT, TIED, WINS };

struct verifier ds_verifier(const struct problem *problem);

// Starts on a leader that has been fully measured, and that must outlive the verifier.
void ds_verify_leader(struct verifier *verifier, const struct hypothesis *leader);

// Notes the points of the sample that constrain the leader's weak directions.
void ds_find_constraining(struct verifier *verifier, const struct eigenvectors *eigen);

// Measures the leader on four times as many points. Returns false if there are no more.
bool ds_verify_more(struct verifier *verifier);

// Tests a rival on more points, and may improve its pose. Unless `thorough`, it uses only the
// misfits and the stored discordant points, as long as the rival does not lead on those.
enum outcome ds_verify_rival(struct verifier *verifier, struct pose *rival, bool thorough);

// The first `even` points of the scan, then up to `odd` misfits, as many discordant points, and the
// constraining points.
struct batch ds_discriminating_points(const struct verifier *verifier, size_t even, size_t odd);

// Refines on the sample and on the discriminating points, which alone may constrain some direction.
struct pose ds_refine_on_discriminating(const struct verifier *verifier, const struct pose *pose);

#endif
