// The other poses that might explain a candidate's pixels.
#ifndef DSES_PROPOSE_ALTERNATIVES_H
#define DSES_PROPOSE_ALTERNATIVES_H

#include "match/equivalence.h"

enum {
    WEAK_DIRECTIONS = 2,
    MAX_ALTERNATIVES = 64,
};

// The motions that the image constrains least, in the camera's axes about the candidate's origin.
// Each moves the model by about a diameter.
void ds_weak_directions(const struct constraints *constraints, int count, struct twist *weak);

// The candidate, moved along one of them by a little more than makes a pose wrong.
struct candidate ds_moved_along(const struct projective *matcher, const struct candidate *candidate,
                                struct twist twist);

// Whether that move is a symmetry of the model, as far as the sensor can tell.
bool ds_is_symmetry_along(const struct projective *matcher, const struct candidate *candidate,
                          struct twist twist);

// Appends such a move each way along each of the WEAK_DIRECTIONS. The candidate has been matched.
void ds_add_weak_moves(const struct projective *matcher, const struct candidate *candidate,
                       struct candidates *to);

// Appends up to MAX_ALTERNATIVES: some of its near-symmetries, those that match the picture, the
// rotations of its coarse shape, and moves along its weak directions. It has been matched.
void ds_add_alternatives(const struct projective *matcher, const struct candidate *candidate,
                         struct candidates *to);

// Appends up to `room` of its near-symmetries that are not symmetries by `limit`, evenly chosen.
void ds_add_near_symmetries(const struct symmetry_group *group, const struct candidate *candidate,
                            struct symmetry_limit limit, size_t room, struct candidates *to);

// With a print: keeps those whose colours match the picture best, in order.
void ds_keep_best_colors(const struct projective *matcher, size_t keep, struct candidates *list);

// With a print: appends up to `room` of the shape's near-symmetries, those whose colours match the
// picture best, and better than the candidate's own.
void ds_add_print_matches(const struct projective *matcher, const struct candidate *candidate,
                          size_t room, struct candidates *to);

// Appends its NEIGHBOURS: the poses of parts that are packed against it, with its rotation.
enum { NEIGHBOURS = 6 };
void ds_add_neighbours(const struct projective *matcher, const struct candidate *candidate,
                       struct candidates *to);

#endif
