// An engine against the reference, on many small votes. It is built for `cpu`, and for `cuda`
// both on a GPU and through its PTX.
#include <stdlib.h>

#include "vote_inputs.h"

enum { ROUNDS = 30 };

START_TEST(occupancy_votes_match) {
    uint32_t voters = _i % 6 == 0 ? MAX_VOTERS : VOTER_GROUP * (uint32_t)pick(1, 8);
    struct vote_input input = {
        random_rotations(_i, _i == 0 ? 0 : 2), random_points(voters, -3.4, 3.4, _i % 2), voters,
        (uint32_t)pick(1, 200), .occupancy = random_volume(28, 1 + _i % 5, (uint32_t)pick(1, 20))};
    compare_engines(&input, _i % 3 ? 0 : 0.95, _i % 4 == 3 ? voters - (uint32_t)pick(0, 15) : 1);
}
END_TEST

START_TEST(pair_votes_and_losses_match) {
    static const float NORMS[] = {1, 2, INFINITY, 0.6f, 3};
    // Every third histogram is large: a cube of several tiles, or a long slab. The first round
    // has several of each loop.
    bool tiled = _i % 3 == 2;
    int32_t side = tiled ? 104 : pick(1, 14);
    uint32_t voters = _i == 0 ? 140 : (uint32_t)pick(1, 150),
             targets = _i == 0 ? 530 : (uint32_t)pick(1, _i % 5 > 2 ? 100 : 600);
    struct loss loss = {DSES_LOSS_SUM + _i / 2 % 3, NORMS[_i % 5],
                        _i % 12 == 1 ? INFINITY : (float)uniform(0.3, 3)};
    struct vote_input input = {
        random_rotations(_i, _i == 0 ? 0 : 2 - tiled),
        random_points(voters, -side / 4.0, side / 4.0, _i % 2),
        voters,
        (uint32_t)pick(1, 12),
        BY_PAIRS,
        .pairs = {random_points(targets, -1, side + 1, _i % 2),
                  targets,
                  {_i % 6 == 5 ? 3 : side, _i % 6 == 5 ? 200 : side + pick(0, 3),
                   _i % 6 == 5 ? 300 : side + pick(0, 3)},
                  loss}};
    compare_engines(&input, _i % 4 == 3 ? 0.8 : 0, 1);
}
END_TEST

START_TEST(template_votes_match) {
    struct vote_input input = random_templates((uint32_t)pick(1, 5), (uint32_t)pick(1, 70), _i % 6);
    compare_engines(&input, 0, _i % 4 == 3 ? (uint32_t)pick(20, TEMPLATE_VOTERS + 1) : 1);
}
END_TEST

START_TEST(every_method_gives_the_references_result) {
    struct pair pair = pair_make(16, 300);
    dses_params params = nearby_params(&pair, _i);
    params.effort = DSES_EFFORT_FAST;
    params.refine = 0;
    dses_context_set_engine(context, DSES_ENGINE_REFERENCE, 0);
    dses_result expected = must_register(context, &pair, &params);
    ck_assert_int_eq(expected.engine, DSES_ENGINE_REFERENCE);
    ck_assert_int_eq(dses_context_set_engine(context, TESTED_ENGINE, 0), DSES_OK);
    dses_result actual = must_register(context, &pair, &params);
    ck_assert_int_eq(actual.engine, TESTED_ENGINE);
    ck_assert(same_result(actual, expected));
    ck_assert_double_lt(pose_angle(actual.transform, pair.truth), 12); // a corner of the lattice
    pair_free(&pair);
}
END_TEST

// The reference would take seconds here, and `cpu` is held to it above.
START_TEST(find_gives_the_cpus_copies) {
    struct shot *shot = shot_make();
    dses_find_params params;
    dses_find_params_init(&params, sizeof params);
    params.effort = DSES_EFFORT_FAST;
    ck_assert_int_eq(shot_find(context, shot, &params).count, 2);
    dses_instance expected[2] = {shot->instances[0], shot->instances[1]};
    ck_assert_int_eq(dses_context_set_engine(context, TESTED_ENGINE, 0), DSES_OK);
    dses_find_result result = shot_find(context, shot, &params);
    ck_assert(result.engine == TESTED_ENGINE && result.count == 2);
    ck_assert_mem_eq(shot->instances, expected, sizeof expected);
    shot_free(shot);
}
END_TEST

void add_tests(TCase *tests) {
    need_tested_engine();
    tcase_add_loop_test(tests, occupancy_votes_match, 0, ROUNDS);
    tcase_add_loop_test(tests, pair_votes_and_losses_match, 0, ROUNDS);
    tcase_add_loop_test(tests, template_votes_match, 0, ROUNDS);
    tcase_add_loop_test(tests, every_method_gives_the_references_result, DSES_METHOD_CASCADE,
                        DSES_METHOD_BRUTE + 1);
    if (getenv("DSES_TEST_QUICKLY")) // it takes half of the time through the PTX
        puts("SKIPPED: a whole `find` on this target, to save time; the usual one runs it");
    else
        tcase_add_test(tests, find_gives_the_cpus_copies);
}
