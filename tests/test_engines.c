// An engine against the reference. Built three times: for `cpu` on every instruction set, and with
// ON_GPU for `cuda`, both emulated and real. $DSES_TEST_ROUNDS shortens it for slow builds.
#include <stdlib.h>

#include "engine/election.h"
#include "engine/gpu.h"
#include "engine/host.h"
#include "engine/kernels.h"
#include "support.h"

enum { MAX_KEPT = 200 };

#ifdef ON_GPU
static const int32_t ENGINE = DSES_ENGINE_CUDA;
static const int32_t TILED_SIDE = 60; // a histogram this wide needs several tiles
#else
static const int32_t ENGINE = DSES_ENGINE_CPU;
static const int32_t TILED_SIDE = 104;
#endif

// On a grid of half cells if `tied`, so that counts tie and offsets fall exactly on bin edges.
static const float *random_points(uint32_t count, double low, double high, bool tied) {
    float *values = ARENA_NEW(&context->scratch, float, 3 * (size_t)count);
    for (size_t i = 0; i < 3 * (size_t)count; i++)
        values[i] = (float)(tied ? trunc(2 * uniform(low, high)) / 2 : uniform(low, high));
    return values;
}

static struct rotation_set random_rotations(int round, int32_t most_steps) {
    if (round % 4 == 1)
        return ds_rotations_uniform((uint32_t)pick(1, 30 * most_steps), &context->scratch);
    int32_t steps[3] = {pick(0, most_steps), pick(0, 1), pick(0, most_steps)};
    struct rotation_set set =
        ds_rotations_lattice(steps, (double[]){0.3, 0.02, 0.7}, &context->scratch);
    set.inverted = round % 4 == 2;
    return set;
}

struct outcome {
    struct standings standings;
    struct candidate candidates[MAX_KEPT];
    float least_loss;
};

static struct outcome run(struct engine *engine, const struct ballot *ballot, double keep,
                          uint32_t min_count) {
    struct election election = {
        .engine = engine, .ballot = ballot, .keep = keep, .min_count = min_count};
    ck_assert_msg(ds_election_run(&election), "%s", context->failure.message);
    struct outcome outcome = {.standings = election.standings, .least_loss = INFINITY};
    uint32_t size = outcome.standings.size;
    ck_assert(ballot->kind != BY_PAIRS || !size || engine->ops->rescore(engine, 0, size, INFINITY));
    ck_assert(engine->ops->fetch(engine, 0, size, outcome.candidates));
    for (uint32_t i = 0; i < size; i++)
        outcome.least_loss = MIN(outcome.least_loss, outcome.candidates[i].loss);
    return outcome;
}

static void expect_same(const struct outcome *actual, const struct outcome *expected) {
    ck_assert_mem_eq(&actual->standings, &expected->standings, sizeof actual->standings);
    for (uint32_t i = 0; i < expected->standings.size; i++) {
        const struct candidate *a = &actual->candidates[i], *e = &expected->candidates[i];
        ck_assert_mem_eq(a, e, offsetof(struct candidate, loss));
        if (isinf(a->loss)) // given up, which is only allowed if it could not win
            ck_assert_float_gt(e->loss, expected->least_loss * (1 + LOSS_TOLERANCE));
        else
            ck_assert_float_le(fabsf(a->loss - e->loss), LOSS_TOLERANCE * e->loss);
    }
}

static void compare_engines(const struct ballot *ballot, double keep, uint32_t min_count) {
    struct outcome expected = run(ds_reference_engine(&context->runtime), ballot, keep, min_count);
    ck_assert_int_eq(dses_context_set_engine(context, ENGINE, 0), DSES_OK);
    const struct kernels *sets[MAX_KERNEL_SETS];
    size_t variants = ENGINE == DSES_ENGINE_CPU ? ds_kernels_available(sets) : 1;
    for (size_t i = 0; i < variants; i++) {
        context->runtime.kernels = ENGINE == DSES_ENGINE_CPU ? sets[i] : NULL;
        dses_context_set_threads(context, pick(1, 3));
        struct outcome actual =
            run(ds_choice_engine(&context->engines, &context->runtime, 0), ballot, keep, min_count);
        expect_same(&actual, &expected);
    }
}

START_TEST(occupancy_votes_match) {
    enum { REACH = 6, SIDE = 2 * REACH + 2 * BLOCK_SIDE, MAX_TEST_BLOCKS = 20 };
    uint64_t *words = ARENA_NEW(&context->scratch, uint64_t, (size_t)SIDE * SIDE * SIDE),
             salt = (uint64_t)pick(0, 1 << 30);
    for (uint64_t i = 0; i < (uint64_t)SIDE * SIDE * SIDE; i++) {
        words[i] = ~(uint64_t)0;
        for (int thinning = 0; thinning <= _i % 5; thinning++) // from half missed to nearly none
            words[i] &= scramble(salt++);
    }
    struct block blocks[MAX_TEST_BLOCKS];
    for (size_t i = 0; i < MAX_TEST_BLOCKS; i++)
        blocks[i] = (struct block){{pick(0, 8), pick(0, 8), pick(0, 8)},
                                   {pick(1, 8), pick(1, 8), pick(1, 8)}};
    uint32_t voters = _i % 6 == 0 ? MAX_VOTERS : VOTER_GROUP * (uint32_t)pick(1, 8);
    struct ballot ballot = {
        random_rotations(_i, _i == 0 ? 0 : 2), random_points(voters, -3.4, 3.4, _i % 2), voters,
        (uint32_t)pick(1, MAX_KEPT),
        .occupancy = {
            words, {SIDE, SIDE, SIDE}, REACH, blocks, (uint32_t)pick(1, MAX_TEST_BLOCKS)}};
    compare_engines(&ballot, _i % 3 ? 0 : 0.95, _i % 4 == 3 ? voters - (uint32_t)pick(0, 15) : 1);
}
END_TEST

START_TEST(pair_votes_and_losses_match) {
    static const float NORMS[] = {1, 2, INFINITY, 0.6f, 3};
    // Every third histogram is large: a cube of several tiles, or a long slab. The first round
    // has several of each loop.
    bool tiled = _i % 3 == 2;
    int32_t side = tiled ? TILED_SIDE : pick(1, 14);
    uint32_t voters = _i == 0 ? 140 : (uint32_t)pick(1, 150),
             targets = _i == 0 ? 530 : (uint32_t)pick(1, _i % 5 > 2 ? 100 : 600);
    struct loss loss = {DSES_LOSS_SUM + _i / 2 % 3, NORMS[_i % 5],
                        _i % 12 == 1 ? INFINITY : (float)uniform(0.3, 3)};
    struct ballot ballot = {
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
    compare_engines(&ballot, _i % 4 == 3 ? 0.8 : 0, 1);
}
END_TEST

#ifndef ON_GPU
START_TEST(template_votes_match) {
    enum { SIDE = MARK_SPAN + 9, MOST_BLOCKS = 5, MOST_TEMPLATES = 70 };
    uint32_t *marks = ARENA_NEW(&context->scratch, uint32_t, (size_t)SIDE * SIDE * MARK_DEPTH);
    uint64_t salt = (uint64_t)pick(0, 1 << 30);
    for (size_t i = 0; i < (size_t)SIDE * SIDE * MARK_DEPTH; i++) {
        marks[i] = (uint32_t)(scramble(salt + 1) & scramble(salt + 2));
        salt += 2;
        for (int more = 0; more < _i % 6; more++) // from too few votes to ties at every vote
            marks[i] |= (uint32_t)scramble(++salt);
    }
    struct block blocks[MOST_BLOCKS];
    for (size_t i = 0; i < MOST_BLOCKS; i++)
        blocks[i] = (struct block){.first = {i ? pick(0, 9) : 9, i ? pick(0, 9) : 9}};
    uint16_t voters[MOST_TEMPLATES][TEMPLATE_VOTERS];
    for (size_t i = 0; i < (size_t)MOST_TEMPLATES * TEMPLATE_VOTERS; i++)
        voters[i / TEMPLATE_VOTERS][i % TEMPLATE_VOTERS] =
            (uint16_t)voter_word(pick(0, LAYERS - 1), pick(0, VOTER_SPAN - 1),
                                 pick(0, VOTER_SPAN - 1), pick(0, VOTER_DEPTH - 1));
    struct ballot ballot = {.rotations.count = (uint64_t)pick(1, MOST_BLOCKS),
                            .shortlist_limit = (uint32_t)pick(1, MAX_KEPT),
                            .kind = BY_TEMPLATES,
                            .templates = {marks,
                                          {SIDE, SIDE},
                                          blocks,
                                          voters,
                                          (uint32_t)pick(1, MOST_TEMPLATES),
                                          (uint32_t)pick(1, 40)}};
    compare_engines(&ballot, 0, _i % 4 == 3 ? (uint32_t)pick(20, TEMPLATE_VOTERS) : 1);
}
END_TEST
#endif

START_TEST(every_method_gives_the_references_result) {
    struct pair pair = pair_make(16, 300);
    dses_params params = nearby_params(&pair, _i);
    params.effort = DSES_EFFORT_FAST;
    params.refine = 0;
    dses_context_set_engine(context, DSES_ENGINE_REFERENCE, 0);
    dses_result expected = must_register(context, &pair, &params);
    ck_assert_int_eq(expected.engine, DSES_ENGINE_REFERENCE);
    ck_assert_int_eq(dses_context_set_engine(context, ENGINE, 0), DSES_OK);
    dses_result actual = must_register(context, &pair, &params);
    ck_assert_int_eq(actual.engine, ENGINE);
    ck_assert(same_result(actual, expected));
    ck_assert_double_lt(pose_angle(actual.transform, pair.truth), 12); // a corner of the lattice
    pair_free(&pair);
}
END_TEST

START_TEST(find_votes_on_the_cpu_whatever_the_engine) {
    struct shot *shot = shot_make();
    ck_assert_int_eq(dses_context_set_engine(context, ENGINE, 0), DSES_OK);
    dses_find_result result = shot_find(context, shot, NULL);
    ck_assert(result.engine == DSES_ENGINE_CPU && result.count == 2);
    shot_free(shot);
}
END_TEST

void add_tests(TCase *tests) {
#ifdef ON_GPU
    struct failure failure;
    struct engine *gpu = ds_gpu_open(0, &failure);
    if (!gpu) {
        printf("SKIPPED: %s\n", failure.message);
        exit(EXIT_SKIPPED);
    }
    ds_gpu_close(gpu, false);
#endif
    const char *limit = getenv("DSES_TEST_ROUNDS");
    int rounds = limit ? atoi(limit) : 30;
    tcase_add_loop_test(tests, occupancy_votes_match, 0, rounds);
    tcase_add_loop_test(tests, pair_votes_and_losses_match, 0, rounds);
    if (limit)
        return;
    tcase_add_loop_test(tests, every_method_gives_the_references_result, DSES_METHOD_CASCADE,
                        DSES_METHOD_BRUTE + 1);
    tcase_add_test(tests, find_votes_on_the_cpu_whatever_the_engine);
#ifndef ON_GPU
    tcase_add_loop_test(tests, template_votes_match, 0, rounds);
#endif
}
