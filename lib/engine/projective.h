// The views of a model and its candidate poses, laid out for the kernel that projects them into a
// depth image.
#ifndef DSES_ENGINE_PROJECTIVE_H
#define DSES_ENGINE_PROJECTIVE_H

#include "engine/candidates.h"
#include "engine/depth_map.h"
#include "geometry/field.h"

enum {
    VIEW_NORMAL_BITS = 8,
    SURFACE_POINTS = 512,
    CONTOUR_POINTS = 128,
};

// What a model shows along one direction, in its own coordinates. Every prefix of either list is
// spread evenly.
struct model_view {
    struct surfel surface[SURFACE_POINTS];
    // On the silhouette's edge, but as deep as the surface just inside it. Normals point outwards.
    struct surfel contour[CONTOUR_POINTS];
    float area;         // of the silhouette
    float surface_area; // of the part of it that is not too steep for a sensor
    float perimeter;    // the length of the contour
    uint32_t index;     // among the model's views
};

// The lines that a picture may show of a view. A point's normal holds its tangent, and INNER_EDGE
// if it is inside the contour. Every prefix of the list is spread evenly.
struct view_edges {
    struct surfel points[CONTOUR_POINTS];
    float length; // of all, over that of the contour
};
enum { INNER_EDGE = 1 << 3 * VIEW_NORMAL_BITS };

// In diameters. The background hides a point that is farther behind it, as the wall of a bin does.
#define SUNK_DEPTH 0.75f

// What the image shows at a view's points, as shares of its surface points and then of its contour
// points. Holes and points beyond the frame are counted apart, and in no other share.
enum evidence_kind {
    SURFACE_INLIER,       // an available pixel is at the point's depth
    SURFACE_COST,         // the robust cost of the inliers
    SURFACE_NORMAL_ERROR, // how far their normals disagree
    SURFACE_SPREAD,       // how widely their normals spread: 0 on a plane
    SURFACE_ON_PLANE,     // inliers on a raised plane segment that is wider than the model
    SURFACE_SHARED,       // the pixel at its depth is background, masked or claimed
    SURFACE_FREE_SPACE,   // the camera saw through the point
    SURFACE_EMBEDDED,     // it lies just behind an available pixel
    SURFACE_BEHIND_PLANE, // it lies behind the background, by under SUNK_DEPTH
    SURFACE_OCCLUDED,     // it lies behind anything else
    SURFACE_HOLE,
    SURFACE_OFF_FRAME,
    CONTOUR_STEP,      // the surface falls away, or does so past a shadow
    CONTOUR_RAMP,      // it falls away only over three times that distance
    CONTOUR_GAP,       // it falls away or has a hole, and then resumes
    CONTOUR_VOID,      // it ends, and nothing is measured beyond
    CONTOUR_ERODED,    // it ends in a hole that starts inside the contour
    CONTOUR_CREASE,    // it turns, as where a part stands on something
    CONTOUR_CONTINUES, // it continues in the same plane
    CONTOUR_ABUTS,     // it does so into another instance
    CONTOUR_OVERHANG,  // the pixels inside the contour lie behind it, or are not available
    CONTOUR_OCCLUDED,  // something nearer covers the contour
    CONTOUR_HOLE,
    CONTOUR_ON_BACKGROUND, // an edge of any kind has the background beyond it
    CONTOUR_SPREAD,        // how widely the directions of those edges spread: 0 along a line
    CONTOUR_OFFSET,        // from the contour to a step, a gap or a void, in taps: outwards
    CONTOUR_OFFSET2,       // and its square
    CONTOUR_WIDE_OFFSET,   // the same to the middle of a ramp or an eroded edge, in wide taps
    CONTOUR_WIDE_OFFSET2,
    CONTOUR_SLOPE, // no edge shows, but the depth grows and the surface turns: a smoothed round
                   // side
    EVIDENCE_KINDS,
    SURFACE_KINDS = CONTOUR_STEP
};

_Static_assert((int)EVIDENCE_KINDS <= MAX_EVIDENCE, "a candidate holds its evidence");

// Robust ICP steps with projective matching, and then the evidence.
struct projective_job {
    const struct depth_map *map;
    float per_diameter; // takes the map's depths to diameters
    int32_t widest;     // the level of the widest plane segment that may be the model's
    uint32_t surface_points, contour_points, steps;
    float contour_weight; // of all the contour points, against all the surface points
    float pulling_taps;   // the spacing at which ICP reads across the contour, in taps
    float slack;          // a distance added to the kernel scale, which shrinks with each step
    const struct picture *picture; // or NULL
    // Of each view, to compare with the picture; either may be NULL:
    const struct view_edges *const *edges;
    const uint32_t *const *colors; // the codes of its surface points
    float edge_weight;             // of all the edge points, against all the surface points
};

// The Hessians of the mean squared distance under a twist about a candidate's origin, by rows.
struct constraints {
    float surface[6][6], contour[6][6];
};

static inline struct point view_normal(struct surfel surfel) {
    return unpacked_normal(surfel.normal, VIEW_NORMAL_BITS);
}

#endif
