// Corrects a gripper's pose from a whole depth frame, frame after frame. The robot's own estimate
// is off by up to 5 degrees and 16 mm; the model is prepared once.
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "shapes.h"

enum { FRAMES = 20, WARM_FRAMES = 3, PIXELS = 320 };
static const double DEGREE = M_PI / 180, DEPTH_NOISE = 0.0005;
static const double CAMERA[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};

static void add_part(struct shape *scene, const char *kind, double x, double y, double z) {
    struct shape part = shape_make(kind, 7, 48);
    double pose[16];
    pose_from_euler((double[]){0, 0, 9 * x}, (double[]){x, y, z}, pose);
    shape_add(scene, &part, pose);
    shape_free(&part);
}

// Stands in for the camera. `truth` receives the pose from the frame to the gripper's model.
static struct shape take_frame(const struct shape *clutter, const struct shape *gripper, int number,
                               uint64_t *random, double truth[16]) {
    double t = (double)number / FRAMES, placed[16];
    pose_from_euler((double[]){1.1 + 0.5 * t, 0.4 * t, 2 * t},
                    (double[]){0.12 * t - 0.06, 0.03 * t, 0.55}, placed);
    pose_invert(placed, truth);
    struct shape scene = {0};
    shape_add(&scene, clutter, CAMERA);
    shape_add(&scene, gripper, placed);
    struct shape frame = shape_scan(&scene, CAMERA, PIXELS, DEPTH_NOISE, random);
    shape_free(&scene);
    return frame;
}

// Stands in for the robot's kinematics.
static void estimate_pose(const double truth[16], uint64_t *random, double estimate[16]) {
    double angles[3], shift[3], error[16];
    for (int axis = 0; axis < 3; axis++) {
        angles[axis] = random_between(random, -5 * DEGREE, 5 * DEGREE);
        shift[axis] = random_between(random, -0.016, 0.016);
    }
    pose_from_euler(angles, shift, error);
    pose_multiply(error, truth, estimate);
}

int main(void) {
    struct shape gripper = shape_make("gripper", 0, 64), clutter = {0};
    add_part(&clutter, "table", 0, 0, 0.66);
    add_part(&clutter, "mug", -0.13, 0.07, 0.6);
    add_part(&clutter, "machined", 0.12, -0.07, 0.62);

    dses_context *context = NULL;
    dses_target *model = NULL;
    dses_cloud cloud = shape_cloud(&gripper);
    dses_context_create(&context);
    dses_target_create(context, &cloud, &model);
    dses_params params;
    dses_result result;
    dses_params_init(&params, sizeof params);
    dses_result_init(&result, sizeof result);
    for (int axis = 0; axis < 3; axis++) {
        params.rotation_range[axis] = 8 * DEGREE;
        params.translation_range[axis] = 0.028;
    }

    uint64_t random = 1;
    int lost = 0;
    for (int number = 0; number < FRAMES; number++) {
        double truth[16];
        struct shape frame = take_frame(&clutter, &gripper, number, &random, truth);
        estimate_pose(truth, &random, params.initial);
        cloud = shape_cloud(&frame);
        if (dses_register_prepared(context, &cloud, model, &params, &result) != DSES_OK)
            fprintf(stderr, "%s\n", dses_context_error(context));
        double error = pose_displacement(&gripper, truth, result.transform);
        printf("frame %2d: %zu points, %4.1f mm -> %4.2f mm in %4.1f ms, %.*s\n", number,
               frame.count, 1000 * pose_displacement(&gripper, truth, params.initial), 1000 * error,
               result.elapsed_ms, (int)strcspn(result.explanation, ":"), result.explanation);
        lost += !(error < 0.001);
        shape_free(&frame);
        if (number == WARM_FRAMES) // from here on, a call fails rather than allocate
            dses_context_reserve(context, 2 * dses_context_peak(context));
    }
    dses_target_destroy(model);
    dses_context_destroy(context);
    shape_free(&gripper);
    shape_free(&clutter);
    return lost > 0;
}
