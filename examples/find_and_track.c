// Finds a gripper in a depth frame with no guess, and then tracks it: each result is passed to
// the next call. If it is lost, it is found again.
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "shapes.h"

enum { FRAMES = 20, WIDTH = 640, HEIGHT = 480 };
static const double CAMERA[4] = {600, 600, 319.5, 239.5}, DEPTH_NOISE = 0.0005;
static const double TRUSTED = 0.5;

static void draw_part(const char *kind, double x, double y, double z, float *depth) {
    struct shape part = shape_make(kind, 7, 48);
    double pose[16];
    pose_from_euler((double[]){0, 0, 9 * x}, (double[]){x, y, z}, pose);
    shape_render(&part, pose, CAMERA, WIDTH, HEIGHT, depth);
    shape_free(&part);
}

// Stands in for the camera. `truth` receives the pose from the frame to the gripper's model.
static void take_frame(const float *clutter, const struct shape *gripper, int number,
                       uint64_t *random, float *depth, double truth[16]) {
    double t = (double)number / FRAMES, placed[16];
    pose_from_euler((double[]){1.1 + 0.5 * t, 0.4 * t, t},
                    (double[]){0.12 * t - 0.06, 0.03 * t, 0.5}, placed);
    pose_invert(placed, truth);
    memcpy(depth, clutter, sizeof *depth * WIDTH * HEIGHT);
    shape_render(gripper, placed, CAMERA, WIDTH, HEIGHT, depth);
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        depth[i] += depth[i] > 0 ? (float)(DEPTH_NOISE * random_normal(random)) : 0;
}

int main(void) {
    static float clutter[WIDTH * HEIGHT], depth[WIDTH * HEIGHT];
    draw_part("table", 0, 0, 0.66, clutter);
    draw_part("mug", -0.13, 0.07, 0.6, clutter);
    draw_part("machined", 0.12, -0.07, 0.62, clutter);

    struct shape gripper = shape_make("gripper", 0, 64);
    dses_cloud cloud = shape_cloud(&gripper);
    dses_context *context = NULL;
    dses_target *model = NULL;
    dses_scene scene;
    dses_context_create(&context);
    dses_target_create(context, &cloud, &model);
    dses_scene_init_depth(&scene, sizeof scene, depth, WIDTH, HEIGHT, DSES_FLOAT32, CAMERA);

    dses_instance instances[4];
    dses_find_result found;
    dses_find_params params;
    dses_find_result_init(&found, sizeof found, instances, sizeof *instances, 4);
    dses_find_params_init(&params, sizeof params);
    params.previous = &found; // it is empty for the first frame
    params.track_only = 1;

    uint64_t random = 1;
    int lost = 0;
    for (int number = 0; number < FRAMES; number++) {
        double pose[16], truth[16], error = NAN;
        take_frame(clutter, &gripper, number, &random, depth, truth);
        dses_status status =
            dses_find(context, &scene, &(const dses_target *){model}, 1, &params, &found);
        if (status == DSES_OK && found.count && instances->confidence >= TRUSTED) {
            pose_invert(instances->model_to_scene, pose);
            error = pose_displacement(&gripper, truth, pose);
            printf("frame %2d: id %d in %5.1f ms, confidence %.2f, off by %.2f mm\n", number,
                   (int)instances->id, found.elapsed_ms, instances->confidence, 1000 * error);
        } else {
            printf("frame %2d: %s\n", number,
                   status ? dses_context_error(context) : found.explanation);
        }
        lost += !(error < 0.002);
    }
    dses_target_destroy(model);
    dses_context_destroy(context);
    shape_free(&gripper);
    return lost > 0;
}
