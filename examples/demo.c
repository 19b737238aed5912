// The generator and the judge of `./dev demo`.
//
//   demo make FOLDER    writes part.ply; a noisy depth scan of it, scan.ply, with truth.txt; and
//                       depth.npy, a whole frame that holds copies of it among other things
//   demo judge FOLDER   compares the pose in found.json with the truth
#include <dses/io.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "shapes.h"

enum { WIDTH = 640, HEIGHT = 480 };
static const double CAMERA[4] = {800, 800, 320, 240}, DEPTH_NOISE = 0.0004;
static char message[512];

static int write_scan(const struct shape *part) {
    uint64_t random = 1;
    double camera[16], truth[16];
    pose_from_euler((double[]){2.3, 0.55, 0.9}, (double[]){0.09, -0.08, 0.07}, camera);
    pose_invert(camera, truth);
    struct shape scan = shape_scan(part, camera, 190, DEPTH_NOISE, &random);
    dses_cloud mesh = shape_cloud(part), cloud = shape_cloud(&scan);
    int failed = dses_ply_write("part.ply", &mesh, NULL, message, sizeof message) != DSES_OK ||
                 dses_ply_write("scan.ply", &cloud, NULL, message, sizeof message) != DSES_OK;
    printf("A bracket of %zu triangles, and a depth scan of %zu points with %.1f mm of noise.\n",
           part->triangle_count, scan.count, 1000 * DEPTH_NOISE);
    shape_free(&scan);
    FILE *file = fopen("truth.txt", "w");
    for (int i = 0; file && i < 16; i++)
        fprintf(file, "%.17g%c", truth[i], i % 4 == 3 ? '\n' : ' ');
    return !file || fclose(file) != 0 || failed;
}

// Lays a shape, turned by `angles`, on a table that the camera sees aslant.
static void lay(const struct shape *shape, const double angles[3], double x, double y,
                float *depth) {
    double on_table[16], table[16], pose[16], lowest = INFINITY;
    pose_from_euler(angles, (double[]){x, y, 0}, on_table);
    for (size_t i = 0; i < shape->count; i++) {
        double moved[3];
        pose_transform(on_table, &shape->points[3 * i], moved);
        lowest = fmin(lowest, moved[2]);
    }
    on_table[11] = -lowest;
    pose_from_euler((double[]){2.55, 0, 0}, (double[]){0, 0.02, 0.62}, table);
    pose_multiply(table, on_table, pose);
    shape_render(shape, pose, CAMERA, WIDTH, HEIGHT, depth);
}

static void draw_frame(const struct shape *part, float *depth) {
    static const double PLACES[4][5] = {{0, 0, 0.5, -0.15, 0.1},
                                        {0, 0, 3.6, 0.12, -0.09},
                                        {M_PI / 2, 0, -0.7, 0.01, 0.04},
                                        {0, 0, -1.2, -0.12, -0.1}};
    double corners[] = {-1, -0.4, 0, 1, -0.4, 0, 1, 1, 0, -1, 1, 0};
    struct shape table = {corners, NULL, (uint32_t[]){0, 1, 2, 0, 2, 3}, 4, 2},
                 mug = shape_make("mug", 0, 80), other = shape_make("machined", 7, 80);
    lay(&table, (double[]){0, 0, 0}, 0, 0, depth);
    lay(&mug, (double[]){0, 0, 1}, 0.17, 0.07, depth);
    lay(&other, (double[]){0, 0, 1}, 0.05, 0.2, depth);
    for (int i = 0; i < 4; i++)
        lay(part, PLACES[i], PLACES[i][3], PLACES[i][4], depth);
    shape_free(&mug);
    shape_free(&other);
}

static int write_frame(const struct shape *part) {
    static float depth[WIDTH * HEIGHT];
    uint64_t random = 1;
    draw_frame(part, depth);
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        depth[i] += depth[i] > 0 ? (float)(DEPTH_NOISE * random_normal(&random)) : 0;
    printf("A depth frame of %d x %d, with four such brackets on a table.\n", WIDTH, HEIGHT);
    FILE *file = fopen("depth.npy", "wb");
    if (!file)
        return 1;
    char header[118]; // with the ten bytes before it, a multiple of 64
    snprintf(header, sizeof header, "{'descr': '<f4', 'fortran_order': False, 'shape': (%d, %d)}",
             HEIGHT, WIDTH);
    fprintf(file, "\x93NUMPY%c%c%c%c%-117s\n", 1, 0, (int)sizeof header, 0, header);
    int failed = fwrite(depth, sizeof depth, 1, file) != 1;
    return fclose(file) != 0 || failed;
}

static int judge(const struct shape *part) {
    double truth[16], found[16];
    if (dses_pose_read("truth.txt", truth, message, sizeof message) != DSES_OK ||
        dses_pose_read("found.json", found, message, sizeof message) != DSES_OK)
        return 1;
    double degrees = pose_angle(truth, found),
           millimetres = 1000 * pose_displacement(part, truth, found);
    printf("error  %.3f degrees and %.3f mm from the true pose\n", degrees, millimetres);
    return degrees > 0.5 || millimetres > 0.5;
}

int main(int argc, char **argv) {
    if (argc != 3 || chdir(argv[2]) != 0) {
        fprintf(stderr, "usage: %s make|judge FOLDER\n", argv[0]);
        return 2;
    }
    struct shape part = shape_make("bracket", 0, 150);
    int status =
        strcmp(argv[1], "make") == 0 ? write_scan(&part) || write_frame(&part) : judge(&part);
    if (*message)
        fprintf(stderr, "%s\n", message);
    shape_free(&part);
    return status;
}
