// The vector kernels, one table per instruction set. All tables give the same bits.
#ifndef DSES_ENGINE_KERNELS_H
#define DSES_ENGINE_KERNELS_H

#include "engine/matches.h"
#include "engine/overlap.h"
#include "engine/projective.h"
#include "engine/raster.h"
#include "engine/vote_input.h"
#include "geometry/field.h"
#include "geometry/plane.h"
#include "geometry/pose.h"
#include "geometry/tree.h"

enum { ALIGN_GROUP = 16 }; // aligning fewer candidates at once wastes lanes

enum { ROTATION_GROUP = 32 }; // the places of their voters take at most 32 KiB of stack

// Robust ICP steps through a field. With no steps, only the score is measured.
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
    uint32_t *leaves; // room for every leaf, and a row more
    int32_t *bins;    // room for PAIR_BUFFER + 16 bins
};
enum { PAIR_BUFFER = 1024 };

// What one worker needs for the template vote.
struct template_workspace {
    uint32_t rows[LAYERS][MARK_DEPTH][MARK_SPAN]; // a bit for each x
    uint32_t words[TEMPLATE_WORDS];
    uint32_t listed[MAX_TEMPLATES]; // a cell, above a byte for its count
};

// The points around each of a row of places. Those on a line get some normal across it.
struct patch_fits {
    float count[ROW];                              // at least 1
    float mean[3][ROW];                            // from the place
    float normal[3][ROW], direction[3][ROW];       // of their least spread, and of their most
    float thickness[ROW], width[ROW], length[ROW]; // as in struct plane
};

// The surface of a sparse cloud around each of its points.
enum { MAX_NEIGHBOURS = 32 };
// A neighbour's weight is (1 - d^2 / support^2)^2. The squared support is this share of the list's
// squared radius, plus the squared distance to the nearest: few points that count are unlisted.
#define SUPPORT2 0.72f
// A list's radius changes by this factor, up to so many times, until it holds enough and not too
// many.
#define RESIZING 1.2f
enum { MAX_RESIZINGS = 6 };

struct neighbours {
    uint32_t count, slots[MAX_NEIGHBOURS + 2 * TREE_WIDTH]; // with room for the kernel to overshoot
    float radius;
    struct point lift; // from the weighted mean of the others to the point itself
};

// Each point's `normal` holds its lift, packed in the same way.
struct neighbourhoods {
    const struct surfel *points;             // then one that is far away
    const float *radii2;                     // of the lists
    const uint16_t (*lists)[MAX_NEIGHBOURS]; // padded with the far one
    const uint8_t *sizes;
    float lift_unit;
};

struct kernels {
    const char *name;

    // The nearest point under the p-norm that is closer than `reach`: its slot and distance, or
    // NO_SLOT and `reach`. On entry a slot may hold a hint, which only saves time. In a tree of
    // triangles it is the nearest triangle, and `p` must be 2.
    void (*nearest)(const struct tree *tree, const struct point *queries, size_t count, float p,
                    float reach, uint32_t *slots, float *distances);

    // Of the points within `radius` of each of up to ROW centres; of some of them, if they fill
    // over 255 leaves.
    void (*fit_patches)(const struct tree *tree, const struct point *centers, size_t count,
                        float radius, struct patch_fits *out);

    // Lists the same points. It shrinks a centre's radius while there are too many.
    void (*neighbours)(const struct tree *tree, const struct point *centers, size_t count,
                       float radius, struct neighbours *out);

    // For each lane with a slot in a tree of triangles: the offset from its query to the closest
    // point of that triangle, and the unit normal there, which at an edge follows the offset.
    // Returns the lanes that are closest to an edge.
    unsigned (*project)(const struct tree *tree, const float queries[3][ROW],
                        const uint32_t slots[ROW], float offsets[3][ROW], float normals[3][ROW]);

    // The least t, between `from` and `to`, that puts origin + t direction on a triangle; or `to`.
    float (*cast)(const struct tree *tree, struct point origin, struct point direction, float from,
                  float to);

    // Sets the anchors, metrics and copies of a row from the points around each lane's `nearest`.
    // match/mixture.c explains the two variances.
    void (*blend)(const struct neighbourhoods *model, const uint16_t nearest[ROW],
                  const struct pose32 *pose, float variance, float copy_variance,
                  struct matches *row);

    // Fills the entries of the slabs from `first_x` up to `end_x` from the field's surfels.
    void (*splat)(const struct field *field, int32_t first_x, int32_t end_x);

    // Updates the poses, and sets each score: the mean inlier weight before the last step, from 0
    // to 1.
    void (*align)(const struct alignment *alignment, struct candidate *candidates, size_t count);

    // Sets the arms of a row. Returns the lanes whose point has drifted from where it was asked, by
    // more than `still` and a quarter of its residual.
    unsigned (*place)(struct matches *row, const struct tree_leaf *points,
                      const struct pose32 *pose, float still);

    // Sets the residuals of a row from its arms and anchors.
    void (*measure)(struct matches *row, const struct pose32 *pose);

    struct pulls (*pull)(const struct matches *rows, size_t row_count, const struct pose32 *pose,
                         const struct weighting *weighting);

    struct paired_sums (*compare)(const struct matches *first, const struct matches *second,
                                  size_t point_count, const struct weighting *weighting);

    // For up to ROTATION_GROUP rotations, and for each block in turn, writes the count and cell of
    // its candidate, or a count of 0 if that is under `min_count`. `voters` holds all x, then all
    // y, then all z.
    void (*occupancy)(const struct vote_input *input, const float *voters,
                      const struct matrix3 *rotations, size_t count, uint32_t min_count,
                      struct peak *out);

    // Counts the pairs of rotated voters. Returns whether any fell in the tile.
    bool (*count_pairs)(const struct pair_tile *tile, const struct point *voters, size_t count);

    // Returns the greatest count, with the first bin that has it, and clears the tile.
    uint32_t (*fullest_bin)(const struct pair_tile *tile, uint32_t *bin);

    // Copies a row of inverse depths, rounded up to 16. Holes that are one or two pixels wide in
    // the direction of `step` are filled.
    void (*fill_cracks)(const float *from, ptrdiff_t step, size_t count, float focal, float *to);

    // Sets the depths and normals of one row of the map, and clears its other tags.
    void (*fit_planes)(const struct depth_map *map, int32_t row);

    // Updates the poses, and sets the evidence of depth and of edges. The job's surface points are
    // a multiple of 16, and its contour points of 8.
    void (*match_projective)(const struct projective_job *job, struct candidate *candidates,
                             size_t count);

    // Sets the evidence of colour. The job has a picture and colours.
    void (*compare_colors)(const struct projective_job *job, struct candidate *candidates,
                           size_t count);

    // How firmly the image holds each candidate. The job has both kinds of point.
    void (*constrain)(const struct projective_job *job, const struct candidate *candidates,
                      size_t count, struct constraints *out);

    // Draws the triangles that are wholly before the camera, where they are nearer than the raster.
    void (*rasterise)(struct faces faces, size_t count, const struct projection *projection,
                      const struct raster *raster);

    void (*label_pixels)(const struct labelling *job);

    struct rendering_difference (*compare_renderings)(const struct rendering_pair *pair);

    // Writes the count and cell of the block's candidates with `min_count` votes. Returns how many.
    uint32_t (*vote_templates)(const struct template_input *input, const struct block *block,
                               uint32_t min_count, struct template_workspace *workspace,
                               struct peak *out);

    // Writes the feature of each partner within reach of an anchor, which `frame` takes to the
    // origin and its normal to z. Returns how many. `out` has room for a row more than the
    // partners.
    size_t (*describe_pairs)(const struct partners *partners, const struct pose32 *frame,
                             int32_t *out);

    // Updates the poses; or with no steps, sets the evidence.
    void (*match_overlap)(const struct overlap_job *job, struct candidate *candidates,
                          size_t count);
};

// The tables that this processor can run, fastest first, ending with the portable one.
enum { MAX_KERNEL_SETS = 3 };
size_t ds_kernels_available(const struct kernels *sets[MAX_KERNEL_SETS]);

// The table called `name` if it can run; otherwise, as for NULL, the fastest.
const struct kernels *ds_kernels_choose(const char *name);

#endif
