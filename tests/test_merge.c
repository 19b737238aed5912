// The contract of dses_merge(), and its pose graph. tests/python/test_merge.py has its results.
#include "parts.h"
#include "search/pose_graph.h"

static void check_joined_scans(const struct merged_views *own) {
    for (int i = 0; i < MERGED_VIEWS; i++) {
        for (int j = 0; j < i; j++) {
            double first[16], second[16];
            pose_multiply(own->merged[i].scan_to_world, own->truths[i], first);
            pose_multiply(own->merged[j].scan_to_world, own->truths[j], second);
            ck_assert(own->merged[i].group != own->merged[j].group ||
                      pose_angle(first, second) < (own->result.stopped ? 2 : 0.2));
        }
    }
}

START_TEST(views_are_joined_and_a_deadline_at_any_time_leaves_sound_groups) {
    struct merged_views *own = views_make();
    own->params.timeout_ms = 1e6;
    ck_assert_int_eq(dses_context_set_threads(context, 1), DSES_OK);
    clock_reads = 0;
    ck_assert_int_eq(views_merge(context, own), DSES_OK);
    ck_assert_uint_eq(own->result.group_count, 1);
    check_joined_scans(own);
    for (long reads = clock_reads, step = 0; step < 7; step++) {
        clock_reads = 0;
        late_read = step < 4 ? reads - (3 << step) : 2 + (step - 4) * reads / 4;
        ck_assert_int_eq(views_merge(context, own), DSES_OK);
        ck_assert_int_eq(own->result.stopped, DSES_STOP_DEADLINE);
        check_joined_scans(own);
    }
    views_free(own);
}
END_TEST

static void check_refused(dses_status status, const char *words) {
    ck_assert_int_ne(status, DSES_OK);
    ck_assert_msg(strstr(dses_context_error(context), words), "%s", dses_context_error(context));
}

START_TEST(bad_arguments_are_named) {
    struct merged_views *own = views_make();
    ck_assert_int_eq(views_merge(NULL, own), DSES_ERROR_ARGUMENT);
    check_refused(dses_merge(context, NULL, 2, NULL, &own->result), "no scans");
    check_refused(dses_merge(context, own->list, DSES_MAX_SCANS + 1, NULL, &own->result), "limit");
    check_refused(dses_merge(context, own->list, 2, NULL, NULL), "result is NULL");
    own->params.viewpoints = (const double *[]){NULL, (double[]){0, NAN, 0}, NULL};
    check_refused(views_merge(context, own), "the viewpoint of scan 2");
    own->list[0] = NULL;
    check_refused(views_merge(context, own), "scan 1 is NULL");
    own->params.effort = 9;
    check_refused(views_merge(context, own), "effort");
    ck_assert(own->result.group_count == 0 && own->merged[0].scan_to_world[15] == 0);
    views_free(own);
}
END_TEST

// A line; a single plane; and far strays with a far viewpoint.
START_TEST(senseless_scans_stay_apart_or_join_rightly) {
    struct merged_views *own = views_make();
    for (size_t i = 0; i < own->scans[1].count; i++) {
        double *p = own->scans[1].points + 3 * i;
        p[1] *= _i > 0;
        p[2] *= _i < 2 ? 0 : i % 100 ? 1 : 1e30;
    }
    const double eye[3] = {0, 0, -1e90};
    const double *const eyes[] = {eye, eye, eye};
    own->params.viewpoints = _i == 2 ? eyes : NULL;
    ck_assert_int_eq(views_merge(context, own), DSES_OK);
    ck_assert(_i == 2 || own->merged[1].confidence == 0);
    check_joined_scans(own);
    views_free(own);
}
END_TEST

static struct pose random_pose(double turn, double shift) {
    struct twist twist;
    for (int axis = 0; axis < 3; axis++) {
        twist.rotation.v[axis] = uniform(-turn, turn);
        twist.translation.v[axis] = uniform(-shift, shift);
    }
    struct pose identity = ds_pose_identity();
    return ds_pose_moved(&identity, twist, (struct vec){{0}});
}

// A ring in which each scan meets the next two. One edge is wrong, and every pose starts a little
// off.
START_TEST(the_graph_closes_its_loops_and_outvotes_a_wrong_edge) {
    enum { SCANS = 30 };
    static struct edge edges[2 * SCANS];
    struct pose truths[SCANS], poses[SCANS];
    struct pose_graph truth = {truths, SCANS, NULL, 0},
                      graph = {poses, SCANS, edges, COUNT_OF(edges)};
    for (size_t i = 0; i < SCANS; i++) {
        struct pose error = random_pose(0.005, 0.005);
        truths[i] = random_pose(2, 1);
        poses[i] = ds_pose_product(&truths[i], &error);
    }
    for (uint32_t k = 0; k < COUNT_OF(edges); k++) {
        uint32_t source = k / 2, target = (source + 1 + k % 2) % SCANS;
        edges[k] = (struct edge){
            source, target, {.pose = graph_pose(&truth, source, target), .residual = 0.003}};
        for (int i = 0; i < 6; i++)
            edges[k].fit.hessian.m[i][i] = 0.1;
    }
    edges[7].fit.pose = random_pose(2, 1);
    ds_optimise_graph(&graph, 0.03, 5, &context->scratch);
    for (size_t k = 0; k < COUNT_OF(edges); k++)
        ck_assert((ds_edge_error(&graph, &edges[k]) < 1e-5) == (k != 7));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, views_are_joined_and_a_deadline_at_any_time_leaves_sound_groups);
    tcase_add_test(tests, bad_arguments_are_named);
    tcase_add_loop_test(tests, senseless_scans_stay_apart_or_join_rightly, 0, 3);
    tcase_add_test(tests, the_graph_closes_its_loops_and_outvotes_a_wrong_edge);
}
