// A scan, which is a sample of the cloud that moves, and the model that it is fitted to. The terms
// of the likelihood are chosen here, once, from what is known of the two.
#ifndef DSES_MATCH_PROBLEM_H
#define DSES_MATCH_PROBLEM_H

#include "geometry/region.h"
#include "geometry/rotation_set.h"
#include "model/model.h"
#include "model/scan.h"

// As a gap, which ds_problem_gap() measures: poses this far apart, about 6 degrees or a twentieth
// of the diameter, are always distinct.
#define DISTINCT 0.1

// In radii: with errors this large, anything fits anything.
#define MAX_THRESHOLD 0.12

struct viewpoint {
    bool known;
    struct vec at;
};

// What the caller has stated, in the library's coordinates.
struct priors {
    struct region region;
    double tolerance, offset;
    struct viewpoint source_viewpoint, target_viewpoint;
    bool colored;
};

// The terms for distance; term.h has their interface.
extern const struct term ds_triangles, ds_planes, ds_endless_planes, ds_mixture;

struct problem_input {
    const struct priors *priors;
    bool reversed; // the scan is of the target, and the model is the source
    struct model *model;
    struct cloud cloud; // to draw the scan from
    size_t sample;      // how many points to draw
    enum strays strays;
    double spacing; // of the samples of a mesh, in radii
};

// Its poses take the scan's coordinates to the model's.
struct problem {
    const struct runtime *runtime;
    struct problem_input input;
    struct scan scan;
    struct model *model;
    const struct surface *surface;               // the model's points, or samples of its mesh
    const struct tree *tree;                     // its exact shape
    const struct neighbourhoods *neighbourhoods; // for the mixture
    const struct term *term;
    const struct surface *colored_surface; // the model's colours, or NULL if they take no part
    struct viewpoint scan_viewpoint, model_viewpoint;
    const struct range_map
        *model_ranges;    // what the model's sensor saw through, if its place is known
    struct region region; // unbounded if reversed
    double radius;        // the radius of the smaller cloud: the unit of every fitted length
    double noise;         // the noise of both clouds about their local planes, before any pose
    double threshold;     // how far from the surface any noise or warp can put a point
    double blur;          // in radii: colours cannot tell poses apart that are closer
    double tolerance, offset;
    double stated_offset;               // as the caller gave it: the search may find another
    const char *scan_name, *model_name; // what a user calls them
};

struct problem *ds_problem_open(const struct problem_input *input, const struct runtime *runtime);

// Between the problem's poses and those that take the source to the target.
struct pose ds_problem_export(const struct problem *problem, const struct pose *pose);
struct pose ds_problem_import(const struct problem *problem, const struct pose *pose);

// Takes the model's coordinates to the target's, under one of the problem's poses.
struct pose ds_problem_to_target(const struct problem *problem, const struct pose *pose);

// Converts a lattice of the source's rotations into one of the scan's.
struct rotation_set ds_problem_lattice(const struct problem *problem, struct rotation_set lattice);

// For a model's own points, under any pose. It has no scan and no priors, so it can only measure
// and refine a hypothesis that brings its own points.
struct problem ds_problem_of_model(struct model *model, const struct tree *tree,
                                   const struct surface *surface, const struct runtime *runtime);

// Moves a pose into the search region. Returns whether it was outside.
bool ds_problem_confine(const struct problem *problem, struct pose *pose);

// Solves for a twist about the scan's origin, and takes as much of it as the region allows.
struct pose ds_problem_step(const struct problem *problem, const struct pose *pose,
                            const struct equations *equations);

// As ds_region_motions(), in the model's coordinates.
int ds_problem_motions(const struct problem *problem, const struct pose *pose, struct vec center,
                       struct matrix6 *basis);

// An empty list in scratch memory.
struct candidates ds_problem_candidates(const struct problem *problem, size_t capacity);

// Adds a pose, moved into the search region. One that is well outside it is left out.
void ds_problem_add(const struct problem *problem, struct candidates *candidates, struct pose pose);

// Keeps the best `keep` candidates that are a gap of `merge` apart, in order.
void ds_problem_suppress(const struct problem *problem, struct candidates *candidates, double merge,
                         size_t keep);

// The gap between two poses, in which a rotation of one radian counts as much as a translation of
// one radius.
double ds_problem_gap(const struct problem *problem, const struct pose *a, const struct pose *b);

#endif
