#include "search/register_image.h"

#include "support/units.h"

enum { SOUGHT_IN_REGION = 8 }; // instances: some may lie outside it
// In diameters: farther points are not of the instance. It is the inlier threshold of a depth
// camera.
static const double OWN_REACH = 0.04;
// A second instance with this presence makes the answer ambiguous. It is above a half, since a
// frame has many places for a false one.
static const double CLEARLY_PRESENT = 0.8;

static bool confine(const void *argument, struct pose *model_to_scene) {
    const struct job *job = argument;
    struct pose pose = ds_job_from_scene(job, model_to_scene);
    if (!ds_region_confine(&job->priors.region, &pose))
        return false;
    *model_to_scene = ds_job_to_scene(job, &pose);
    return true;
}

struct image_request ds_image_request(const struct job *job, const dses_scene *scene) {
    bool bounded = region_is_bounded(&job->priors.region);
    size_t count = MAX(job->pose_count, bounded ? SOUGHT_IN_REGION : 2);
    struct pose *expected = ARENA_NEW(job->runtime->scratch, struct pose, 1);
    *expected = ds_region_center(&job->priors.region);
    *expected = ds_job_to_scene(job, expected);
    return (struct image_request){
        .runtime = job->runtime,
        .engines = job->engines,
        .scene = scene,
        .ratio = unit_ratio(job->params->source_unit, job->params->target_unit),
        .box = {-INFINITY, -INFINITY, -INFINITY, INFINITY, INFINITY, INFINITY},
        .tolerance = job->params->tolerance,
        .models = &job->target,
        .model_count = 1,
        .count = count,
        .capacity = count,
        .effort = job->params->effort,
        .prior = {bounded ? confine : NULL, job, job->setting.guided,
                  job->priors.region.rotation_bounded ? expected : NULL, NULL}};
}

// A part that departs from its model may have less confidence than a false detection.
static const struct instance *first_present(struct instances instances) {
    for (size_t i = 0; i < instances.count; i++)
        if (instances.items[i].presence >= LIKELY)
            return &instances.items[i];
    return instances.items;
}

static struct trust trust_in(const struct instance *best, size_t other_instances) {
    double match = best->presence * best->identity;
    return (struct trust){.plausible = match >= PLAUSIBLE || best->departure > 0,
                          .match = match,
                          .share = best->share / (double)(1 + other_instances),
                          .rival = other_instances         ? RIVAL_INSTANCE
                                   : best->share < CERTAIN ? RIVAL_POSE
                                                           : NO_RIVAL,
                          .symmetric = best->symmetric,
                          .misfit = best->misfit,
                          .departure = best->departure};
}

struct finding ds_finding_in_image(const struct job *job, struct instances instances) {
    const struct instance *best = first_present(instances);
    struct pose *poses = ARENA_NEW(job->runtime->scratch, struct pose, instances.count);
    size_t count = 1, present = 0;
    for (const struct instance *own = instances.items; own < instances.items + instances.count;
         own++) {
        poses[own == best ? 0 : count++] = ds_job_from_scene(job, &own->model_to_scene);
        present += own != best && own->presence >= CLEARLY_PRESENT;
    }
    // The exact fit to the image has already used these points, and the contour besides.
    struct job *unrefined = ds_job_copy(job);
    unrefined->refine = false;
    unrefined->setting.scene = true;
    double reach = OWN_REACH * ds_model_solid(job->target, job->runtime)->diameter;
    struct finding finding =
        ds_finding_of_part(unrefined, poses, count, reach + job->priors.tolerance);
    finding.source = FROM_IMAGE;
    finding.trust = trust_in(best, present);
    return finding;
}
