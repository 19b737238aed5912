// Times `cuda` beside `cpu` on the same work, and checks that both find the same pose.
#include <math.h>
#include <stdio.h>

#include "shapes.h"

static const struct work {
    const char *name;
    int32_t method;
    double degrees, step_degrees, shift;
} WORK[] = {
    {"cascade, any rotation", DSES_METHOD_CASCADE, 180, NAN, INFINITY},
    {"grid, 5 degrees at 1", DSES_METHOD_GRID, 5, 1, 0.016},
    {"grid, 45 degrees at 5", DSES_METHOD_GRID, 45, 5, 0.016},
    {"brute, 2 degrees at 2", DSES_METHOD_BRUTE, 2, 2, 0.006},
};

// Returns false if the engine cannot run. The second of two calls is the one that is timed.
static int measure(int32_t engine, const struct work *work, const dses_cloud clouds[2],
                   dses_result *result) {
    dses_params params;
    dses_params_init(&params, sizeof params);
    dses_result_init(result, sizeof *result);
    params.method = work->method;
    params.rotation_step = work->step_degrees * M_PI / 180;
    params.translation_step = 0.002;
    for (int axis = 0; axis < 3; axis++) {
        params.rotation_range[axis] = work->degrees * M_PI / 180;
        params.translation_range[axis] = work->shift;
    }
    dses_context *context = NULL;
    dses_context_create(&context);
    dses_status status = dses_context_set_engine(context, engine, 0);
    for (int call = 0; call < 2 && status == DSES_OK; call++)
        status = dses_register(context, &clouds[0], &clouds[1], &params, result);
    if (status != DSES_OK)
        fprintf(stderr, "%s\n", dses_context_error(context));
    dses_context_destroy(context);
    return status == DSES_OK;
}

int main(void) {
    uint64_t random = 1;
    struct shape part = shape_make("bracket", 0, 60);
    struct shape scan = shape_sample(&part, 717, 0.0005, &random),
                 model = shape_sample(&part, 1024, 0, &random);
    const dses_cloud clouds[2] = {shape_cloud(&scan), shape_cloud(&model)};
    int agreed = 1;
    puts("| 717 x 1024 points | cpu, ms | cuda, ms | Ratio | Degrees apart "
         "|\n|---|---|---|---|---|");
    for (size_t i = 0; agreed && i < sizeof WORK / sizeof *WORK; i++) {
        dses_result cpu, cuda;
        agreed = measure(DSES_ENGINE_CUDA, &WORK[i], clouds, &cuda) &&
                 measure(DSES_ENGINE_CPU, &WORK[i], clouds, &cpu);
        if (!agreed)
            break;
        double apart = pose_angle(cpu.transform, cuda.transform);
        printf("| %s | %.1f | %.1f | %.1f | %.2g |\n", WORK[i].name, cpu.elapsed_ms,
               cuda.elapsed_ms, cpu.elapsed_ms / cuda.elapsed_ms, apart);
        agreed = apart < 1e-6;
    }
    shape_free(&part);
    shape_free(&scan);
    shape_free(&model);
    return !agreed;
}
