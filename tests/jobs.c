#include "jobs.h"

#include "api/arguments.h"
#include "search/register.h"

struct shape scan_in_place(const struct shape *mesh, const double angles[3], double noise) {
    double camera[16], back[16];
    pose_from_euler(angles, (double[]){0, 0, 0.6}, camera);
    pose_invert(camera, back);
    struct shape scan = shape_scan(mesh, camera, 100, noise, &rng);
    shape_move(&scan, back);
    return scan;
}

// A unit of 0 is the shape's own radius.
static struct model *loaded(struct shape shape, double unit) {
    dses_cloud given = shape_cloud(&shape), cloud;
    ck_assert(ds_import_cloud(&given, "shape", &cloud, &context->failure));
    size_t size = 3 * cloud.triangle_count * sizeof *cloud.triangles;
    if (size) // the model borrows them
        cloud.triangles = memcpy(ds_arena_take(&context->models, size, 1), cloud.triangles, size);
    struct model *model = ARENA_NEW(&context->models, struct model, 1);
    struct model_input input = {&cloud, "shape", ds_pose_identity().rotation, unit, false, true};
    ck_assert(ds_model_load(model, &input, &context->models, &context->runtime));
    ds_model_order(model, &context->runtime);
    shape_free(&shape);
    return model;
}

struct job *job_of(struct shape scan, struct shape model, const dses_params *params) {
    dses_params *kept = ARENA_NEW(&context->models, dses_params, 1);
    *kept = *params;
    struct request request = {.runtime = &context->runtime,
                              .engines = &context->engines,
                              .params = kept,
                              .initial = ds_pose_identity(),
                              .target = loaded(model, 0)};
    request.source = loaded(scan, request.target->frame.unit);
    struct job *job = ARENA_NEW(&context->models, struct job, 1);
    ck_assert(ds_open_job(&request, 1, job));
    return job;
}

struct job *job_of_kind(const char *kind, const double angles[3], double noise) {
    struct shape mesh = shape_make(kind, 0, 40);
    dses_params params = default_params();
    return job_of(scan_in_place(&mesh, angles, noise), mesh, &params);
}

struct pose true_pose(const struct job *job, const struct problem *problem) {
    struct pose identity = ds_pose_identity(), pose = ds_job_from_scene(job, &identity);
    return ds_problem_import(problem, &pose);
}
