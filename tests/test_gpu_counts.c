// What the CUDA engine would ask of a GPU, counted through its PTX. It prints docs/gpu.md's table.
#include "../bench/paper.h"
#include "ptx/controls.h"
#include "support.h"

enum { MULTIPROCESSORS = 84 }; // the paper's A6000

static double issued(const char *kernel, const char *opcode) {
    return ptx_count(kernel, opcode).issued;
}

// A visit converts three offsets to bins.
static double visited_pairs(void) {
    return ptx_count("pairs_kernel", "cvt.rmi.s32").lanes / 3;
}

static dses_result run_task(const struct paper_task *task, int32_t engine) {
    struct paper_input input = paper_input(task);
    dses_result result = fresh_result();
    ck_assert_int_eq(dses_context_set_engine(context, engine, 0), DSES_OK);
    ptx_reset_counts();
    ck_assert_int_eq(dses_register(context, &input.source, &input.target, &input.params, &result),
                     DSES_OK);
    paper_input_free(&input);
    return result;
}

static void print_kernel(const char *kernel, double pairs) {
    struct ptx_counts all = ptx_count(kernel, ""), loads = ptx_count(kernel, "ld.global");
    printf(
        "%s: %ld launches of %ld blocks or more; %.2f instructions for 32 pairs; %.0f%% of lanes "
        "active; %.2f cache lines a load\n",
        kernel, all.launches, all.fewest_blocks, 32 * all.issued / pairs,
        100 * all.lanes / 32 / all.issued, loads.lines / loads.issued);
}

START_TEST(the_robots_task_visits_few_pairs_and_seldom_waits) {
    const double rotations = 11 * 11 * 11, pairs = 2000.0 * 2000;
    ptx.multiprocessors = MULTIPROCESSORS;
    dses_result expected = run_task(&ROBOT_TASK, DSES_ENGINE_CPU);
    ck_assert(same_result(run_task(&ROBOT_TASK, DSES_ENGINE_CUDA), expected));
    double visited = visited_pairs() / rotations / pairs,
           landed = ptx_count("pairs_kernel", "atom.shared").lanes / rotations / pairs;
    printf(
        "The robot's task: %.1f%% of pairs visited, %.1f%% landed; %.1f instructions a step; %ld "
        "synchronisations\n",
        100 * visited, 100 * landed, 32 * issued("pairs_kernel", "") / visited_pairs(),
        ptx.synchronisations);
    print_kernel("pairs_kernel", rotations * pairs);
    print_kernel("rescore_kernel", ptx_count("loss_kernel", "st.global").lanes * pairs);
    ck_assert(landed < visited && visited < 0.12);
    ck_assert_int_le(ptx.synchronisations, 6);
}
END_TEST

START_TEST(one_rotation_of_large_clouds_fills_the_device) {
    struct paper_task task = ROBOT_TASK;
    task.source_points = task.target_points = 20000;
    task.degrees = 0;
    ptx.multiprocessors = MULTIPROCESSORS;
    dses_result expected = run_task(&task, DSES_ENGINE_CPU);
    ck_assert(same_result(run_task(&task, DSES_ENGINE_CUDA), expected));
    puts("20,000 x 20,000 points, one rotation:");
    for (const char *const *kernel = (const char *[]){"pairs_kernel", "rescore_kernel", NULL};
         *kernel; kernel++) {
        print_kernel(*kernel, 4e8);
        ck_assert_int_ge(ptx_count(*kernel, "").fewest_blocks, 2L * MULTIPROCESSORS);
    }
}
END_TEST

// All pairs land, so nothing is spared. A multiprocessor issues 4e7 instructions in about 10 ms.
START_TEST(the_worst_launch_is_short) {
    struct paper_task task = ROBOT_TASK;
    task.source_points = task.target_points = 8400;
    task.degrees = 0;
    task.shift = task.shift_step = 1;
    ptx.multiprocessors = 1;
    run_task(&task, DSES_ENGINE_CUDA);
    struct ptx_counts all = ptx_count("", "");
    printf("On one multiprocessor, the longest launch has %.2g instructions, of %.2g\n",
           all.longest_launch, all.issued);
    ck_assert_double_ge(visited_pairs(), 8400.0 * 8400);
    ck_assert(all.longest_launch < 4e7 && all.issued > 6e7);
    ck_assert_double_lt(ptx.longest_wait, 4e7); // or a deadline would go unseen
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_robots_task_visits_few_pairs_and_seldom_waits);
    tcase_add_test(tests, one_rotation_of_large_clouds_fills_the_device);
    tcase_add_test(tests, the_worst_launch_is_short);
}
