// The smallest use: two arrays in, a pose out.
#include <dses/dses.h>
#include <math.h>
#include <stdio.h>

enum { SIDE = 60, MODEL_POINTS = SIDE * SIDE, SCAN_POINTS = MODEL_POINTS * 2 / 3 };
static float model[MODEL_POINTS][3], scan[SCAN_POINTS][3];

// The model is a hilly sheet. The scan is two thirds of it, turned a quarter about z and shifted.
static void make_clouds(void) {
    for (int i = 0; i < MODEL_POINTS; i++) {
        int row = i / SIDE, column = i % SIDE;
        float x = (float)row / SIDE, y = (float)column / SIDE;
        model[i][0] = x;
        model[i][1] = y;
        model[i][2] = 0.2f * sinf(7 * x * x + 2 * y) * cosf(6 * y * y);
    }
    for (int i = 0; i < SCAN_POINTS; i++) {
        scan[i][0] = model[i][1] - 2;
        scan[i][1] = 1 - model[i][0];
        scan[i][2] = model[i][2] - 3;
    }
}

int main(void) {
    make_clouds();

    dses_context *context = NULL;
    dses_cloud source, target;
    dses_result result;
    dses_context_create(&context);
    dses_cloud_init(&source, sizeof source, scan, SCAN_POINTS, DSES_FLOAT32);
    dses_cloud_init(&target, sizeof target, model, MODEL_POINTS, DSES_FLOAT32);
    dses_result_init(&result, sizeof result);
    if (dses_register(context, &source, &target, NULL, &result) != DSES_OK)
        fprintf(stderr, "%s\n", dses_context_error(context));
    dses_context_destroy(context);

    const double *m = result.transform;
    printf("%s\nshift %.3f %.3f %.3f\n", result.explanation, m[3], m[7], m[11]);
    return result.verdict == DSES_VERDICT_UNIQUE ? 0 : 1;
}
