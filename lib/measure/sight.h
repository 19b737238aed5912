// A model before a camera: the likelihood's terms for a depth image. Beside the distance to the
// surface, it counts the space that the camera saw through, and the outline.
#ifndef DSES_MEASURE_SIGHT_H
#define DSES_MEASURE_SIGHT_H

#include "model/scene.h"
#include "model/templates.h"

// Lengths are in the model's diameter.
struct sight {
    const struct runtime *runtime;
    struct scene *scene;
    const struct model *model;
    const struct views *views;
    const struct likeness *likeness;
    const struct templates *templates;
    double diameter;    // in the caller's unit
    float per_diameter; // takes the map's depths to diameters
    int32_t widest;     // the level of the widest flat patch that may be the model's
    float tolerance;
};

// A placement's scores: for whether it is a copy at all, and for which of several poses a copy has.
// Both compare across models.
enum score_kind { PRESENCE, PREFERENCE };

struct placements {
    struct placement *items;
    size_t count;
};

// How closely to look.
struct look {
    uint32_t faces, rims, steps;
    float rim_weight, slack; // see struct overlay; but the slack is in girths
};

// The closest look, without steps: only its scores are judged.
#define FULL_LOOK ((struct look){.faces = VIEW_FACES, .rims = VIEW_RIMS})

// Prepares what the model lacks. Returns false if the watch stops first.
bool ds_sight_open(struct sight *sight, struct model *model, struct scene *scene, double tolerance,
                   const struct runtime *runtime);

// The deviation of the sensor's noise at a depth, and the width of the likelihood there.
float ds_sight_noise(const struct sight *sight, float depth);
float ds_sight_width(const struct sight *sight, float depth);

// What the scores are weighed from, in sight_unit().
void ds_sight_terms(const struct sight *sight, const struct placement *placement,
                    float terms[TALLY_COUNT]);

// Refines the placements, and sets their tallies and scores.
void ds_overlay(const struct sight *sight, struct look look, struct placements placements);

// Takes the pixels that a placement explains.
void ds_claim(const struct sight *sight, const struct placement *placement);

// Between placements and poses that take the model, as the caller gave it, to the scene.
struct pose ds_sight_export(const struct sight *sight, const struct pose32 *pose);
struct pose32 ds_sight_import(const struct sight *sight, const struct pose *model_to_scene);

// The model's girth in the map's unit: about the presence of a copy that is seen perfectly.
static inline float sight_unit(const struct sight *sight) {
    return sight->views->girth / sight->per_diameter;
}

// A placement's middle, in the map's unit.
static inline struct point sight_center(const struct sight *sight,
                                        const struct placement *placement) {
    const float *shift = placement->pose.shift, scale = 1 / sight->per_diameter;
    return (struct point){{shift[0] * scale, shift[1] * scale, shift[2] * scale}};
}

#endif
