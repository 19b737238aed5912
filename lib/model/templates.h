// The templates of the oriented vote: each of a model's views, at each rotation about the line of
// sight, as a few voters, with their normals or their side of the outline.
#ifndef DSES_MODEL_TEMPLATES_H
#define DSES_MODEL_TEMPLATES_H

#include "model/views.h"

// In diameters. A template that is half a step off in view and rotation moves its voters by half of
// it.
#define VOTE_CELL 0.09f

enum {
    VOTING_VIEWS = 162, // 16 degrees apart
    TURNS = 24,         // and 15
    EDGE_LAYERS = 8,    // by the direction in the image in which the surface ends
    NORMAL_LAYERS = LAYERS - EDGE_LAYERS,
    NORMAL_GRID = 32,
    DISTANCES = 2, // for which templates are drawn: near the camera, perspective bends them
};

struct template_view {
    struct rotation axes; // across, down and along the ray
    struct vec anchor;    // the point that a translation places
};

struct templates {
    struct template_view *views;
    uint16_t (*voters[DISTANCES])[TEMPLATE_VOTERS];
    uint32_t count;
    struct sine turns[TURNS];
    // The layers that a normal marks, by its x and y about its own ray.
    uint32_t layers[NORMAL_GRID][NORMAL_GRID];
};

// They are made on first need, and kept. Views that differ by one of the symmetries share
// templates.
const struct templates *ds_model_templates(struct model *model, const struct views *views,
                                           struct candidates symmetries,
                                           const struct runtime *runtime);

// The voters that suit a range, in diameters.
const uint16_t (*ds_template_voters(const struct templates *templates,
                                    float range))[TEMPLATE_VOTERS];

// The pose that puts a template's anchor at `range` along the unit `ray`.
struct pose32 ds_template_pose(const struct templates *templates, uint32_t index, struct point ray,
                               float range);

static inline int normal_cell(float component) {
    return (int)MIN(MAX((component + 1) * (NORMAL_GRID / 2.0f), 0), NORMAL_GRID - 1);
}

#endif
