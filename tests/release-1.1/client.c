// A program of release 1.1's time: it is compiled against the headers beside it, and calls each
// function that they added. Never change it, other than to check more. Its argument is this folder.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dses/io.h"

#if DSES_VERSION_MINOR != 1 || defined(DSES_MAX_VIEWS)
#error "these are not the headers of release 1.1"
#endif

#define REQUIRE(condition) require(condition, #condition)

static char message[256];

static void require(int holds, const char *what) {
    if (!holds) {
        printf("failed: %s %s\n", what, message);
        exit(EXIT_FAILURE);
    }
}

// A field that a later release adds must be neither read from the bytes after a struct, nor
// written. The instances must keep this release's size.
enum { GUARD = 512, MARK = 0xee };
static struct {
    dses_scene scene;
    unsigned char after_scene[GUARD];
    dses_cloud cloud;
    unsigned char after_cloud[GUARD];
    dses_find_params params;
    unsigned char after_params[GUARD];
    dses_find_result found;
    unsigned char after_found[GUARD];
    dses_instance instances[3];
    unsigned char after_instances[GUARD];
    dses_params search;
    unsigned char after_search[GUARD];
    dses_result result;
    unsigned char after_result[GUARD];
} g;

static void check_guards(void) {
    for (size_t i = 0; i < GUARD; i++)
        REQUIRE(g.after_scene[i] == MARK && g.after_cloud[i] == MARK && g.after_params[i] == MARK &&
                g.after_found[i] == MARK && g.after_instances[i] == MARK &&
                g.after_search[i] == MARK && g.after_result[i] == MARK);
}

// Whether a pose of the model in the scene undoes one of the scene on the model.
static int undoes(const double model_to_scene[16], const double scene_to_model[16]) {
    for (int i = 0; i < 16; i++) {
        double product = 0;
        for (int k = 0; k < 4; k++)
            product += scene_to_model[i / 4 * 4 + k] * model_to_scene[k * 4 + i % 4];
        if (!(fabs(product - (i % 5 == 0)) < 0.02))
            return 0;
    }
    return 1;
}

// Returns how many instances are at the stored pose.
static int find(dses_context *context, const dses_target *model, size_t expected,
                const double stored[16]) {
    REQUIRE(dses_find(context, &g.scene, &model, 1, &g.params, &g.found) == DSES_OK);
    REQUIRE(g.found.count == expected && g.found.stopped == DSES_STOP_FINISHED);
    int there = 0;
    for (const dses_instance *own = g.instances; own < g.instances + g.found.count; own++) {
        REQUIRE(own->model == 0 && own->confidence > 0.5 && own->visible > 0.5 && !own->symmetric);
        there += undoes(own->model_to_scene, stored);
    }
    return there;
}

static void search_frame(dses_context *context, const dses_target *model, const double stored[16]) {
    REQUIRE(!dses_find_params_init(&g.params, sizeof g.params) &&
            !dses_find_result_init(&g.found, sizeof g.found, g.instances, sizeof *g.instances, 3));
    REQUIRE(!dses_params_init(&g.search, sizeof g.search) &&
            !dses_result_init(&g.result, sizeof g.result));
    g.params.source_unit = g.search.source_unit = DSES_UNIT_MILLIMETRE;
    g.params.target_unit = g.search.target_unit = DSES_UNIT_METRE;
    REQUIRE(find(context, model, 1, stored) == 1);
    REQUIRE(dses_register_scene(context, &g.scene, model, &g.search, &g.result) == DSES_OK);
    REQUIRE(g.result.verdict == DSES_VERDICT_UNIQUE && g.result.confidence >= 0.9);
    REQUIRE(undoes(g.instances->model_to_scene, g.result.transform));

    dses_scene read = g.scene;
    REQUIRE(dses_scene_init_depth(&g.scene, sizeof g.scene, read.depth, read.width, read.height,
                                  read.scalar, read.camera) == DSES_OK);
    g.scene.depth_scale = read.depth_scale;
    REQUIRE(find(context, model, 2, stored) == 1);
    REQUIRE(dses_context_reserve(context, 2 * dses_context_peak(context)) == DSES_OK);
    REQUIRE(find(context, model, 2, stored) == 1 && !*dses_context_fallback(context));
    REQUIRE(dses_context_reserve(context, 0) == DSES_OK);
}

static void search_cloud(dses_context *context, const dses_target *model, const double stored[16]) {
    const dses_scene image = g.scene;
    size_t count = image.width * image.height;
    double(*points)[3] = calloc(count, sizeof *points);
    REQUIRE(points && image.scalar == DSES_UINT16);
    for (size_t i = 0; i < count; i++) {
        size_t u = i % image.width, v = i / image.width;
        double z = points[i][2] = ((const uint16_t *)image.depth)[i] * image.depth_scale;
        points[i][0] = ((double)u - image.camera[2]) / image.camera[0] * z;
        points[i][1] = ((double)v - image.camera[3]) / image.camera[1] * z;
    }
    REQUIRE(!dses_cloud_init(&g.cloud, sizeof g.cloud, points, count, DSES_FLOAT64) &&
            !dses_scene_init_cloud(&g.scene, sizeof g.scene, &g.cloud));
    REQUIRE(find(context, model, 2, stored) == 1);
    free(points);
}

int main(int argc, char **argv) {
    REQUIRE(argc == 2 && chdir(argv[1]) == 0);
    memset(&g, MARK, sizeof g);
    dses_file *file = NULL;
    dses_frame *frame = NULL;
    dses_context *context = NULL;
    dses_target *model = NULL;
    double stored[16];
    REQUIRE(dses_pose_read("result.json", stored, message, sizeof message) == DSES_OK);
    REQUIRE(dses_file_read("model.ply", &file, message, sizeof message) == DSES_OK);
    REQUIRE(dses_file_unit(file) == DSES_UNIT_NONE && !dses_file_viewpoint(file));
    REQUIRE(dses_file_convert(file, DSES_UNIT_METRE) == DSES_ERROR_ARGUMENT);
    REQUIRE(dses_unit_ratio(DSES_UNIT_INCH, DSES_UNIT_MILLIMETRE) == 25.4);
    REQUIRE(dses_frame_read("depth.png", "camera.json", "mask.png", &frame, message,
                            sizeof message) == DSES_OK);
    REQUIRE(!dses_frame_scene(frame, &g.scene, sizeof g.scene) && !*dses_frame_warning(frame));
    REQUIRE(!dses_context_create(&context) && !dses_file_cloud(file, &g.cloud, sizeof g.cloud) &&
            !dses_target_create(context, &g.cloud, &model));
    search_frame(context, model, stored);
    search_cloud(context, model, stored);
    check_guards();
    dses_target_destroy(model);
    dses_context_destroy(context);
    dses_frame_destroy(frame);
    dses_file_destroy(file);
    return EXIT_SUCCESS;
}
