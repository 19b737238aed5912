#include "propose/occupancy.h"

#include "engine/voting.h"

#include "support/order.h"
#include "support/watch.h"

enum { PADDING_GRAIN = 4 }; // so that sources of about one size share a volume
// A marked shell must close over the gaps between a sparse target's points. In spacings...
static const double SPARSE_CELL = 0.6;
static const double MAX_CELL = 0.25; // ...but no more than this, in radii
// A block and a rotation cost about this on one core, with the early exit (bench/kernels.c).
static const double SECONDS_PER_BLOCK = 6e-8;
// A later tile's candidates need this share of the best count so far to be worth aligning.
static const double TILE_RELEVANCE = 0.7;
static const double WEAKER_COPY = 0.8; // a further copy in a bin may be seen this much less well
static const double LATTICE_SPACING = 0.85; // a cubic lattice covers less well than the uniform set
static const double HOPED_SHARE = 0.9;  // of the voters, that a clean scan's best candidate gets
static const double ROOM = 2;           // in radii of the scan
static const double CENTER_DEPTH = 1.3; // in standard deviations: an even slab's centre is 1.7 deep

// From ModelNet and the scan sets: the first cut of the halving, in field cells; and how much more
// a sparse model's own points count with each round.
static const float FIRST_CUT = 4, SPARSE_POINT_WEIGHT = 0.2f;

struct vote {
    const struct problem *problem;
    const struct vote_request *request;
    const struct level *level;
    struct proposal *proposal;
    struct vote_input input; // all but its volume and blocks
    struct grids_key key;
    double cell;
    double widest_tile;
    double nearest_hit; // a winning translation has the model within this of the scan's centre
    uint32_t min_count;
    size_t finalists;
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
static void enrol_voters(struct vote *c) {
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

static struct guess guess_of(const struct vote_input *input, const struct volume *volume,
                             const struct peak *candidate) {
    struct guess guess = {.loss = 1};
    struct matrix3 rotation = rotation_at(&input->rotations, candidate->rotation);
    memcpy(guess.pose.rotation, rotation.m, sizeof rotation.m);
    const struct block *block = &input->occupancy.blocks[candidate->cell / BLOCK_CELLS];
    for (int axis = 0; axis < 3; axis++) {
        int32_t within = (int32_t)(candidate->cell >> (3 * axis)) & (BLOCK_SIDE - 1);
        int32_t cell = block->first[axis] + input->occupancy.reach + within;
        guess.pose.translation[axis] = volume->origin.v[axis] + (float)cell * volume->cell;
    }
    return guess;
}

// Most scans lie on their model nearly whole. Assuming so ends most votes early from the start; if
// no candidate bears it out, the vote is taken again without the assumption.
static bool elect(struct vote *c, struct voting *voting) {
    struct voting hopeful = *voting;
    hopeful.min_count =
        least_kept_count(voting->keep, (uint32_t)(HOPED_SHARE * c->input.voter_count));
    if (c->request->partial || hopeful.min_count <= voting->min_count)
        return ds_voting_run(voting);
    if (!ds_voting_run(&hopeful))
        return false;
    if (hopeful.top_k.size == 0)
        return ds_voting_run(voting);
    *voting = hopeful;
    c->proposal->partial = false;
    return true;
}

static bool count_votes(struct vote *c, const struct grids *grids, struct box window,
                        const double progress[2], struct guesses *guesses) {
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
    c->proposal->cpu_seconds += seconds;
    struct engine *engine = ds_choice_engine(c->request->engines, runtime, seconds);
    struct voting voting = {.engine = engine,
                            .input = &input,
                            .min_count = c->min_count,
                            .keep = c->request->pose_count > 1 ? c->level->keep * WEAKER_COPY
                                                               : c->level->keep,
                            .progress_from = progress[0],
                            .progress_to = progress[1]};
    if (!engine || !elect(c, &voting))
        return false;
    uint32_t count = voting.top_k.size;
    struct peak *candidates = ARENA_NEW(runtime->scratch, struct peak, count);
    if (!engine->ops->fetch(engine, 0, count, candidates))
        return false;
    for (uint32_t i = 0; i < count; i++)
        guesses->items[guesses->count++] = guess_of(&input, &grids->volume, &candidates[i]);
    c->min_count = MAX(c->min_count, (uint32_t)(TILE_RELEVANCE * voting.top_k.best_count));
    return true;
}

// Each round takes more points, a narrower cut and a quarter of the guesses.
static void narrow_down(const struct vote *c, const struct grids *grids, struct guesses *guesses) {
    enum { ROUNDS = 3, STEPS = 3 };
    // The field keeps every point of a sparse model, and then their own positions count for more.
    bool sparse = c->key.surface->spacing > grids->field.cell;
    struct round round = {MAX(c->level->voters / 2, 32), STEPS, FIRST_CUT, 0, c->level->candidates};
    for (int i = 1; i <= ROUNDS; i++) {
        round.keep =
            i == ROUNDS ? c->finalists : MAX(round.keep / 4, MAX(c->finalists, ALIGN_GROUP));
        ds_halve(c->problem, grids, round, guesses);
        round.points = MIN(3 * round.points, MAX_VOTERS);
        round.cut /= sqrtf(2);
        round.point_weight = sparse ? SPARSE_POINT_WEIGHT * (float)i : 0;
    }
}

static bool search_tile(struct vote *c, struct box window, struct box reached,
                        const double progress[2]) {
    const struct runtime *runtime = c->problem->runtime;
    struct arena_mark outer = runtime->scratch->top;
    const struct grids *grids = ds_model_grids(c->problem->model, c->key, reached, runtime);
    bool whole = ds_grids_fits(c->key, c->key.surface->box);
    struct arena_mark inner = runtime->scratch->top;
    struct guesses guesses = {ARENA_NEW(runtime->scratch, struct guess, c->level->candidates), 0};
    if (!count_votes(c, grids, window, progress, &guesses))
        return false;
    narrow_down(c, grids, &guesses);
    struct guesses *best = &c->proposal->guesses;
    memcpy(best->items + best->count, guesses.items, guesses.count * sizeof *guesses.items);
    best->count += guesses.count;
    ds_guesses_cull(c->problem, best, grids->field.cell, c->finalists);
    c->proposal->grids = whole ? grids : NULL;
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
static bool search_window(struct vote *c, struct box window, const double progress[2]) {
    const struct problem *problem = c->problem;
    struct box reached = c->key.surface->box;
    if (!ds_grids_fits(c->key, reached))
        reached = occupied_part(c->key.surface,
                                box_grown(window, problem->scan.voter_reach + 2 * c->cell));
    window = box_intersection(window,
                              box_grown(reached, c->level->margin * problem->radius + c->cell / 2));
    if (box_is_empty(reached) || box_is_empty(window) || ds_watch_poll(problem->runtime->watch, 0))
        return true;
    int axis = box_longest_axis(window);
    if (ds_grids_fits(c->key, reached) && box_side(window, axis) < c->widest_tile)
        return search_tile(c, window, reached, progress);
    struct box first = window, second = window;
    float middle = (window.low.v[axis] + window.high.v[axis]) / 2;
    if (box_side(window, axis) < c->cell || middle == window.low.v[axis] ||
        middle == window.high.v[axis])
        return true; // the scan alone spans more than a volume can hold
    first.high.v[axis] = second.low.v[axis] = middle;
    double halfway = (progress[0] + progress[1]) / 2;
    return search_window(c, first, (double[]){progress[0], halfway}) &&
           search_window(c, second, (double[]){halfway, progress[1]});
}

bool ds_vote(const struct problem *problem, const struct vote_request *request,
             struct proposal *proposal) {
    const struct level *level = &request->level;
    struct vote c = {.problem = problem, .request = request, .level = level, .proposal = proposal};
    const struct surface *surface = ds_model_surface(
        problem->model, level->cell / SAMPLES_PER_CELL * problem->radius, problem->runtime);
    double sparse_cell = MIN(SPARSE_CELL * surface->spacing, MAX_CELL * problem->radius);
    // A scan much larger than the model turns a rotation step into a larger displacement.
    double cell = level->cell * MAX(problem->radius, problem->scan.radius / 2);
    c.key = (struct grids_key){surface, ds_ladder_step(MAX(cell, sparse_cell)), 0};
    c.cell = ds_ladder_cell(c.key.step);
    c.min_count = (uint32_t)ceil(level->min_share * level->voters);
    c.finalists = MAX(level->finalists, 3 * request->pose_count);
    c.input.rotations =
        level->listed.count ? level->listed : rotations_for(problem, level->rotations);
    // A tile gives one translation for each rotation, and few rotations would leave out similar
    // rooms.
    c.widest_tile = region_rotation_axes(&problem->input.priors->region) <= 1
                        ? ROOM * problem->scan.radius
                        : INFINITY;
    c.input.shortlist_limit = level->candidates;
    enrol_voters(&c);
    double outside = c.input.occupancy.reach + level->margin * problem->radius / c.cell;
    c.key.padding = (int32_t)ceil(outside / PADDING_GRAIN) * PADDING_GRAIN;
    *proposal = (struct proposal){.guesses = ds_guesses(problem, 2 * c.finalists), .partial = true};
    struct box window = ds_region_window(&problem->region);
    // A scan that lies wholly on the model has its centre well inside the model's box.
    struct box inner =
        box_grown(surface->box, c.cell - CENTER_DEPTH * sqrt(problem->scan.inertia.variance[0]));
    if (level->margin == 0 && !problem->region.translation_bounded && !box_is_empty(inner))
        window = inner;
    return search_window(&c, window, request->progress);
}
