// The vector kernels, one table per instruction set. All tables give the same bits.
#ifndef DSES_ENGINE_KERNELS_H
#define DSES_ENGINE_KERNELS_H

#include "engine/ballot.h"
#include "engine/contacts.h"
#include "geometry/field.h"
#include "geometry/plane.h"
#include "geometry/pose.h"
#include "geometry/tree.h"

enum { ALIGN_GROUP = 16 }; // aligning fewer guesses at once wastes lanes

struct guess {
    struct pose32 pose;
    float loss; // the mean biweight, 0 to 1
};

// Robust ICP steps through a field. With no steps, only the loss is measured.
struct alignment {
    const struct field *field;
    const struct point *points;
    uint32_t point_count, steps;
    float cut, shrink;     // the biweight's cut, and its factor after each step
    float point_weight;    // 0 measures distances to planes, 1 to points
    float point_stiffness; // 1 if a point that moves keeps its neighbour, and less if it may not
};

// One tile of the pair histogram, under one rotation.
struct pair_tile {
    const struct tree *targets;
    int32_t first[3], size[3];
    uint32_t *counts; // zeros, up to a multiple of 16; `fullest_bin` leaves them so
    uint32_t *leaves; // room for every leaf
    int32_t *bins;    // room for PAIR_BUFFER + 16 bins
};
enum { PAIR_BUFFER = 1024 };

// How many points lie around a place, under a narrow weighting and a wide one.
struct crowd {
    float narrow, wide;
};

struct kernels {
    const char *name;

    // The nearest point under the p-norm that is closer than `reach`: its slot and distance, or
    // NO_SLOT and `reach`. On entry a slot may hold a hint, which only saves time.
    void (*nearest)(const struct tree *tree, const struct point *queries, size_t count, float p,
                    float reach, uint32_t *slots, float *distances);

    // Of the points within `radius` of `center`; of some of them, if they fill over 256 leaves.
    struct moments (*moments)(const struct tree *tree, struct point center, float radius);

    // Sums u^16 and u^2 over the same points, where u is 1 - (distance / radius)^2.
    struct crowd (*crowd)(const struct tree *tree, struct point center, float radius);

    // Fills the entries of the slabs from `first_x` up to `end_x` from the field's surfels.
    void (*splat)(const struct field *field, int32_t first_x, int32_t end_x);

    // Updates the poses, and sets each loss to that of the pose before the last step.
    void (*align)(const struct alignment *alignment, struct guess *guesses, size_t count);

    // Sets the arms of a row. Returns the lanes whose point has drifted from where it was asked.
    unsigned (*place)(struct contacts *row, const struct tree_leaf *points,
                      const struct pose32 *pose, float still2);

    // Sets the errors, heights and gaps of a row from its arms and neighbours.
    void (*measure)(struct contacts *row, const struct pose32 *pose);

    struct pulls (*pull)(const struct contacts *rows, size_t row_count,
                         const struct weighting *weighting);

    struct duel (*compare)(const struct contacts *first, const struct contacts *second,
                           size_t point_count, const struct judging *judging);

    // Writes the count and cell of each block's candidate with `min_count` votes. Returns how many.
    // `voters` holds all x, then all y, then all z.
    uint32_t (*occupancy)(const struct ballot *ballot, const float *voters,
                          const struct matrix3 *rotation, uint32_t min_count,
                          struct candidate *out);

    // Counts the pairs of rotated voters. Returns whether any fell in the tile.
    bool (*count_pairs)(const struct pair_tile *tile, const struct point *voters, size_t count);

    // Returns the greatest count, with the first bin that has it, and clears the tile.
    uint32_t (*fullest_bin)(const struct pair_tile *tile, uint32_t *bin);
};

// The tables that this processor can run, fastest first, ending with the portable one.
enum { MAX_KERNEL_SETS = 3 };
size_t ds_kernels_available(const struct kernels *sets[MAX_KERNEL_SETS]);

// The table called `name` if it can run; otherwise, as for NULL, the fastest.
const struct kernels *ds_kernels_choose(const char *name);

#endif
