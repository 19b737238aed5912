#include "paper.h"

#include <math.h>

const struct paper_task ROBOT_TASK = {"gripper", 2000, 2000, 5, 1, 0.016, 0.002};
const struct paper_task MODELNET_TASK = {"bracket", 717, 1024, 45, 1, 0.03, 0.002};

struct paper_input paper_input(const struct paper_task *task) {
    const double noise = 0.0005, angle = task->degrees * M_PI / 180;
    uint64_t random = 1;
    struct shape part = shape_make(task->shape, 0, 60);
    struct paper_input input = {.scan = shape_sample(&part, task->source_points, noise, &random),
                                .model = shape_sample(&part, task->target_points, 0, &random)};
    shape_free(&part);
    double inverse[16];
    pose_from_euler((double[]){0.3 * angle, -0.55 * angle, 0.7 * angle},
                    (double[]){0.005, -0.003, 0.004}, input.truth);
    pose_invert(input.truth, inverse);
    shape_move(&input.scan, inverse);
    input.source = shape_cloud(&input.scan);
    input.target = shape_cloud(&input.model);

    dses_params *params = &input.params;
    dses_params_init(params, sizeof *params);
    params->method = DSES_METHOD_GRID;
    params->loss = DSES_LOSS_SUM;
    params->norm = 1;
    params->truncation = 0.008;
    params->refine = 0;
    params->rotation_step = task->degree_step * M_PI / 180;
    params->translation_step = task->shift_step;
    for (int axis = 0; axis < 3; axis++) {
        params->rotation_range[axis] = angle;
        params->translation_range[axis] = task->shift;
    }
    return input;
}

void paper_input_free(struct paper_input *input) {
    shape_free(&input->scan);
    shape_free(&input->model);
}
