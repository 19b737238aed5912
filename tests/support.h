// What the C tests share. Each test program defines add_tests(); support.c has main().
#ifndef DSES_TESTS_SUPPORT_H
#define DSES_TESTS_SUPPORT_H

#include <check.h>
#undef fail // Check's old name for an assertion; the library has a function of that name

#include "api/context.h"
#include "shapes.h"

enum { EXIT_SKIPPED = 77 }; // what meson reports as a skip

void add_tests(TCase *tests);

// Fresh for each test. Its runtime may be used directly: running out of memory aborts.
extern dses_context *context;
extern uint64_t rng;

static inline double uniform(double low, double high) {
    return random_between(&rng, low, high);
}

// From `low` to `high` inclusive.
static inline int32_t pick(int32_t low, int32_t high) {
    return low + (int32_t)uniform(0, high - low + 1);
}

// A noisy depth scan of the generated bracket, with its model.
struct pair {
    struct shape scan, model;
    dses_cloud source, target;
    double truth[16];
};

// `model_points` of 0 keeps the mesh.
struct pair pair_make(int pixels, size_t model_points);
void pair_free(struct pair *pair);

// A noisy depth image of two copies of a generated part, before a wall.
enum { SHOT_WIDTH = 320, SHOT_HEIGHT = 240 };
struct shot {
    float depth[SHOT_WIDTH * SHOT_HEIGHT];
    dses_scene scene;
    struct shape model;
    dses_target *target;
    double truths[2][16]; // from the model to the scene
    dses_instance instances[8];
    uint8_t rgb[3 * SHOT_WIDTH * SHOT_HEIGHT];
    dses_image picture;
};

struct shot *shot_make(void);

// Gives the model colours, and the scene a picture of them.
void shot_paint(struct shot *shot);
void shot_free(struct shot *shot);

// Fills the shot's instances. Fails the test if the call does.
dses_find_result shot_find(dses_context *on, struct shot *shot, const dses_find_params *params);

// Likewise, from the frame and from its pixels as a cloud. The world is 1 m along z behind the
// camera, and the cloud's pose is 3 mm off. `labels` is NULL, or has room for both.
dses_find_result shot_find_in_two_views(dses_context *on, struct shot *shot, uint16_t *labels);

dses_params default_params(void);

// `method` with a small region around the truth, and coarse steps.
dses_params nearby_params(const struct pair *pair, int32_t method);

// The same with so fine a lattice that only the callback can end the search.
dses_params endless_params(const struct pair *pair, int32_t method, dses_progress_fn progress,
                           void *user);

dses_result fresh_result(void);

// Fails the test if the call does.
dses_result must_register(dses_context *on, const struct pair *pair, const dses_params *params);

// In every byte but the time and the engine.
bool same_result(dses_result a, dses_result b);

// The program is linked so that these see the library's allocations.
extern _Atomic long allocations, failing_allocation;

// Unless `late_read` is 0, the clock is an hour ahead once it has been read that many times.
extern _Atomic long clock_reads, late_read;

#endif
