#include "search/propose.h"

#include "engine/election.h"
#include "search/lookalikes.h"
#include "support/order.h"
#include "support/watch.h"

enum { PADDING_GRAIN = 4 }; // so that sources of about one size share a volume
// A marked shell must close over the gaps between a sparse target's points. In spacings...
static const double SPARSE_CELL = 0.6;
static const double MAX_CELL = 0.25; // ...but no more than this, in scales
// A block and a rotation cost about this on one core, with the early exit (bench/kernels.c).
static const double SECONDS_PER_BLOCK = 6e-8;
// A later tile's candidates need this share of the best count so far to be worth aligning.
static const double TILE_RELEVANCE = 0.7;
static const double WEAKER_COPY = 0.8; // a further copy in a bin may be seen this much less well
static const double LATTICE_SPACING = 0.85; // a cubic lattice covers less well than the uniform set
static const double HOPED_SHARE = 0.9;  // of the voters, that a clean scan's best candidate gets
static const double CENTER_DEPTH = 1.3; // in standard deviations: an even slab's centre is 1.7 deep

// From generated plates, angles and trays: coarser cells miss more, and finer ones gain nothing.
static const struct level CLOSER_LEVEL = {
    .cell = 0.07, .voters = 128, .candidates = 128, .keep = 0.9, .min_share = 0.6, .finalists = 12};
static const double CLOSER_MODEL_RADIUS = 3; // in scales: a larger model's volume takes too long

struct campaign {
    const struct side *side;
    const struct level *level;
    struct proposal *proposal;
    struct ballot ballot; // all but its volume and blocks
    struct rung_key key;
    double cell;
    double nearest_hit; // a winning translation has the model within this of the probe's centre
    uint32_t min_count;
    size_t finalists;
};

static struct rotation_set rotations_for(const struct side *side, uint32_t count) {
    const struct region *region = &side->job->region;
    if (!region->turn_bounded)
        return ds_rotations_uniform(count, side->runtime->scratch);
    // Each rotation stands in the middle of its own stretch of the range.
    double spacing = cbrt(8 * PI * PI / count) * LATTICE_SPACING, step[3];
    int32_t steps[3];
    int free_axes = (region->range[0] > 0) + (region->range[1] > 0) + (region->range[2] > 0);
    if (free_axes == 1) // a single axis is cheap, and its errors do not average out
        spacing /= 3;
    for (int axis = 0; axis < 3; axis++) {
        double range = region_angle_span(region, axis);
        steps[axis] = (int32_t)ceil(range / spacing - 0.5);
        steps[axis] = MAX(steps[axis], range > spacing / 4);
        step[axis] = range / (steps[axis] + 0.5);
    }
    struct rotation_set set = ds_rotations_lattice(steps, step, side->runtime->scratch);
    set.inverted = side->reversed;
    return set;
}

// The outermost go first: they miss soonest under a wrong rotation, which ends its vote early.
static void enrol_voters(struct campaign *c) {
    const struct point *all = c->side->probe.voters;
    uint32_t count = c->level->voters;
    struct keyed order[2 * MAX_VOTERS];
    for (uint32_t i = 0; i < count; i++)
        order[i] = (struct keyed){float_key(point_dot(all[i], all[i])), i};
    ds_sort_keyed(order, order + count, count, 32);
    struct point *voters = ARENA_NEW(c->side->runtime->scratch, struct point, count);
    for (uint32_t i = 0; i < count; i++)
        voters[count - 1 - i] = point_of(vec_scale(vec_of(all[order[i].index]), 1 / c->cell));
    c->ballot.voters = voters->v;
    c->ballot.voter_count = count;
    c->ballot.occupancy.reach = (int32_t)(c->side->probe.voter_reach / c->cell) + 1;
    // With at most count - min_count misses, one of that many innermost voters, plus one, hits.
    struct point hit = voters[c->min_count - 1];
    c->nearest_hit = (vec_length(vec_of(hit)) + MARK_RADIUS + 1) * c->cell;
}

// Cuts the translations of `window` into blocks, and drops those too far from the model to win.
static uint32_t lay_blocks(const struct campaign *c, const struct volume *volume, struct box window,
                           struct block **out) {
    const struct runtime *runtime = c->side->runtime;
    int32_t reach = c->ballot.occupancy.reach, low[3], end[3], at[3];
    size_t capacity = 1;
    for (int axis = 0; axis < 3; axis++) {
        double last = volume->size[axis] - reach - (axis == 2 ? BLOCK_SIDE : 1);
        double origin = volume->origin.v[axis];
        low[axis] = (int32_t)clamp(round((window.low.v[axis] - origin) / c->cell), reach, last);
        end[axis] =
            (int32_t)clamp(round((window.high.v[axis] - origin) / c->cell), reach, last) + 1;
        capacity *= divide_up((uint64_t)(end[axis] - low[axis]), BLOCK_SIDE);
    }
    struct block *blocks = *out = ARENA_NEW(runtime->scratch, struct block, capacity);
    float distance, relevant = (float)(c->nearest_hit + sqrt(3) * BLOCK_SIDE / 2 * c->cell);
    uint32_t count = 0;
    for (at[0] = low[0]; at[0] < end[0]; at[0] += BLOCK_SIDE) {
        for (at[1] = low[1]; at[1] < end[1]; at[1] += BLOCK_SIDE) {
            for (at[2] = low[2]; at[2] < end[2]; at[2] += BLOCK_SIDE) {
                struct point middle = volume->origin;
                for (int axis = 0; axis < 3; axis++) {
                    blocks[count].first[axis] = at[axis] - reach;
                    blocks[count].size[axis] = MIN(end[axis] - at[axis], BLOCK_SIDE);
                    middle.v[axis] += ((float)at[axis] + (BLOCK_SIDE - 1) / 2.0f) * volume->cell;
                }
                uint32_t slot = NO_SLOT;
                runtime->kernels->nearest(&c->side->surface->tree, &middle, 1, 2, relevant, &slot,
                                          &distance);
                count += slot != NO_SLOT;
            }
        }
    }
    return count;
}

static struct guess guess_of(const struct ballot *ballot, const struct volume *volume,
                             const struct candidate *candidate) {
    struct guess guess = {.loss = 1};
    struct matrix3 rotation = rotation_at(&ballot->rotations, candidate->rotation);
    memcpy(guess.pose.rotation, rotation.m, sizeof rotation.m);
    const struct block *block = &ballot->occupancy.blocks[candidate->cell / BLOCK_CELLS];
    for (int axis = 0; axis < 3; axis++) {
        int32_t within = (int32_t)(candidate->cell >> (3 * axis)) & (BLOCK_SIDE - 1);
        int32_t cell = block->first[axis] + ballot->occupancy.reach + within;
        guess.pose.shift[axis] = volume->origin.v[axis] + (float)cell * volume->cell;
    }
    return guess;
}

static bool vote(struct campaign *c, const struct rung *rung, struct box window,
                 const double progress[2], struct guesses *guesses) {
    const struct runtime *runtime = c->side->runtime;
    struct ballot ballot = c->ballot;
    struct block *blocks;
    ballot.occupancy.block_count = lay_blocks(c, &rung->volume, window, &blocks);
    ballot.occupancy.blocks = blocks;
    ballot.occupancy.words = rung->volume.words;
    memcpy(ballot.occupancy.size, rung->volume.size, sizeof ballot.occupancy.size);
    if (ballot.occupancy.block_count == 0)
        return true;
    double seconds =
        SECONDS_PER_BLOCK * (double)ballot.rotations.count * ballot.occupancy.block_count;
    c->proposal->cpu_seconds += seconds;
    struct engine *engine = ds_choice_engine(c->side->job->engines, runtime, seconds);
    struct election election = {.engine = engine,
                                .ballot = &ballot,
                                .min_count = c->min_count,
                                .keep = c->side->job->pose_count > 1 ? c->level->keep * WEAKER_COPY
                                                                     : c->level->keep,
                                .progress_from = progress[0],
                                .progress_to = progress[1]};
    // Most scans lie on their model nearly whole. Assuming so ends most votes early from the start;
    // if no candidate bears it out, the vote is taken again without the assumption.
    struct election hopeful = election;
    hopeful.min_count =
        MAX(c->min_count,
            least_kept_count(election.keep, (uint32_t)(HOPED_SHARE * ballot.voter_count)));
    if (!engine || !ds_election_run(&hopeful))
        return false;
    if (hopeful.standings.size || hopeful.min_count == election.min_count)
        election = hopeful;
    else if (!ds_election_run(&election))
        return false;
    uint32_t count = election.standings.size;
    struct candidate *candidates = ARENA_NEW(runtime->scratch, struct candidate, count);
    if (!engine->ops->fetch(engine, 0, count, candidates))
        return false;
    for (uint32_t i = 0; i < count; i++)
        guesses->items[guesses->count++] = guess_of(&ballot, &rung->volume, &candidates[i]);
    c->min_count = MAX(c->min_count, (uint32_t)(TILE_RELEVANCE * election.standings.best_count));
    return true;
}

static void narrow_down(const struct campaign *c, const struct field *field,
                        struct guesses *guesses) {
    uint32_t base = MAX(c->level->voters / 2, 32);
    size_t many = c->level->candidates, few = MAX(c->finalists, ALIGN_GROUP);
    // The field keeps every point of a sparse model, and then their own positions count for more.
    bool sparse = c->side->surface->spacing > field->cell;
    // Points, steps, cut, shrink, point weight, merge, keep: measured as the levels were.
    const struct round first = {base, 3, 4, 0.8f, 0.1f, 1.5f, MAX(many / 4, few)};
    const struct round turned = {64, 4, 5, 0.8f, 0.1f, 1.5f, ALIGN_GROUP};
    const struct round shifted = {96, 3, 2.2f, 0.9f, 0.1f, 1, ALIGN_GROUP / 2};
    const struct round second = {3 * base,           3, 2.8f, 0.8f, sparse ? 0.2f : 0.1f, 1.5f,
                                 MAX(many / 16, few)};
    const struct round last = {MAX_VOTERS, 3, 2, 0.85f, sparse ? 0.4f : 0.1f, 1, c->finalists};
    ds_halve(c->side, field, first, guesses);
    if (!c->side->job->region.turn_bounded && !c->level->listed.count)
        ds_add_turned_guesses(c->side, field, turned, guesses);
    ds_halve(c->side, field, second, guesses);
    ds_add_shifted_guesses(c->side, field, shifted, guesses);
    ds_halve(c->side, field, last, guesses);
}

static bool search_tile(struct campaign *c, struct box window, struct box reached,
                        const double progress[2]) {
    const struct runtime *runtime = c->side->runtime;
    struct arena_mark outer = runtime->scratch->top;
    const struct rung *rung = ds_model_rung(c->side->model, c->key, reached, runtime);
    bool whole = ds_rung_fits(c->key, c->side->surface->box);
    struct arena_mark inner = runtime->scratch->top;
    struct guesses guesses = {
        ARENA_NEW(runtime->scratch, struct guess, c->level->candidates + ALIGN_GROUP), 0};
    if (!vote(c, rung, window, progress, &guesses))
        return false;
    narrow_down(c, &rung->field, &guesses);
    struct guesses *best = &c->proposal->guesses;
    memcpy(best->items + best->count, guesses.items, guesses.count * sizeof *guesses.items);
    best->count += guesses.count;
    ds_guesses_cull(c->side, best, rung->field.cell, c->finalists);
    c->proposal->rung = whole ? rung : NULL;
    ds_arena_rewind(runtime->scratch, whole ? inner : outer);
    return true;
}

// The box of the model's points within `box`, to the nearest leaf.
static struct box occupied_part(const struct surface *surface, struct box box) {
    struct box occupied = box_empty();
    box = box_intersection(box, surface->box);
    for (uint32_t leaf = 0; leaf < surface->tree.leaf_count; leaf++) {
        struct box part = box_intersection(box, surface->tree.leaf_boxes[leaf]);
        if (!box_is_empty(part))
            occupied = box_union(occupied, part);
    }
    return occupied;
}

// A map too large for one volume is halved until the parts fit. Empty space is never stored.
static bool search_window(struct campaign *c, struct box window, const double progress[2]) {
    const struct side *side = c->side;
    struct box reached = side->surface->box;
    if (!ds_rung_fits(c->key, reached))
        reached =
            occupied_part(side->surface, box_grown(window, side->probe.voter_reach + 2 * c->cell));
    window =
        box_intersection(window, box_grown(reached, c->level->margin * side->scale + c->cell / 2));
    if (box_is_empty(reached) || box_is_empty(window) || ds_watch_poll(side->runtime->watch, 0))
        return true;
    if (ds_rung_fits(c->key, reached))
        return search_tile(c, window, reached, progress);
    int axis = box_longest_axis(window);
    struct box first = window, second = window;
    float middle = (window.low.v[axis] + window.high.v[axis]) / 2;
    if (box_side(window, axis) < c->cell || middle == window.low.v[axis] ||
        middle == window.high.v[axis])
        return true; // the probe alone spans more than a volume can hold
    first.high.v[axis] = second.low.v[axis] = middle;
    double halfway = (progress[0] + progress[1]) / 2;
    return search_window(c, first, (double[]){progress[0], halfway}) &&
           search_window(c, second, (double[]){halfway, progress[1]});
}

bool ds_propose(const struct side *side, const struct level *level, const double progress[2],
                struct proposal *proposal) {
    struct campaign c = {.side = side, .level = level, .proposal = proposal};
    double sparse_cell = MIN(SPARSE_CELL * side->surface->spacing, MAX_CELL * side->scale);
    // A probe much larger than the model turns a rotation step into a larger displacement.
    double cell = level->cell * MAX(side->scale, side->probe.radius / 2);
    c.key = (struct rung_key){side->surface, ds_ladder_step(MAX(cell, sparse_cell)), 0};
    c.cell = ds_ladder_cell(c.key.step);
    c.min_count = (uint32_t)ceil(level->min_share * level->voters);
    c.finalists = MAX(level->finalists, 3 * side->job->pose_count);
    c.ballot.rotations =
        level->listed.count ? level->listed : rotations_for(side, level->rotations);
    c.ballot.shortlist_limit = level->candidates;
    enrol_voters(&c);
    double outside = c.ballot.occupancy.reach + level->margin * side->scale / c.cell;
    c.key.padding = (int32_t)ceil(outside / PADDING_GRAIN) * PADDING_GRAIN;
    *proposal = (struct proposal){.step = c.key.step, .progress = progress[1]};
    proposal->guesses.items = ARENA_NEW(side->runtime->scratch, struct guess, 2 * c.finalists);
    struct box window = ds_region_window(&side->region);
    // A probe that lies wholly on the model has its centre well inside the model's box.
    struct box inner =
        box_grown(side->surface->box, c.cell - CENTER_DEPTH * side->probe.half_thickness);
    if (level->margin == 0 && !side->region.shift_bounded && !box_is_empty(inner))
        window = inner;
    return search_window(&c, window, progress);
}

bool ds_propose_closer(const struct side *side, struct rotation_set rotations, double progress,
                       struct proposal *proposal) {
    struct level level = CLOSER_LEVEL;
    level.listed = rotations;
    *proposal = (struct proposal){.progress = progress};
    if (side->surface->spacing > level.cell * side->scale ||
        side->model->ball.radius > CLOSER_MODEL_RADIUS * side->scale)
        return true;
    return ds_propose(side, &level, (double[]){progress, progress}, proposal);
}
