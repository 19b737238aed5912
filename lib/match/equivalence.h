// Whether two candidates are the same pose, up to symmetry.
#ifndef DSES_MATCH_EQUIVALENCE_H
#define DSES_MATCH_EQUIVALENCE_H

#include "match/projective.h"

// In diameters: no point of a right pose is farther than this from its true place.
#define RIGHT_DISPLACEMENT 0.1f

// Those that this sensor does not resolve, at the candidate's depth.
struct symmetry_limit ds_unresolved(const struct projective *matcher,
                                    const struct candidate *candidate);

// Whether any of its motions is one.
bool ds_is_symmetric(const struct symmetry_group *group, struct symmetry_limit limit);

// How far apart two poses put the corners of the model's box, at most; in diameters.
float ds_displacement(const struct solid *solid, const struct pose32 *a, const struct pose32 *b);

// Whether they are within RIGHT_DISPLACEMENT, up to a symmetry.
bool ds_same_answer(const struct projective *matcher, const struct pose32 *a,
                    const struct pose32 *b, struct symmetry_limit limit);

// Of the poses that differ from `pose` by a listed symmetry, the one whose rotation is nearest to
// the reference's.
struct pose32 ds_nearest_equivalent(const struct symmetry_group *group, const struct pose32 *pose,
                                    const struct pose32 *reference, struct symmetry_limit limit);

// The angle between their rotations.
double ds_angle_between(const struct pose32 *a, const struct pose32 *b);

#endif
