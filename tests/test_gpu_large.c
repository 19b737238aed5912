// The CUDA engine against the reference, on votes that take its rarer paths. Through the PTX, on
// one multiprocessor, the tests also check that they did; a real GPU needs fewer launches.
#include "vote_inputs.h"

#ifdef ON_PTX
#include "ptx/controls.h"
#endif

static void expect_launches(const char *kernel, long at_least) {
#ifdef ON_PTX
    ck_assert_int_ge(ptx_count(kernel, "").launches, at_least);
#else
    (void)kernel, (void)at_least;
#endif
}

static void reset_counts(void) {
#ifdef ON_PTX
    ptx_reset_counts();
#endif
}

static struct rotation_set turns(uint32_t count) {
    return ds_rotations_uniform(count, &context->scratch);
}

static struct vote_input pair_input(uint32_t rotations, uint32_t voters, uint32_t targets,
                                    double spread, int32_t side) {
    return (struct vote_input){
        turns(rotations),
        random_points(voters, -spread / 4, spread / 4, false),
        voters,
        3,
        BY_PAIRS,
        .pairs = {random_points(targets, (side - spread) / 2, (side + spread) / 2, false),
                  targets,
                  {side, side + 1, side + 2},
                  {DSES_LOSS_SUM, 2, INFINITY}}};
}

// Some blocks get every vote, which takes the sort's ninth bit. The volume fills the staging twice.
START_TEST(thousands_of_occupancy_candidates_are_sorted) {
    struct vote_input input = {turns(260), random_points(MAX_VOTERS, -3.4, 3.4, false), MAX_VOTERS,
                               3000, .occupancy = random_volume(102, 6, 17)};
    ck_assert_uint_eq(compare_engines(&input, 0.98, 1), MAX_VOTERS);
    expect_launches("Onesweep", 2);
}
END_TEST

START_TEST(thousands_of_rotations_are_sorted_and_rescored) {
    struct vote_input input = pair_input(1300, 20, 40, 4, 3);
    input.shortlist_limit = 1200;
    compare_engines(&input, 0, 1);
    expect_launches("Onesweep", 4);
}
END_TEST

// The histogram is large enough for counts of 16 bits to be tempting.
START_TEST(a_bin_holds_more_than_16_bits) {
    struct vote_input input = pair_input(12, 340, 340, 1, 41);
    input.voters = random_points(340, 0.1, 0.14, false); // counts then lie on both sides of 2^16
    ck_assert_uint_gt(compare_engines(&input, 0, 1), UINT16_MAX);
}
END_TEST

// The winners lie in a rotation's first launch, and tie with bins of other tiles.
START_TEST(the_tiles_of_a_rotation_span_launches) {
    struct vote_input input = pair_input(2, 70, 90, 60, 161);
    input.pairs.bins[0] = 647;
    input.pairs.targets = random_points(90, 0, 160, true);
    compare_engines(&input, 0, 1);
    expect_launches("merge_kernel", 4);
}
END_TEST

// An odd side leaves the last tile one bin short, and most pairs fall in that bin.
START_TEST(the_last_tile_ends_with_the_histogram) {
    struct vote_input input = pair_input(3, 40, 200, 0.1, 83);
    input.pairs.bins[1] = input.pairs.bins[2] = 83;
    input.pairs.targets = random_points(200, 82.6, 84, false);
    ck_assert_uint_gt(compare_engines(&input, 0, 1), 0);
}
END_TEST

// Neighbouring voters then differ widely in how far they must look.
START_TEST(voters_far_from_the_target_find_their_nearest) {
    struct vote_input input = pair_input(3, 600, 5000, 30, 8);
    input.voters = random_points(600, -60, 60, false);
    compare_engines(&input, 0, 1);
}
END_TEST

START_TEST(the_parts_of_a_tile_span_launches) {
    struct vote_input input = pair_input(2, 5500, 6200, 150, _i ? 40 : 20);
    input.shortlist_limit = 1;
    input.pairs.loss.truncation = 3;
    compare_engines(&input, 0, 1);
    expect_launches("pairs_kernel", 4);
    expect_launches("totals_kernel", 2);
    expect_launches("rescore_kernel", 2);
}
END_TEST

START_TEST(a_large_target_is_rescored_in_spans) {
    struct vote_input input = pair_input(3, 70, 70001, 50, 12);
    input.voters = random_points(70, -30, 30, false);
    compare_engines(&input, 0, 1);
    expect_launches("rescore_kernel", 6);
}
END_TEST

START_TEST(a_models_templates_fill_their_quota) {
    struct vote_input input = random_templates(4, 1001, 1 + _i);
    input.templates.quota = 128;
    input.shortlist_limit = 300;
    compare_engines(&input, 0, 1);
    expect_launches("quota_kernel", 3);
}
END_TEST

START_TEST(a_shortlist_larger_than_the_staging_comes_back_whole) {
    enum { COUNT = 200000 };
    struct vote_input input = pair_input(1, 3, 3, 1, 1);
    input.shortlist_limit = COUNT;
    struct peak *sent = ARENA_NEW(&context->scratch, struct peak, 2 * (size_t)COUNT);
    for (uint32_t i = 0; i < COUNT; i++)
        sent[i] = (struct peak){i, scramble(i), i, 0};
    ck_assert_int_eq(dses_context_set_engine(context, DSES_ENGINE_CUDA, 0), DSES_OK);
    struct engine *engine = ds_choice_engine(&context->engines, &context->runtime, 0);
    ck_assert(engine->ops->begin(engine, &input) && engine->ops->load(engine, sent, COUNT) &&
              engine->ops->fetch(engine, 0, COUNT, sent + COUNT));
    ck_assert(memcmp((char *)sent, (char *)(sent + COUNT), COUNT * sizeof *sent) == 0);
}
END_TEST

void add_tests(TCase *tests) {
    need_tested_engine();
    tcase_add_checked_fixture(tests, reset_counts, NULL);
    tcase_add_test(tests, thousands_of_occupancy_candidates_are_sorted);
    tcase_add_test(tests, thousands_of_rotations_are_sorted_and_rescored);
    tcase_add_test(tests, a_bin_holds_more_than_16_bits);
    tcase_add_test(tests, the_tiles_of_a_rotation_span_launches);
    tcase_add_test(tests, the_last_tile_ends_with_the_histogram);
    tcase_add_test(tests, voters_far_from_the_target_find_their_nearest);
    tcase_add_loop_test(tests, the_parts_of_a_tile_span_launches, 0, 2);
    tcase_add_test(tests, a_large_target_is_rescored_in_spans);
    tcase_add_loop_test(tests, a_models_templates_fill_their_quota, 0, 2);
    tcase_add_test(tests, a_shortlist_larger_than_the_staging_comes_back_whole);
}
