// Whether two candidates are one answer.
#ifndef DSES_MATCH_EQUIVALENCE_H
#define DSES_MATCH_EQUIVALENCE_H

#include "match/projective.h"

// In diameters: no point of a right pose is farther than this from its true place.
#define RIGHT_DISPLACEMENT 0.1f

// The near-symmetries that count as symmetries: those whose residual of this grade is smaller.
struct symmetry_limit {
    float residual;
    int grade;
    float detail; // and whose residual is smaller than this everywhere
};

// Those that the few hundred points of a view do not tell apart.
#define ALIKE_IN_VIEWS ((struct symmetry_limit){0.01f, FLAW_GRADES - 1, 0.05f})

// Those that this sensor does not resolve, at the candidate's depth.
struct symmetry_limit ds_unresolved(const struct projective *matcher,
                                    const struct candidate *candidate);

// Of the likeness's motion `index`.
bool ds_is_symmetry(const struct likeness *likeness, size_t index, struct symmetry_limit limit);

// Whether any of its motions is one.
bool ds_is_symmetric(const struct likeness *likeness, struct symmetry_limit limit);

// How far apart two poses put the corners of the model's box, at most; in diameters.
float ds_displacement(const struct solid *solid, const struct pose32 *a, const struct pose32 *b);

// Whether they are within RIGHT_DISPLACEMENT, up to a symmetry.
bool ds_same_answer(const struct projective *matcher, const struct pose32 *a,
                    const struct pose32 *b, struct symmetry_limit limit);

#endif
