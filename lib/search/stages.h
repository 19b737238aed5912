// The kinds of stage, by how they propose and which matcher they use.
#ifndef DSES_SEARCH_STAGES_H
#define DSES_SEARCH_STAGES_H

#include "search/search.h"

// For a cloud search:
extern const struct stage_ops ds_occupancy_stage;     // the occupancy vote; the grid matcher
extern const struct stage_ops ds_overlap_stage;       // point pair features; the overlap matcher
extern const struct stage_ops ds_shared_points_stage; // perturbations; the grid matcher

// For an image search, all with the projective matcher:
extern const struct stage_ops ds_template_stage; // the template vote
extern const struct stage_ops ds_color_stage;    // the same, on pixels with a model's colours
extern const struct stage_ops ds_layer_stage; // the same, on planes that the picture shows seams in
extern const struct stage_ops ds_segment_stage; // the occupancy vote, on unclaimed segments
extern const struct stage_ops ds_track_stage;   // poses around each track
extern const struct stage_ops ds_lost_stage;  // the template vote, around the tracks that were lost
extern const struct stage_ops ds_prior_stage; // the caller's pose, and the cloud search's

#endif
