#include "propose/occupancy.h"

#include "engine/voting.h"
#include "support/order.h"
#include "support/watch.h"

enum {
    PADDING_GRAIN = 4, // so that sources of about one size share a volume
    MAX_WINDOWS = 128, // that wait to be split: a float's 24 bits allow 72 splits of a window
};
// The marked cells must close over the gaps between a sparse target's points. So a cell is at least
// the first, in spacings; but at most the second, in radii. Both are fitted to ModelNet.
static const double SPARSE_CELL = 0.6, MAX_CELL = 0.25;
// A block and a rotation cost about this on one core, with the early exit (bench/kernels.c).
static const double SECONDS_PER_BLOCK = 6e-8;
// Of the best count so far: a candidate in a later tile, or for a further instance, may have this
// share of what it would otherwise need. Fitted to room maps and generated bins.
static const double WEAKER_PLACE = 0.75;
static const double LATTICE_SPACING = 0.85; // a cubic lattice covers less well than the uniform set
static const double HOPED_SHARE = 0.9;  // of the voters: what a clean scan's best candidate gets
static const double CENTER_DEPTH = 1.3; // in standard deviations: an even slab's centre is 1.7 deep

// Translations that are yet to be voted on, with the span of the call's progress that they take.
struct pending {
    struct box window;
    double progress[2];
};

struct vote {
    struct occupancy shown; // the first member, so that callers can hold the rest through it
    const struct problem *problem;
    struct occupancy_request request;
    const struct level *level;
    struct vote_input input; // all but its volume and blocks
    struct grids_key key;
    double cell;
    double widest_tile;
    double nearest_hit; // a winning translation has the model within this of the scan's centre
    uint32_t min_count;
    struct pending stack[MAX_WINDOWS];
    size_t pending;
};

static struct rotation_set rotations_for(const struct problem *problem, uint32_t count) {
    const struct region *region = &problem->input.priors->region;
    if (!region->rotation_bounded)
        return ds_rotations_uniform(count, problem->runtime->scratch);
    // Each rotation stands in the middle of its own stretch of the range.
    double spacing = cbrt(8 * PI * PI / count) * LATTICE_SPACING, step[3];
    int32_t steps[3];
    if (region_rotation_axes(region) ==
        1) // a single axis is cheap, and its errors do not average out
        spacing /= 3;
    for (int axis = 0; axis < 3; axis++) {
        double range = region_angle_span(region, axis);
        steps[axis] = (int32_t)ceil(range / spacing - 0.5);
        steps[axis] = MAX(steps[axis], range > spacing / 4);
        step[axis] = range / (steps[axis] + 0.5);
    }
    return ds_problem_lattice(problem,
                              ds_rotations_lattice(steps, step, problem->runtime->scratch));
}

// The outermost go first: they miss soonest under a wrong rotation, which ends its vote early.
static void order_voters(struct vote *c) {
    const struct point *all = c->problem->scan.voters;
    uint32_t count = c->level->voters;
    struct keyed order[2 * MAX_VOTERS];
    for (uint32_t i = 0; i < count; i++)
        order[i] = (struct keyed){float_key(point_dot(all[i], all[i])), i};
    ds_sort_keyed(order, order + count, count, 32);
    struct point *voters = ARENA_NEW(c->problem->runtime->scratch, struct point, count);
    for (uint32_t i = 0; i < count; i++)
        voters[count - 1 - i] = point_of(vec_scale(vec_of(all[order[i].index]), 1 / c->cell));
    c->input.voters = voters->v;
    c->input.voter_count = count;
    c->input.occupancy.reach = (int32_t)(c->problem->scan.voter_reach / c->cell) + 1;
    // With at most count - min_count misses, one of that many innermost voters, plus one, hits.
    struct point hit = voters[c->min_count - 1];
    c->nearest_hit = (vec_length(vec_of(hit)) + MARK_RADIUS + 1) * c->cell;
}

// Cuts the translations of `window` into blocks, and drops those too far from the model to win.
static uint32_t lay_blocks(const struct vote *c, const struct volume *volume, struct box window,
                           struct block **out) {
    const struct runtime *runtime = c->problem->runtime;
    int32_t reach = c->input.occupancy.reach, low[3], end[3], at[3];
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
                runtime->kernels->nearest(&c->key.surface->tree, &middle, 1, 2, relevant, &slot,
                                          &distance);
                count += slot != NO_SLOT;
            }
        }
    }
    return count;
}

static struct candidate candidate_of(const struct vote_input *input, const struct volume *volume,
                                     const struct peak *peak) {
    struct candidate candidate = {.score = (float)peak->count};
    struct matrix3 rotation = rotation_at(&input->rotations, peak->rotation);
    memcpy(candidate.pose.rotation, rotation.m, sizeof rotation.m);
    const struct block *block = &input->occupancy.blocks[peak->cell / BLOCK_CELLS];
    for (int axis = 0; axis < 3; axis++) {
        int32_t within = (int32_t)(peak->cell >> (3 * axis)) & (BLOCK_SIDE - 1);
        int32_t cell = block->first[axis] + input->occupancy.reach + within;
        candidate.pose.translation[axis] = volume->origin.v[axis] + (float)cell * volume->cell;
    }
    return candidate;
}

// Most scans lie on their model nearly whole. Assuming so ends most votes early from the start; if
// no candidate has so many votes, the vote is taken again without the assumption.
static bool run_vote(struct vote *c, struct voting *voting) {
    struct voting hopeful = *voting;
    hopeful.min_count =
        least_kept_count(voting->keep, (uint32_t)(HOPED_SHARE * c->input.voter_count));
    if (c->request.partial || hopeful.min_count <= voting->min_count)
        return ds_voting_run(voting);
    if (!ds_voting_run(&hopeful))
        return false;
    if (hopeful.top_k.size == 0)
        return ds_voting_run(voting);
    *voting = hopeful;
    c->shown.partial = false;
    return true;
}

static bool count_votes(struct vote *c, const struct grids *grids, struct box window,
                        const double progress[2], struct candidates *candidates) {
    const struct runtime *runtime = c->problem->runtime;
    struct vote_input input = c->input;
    struct block *blocks;
    input.occupancy.block_count = lay_blocks(c, &grids->volume, window, &blocks);
    input.occupancy.blocks = blocks;
    input.occupancy.words = grids->volume.words;
    memcpy(input.occupancy.size, grids->volume.size, sizeof input.occupancy.size);
    if (input.occupancy.block_count == 0)
        return true;
    double seconds =
        SECONDS_PER_BLOCK * (double)input.rotations.count * input.occupancy.block_count;
    c->shown.cpu_seconds += seconds;
    struct engine *engine = ds_choice_engine(c->request.engines, runtime, seconds);
    struct voting voting = {.engine = engine,
                            .input = &input,
                            .min_count = c->min_count,
                            .keep =
                                c->request.several ? c->level->keep * WEAKER_PLACE : c->level->keep,
                            .progress_from = progress[0],
                            .progress_to = progress[1]};
    if (!engine || !run_vote(c, &voting))
        return false;
    uint32_t count = voting.top_k.size;
    struct peak *peaks = ARENA_NEW(runtime->scratch, struct peak, count);
    if (!engine->ops->fetch(engine, 0, count, peaks))
        return false;
    for (uint32_t i = 0; i < count; i++)
        candidates->items[candidates->count++] = candidate_of(&input, &grids->volume, &peaks[i]);
    c->min_count = MAX(c->min_count, (uint32_t)(WEAKER_PLACE * voting.top_k.best_count));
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

// Halves the pending windows until one fits a volume. Returns that one, with the part of the model
// that its translations reach; or false. Empty space is never stored.
static bool next_tile(struct vote *c, struct pending *tile, struct box *reached) {
    const struct problem *problem = c->problem;
    while (c->pending && !ds_watch_poll(problem->runtime->watch, 0)) {
        *tile = c->stack[--c->pending];
        *reached =
            c->shown.grids
                ? c->key.surface->box
                : occupied_part(c->key.surface,
                                box_grown(tile->window, problem->scan.voter_reach + 2 * c->cell));
        struct box window = tile->window = box_intersection(
            tile->window, box_grown(*reached, c->level->margin * problem->radius + c->cell / 2));
        if (box_is_empty(*reached) || box_is_empty(window))
            continue;
        int axis = box_longest_axis(window);
        if (ds_grids_fits(c->key, *reached) && box_side(window, axis) < c->widest_tile)
            return true;
        float middle = (window.low.v[axis] + window.high.v[axis]) / 2;
        if (box_side(window, axis) < c->cell || middle == window.low.v[axis] ||
            middle == window.high.v[axis] || c->pending + 2 > MAX_WINDOWS)
            continue; // the scan alone spans more than a volume can hold
        struct pending first = *tile, second = *tile;
        first.window.high.v[axis] = second.window.low.v[axis] = middle;
        first.progress[1] = second.progress[0] = (tile->progress[0] + tile->progress[1]) / 2;
        c->stack[c->pending++] = second;
        c->stack[c->pending++] = first;
    }
    return false;
}

bool ds_occupancy_next(struct occupancy *occupancy, struct candidates *candidates) {
    struct vote *c = (struct vote *)occupancy;
    struct pending tile;
    struct box reached;
    if (!next_tile(c, &tile, &reached))
        return false;
    const struct grids *grids =
        occupancy->grids ? occupancy->grids
                         : ds_model_grids(c->problem->model, c->key, reached, c->problem->runtime);
    occupancy->matcher = ds_grid_matcher(c->problem, grids);
    *candidates = ds_problem_candidates(c->problem, c->level->candidates);
    return count_votes(c, grids, tile.window, tile.progress, candidates);
}

static void choose_cell(struct vote *c) {
    const struct problem *problem = c->problem;
    const struct surface *surface = ds_model_surface(
        problem->model, c->level->cell / SAMPLES_PER_CELL * problem->radius, problem->runtime);
    double sparse_cell = MIN(SPARSE_CELL * surface->spacing, MAX_CELL * problem->radius);
    // If the scan is much larger than the model, a rotation step displaces its points more.
    double cell = c->level->cell * MAX(problem->radius, problem->scan.radius / 2);
    c->key = (struct grids_key){surface, ds_ladder_step(MAX(cell, sparse_cell)), 0};
    c->cell = ds_ladder_cell(c->key.step);
}

// A scan that lies wholly on the model has its centre well inside the model's box.
static struct box first_window(const struct vote *c) {
    const struct problem *problem = c->problem;
    struct box inner = box_grown(c->key.surface->box,
                                 c->cell - CENTER_DEPTH * sqrt(problem->scan.inertia.variance[0]));
    bool inside =
        c->level->margin == 0 && !problem->region.translation_bounded && !box_is_empty(inner);
    return inside ? inner : ds_region_window(&problem->region);
}

struct occupancy *ds_occupancy_open(const struct problem *problem,
                                    struct occupancy_request request) {
    const struct runtime *runtime = problem->runtime;
    const struct level *level = request.level;
    struct vote *c = ARENA_NEW(runtime->scratch, struct vote, 1);
    *c = (struct vote){
        .shown.partial = true, .problem = problem, .request = request, .level = level};
    choose_cell(c);
    c->min_count = (uint32_t)ceil(level->min_share * level->voters);
    c->input.rotations =
        level->listed.count ? level->listed : rotations_for(problem, level->rotations);
    c->input.shortlist_limit = level->candidates;
    // A tile gives one translation for each rotation. With few rotations, a tile that is wider than
    // the scan would leave out similar rooms.
    c->widest_tile = region_rotation_axes(&problem->input.priors->region) <= 1
                         ? 2 * problem->scan.radius
                         : INFINITY;
    order_voters(c);
    double outside = c->input.occupancy.reach + level->margin * problem->radius / c->cell;
    c->key.padding = (int32_t)ceil(outside / PADDING_GRAIN) * PADDING_GRAIN;
    // How many more votes there will be is not known, so each takes half of the progress that is
    // left.
    double done = runtime->watch->fraction;
    c->stack[c->pending++] = (struct pending){first_window(c), {done, (1 + done) / 2}};
    if (ds_grids_fits(c->key, c->key.surface->box) && !ds_watch_poll(runtime->watch, 0))
        c->shown.grids = ds_model_grids(problem->model, c->key, c->key.surface->box, runtime);
    return &c->shown;
}

struct candidates ds_occupancy_finalists(const struct problem *problem,
                                         struct occupancy_request request,
                                         const struct round *rounds) {
    const struct level *level = request.level;
    struct candidates finalists = ds_problem_candidates(problem, 2 * level->finalists), tile;
    struct arena_mark mark = problem->runtime->scratch->top;
    for (struct occupancy *vote = ds_occupancy_open(problem, request);
         ds_occupancy_next(vote, &tile);) {
        ds_halve(&vote->matcher.base, rounds, (struct breadth){level->candidates, level->finalists},
                 &tile);
        candidates_append(&finalists, tile);
        ds_problem_suppress(problem, &finalists, 0, level->finalists);
    }
    ds_arena_rewind(problem->runtime->scratch, mark);
    return finalists;
}
