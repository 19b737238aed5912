// A program of release 1.0's time: it is compiled against the headers beside it, and calls each of
// their functions. Never change it, other than to check more. Its argument is this folder.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dses/io.h"

#if DSES_VERSION_MINOR != 0 || defined(DSES_MAX_MODELS)
#error "these are not the headers of release 1.0"
#endif

#define REQUIRE(condition) require(condition, #condition)

static char message[256];

static void require(int holds, const char *what) {
    if (!holds) {
        printf("failed: %s %s\n", what, message);
        exit(EXIT_FAILURE);
    }
}

static const char *path_of(const char *folder, const char *name) {
    static char path[4096];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return path;
}

static dses_file *load(const char *folder, const char *name, dses_cloud *cloud) {
    dses_file *file = NULL;
    REQUIRE(dses_file_read(path_of(folder, name), &file, message, sizeof message) == DSES_OK);
    REQUIRE(dses_file_cloud(file, cloud, sizeof *cloud) == DSES_OK);
    REQUIRE(!strcmp(dses_file_format(file), "ply") && !dses_file_dropped(file) &&
            !*dses_file_warning(file));
    return file;
}

static int is_near(const double a[16], const double b[16], double slack) {
    for (int i = 0; i < 16; i++)
        if (!(fabs(a[i] - b[i]) < slack))
            return 0;
    return 1;
}

// A field that a later release adds must be neither read from the bytes after a struct, nor
// written.
struct guarded {
    dses_params params;
    unsigned char after_params[128];
    dses_result result;
    unsigned char after_result[128];
};

static void search(dses_context *context, const dses_cloud *scan, const dses_cloud *model,
                   const double stored[16]) {
    struct guarded g;
    double poses[2][16], losses[2];
    memset(&g, 0xee, sizeof g);
    REQUIRE(!dses_params_init(&g.params, sizeof g.params) &&
            !dses_result_init(&g.result, sizeof g.result));
    g.result.poses = *poses;
    g.result.pose_losses = losses;
    g.result.pose_capacity = 2;
    REQUIRE(dses_register(context, scan, model, &g.params, &g.result) == DSES_OK);
    REQUIRE(g.result.verdict == DSES_VERDICT_UNIQUE && is_near(g.result.transform, stored, 0.01));
    REQUIRE(g.result.inlier_fraction > 0.95 && g.result.pose_count >= 1 &&
            losses[0] == g.result.loss);
    memcpy(g.params.initial, stored, sizeof g.params.initial);
    for (int axis = 0; axis < 3; axis++) {
        g.params.rotation_range[axis] = 0.05;
        g.params.translation_range[axis] = 0.004;
    }
    dses_target *target = NULL;
    REQUIRE(dses_target_create(context, model, &target) == DSES_OK);
    for (g.params.method = DSES_METHOD_CASCADE; g.params.method <= DSES_METHOD_BRUTE;
         g.params.method++) {
        g.params.rotation_step = 0.05;
        g.params.translation_step = 0.004;
        REQUIRE(dses_register_prepared(context, scan, target, &g.params, &g.result) == DSES_OK);
        REQUIRE(is_near(g.result.transform, stored, 0.01));
    }
    for (size_t i = 0; i < sizeof g.after_result; i++)
        REQUIRE(g.after_params[i] == 0xee && g.after_result[i] == 0xee);
    dses_cloud one;
    double distance = NAN;
    REQUIRE(dses_cloud_init(&one, sizeof one, scan->points, 1, DSES_FLOAT64) == DSES_OK);
    REQUIRE(dses_distances(context, &one, target, stored, &distance) == DSES_OK &&
            distance < 0.002);
    dses_target_destroy(target);
}

static void fail_as_before(dses_context *context, const dses_cloud *scan) {
    dses_file *file = NULL;
    REQUIRE(dses_register(context, scan, NULL, NULL, NULL) == DSES_ERROR_ARGUMENT &&
            *dses_context_error(context));
    REQUIRE(dses_file_parse("ply\n", 4, "a.ply", &file, NULL, 0) == DSES_ERROR_FORMAT);
    REQUIRE(dses_ply_write("/no/such/folder.ply", scan, NULL, NULL, 0) == DSES_ERROR_FILE);
    REQUIRE(*dses_status_string(DSES_ERROR_LIMIT) && !strncmp(dses_version(), "1.", 2));
}

int main(int argc, char **argv) {
    REQUIRE(argc == 2);
    dses_cloud scan, model;
    dses_file *files[2] = {load(argv[1], "scan.ply", &scan), load(argv[1], "model.ply", &model)};
    double stored[16];
    REQUIRE(dses_pose_read(path_of(argv[1], "result.json"), stored, message, sizeof message) ==
            DSES_OK);
    dses_context *context = NULL;
    REQUIRE(dses_context_create(&context) == DSES_OK);
    REQUIRE(!dses_context_set_engine(context, DSES_ENGINE_CPU, 0) &&
            !dses_context_set_threads(context, 2));
    dses_cancel(context);
    search(context, &scan, &model, stored);
    fail_as_before(context, &scan);
    dses_context_destroy(context);
    dses_file_destroy(files[0]);
    dses_file_destroy(files[1]);
    return EXIT_SUCCESS;
}
