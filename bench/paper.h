// The DSES paper's two tasks, as it sets them, on generated shapes.
#ifndef DSES_BENCH_PAPER_H
#define DSES_BENCH_PAPER_H

#include "shapes.h"

struct paper_task {
    const char *shape;
    size_t source_points, target_points;
    double degrees, degree_step; // to each side, about each axis
    double shift, shift_step;    // likewise, in metres
};

// The paper gives the robot's ranges; its steps and its numbers of points are our candidate.
extern const struct paper_task ROBOT_TASK, MODELNET_TASK;

// A noisy sample of a shape, moved within the ranges; a second sample; and `grid` as published.
struct paper_input {
    struct shape scan, model;
    dses_cloud source, target;
    dses_params params;
    double truth[16];
};

struct paper_input paper_input(const struct paper_task *task);
void paper_input_free(struct paper_input *input);

#endif
