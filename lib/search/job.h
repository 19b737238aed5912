// One registration, in the library's coordinates.
#ifndef DSES_SEARCH_JOB_H
#define DSES_SEARCH_JOB_H

#include "judge/evidence.h"
#include "propose/occupancy.h"

// The points of the caller's source that were left out. It is all zeros if none was.
struct thinning {
    double skipped_each; // beside each point that was read
    double unread;       // out of the target's reach
};

struct job {
    const struct runtime *runtime;
    struct engine_choice *engines;
    const dses_params *params;
    struct model *target;
    struct cloud whole_source; // rotated by the initial pose, and centred
    struct model *source;      // the part of it that can reach the target
    struct frame source_frame; // in the target's unit
    double size_ratio;         // the source's radius over the target's
    struct thinning thinning;
    struct priors priors;
    struct setting setting;
    double close_up_below; // the share of the source on the target that calls for a closer look
    bool refine;           // whether poses are refined to the end
    size_t pose_count;     // how many distinct poses to look for
};

// A source this much larger than the target is a scene, or the fuller cloud.
#define SCENE_RATIO 1.5
#define SMALL_PATCH 0.55 // a scan this small against the model fits many places

// The samples of a mesh that stand for it as a scan, or in a lattice, are this far apart, in radii.
#define FINE_SPACING 0.025

// A problem for a level of the search. `cloud` is the scan's: the source or part of it, or if
// `reversed` the target's points.
struct problem *ds_job_problem(const struct job *job, bool reversed, struct cloud cloud,
                               const struct level *level, enum strays strays);

// The same job for a source that has been scaled about its centre, by one factor for each axis.
struct job ds_job_scaled(const struct job *job, struct vec factors);

// One of the job's poses in the caller's coordinates.
struct pose ds_job_outer_pose(const struct job *job, const struct pose *pose);

// Between the job's poses and those that take the target to the source, in the caller's
// coordinates.
struct pose ds_job_to_scene(const struct job *job, const struct pose *pose);
struct pose ds_job_from_scene(const struct job *job, const struct pose *model_to_scene);

// In scratch memory.
struct job *ds_job_copy(const struct job *job);

// Whether one cloud is too small to show any shape at the spacing of the other.
bool ds_sizes_incomparable(const struct job *job);

// Replaces the source by some of its points.
void ds_job_narrow(struct job *job, struct cloud cloud, struct ball ball);

// Whether the problem's matches lie on the target, and not on the source.
static inline bool job_fits_source(const struct job *job, const struct problem *problem) {
    return problem->model == job->target;
}

// Whether the caller has said that both are scans, by giving their viewpoints.
static inline bool job_has_two_scans(const struct job *job) {
    return job->priors.source_viewpoint.known && job->priors.target_viewpoint.known;
}

static inline struct cloud job_source_points(const struct job *job) {
    return model_is_mesh(job->source) ? job->whole_source : job->source->cloud;
}

#endif
