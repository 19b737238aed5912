// One registration, in the library's coordinates, and one direction of fitting within it.
#ifndef DSES_SEARCH_JOB_H
#define DSES_SEARCH_JOB_H

#include "engine/choice.h"
#include "search/model.h"
#include "search/probe.h"
#include "search/region.h"

struct job {
    const struct runtime *runtime;
    struct engine_choice *engines;
    const dses_params *params;
    struct model *target;
    struct cloud whole_source; // turned by the initial pose, and centred
    struct model source;       // the part of it that can reach the target
    double size_ratio;         // the source's radius over the target's
    struct region region;
    bool guided;       // the region is so small that it amounts to a prior
    bool refine;       // whether the finals refine to the end
    size_t pose_count; // how many distinct poses to look for
};

// Fits a probe of one cloud to the other. Its poses take the probe's coordinates to the model's.
struct side {
    struct job *job;
    const struct runtime *runtime;
    bool reversed; // the probe is of the target
    struct probe probe;
    struct model *model;
    const struct surface *surface;
    struct region region; // for the side's poses; unbounded if reversed
    double scale;         // the radius of the smaller cloud: the unit of every tuned length
    double tolerance;     // how far from the surface the noise of both clouds can put a point
    bool colored;
};

// A source this much larger than the target is a scene, or the fuller cloud.
#define SCENE_RATIO 1.5

// Poses closer than this, in scales, count as one: about 6 degrees, or a twentieth of the diameter.
#define DISTINCT 0.1

// `cloud` is the probe's: the source or part of it, or if `reversed` the target's points.
struct side *ds_side_open(struct job *job, bool reversed, const struct cloud *cloud, size_t limit,
                          enum strays strays);

// The source's side, from only its points near the target under a pose of the job.
struct side *ds_side_open_near(struct job *job, const struct pose *pose, double scale,
                               double margin);

// Between the side's poses and the job's, which take the source to the target.
struct pose ds_side_to_job(const struct side *side, const struct pose *pose);
struct pose ds_side_from_job(const struct side *side, const struct pose *pose);

// Moves a pose into the job's region. Returns whether it was outside.
bool ds_side_confine(const struct side *side, struct pose *pose);

#endif
