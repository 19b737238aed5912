// A trial of an engine against the reference, on data that is random but always the same.
#include "engine/choice.h"
#include "engine/host.h"
#include "engine/voting.h"

enum { VOTERS = 32, TARGETS = 45, REACH = 4, SIDE = 2 * REACH + 2 * BLOCK_SIDE, KEPT = 20 };

static float *random_points(size_t count, float low, float high, struct arena *arena) {
    float *points = ARENA_NEW(arena, float, 3 * count);
    for (size_t i = 0; i < 3 * count; i++)
        points[i] = low + (high - low) * (float)(scramble(1000 * count + i) % 1024) / 1024;
    return points;
}

static struct vote_input trial_input(struct arena *arena) {
    static const struct block blocks[] = {{{0, 0, 0}, {8, 8, 8}}, {{3, 8, 1}, {5, 2, 7}}};
    const size_t cells = (size_t)SIDE * SIDE * SIDE;
    uint64_t *words = ARENA_NEW(arena, uint64_t, cells);
    for (size_t i = 0; i < cells; i++)
        words[i] = scramble(i);
    return (struct vote_input){
        .rotations = ds_rotations_lattice((int32_t[]){1, 1, 2}, (double[]){0.3, 0.2, 0.1}, arena),
        .voters = random_points(VOTERS, -REACH / 2.0f, REACH / 2.0f, arena),
        .voter_count = VOTERS,
        .shortlist_limit = KEPT,
        .occupancy = {words, {SIDE, SIDE, SIDE}, REACH, blocks, COUNT_OF(blocks)},
        .pairs = {random_points(TARGETS, 0, 6, arena), TARGETS, {5, 6, 7}, {DSES_LOSS_SUM, 1, 2}},
    };
}

static struct vote_input template_trial(struct arena *arena) {
    static const struct block blocks[] = {{.first = {0, 0}}, {.first = {2, 1}}};
    const int32_t size[2] = {MARK_SPAN + 2, MARK_SPAN + 1};
    const size_t cells = mark_index(size, 0, 0, MARK_DEPTH), words = (size_t)KEPT * TEMPLATE_VOTERS;
    uint32_t *marks = ARENA_NEW(arena, uint32_t, cells);
    uint16_t *voters = ARENA_NEW(arena, uint16_t, words);
    for (size_t i = 0; i < cells; i++)
        marks[i] = (uint32_t)scramble(i);
    for (size_t i = 0; i < words; i++)
        voters[i] =
            (uint16_t)(scramble(i) % (TEMPLATE_WORDS / MARK_SPAN) * MARK_SPAN + i % VOTER_SPAN);
    return (struct vote_input){
        .rotations.count = COUNT_OF(blocks),
        .shortlist_limit = KEPT,
        .kind = BY_TEMPLATES,
        .templates = {marks, {size[0], size[1]}, blocks, (const void *)voters, KEPT, KEPT - 1}};
}

static bool run_trial(struct engine *engine, const struct vote_input *input, struct peak *out) {
    struct voting voting = {.engine = engine, .input = input};
    if (!ds_voting_run(&voting) || voting.top_k.size != KEPT)
        return false;
    // One at a time, so that no candidate is given up for another's sake.
    for (uint32_t i = 0; input->kind == BY_PAIRS && i < KEPT; i++)
        if (!engine->ops->rescore(engine, i, 1, INFINITY))
            return false;
    return engine->ops->fetch(engine, 0, KEPT, out);
}

static bool agrees(struct engine *engine, const struct vote_input *input) {
    struct peak expected[KEPT], actual[KEPT];
    bool same = run_trial(ds_reference_engine(engine->runtime), input, expected) &&
                run_trial(engine, input, actual);
    for (size_t i = 0; same && i < KEPT; i++)
        same = actual[i].rotation == expected[i].rotation && actual[i].cell == expected[i].cell &&
               actual[i].count == expected[i].count &&
               fabsf(actual[i].loss - expected[i].loss) <= LOSS_TOLERANCE * expected[i].loss;
    return same;
}

bool ds_engine_check(struct engine *engine) {
    struct arena *scratch = engine->runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct vote_input by_occupancy = trial_input(scratch), by_pairs = by_occupancy;
    by_pairs.kind = BY_PAIRS;
    struct vote_input by_templates = template_trial(scratch);
    bool passed =
        agrees(engine, &by_occupancy) && agrees(engine, &by_pairs) && agrees(engine, &by_templates);
    if (!passed && !engine->runtime->failure->status)
        fail(engine->runtime->failure, DSES_ERROR_ENGINE,
             "engine cuda: the GPU miscounted a trial vote");
    ds_arena_rewind(scratch, mark);
    return passed;
}
