#include "parts.h"

#include <stdlib.h>

struct inspected *inspected_make(void) {
    struct inspected *own = allocate_or_abort(1, sizeof *own);
    own->model = shape_make("bracket", 0, 24);
    double size = shape_diameter(&own->model), bottom = INFINITY;
    struct shape points = shape_sample(&own->model, PART_POINTS, 2e-4 * size, &rng);
    const double *bump = points.points;
    for (size_t i = 0; i < PART_POINTS; i++) {
        const double *p = points.points + 3 * i;
        bool raised = hypot(hypot(p[0] - bump[0], p[1] - bump[1]), p[2] - bump[2]) < 0.04 * size;
        for (int axis = 0; axis < 3; axis++)
            own->points[i][axis] = p[axis] + (raised ? 0.006 * size : 0);
        bottom = MIN(bottom, p[2]);
    }
    for (size_t i = PART_POINTS; i < INSPECTED_POINTS; i++)
        memcpy(
            own->points[i],
            (double[]){uniform(-0.5, 0.5) * size, uniform(-0.5, 0.5) * size, bottom - 0.05 * size},
            sizeof *own->points);
    shape_free(&points);
    dses_cloud model = shape_cloud(&own->model);
    ck_assert_int_eq(dses_target_create(context, &model, &own->target), DSES_OK);
    dses_cloud_init(&own->scan, sizeof own->scan, own->points, INSPECTED_POINTS, DSES_FLOAT64);
    dses_inspect_params_init(&own->params, sizeof own->params, 1e-3 * size);
    own->search = default_params();
    for (int axis = 0; axis < 3; axis++) {
        own->search.rotation_range[axis] = 0.05;
        own->search.translation_range[axis] = 0.02 * size;
    }
    own->search.effort = DSES_EFFORT_FAST;
    own->params.search = &own->search;
    dses_inspection_init(&own->result, sizeof own->result, own->defects, sizeof *own->defects,
                         COUNT_OF(own->defects));
    own->result.deviations = own->deviations;
    own->result.labels = own->labels;
    return own;
}

dses_status inspected_run(dses_context *on, struct inspected *own) {
    return dses_inspect(on, &own->scan, own->target, &own->params, &own->result);
}

void inspected_free(struct inspected *own) {
    dses_target_destroy(own->target);
    shape_free(&own->model);
    free(own);
}

struct merged_views *views_make(void) {
    struct merged_views *own = allocate_or_abort(1, sizeof *own);
    struct shape mesh = shape_make("organic", 3, 32);
    for (int i = 0; i < MERGED_VIEWS; i++) {
        pose_from_euler((double[]){0.5 * i, 0, i}, (double[]){0, 0, i}, own->truths[i]);
        own->scans[i] = shape_scan(&mesh, own->truths[i], 70, 3e-4 * shape_diameter(&mesh), &rng);
        own->clouds[i] = shape_cloud(&own->scans[i]);
        own->list[i] = &own->clouds[i];
    }
    shape_free(&mesh);
    dses_merge_params_init(&own->params, sizeof own->params);
    own->params.effort = DSES_EFFORT_FAST;
    dses_merge_result_init(&own->result, sizeof own->result, own->merged, sizeof *own->merged);
    return own;
}

dses_status views_merge(dses_context *on, struct merged_views *own) {
    return dses_merge(on, own->list, MERGED_VIEWS, &own->params, &own->result);
}

void views_free(struct merged_views *own) {
    for (int i = 0; i < MERGED_VIEWS; i++)
        shape_free(&own->scans[i]);
    free(own);
}
