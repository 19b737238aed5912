#include "vote_inputs.h"

#include <stdlib.h>

#include "engine/gpu.h"
#include "engine/host.h"
#include "engine/kernels.h"
#include "engine/voting.h"

void need_tested_engine(void) {
#ifdef ON_GPU
    struct failure failure;
    struct engine *gpu = ds_gpu_open(0, &failure);
    if (!gpu) {
        printf("SKIPPED: %s\n", failure.message);
        exit(EXIT_SKIPPED);
    }
    ds_gpu_close(gpu, false);
#endif
}

const float *random_points(uint32_t count, double low, double high, bool tied) {
    float *values = ARENA_NEW(&context->scratch, float, 3 * (size_t)count);
    for (size_t i = 0; i < 3 * (size_t)count; i++)
        values[i] = (float)(tied ? trunc(2 * uniform(low, high)) / 2 : uniform(low, high));
    return values;
}

struct rotation_set random_rotations(int round, int32_t most_steps) {
    if (round % 4 == 1)
        return ds_rotations_uniform((uint32_t)pick(1, 30 * most_steps), &context->scratch);
    int32_t steps[3] = {pick(0, most_steps), pick(0, 1), pick(0, most_steps)};
    struct rotation_set set =
        ds_rotations_lattice(steps, (double[]){0.3, 0.02, 0.7}, &context->scratch);
    set.inverted = round % 4 == 2;
    return set;
}

struct occupancy_input random_volume(int32_t side, int thinning, uint32_t count) {
    enum { REACH = 6 };
    size_t cells = (size_t)side * (size_t)side * (size_t)side;
    uint64_t *words = ARENA_NEW(&context->scratch, uint64_t, cells),
             salt = (uint64_t)pick(0, 1 << 30);
    for (size_t i = 0; i < cells; i++) {
        words[i] = ~(uint64_t)0;
        for (int pass = 0; pass < thinning; pass++)
            words[i] &= scramble(salt++);
    }
    struct block *blocks = ARENA_NEW(&context->scratch, struct block, count);
    int32_t last = side - 2 * REACH - BLOCK_SIDE;
    for (size_t i = 0; i < count; i++)
        blocks[i] = (struct block){{pick(0, last), pick(0, last), pick(0, last)},
                                   {pick(1, 8), pick(1, 8), pick(1, 8)}};
    return (struct occupancy_input){words, {side, side, side}, REACH, blocks, count};
}

struct vote_input random_templates(uint32_t count, uint32_t templates, int fullness) {
    enum { LAST = 9, WIDE = MARK_SPAN + LAST, HIGH = WIDE + 3 };
    uint32_t *marks = ARENA_NEW(&context->scratch, uint32_t, (size_t)WIDE * HIGH * MARK_DEPTH);
    uint64_t salt = (uint64_t)pick(0, 1 << 30);
    for (size_t i = 0; i < (size_t)WIDE * HIGH * MARK_DEPTH; i++) {
        marks[i] = (uint32_t)(scramble(salt + 1) & scramble(salt + 2)) | !fullness;
        salt += 2;
        for (int more = 0; more < fullness; more++)
            marks[i] |= (uint32_t)scramble(++salt);
    }
    struct block *blocks = ARENA_NEW(&context->scratch, struct block, count);
    for (size_t i = 0; i < count; i++)
        blocks[i] =
            (struct block){.first = {i ? pick(0, LAST) : LAST, i ? pick(0, LAST) : LAST + 3}};
    uint16_t *voters = ARENA_NEW(&context->scratch, uint16_t, (size_t)templates * TEMPLATE_VOTERS);
    for (size_t i = 0; i < (size_t)templates * TEMPLATE_VOTERS; i++) {
        bool sure = !fullness && i % TEMPLATE_VOTERS < i / TEMPLATE_VOTERS % 40;
        voters[i] = (uint16_t)voter_word(sure ? 0 : pick(0, LAYERS - 1), pick(0, VOTER_SPAN - 1),
                                         pick(0, VOTER_SPAN - 1), pick(0, VOTER_DEPTH - 1));
    }
    return (struct vote_input){
        .rotations.count = count,
        .shortlist_limit = (uint32_t)pick(1, 200),
        .kind = BY_TEMPLATES,
        .templates = {
            marks, {WIDE, HIGH}, blocks, (const void *)voters, templates, (uint32_t)pick(1, 40)}};
}

struct outcome {
    struct top_k top_k;
    struct peak *candidates;
    float least_loss;
};

// In two pieces, so that the second does not start at the first candidate.
static struct outcome run(struct voting voting, float bound) {
    struct engine *engine = voting.engine;
    ck_assert_msg(ds_voting_run(&voting), "%s", context->failure.message);
    uint32_t size = voting.top_k.size, ends[3] = {0, size / 2, size};
    struct outcome outcome = {voting.top_k, ARENA_NEW(&context->scratch, struct peak, size),
                              INFINITY};
    for (size_t piece = size < 2; piece < 2; piece++) {
        uint32_t first = ends[piece], count = ends[piece + 1] - first;
        ck_assert(voting.input->kind != BY_PAIRS || !count ||
                  engine->ops->rescore(engine, first, count, bound));
        ck_assert(engine->ops->fetch(engine, first, count, outcome.candidates + first));
    }
    for (uint32_t i = 0; i < size; i++)
        outcome.least_loss = MIN(outcome.least_loss, outcome.candidates[i].loss);
    return outcome;
}

static void expect_same(const struct outcome *actual, const struct outcome *expected) {
    ck_assert_mem_eq(&actual->top_k, &expected->top_k, sizeof actual->top_k);
    for (uint32_t i = 0; i < expected->top_k.size; i++) {
        const struct peak *a = &actual->candidates[i], *e = &expected->candidates[i];
        ck_assert_mem_eq(a, e, offsetof(struct peak, loss));
        if (isinf(a->loss)) // given up, which is only allowed if it could not win
            ck_assert_float_gt(e->loss, expected->least_loss * (1 + LOSS_TOLERANCE));
        else
            ck_assert_float_le(fabsf(a->loss - e->loss), LOSS_TOLERANCE * e->loss);
    }
}

// Every other comparison has the tightest bound that must still let the winner through.
uint32_t compare_engines(const struct vote_input *input, double keep, uint32_t min_count) {
    static unsigned comparisons;
    struct voting voting = {ds_reference_engine(&context->runtime), input, keep, min_count,
                            .next_rotation = 0};
    struct outcome expected = run(voting, INFINITY);
    float bound = comparisons++ % 2 ? expected.least_loss : INFINITY;
    ck_assert_int_eq(dses_context_set_engine(context, TESTED_ENGINE, 0), DSES_OK);
    const struct kernels *sets[MAX_KERNEL_SETS] = {NULL};
    bool on_cpu = context->engines.wanted == DSES_ENGINE_CPU;
    for (size_t i = 0, count = on_cpu ? ds_kernels_available(sets) : 1; i < count; i++) {
        context->runtime.kernels = sets[i];
        dses_context_set_threads(context, pick(1, 3));
        voting.engine = ds_choice_engine(&context->engines, &context->runtime, 0);
        struct outcome actual = run(voting, bound);
        expect_same(&actual, &expected);
    }
    return expected.top_k.best_count;
}
