// The generator and the judge of `./dev demo`. Its files are in millimetres.
//
//   demo make FOLDER    writes two models, part.ply and can.ply; a frame that shows them,
//                       depth.png and color.png; a noisy scan of the part, scan.ply, with
//                       truth.txt; and a fine scan of a dented part, dented.ply
//   demo judge FOLDER   compares the pose in pose.json with the truth
#include <dses/io.h>
#include <math.h>
#include <png.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "shapes.h"

enum { WIDTH = 640, HEIGHT = 480 };
static const double CAMERA[4] = {800, 800, 320, 240}, DEPTH_NOISE = 0.4, SCANNER_NOISE = 0.02;
static char message[512];

static struct shape in_millimetres(const char *kind, uint64_t seed, int cells) {
    struct shape shape = shape_make(kind, seed, cells);
    for (size_t i = 0; i < 3 * shape.count; i++)
        shape.points[i] *= 1000;
    return shape;
}

static int write_shape(const char *path, const struct shape *shape) {
    dses_cloud cloud = shape_cloud(shape);
    return dses_ply_write(path, &cloud, NULL, message, sizeof message) != DSES_OK;
}

// Pushes a round patch, 0.4 mm deep, away from the scanner. Its middle is at (x, y).
static void dent(struct shape *scan, double x, double y) {
    for (double *p = scan->points; p < scan->points + 3 * scan->count; p += 3)
        p[2] += 0.4 * exp(-((p[0] - x) * (p[0] - x) + (p[1] - y) * (p[1] - y)) / 20);
}

static int write_scans(const struct shape *part) {
    uint64_t random = 1;
    double camera[16], truth[16];
    pose_from_euler((double[]){2.3, 0.55, 0.9}, (double[]){90, -80, 70}, camera);
    pose_invert(camera, truth);
    struct shape scan = shape_scan(part, camera, 190, DEPTH_NOISE, &random),
                 fine = shape_scan(part, camera, 360, SCANNER_NOISE, &random);
    dent(&fine, 100, -68);
    int failed = write_shape("scan.ply", &scan) || write_shape("dented.ply", &fine);
    shape_free(&scan);
    shape_free(&fine);
    FILE *file = fopen("truth.txt", "w");
    for (int i = 0; file && i < 16; i++)
        fprintf(file, "%.17g%c", truth[i], i % 4 == 3 ? '\n' : ' ');
    return !file || fclose(file) != 0 || failed;
}

struct frame {
    float depth[WIDTH * HEIGHT];
    uint8_t rgb[3 * WIDTH * HEIGHT];
};

// Lays a shape on a table that the camera sees aslant. `place` is three angles, and then x and y.
static void lay(const struct shape *shape, const double place[5], const uint8_t color[3],
                struct frame *frame) {
    double on_table[16], table[16], pose[16], lowest = INFINITY;
    pose_from_euler(place, (double[]){place[3], place[4], 0}, on_table);
    for (size_t i = 0; i < shape->count; i++) {
        double moved[3];
        pose_transform(on_table, &shape->points[3 * i], moved);
        lowest = fmin(lowest, moved[2]);
    }
    on_table[11] = -lowest;
    pose_from_euler((double[]){2.55, 0, 0}, (double[]){0, 20, 620}, table);
    pose_multiply(table, on_table, pose);
    shape_paint(shape, pose, CAMERA, WIDTH, HEIGHT, frame->depth, color, frame->rgb);
}

static void draw_frame(const struct shape *part, const struct shape *can, struct frame *frame) {
    static const double PLACES[3][5] = {
        {0, 0, 0.5, -150, 100}, {0, 0, 3.6, 120, -90}, {M_PI / 2, 0, -0.7, 10, 40}};
    static const uint8_t STEEL[3] = {205, 210, 220};
    double corners[] = {-1000, -400, 0, 1000, -400, 0, 1000, 1000, 0, -1000, 1000, 0};
    struct shape table = {corners, NULL, (uint32_t[]){0, 1, 2, 0, 2, 3}, 4, 2},
                 mug = in_millimetres("mug", 0, 80), other = in_millimetres("machined", 7, 80);
    lay(&table, (double[5]){0}, (uint8_t[]){84, 96, 112}, frame);
    lay(&mug, (double[]){0, 0, 1, 170, 70}, (uint8_t[]){235, 225, 200}, frame);
    lay(&other, (double[]){0, 0, 1, 50, 200}, STEEL, frame);
    lay(can, (double[]){M_PI / 2, 0.8, 1.2, -115, -95}, STEEL, frame);
    for (int i = 0; i < 3; i++)
        lay(part, PLACES[i], STEEL, frame);
    shape_free(&mug);
    shape_free(&other);
}

static int write_png(const char *path, png_uint_32 format, const void *pixels) {
    png_image image = {
        .version = PNG_IMAGE_VERSION, .width = WIDTH, .height = HEIGHT, .format = format};
    if (png_image_write_to_file(&image, path, 0, pixels, 0, NULL))
        return 0;
    snprintf(message, sizeof message, "%s: %s", path, image.message);
    return 1;
}

static int write_frame(const struct shape *part) {
    static struct frame frame;
    static uint16_t depth[WIDTH * HEIGHT];
    uint64_t random = 1;
    struct shape can = in_millimetres("can", 0, 100);
    draw_frame(part, &can, &frame);
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        if (frame.depth[i] > 0)
            depth[i] = (uint16_t)lround(frame.depth[i] + DEPTH_NOISE * random_normal(&random));
    int failed = write_shape("can.ply", &can) ||
                 write_png("depth.png", PNG_FORMAT_LINEAR_Y, depth) ||
                 write_png("color.png", PNG_FORMAT_RGB, frame.rgb);
    shape_free(&can);
    return failed;
}

static int judge(const struct shape *part) {
    double truth[16], found[16];
    if (dses_pose_read("truth.txt", truth, message, sizeof message) != DSES_OK ||
        dses_pose_read("pose.json", found, message, sizeof message) != DSES_OK)
        return 1;
    double degrees = pose_angle(truth, found), millimetres = pose_displacement(part, truth, found);
    printf("error  %.3f degrees and %.3f mm from the true pose\n", degrees, millimetres);
    return degrees > 0.5 || millimetres > 0.5;
}

int main(int argc, char **argv) {
    if (argc != 3 || chdir(argv[2]) != 0) {
        fprintf(stderr, "usage: %s make|judge FOLDER\n", argv[0]);
        return 2;
    }
    struct shape part = in_millimetres("bracket", 0, 150);
    int status = strcmp(argv[1], "make") != 0
                     ? judge(&part)
                     : write_shape("part.ply", &part) || write_scans(&part) || write_frame(&part);
    if (*message)
        fprintf(stderr, "%s\n", message);
    shape_free(&part);
    return status;
}
