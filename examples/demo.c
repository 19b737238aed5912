// The generator and the judge of `./dev demo`.
//
//   demo make FOLDER    writes part.ply, a noisy depth scan of it, scan.ply, and truth.txt
//   demo judge FOLDER   compares the pose in found.json with the truth
#include <dses/io.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "shapes.h"

static const double DEPTH_NOISE = 0.0004;
static char message[512];

static int make(const struct shape *part) {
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
    int status = strcmp(argv[1], "make") == 0 ? make(&part) : judge(&part);
    if (*message)
        fprintf(stderr, "%s\n", message);
    shape_free(&part);
    return status;
}
