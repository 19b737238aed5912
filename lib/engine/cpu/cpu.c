// The cpu engine: spreads each batch over the thread pool, and hands the work to the kernels.
#include "engine/host.h"
#include "engine/kernels.h"
#include "support/pool.h"
#include "support/watch.h"

enum {
    SHARED_BINS = 1 << 20,     // 4 MiB of counts among the workers: stays in a last-level cache
    LEAST_TILE_BINS = 1 << 17, // 512 KiB: stays in each worker's second-level cache
    BATCH_TASKS = 8,           // at least, so that threads can share a batch of occupancy votes
    POLL_PAIRS = 1 << 18,      // between looks at the clock: about a millisecond
    RESCORE_CHUNK = 32,        // voters between chances to give up on a candidate
};

// What one worker needs for the pair vote.
struct workspace {
    struct pair_tile tile;
    struct point *turned;
};

struct cpu_engine {
    struct host_engine host;
    float *voter_columns; // for the occupancy kernel
    uint32_t *yields;     // candidates written per task
    uint32_t task_rotations, min_count;
    struct tree targets;
    struct box target_box;
    int32_t tile[3];
    struct workspace *workspaces;
    struct template_workspace *template_desks;
    uint32_t first_rescored;
    _Atomic float bound;
};

static void begin_occupancy(struct cpu_engine *self, const struct vote_input *input) {
    size_t count = input->voter_count;
    self->voter_columns = ARENA_NEW(self->host.engine.runtime->scratch, float, 3 * count);
    for (size_t i = 0; i < 3 * count; i++)
        self->voter_columns[i % 3 * count + i / 3] = input->voters[i];
    self->task_rotations = MIN(self->host.engine.rotation_limit / BATCH_TASKS, ROTATION_GROUP);
}

static void begin_pairs(struct cpu_engine *self, const struct vote_input *input) {
    const struct runtime *runtime = self->host.engine.runtime;
    struct arena *scratch = runtime->scratch;
    self->targets =
        ds_tree_build((const struct point *)input->pairs.targets, input->pairs.target_count,
                      KEEP_REPEATS, scratch, scratch, runtime->pool);
    self->target_box = ds_tree_box(&self->targets);
    // Every tile costs each voter a walk of the tree, so they are as large as the caches allow.
    uint64_t tile_bins = MAX(SHARED_BINS / runtime->pool->threads, (unsigned)LEAST_TILE_BINS);
    tile_sides(input->pairs.bins, tile_bins, self->tile);
    size_t bins = divide_up(grid_cells(self->tile), 16) * 16;
    self->workspaces = ARENA_NEW(scratch, struct workspace, runtime->pool->threads);
    for (unsigned i = 0; i < runtime->pool->threads; i++) {
        struct workspace *workspace = &self->workspaces[i];
        workspace->tile.targets = &self->targets;
        workspace->tile.counts =
            memset(ARENA_NEW(scratch, uint32_t, bins), 0, bins * sizeof(uint32_t));
        workspace->tile.leaves =
            ARENA_NEW(scratch, uint32_t, self->targets.leaf_count + TREE_WIDTH);
        workspace->tile.bins = ARENA_NEW(scratch, int32_t, PAIR_BUFFER + 16);
        workspace->turned = ARENA_NEW(scratch, struct point, input->voter_count);
    }
    self->task_rotations = 1;
}

static void begin_templates(struct cpu_engine *self) {
    const struct runtime *runtime = self->host.engine.runtime;
    self->template_desks =
        ARENA_NEW(runtime->scratch, struct template_workspace, runtime->pool->threads);
    self->task_rotations = 1;
}

static bool begin(struct engine *engine, const struct vote_input *input) {
    struct cpu_engine *self = (struct cpu_engine *)engine;
    ds_host_begin(engine, input);
    self->yields = ARENA_NEW(engine->runtime->scratch, uint32_t, engine->rotation_limit);
    if (input->kind == BY_PAIRS)
        begin_pairs(self, input);
    else if (input->kind == BY_TEMPLATES)
        begin_templates(self);
    else
        begin_occupancy(self, input);
    return true;
}

static struct point turned_voter(const struct vote_input *input, const struct matrix3 *r,
                                 size_t i) {
    const float *voter = &input->voters[3 * i];
    return (struct point){{rotated(r, voter, 0), rotated(r, voter, 1), rotated(r, voter, 2)}};
}

// Returns false if stopped.
static bool count_tile(const struct cpu_engine *self, struct pair_tile tile, unsigned worker,
                       struct peak *best) {
    const struct vote_input *input = self->host.input;
    const struct runtime *runtime = self->host.engine.runtime;
    size_t at_once = divide_up(POLL_PAIRS, input->pairs.target_count);
    bool any = false, stopped = false;
    for (size_t first = 0; first < input->voter_count && !stopped; first += at_once) {
        any |= runtime->kernels->count_pairs(&tile, self->workspaces[worker].turned + first,
                                             MIN(input->voter_count - first, at_once));
        stopped = ds_watch_poll(runtime->watch, worker);
    }
    uint32_t bin = 0, count = any ? runtime->kernels->fullest_bin(&tile, &bin) : 0;
    int32_t column = (int32_t)bin / tile.size[2];
    uint64_t cell = bin_cell(input->pairs.bins, tile.first[0] + column / tile.size[1],
                             tile.first[1] + column % tile.size[1],
                             tile.first[2] + (int32_t)bin % tile.size[2]);
    if (count > best->count || (count == best->count && cell < best->cell))
        *best = (struct peak){.cell = cell, .count = count};
    return !stopped;
}

static struct peak vote_on_pairs(const struct cpu_engine *self, const struct matrix3 *rotation,
                                 unsigned worker) {
    const struct vote_input *input = self->host.input;
    struct box voters = box_empty();
    for (size_t i = 0; i < input->voter_count; i++) {
        self->workspaces[worker].turned[i] = turned_voter(input, rotation, i);
        box_add(&voters, self->workspaces[worker].turned[i]);
    }
    // Only the bins between the two clouds' boxes can be hit.
    int32_t low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        int32_t bins = input->pairs.bins[axis];
        low[axis] = (int32_t)clamp(self->target_box.low.v[axis] - voters.high.v[axis], 0, bins);
        high[axis] =
            (int32_t)clamp(self->target_box.high.v[axis] - voters.low.v[axis] + 1.0, 0, bins);
    }
    struct pair_tile tile = self->workspaces[worker].tile;
    struct peak best = {0};
    int32_t *at = tile.first;
    for (at[0] = low[0]; at[0] < high[0]; at[0] += self->tile[0]) {
        for (at[1] = low[1]; at[1] < high[1]; at[1] += self->tile[1]) {
            for (at[2] = low[2]; at[2] < high[2]; at[2] += self->tile[2]) {
                for (int axis = 0; axis < 3; axis++)
                    tile.size[axis] = MIN(self->tile[axis], high[axis] - at[axis]);
                if (!count_tile(self, tile, worker, &best))
                    return (struct peak){0};
            }
        }
    }
    return best;
}

// Each task writes to its own stretch after the shortlist.
static struct peak *task_output(const struct cpu_engine *self, size_t task) {
    const struct host_engine *host = &self->host;
    return host->shortlist + host->size +
           task * self->task_rotations * candidates_per_rotation(host->input);
}

// Each of these writes the candidates of a task's rotations, and returns how many.

static uint32_t occupancy_task(const struct cpu_engine *self, size_t first, struct peak *out) {
    const struct host_engine *host = &self->host;
    size_t count = MIN(self->task_rotations, host->batch_size - first);
    host->engine.runtime->kernels->occupancy(host->input, self->voter_columns, &host->batch[first],
                                             count, self->min_count, out);
    const struct peak *next = out;
    uint32_t written = 0;
    for (size_t i = first; i < first + count; i++)
        for (uint32_t block = 0; block < host->input->occupancy.block_count; block++, next++)
            if (next->count)
                out[written++] = (struct peak){host->batch_first + i, next->cell, next->count, 0};
    return written;
}

static uint32_t pairs_task(const struct cpu_engine *self, size_t index, unsigned worker,
                           struct peak *out) {
    *out = vote_on_pairs(self, &self->host.batch[index], worker);
    out->rotation = self->host.batch_first + index;
    return out->count >= self->min_count;
}

static uint32_t templates_task(const struct cpu_engine *self, size_t index, unsigned worker,
                               struct peak *out) {
    const struct runtime *runtime = self->host.engine.runtime;
    const struct template_input *input = &self->host.input->templates;
    uint64_t block = self->host.batch_first + index;
    uint32_t count = runtime->kernels->vote_templates(input, &input->blocks[block], self->min_count,
                                                      &self->template_desks[worker], out);
    for (uint32_t i = 0; i < count; i++)
        out[i].rotation = block;
    ds_watch_poll(runtime->watch, worker);
    return count;
}

static void vote_task(void *argument, size_t task, unsigned worker) {
    struct cpu_engine *self = argument;
    struct peak *out = task_output(self, task);
    enum vote_kind kind = self->host.input->kind;
    self->yields[task] = watch_stopped(self->host.engine.runtime->watch) ? 0
                         : kind == BY_PAIRS ? pairs_task(self, task, worker, out)
                         : kind == BY_TEMPLATES
                             ? templates_task(self, task, worker, out)
                             : occupancy_task(self, task * self->task_rotations, out);
}

static bool vote(struct engine *engine, uint32_t min_count) {
    struct cpu_engine *self = (struct cpu_engine *)engine;
    struct host_engine *host = &self->host;
    size_t tasks = divide_up(host->batch_size, self->task_rotations);
    self->min_count = min_count;
    ds_pool_run(engine->runtime->pool, tasks, vote_task, self);
    uint32_t size = host->size;
    for (size_t task = 0; task < tasks; task++) {
        memmove(host->shortlist + size, task_output(self, task),
                self->yields[task] * sizeof *host->shortlist);
        size += self->yields[task];
    }
    host->size = size;
    return true;
}

static float loss_of(struct cpu_engine *self, const struct peak *candidate, unsigned worker) {
    const struct vote_input *input = self->host.input;
    const struct runtime *runtime = self->host.engine.runtime;
    const struct loss *loss = &input->pairs.loss;
    struct matrix3 rotation = rotation_at(&input->rotations, candidate->rotation);
    float translation[3], distances[RESCORE_CHUNK];
    struct point moved[RESCORE_CHUNK];
    uint32_t slots[RESCORE_CHUNK];
    bin_center(input->pairs.bins, candidate->cell, translation);
    double sum = 0;
    for (size_t first = 0; first < input->voter_count; first += RESCORE_CHUNK) {
        bool beaten = sum > atomic_load(&self->bound) * (1 + 2 * LOSS_TOLERANCE);
        if (beaten || ds_watch_poll(runtime->watch, worker))
            return INFINITY;
        size_t count = MIN(input->voter_count - first, RESCORE_CHUNK);
        for (size_t i = 0; i < count; i++) {
            moved[i] = turned_voter(input, &rotation, first + i);
            for (int axis = 0; axis < 3; axis++)
                moved[i].v[axis] += translation[axis];
            slots[i] = NO_SLOT;
        }
        runtime->kernels->nearest(&self->targets, moved, count, loss->norm, loss_reach(loss), slots,
                                  distances);
        for (size_t i = 0; i < count; i++)
            sum += loss_term(loss, distances[i]);
    }
    return (float)sum;
}

static void rescore_task(void *argument, size_t task, unsigned worker) {
    struct cpu_engine *self = argument;
    struct peak *candidate = &self->host.shortlist[self->first_rescored + task];
    candidate->loss = loss_of(self, candidate, worker);
    // A race can only leave the bound higher than it might be, which costs time and nothing else.
    if (candidate->loss < atomic_load(&self->bound))
        atomic_store(&self->bound, candidate->loss);
}

static bool rescore(struct engine *engine, uint32_t first, uint32_t count, float bound) {
    struct cpu_engine *self = (struct cpu_engine *)engine;
    self->first_rescored = first;
    atomic_store(&self->bound, bound);
    ds_pool_run(engine->runtime->pool, count, rescore_task, self);
    return true;
}

struct engine *ds_cpu_engine(const struct runtime *runtime) {
    static const struct engine_ops ops = {
        DSES_ENGINE_CPU, begin,   ds_host_rotations, vote,
        ds_host_sort,    rescore, ds_host_load,      ds_host_fetch};
    struct cpu_engine *self = ARENA_NEW(runtime->scratch, struct cpu_engine, 1);
    memset(self, 0, sizeof *self);
    self->host.engine = (struct engine){.ops = &ops, .runtime = runtime};
    return &self->host.engine;
}
