// Translations lie on shells about the camera. Within a shell, cells are square in bearing times
// range, so that a template fits anywhere on it: it only rotates with the ray.
#include "propose/templates.h"

#include "engine/voting.h"
#include "support/watch.h"

enum {
    FRONT = VOTER_DEPTH / 2, // layers of marks before a shell's first translation
    SIDE = VOTER_SPAN / 2,   // and cells beside a block's
    BESIDE = 1,              // cells around its translations, in which marks open a block
    MARKS_PER_BLOCK = 40,    // about so many open each block
    LEAST_QUOTA = 24,
    MOST_QUOTA = 128,
    // Most blocks hold no instance, so each may take several even shares. Fitted to generated bins.
    OVERSUBSCRIPTION = 6,
};
// From generated scenes: the share of a mean view that must lie in or beside a block, and the share
// of a template's voters that must agree.
static const float LEAST_SHOWN = 0.13f, LEAST_VOTES = 0.42f;
static const double SECONDS_PER_TEMPLATE = 6e-8; // on one block: AVX2, on generated frames

struct shell {
    int32_t index;
    float range, scale; // of its middle; and its cells in a unit of bearing
    int32_t origin[2], blocks[2];
    struct template_input input;
};

// A candidate, and what it takes to place it.
struct placed_peak {
    struct point bearing;
    uint32_t index, count;
};

struct shell_vote {
    const struct projective *matcher;
    const struct template_request *request;
    uint32_t quota;
    struct placed_peak *placed;
    size_t count, capacity;
    uint32_t least; // votes that can still make the list
};

// Cell (x, y) of the marks is at bearing (x + origin) / scale. A block's first translation is SIDE
// cells in from its first mark.
static void frame_shell(struct shell *shell, struct marks marks) {
    struct box box = box_empty();
    for (size_t i = 0; i < marks.count; i++)
        box_add(&box, marks.items[i].bearing);
    for (int axis = 0; axis < 2; axis++) {
        float low = box.low.v[axis] * shell->scale, cells = box_side(box, axis) * shell->scale + 2;
        shell->blocks[axis] = (int32_t)(cells / BLOCK_SIDE) + 1;
        float spare = (float)(shell->blocks[axis] * BLOCK_SIDE) - cells;
        shell->origin[axis] = (int32_t)floorf(low - spare / 2) - SIDE;
        shell->input.size[axis] = shell->blocks[axis] * BLOCK_SIDE + 2 * SIDE;
    }
}

static void cell_of(const struct shell *shell, const struct mark *mark, int32_t cell[3]) {
    for (int axis = 0; axis < 2; axis++)
        cell[axis] = (int32_t)(mark->bearing.v[axis] * shell->scale - (float)shell->origin[axis]);
    cell[2] = mark_layer(mark) - (shell->index * SHELL_DEPTH - FRONT);
}

// Lists the blocks whose translations have enough of the scene among or beside them.
static size_t open_blocks(struct shell *shell, struct marks marks,
                          const struct projective *matcher) {
    struct arena *scratch = matcher->base.runtime->scratch;
    size_t total = (size_t)shell->blocks[0] * (size_t)shell->blocks[1], count = 0;
    uint32_t *shown = memset(ARENA_NEW(scratch, uint32_t, total), 0, total * sizeof *shown);
    for (const struct mark *mark = marks.items; mark < marks.items + marks.count; mark++) {
        int32_t cell[3], low[2], high[2];
        cell_of(shell, mark, cell);
        if (cell[2] < FRONT - 1 - BESIDE || cell[2] >= FRONT + SHELL_DEPTH + BESIDE)
            continue;
        for (int axis = 0; axis < 2; axis++) {
            low[axis] = MAX(cell[axis] - SIDE - BESIDE + 1, 0) / BLOCK_SIDE;
            high[axis] = MIN((cell[axis] - SIDE + BESIDE) / BLOCK_SIDE, shell->blocks[axis] - 1);
        }
        for (int32_t x = low[0]; x <= high[0]; x++)
            for (int32_t y = low[1]; y <= high[1]; y++)
                shown[x * shell->blocks[1] + y]++;
    }
    double least = LEAST_SHOWN * square(matcher->views->size * MARKS_PER_CELL / VOTE_CELL);
    struct block *blocks = ARENA_NEW(scratch, struct block, total);
    for (int32_t i = 0; i < (int32_t)total; i++) {
        blocks[count] = (struct block){
            .first = {i / shell->blocks[1] * BLOCK_SIDE, i % shell->blocks[1] * BLOCK_SIDE}};
        count += shown[i] > least;
    }
    shell->input.blocks = blocks;
    return count;
}

// A point marks the eight cells around it.
static void mark_shell(struct shell *shell, struct marks marks, struct arena *scratch) {
    const int32_t *size = shell->input.size;
    size_t count = mark_index(size, 0, 0, MARK_DEPTH);
    uint32_t *cells = memset(ARENA_NEW(scratch, uint32_t, count), 0, count * sizeof *cells);
    for (const struct mark *mark = marks.items; mark < marks.items + marks.count; mark++) {
        int32_t cell[3];
        cell_of(shell, mark, cell);
        for (int32_t z = MAX(cell[2], 0); z < MIN(cell[2] + 2, MARK_DEPTH); z++) {
            uint32_t *at = &cells[mark_index(size, cell[0], cell[1], z)];
            at[0] |= mark->layers;
            at[1] |= mark->layers;
            at[size[1]] |= mark->layers;
            at[size[1] + 1] |= mark->layers;
        }
    }
    shell->input.marks = cells;
}

// Keeps the `wanted` placed with the most votes, in their order.
static void shorten(struct shell_vote *shell_vote) {
    size_t with_count[TEMPLATE_VOTERS + 1] = {0}, room = shell_vote->request->wanted, kept = 0;
    if (shell_vote->count <= room)
        return;
    for (size_t i = 0; i < shell_vote->count; i++)
        with_count[shell_vote->placed[i].count]++;
    uint32_t last = TEMPLATE_VOTERS;
    for (; with_count[last] < room; last--)
        room -= with_count[last];
    for (size_t i = 0; i < shell_vote->count; i++) {
        uint32_t count = shell_vote->placed[i].count;
        if (count > last || (count == last && room && room--))
            shell_vote->placed[kept++] = shell_vote->placed[i];
    }
    shell_vote->count = kept;
    shell_vote->least = last + 1;
}

static void add_peak(struct shell_vote *shell_vote, const struct shell *shell, struct peak peak) {
    const struct block *block = &shell->input.blocks[peak.rotation];
    int32_t cell = (int32_t)(peak.cell % SHELL_CELLS);
    int32_t x = shell->origin[0] + block->first[0] + SIDE + cell % BLOCK_SIDE,
            y = shell->origin[1] + block->first[1] + SIDE + cell / (BLOCK_SIDE * SHELL_DEPTH),
            z = shell->index * SHELL_DEPTH + cell / BLOCK_SIDE % SHELL_DEPTH;
    if (shell_vote->count == shell_vote->capacity)
        shorten(shell_vote);
    shell_vote->placed[shell_vote->count++] = (struct placed_peak){
        {{(float)x / shell->scale, (float)y / shell->scale, ((float)z + 0.5f) * VOTE_CELL}},
        (uint32_t)(peak.cell / SHELL_CELLS),
        peak.count};
}

static bool vote_on_shell(struct shell_vote *shell_vote, int32_t index, struct marks marks,
                          double progress[2]) {
    const struct projective *matcher = shell_vote->matcher;
    struct shell shell = {.index = index, .scale = ((float)index + 0.5f) * SHELL_DEPTH};
    shell.range = shell.scale * VOTE_CELL;
    frame_shell(&shell, marks);
    size_t blocks = open_blocks(&shell, marks, matcher);
    if (!blocks || shell.range < NEAREST_RANGE)
        return true;
    mark_shell(&shell, marks, matcher->base.runtime->scratch);
    shell.input.voters = ds_template_voters(matcher->templates, shell.range);
    shell.input.count = matcher->templates->count;
    shell.input.quota = shell_vote->quota;
    struct vote_input input = {
        .rotations.count = blocks,
        .shortlist_limit = (uint32_t)MIN(blocks * shell_vote->quota, shell_vote->request->wanted),
        .kind = BY_TEMPLATES,
        .templates = shell.input};
    double seconds = SECONDS_PER_TEMPLATE * (double)blocks * shell.input.count;
    struct engine *engine =
        ds_choice_engine(shell_vote->request->engines, matcher->base.runtime, seconds);
    struct voting voting = {.engine = engine,
                            .input = &input,
                            .min_count = shell_vote->least,
                            .progress_from = progress[0],
                            .progress_to = progress[1]};
    if (!engine || !ds_voting_run(&voting))
        return false;
    struct peak *peaks = ARENA_NEW(matcher->base.runtime->scratch, struct peak, voting.top_k.size);
    if (!engine->ops->fetch(engine, 0, voting.top_k.size, peaks))
        return false;
    for (uint32_t i = 0; i < voting.top_k.size; i++)
        add_peak(shell_vote, &shell, peaks[i]);
    shorten(shell_vote);
    return true;
}

static bool vote_on_shells(struct shell_vote *shell_vote, struct marks marks) {
    const struct runtime *runtime = shell_vote->matcher->base.runtime;
    const double *span = shell_vote->request->progress;
    size_t first = 0, end = 0;
    for (int32_t index = 0; first < marks.count && !watch_stopped(runtime->watch); index++) {
        int32_t front = index * SHELL_DEPTH - FRONT;
        while (first < marks.count && mark_layer(&marks.items[first]) < front - 1)
            first++;
        double progress[2] = {span[0] + (span[1] - span[0]) * (double)end / (double)marks.count};
        while (end < marks.count && mark_layer(&marks.items[end]) < front + MARK_DEPTH)
            end++;
        progress[1] = span[0] + (span[1] - span[0]) * (double)end / (double)marks.count;
        struct arena_mark mark = runtime->scratch->top;
        if (first < end &&
            !vote_on_shell(shell_vote, index, (struct marks){marks.items + first, end - first},
                           progress))
            return false;
        ds_arena_rewind(runtime->scratch, mark);
    }
    return true;
}

// No block may fill the list, or one large lookalike would crowd out an instance that is half
// hidden. A symmetric model has fewer templates, and needs fewer.
static uint32_t quota_for(const struct projective *matcher, size_t wanted, size_t marks) {
    size_t share = MIN(MAX(wanted / (marks / MARKS_PER_BLOCK + 1), LEAST_QUOTA), MOST_QUOTA) *
                   OVERSUBSCRIPTION;
    return (uint32_t)MAX(share * matcher->templates->count / ((size_t)VOTING_VIEWS * TURNS),
                         share / 4);
}

bool ds_vote_templates(const struct projective *matcher, const struct template_request *request,
                       struct candidates *candidates) {
    struct arena *scratch = matcher->base.runtime->scratch;
    *candidates = (struct candidates){ARENA_NEW(scratch, struct candidate, request->wanted), 0};
    struct arena_mark mark = scratch->top;
    struct shell_vote shell_vote = {.matcher = matcher,
                                    .request = request,
                                    .placed =
                                        ARENA_NEW(scratch, struct placed_peak, 2 * request->wanted),
                                    .capacity = 2 * request->wanted,
                                    .least = (uint32_t)(LEAST_VOTES * TEMPLATE_VOTERS)};
    struct marks marks = ds_list_marks(matcher, request->places);
    shell_vote.quota = quota_for(matcher, request->wanted, marks.count);
    if (!vote_on_shells(&shell_vote, marks))
        return false;
    for (; candidates->count < shell_vote.count; candidates->count++) {
        const struct placed_peak *placed_peak = &shell_vote.placed[candidates->count];
        const float *bearing = placed_peak->bearing.v;
        candidates->items[candidates->count] = (struct candidate){
            .pose = ds_template_pose(matcher->templates, placed_peak->index,
                                     bearing_ray(bearing[0], bearing[1]), bearing[2])};
    }
    ds_arena_rewind(scratch, mark);
    return true;
}
