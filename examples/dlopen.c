// Loads the library at run time, so that a program can also start where it is not installed.
#include <dlfcn.h>
#include <dses/dses.h>
#include <stdio.h>

// The header supplies the types; nothing is linked.
// NOLINTNEXTLINE(bugprone-macro-parentheses): it is a declaration
#define LOAD(library, name) __typeof__(dses_##name) *(name) = dlsym(library, "dses_" #name)

enum { POINTS = 8 };
static const double MODEL[POINTS][3] = {{0, 0, 0}, {9, 0, 1}, {0, 5, 0}, {1, 1, 3},
                                        {7, 4, 2}, {3, 8, 5}, {5, 2, 7}, {8, 9, 0}};

int main(int argc, char **argv) {
    void *library = dlopen(argc > 1 ? argv[1] : "libdses.so.1", RTLD_NOW);
    if (!library) {
        fprintf(stderr, "%s\n", dlerror());
        return 1;
    }
    LOAD(library, context_create);
    LOAD(library, context_destroy);
    LOAD(library, cloud_init);
    LOAD(library, result_init);
    __typeof__(dses_register) *register_clouds = dlsym(library, "dses_register");

    double scan[POINTS][3];
    for (int i = 0; i < POINTS; i++)
        for (int axis = 0; axis < 3; axis++)
            scan[i][axis] = MODEL[i][(axis + 1) % 3] + 10;
    dses_context *context = NULL;
    dses_cloud source, target;
    dses_result result;
    context_create(&context);
    cloud_init(&source, sizeof source, scan, POINTS, DSES_FLOAT64);
    cloud_init(&target, sizeof target, MODEL, POINTS, DSES_FLOAT64);
    result_init(&result, sizeof result);
    dses_status status = register_clouds(context, &source, &target, NULL, &result);
    printf("%.0f%% inliers, rmse %.2g\n", 100 * result.inlier_fraction, result.rmse);
    context_destroy(context); // before the library goes: it joins the library's threads
    dlclose(library);
    return status == DSES_OK && result.inlier_fraction == 1 && result.rmse < 1e-3 ? 0 : 1;
}
