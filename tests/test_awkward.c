// Seeded random abuse: degenerate clouds with random options must give a rigid pose or a refusal.
#include "geometry/pose.h"
#include "support.h"

enum { MAX_POINTS = 400 };

static dses_cloud awkward_cloud(double *points, uint32_t *triangles, uint8_t *colors) {
    size_t count = (size_t)pick(3, pick(0, 1) ? 12 : MAX_POINTS);
    int flat_axes = pick(0, 4) - 2;
    double size = pick(0, 5) ? 1 : pow(10, uniform(-6, 6)), offset = pick(0, 5) ? 0 : 1e7,
           grain = pick(0, 3) ? 1e-9 : 0.5;
    for (size_t i = 0; i < 3 * count; i++) {
        points[i] =
            offset + size * ((int)(i % 3) < flat_axes ? 0 : grain * round(uniform(-1, 1) / grain));
        points[i] =
            pick(0, 300) ? points[i] : (const double[]){NAN, INFINITY, 1e300, -1e12}[pick(0, 3)];
        triangles[i] = (uint32_t)pick(0, (int32_t)count - 1);
        colors[i] = (uint8_t)pick(0, 255);
    }
    dses_cloud cloud;
    dses_cloud_init(&cloud, sizeof cloud, points, count, DSES_FLOAT64);
    cloud.colors = colors;
    cloud.triangles = triangles;
    cloud.triangle_count = pick(0, 4) ? 0 : (size_t)pick(1, 3);
    return cloud;
}

static double awkward_number(double usual) {
    return (const double[]){
        NAN, NAN, usual, usual * uniform(0, 1), 0, INFINITY, 1e-200, 1e200}[pick(0, 7)];
}

static dses_params awkward_params(void) {
    dses_params params = default_params();
    params.method = pick(0, 2) ? DSES_METHOD_CASCADE : pick(1, 2);
    params.effort = DSES_EFFORT_FAST;
    params.timeout_ms = params.method == DSES_METHOD_CASCADE ? 300 : 10;
    params.use_color = pick(0, 5) == 0;
    params.refine = pick(0, 4) > 0;
    for (int axis = 0, bounded = pick(0, 1); bounded && axis < 3; axis++) {
        params.rotation_range[axis] = awkward_number(2);
        params.translation_range[axis] = awkward_number(1);
        params.pivot[axis] = pick(0, 3) ? NAN : pow(10, uniform(-2, 30));
    }
    if (pick(0, 3) == 0) {
        params.loss = pick(0, 3);
        params.norm = awkward_number(1.5);
        params.truncation = awkward_number(0.1);
        params.rotation_step = awkward_number(0.3);
        params.translation_step = awkward_number(0.2);
    }
    return params;
}

START_TEST(any_input_gives_a_rigid_pose_or_a_refusal) {
    static double points[2][3 * MAX_POINTS];
    static uint32_t triangles[2][3 * MAX_POINTS];
    static uint8_t colors[2][3 * MAX_POINTS];
    rng = (uint64_t)_i;
    dses_cloud source = awkward_cloud(points[0], triangles[0], colors[0]);
    dses_cloud target = pick(0, 3) ? awkward_cloud(points[1], triangles[1], colors[1]) : source;
    dses_params params = awkward_params();
    dses_result result = fresh_result();
    dses_status status = dses_register(context, &source, &target, &params, &result);
    if (status != DSES_OK) {
        ck_assert((status == DSES_ERROR_ARGUMENT || status == DSES_ERROR_LIMIT) &&
                  *dses_context_error(context));
        return;
    }
    struct pose pose = ds_pose_from_matrix(result.transform);
    const struct vec *row = pose.rotation.row;
    ck_assert_double_eq_tol(vec_dot(vec_cross(row[0], row[1]), row[2]), 1, 1e-9);
    ck_assert_double_eq_tol(
        vec_dot(row[0], row[0]) + vec_dot(row[1], row[1]) + vec_dot(row[2], row[2]), 3, 1e-9);
    double sum = vec_length(pose.translation) + result.loss + result.rmse + result.coverage +
                 result.inlier_distance;
    for (int i = 0; i < 36; i++)
        sum += result.covariance[i] + result.free_directions[i];
    ck_assert_msg(isfinite(sum), "%s", result.explanation);
    ck_assert(result.inlier_fraction >= 0 && result.inlier_fraction <= 1);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, any_input_gives_a_rigid_pose_or_a_refusal, 0, 400);
}
