// The paper's method as published: `grid` on `cuda`, with truncated L1 and no refinement.
// Without a usable GPU it says so, and runs the same search on the CPU.
#include <math.h>
#include <stdio.h>

#include "shapes.h"

static dses_params published_method(void) {
    dses_params params;
    dses_params_init(&params, sizeof params);
    params.method = DSES_METHOD_GRID;
    params.loss = DSES_LOSS_SUM;
    params.norm = 1;
    params.truncation = 0.008;
    params.refine = 0;
    params.rotation_step = 2.5 * M_PI / 180;
    params.translation_step = 0.002;
    for (int axis = 0; axis < 3; axis++) {
        params.rotation_range[axis] = 15 * M_PI / 180;
        params.translation_range[axis] = 0.02;
    }
    return params;
}

int main(void) {
    uint64_t random = 1;
    struct shape part = shape_make("bracket", 0, 60);
    struct shape model = shape_sample(&part, 1024, 0, &random), scan = model;
    double truth[16], inverse[16];
    pose_from_euler((double[]){0.1, -0.2, 0.15}, (double[]){0.01, -0.005, 0.008}, truth);
    pose_invert(truth, inverse);
    scan.count = 717;
    struct shape moved = {0};
    shape_add(&moved, &scan, inverse);

    dses_context *context = NULL;
    dses_context_create(&context);
    if (dses_context_set_engine(context, DSES_ENGINE_CUDA, 0) != DSES_OK)
        printf("%s\nRunning on the CPU instead.\n", dses_context_error(context));
    dses_cloud source = shape_cloud(&moved), target = shape_cloud(&model);
    dses_params params = published_method();
    dses_result result;
    dses_result_init(&result, sizeof result);
    if (dses_register(context, &source, &target, &params, &result) != DSES_OK)
        fprintf(stderr, "%s\n", dses_context_error(context));
    double error = pose_angle(result.transform, truth);
    printf("%.2f degrees off on a 2.5 degree lattice, in %.0f ms\n", error, result.elapsed_ms);

    dses_context_destroy(context);
    shape_free(&part);
    shape_free(&model);
    shape_free(&moved);
    return error < 2.5 ? 0 : 1;
}
