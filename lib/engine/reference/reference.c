// The reference engine: every stage as its definition reads, on one thread. It judges the others.
#include "engine/host.h"
#include "geometry/field.h"
#include "support/watch.h"

enum {
    TILE_BINS = 1 << 24, // 64 MiB; a larger histogram is counted one tile after another
    POLL_VOTERS = 16,
};

struct reference_engine {
    struct host_engine host;
    uint32_t *histogram;
    int32_t tile[3];
};

static bool begin(struct engine *engine, const struct vote_input *input) {
    struct reference_engine *self = (struct reference_engine *)engine;
    if (input->kind == BY_PAIRS) {
        tile_sides(input->pairs.bins, TILE_BINS, self->tile);
        self->histogram = ARENA_NEW(engine->runtime->scratch, uint32_t, grid_cells(self->tile));
    }
    return ds_host_begin(engine, input);
}

static bool should_stop(const struct engine *engine, size_t voter) {
    return voter % POLL_VOTERS == 0 && ds_watch_poll(engine->runtime->watch, 0);
}

static void keep_better(struct peak *best, uint32_t count, uint64_t cell) {
    if (count > best->count || (count == best->count && cell < best->cell)) {
        best->count = count;
        best->cell = cell;
    }
}

static struct peak vote_on_block(const struct vote_input *input, const struct matrix3 *rotation,
                                 uint32_t index) {
    const struct occupancy_input *volume = &input->occupancy;
    const struct block *block = &volume->blocks[index];
    uint32_t counts[BLOCK_SIDE][BLOCK_SIDE][BLOCK_SIDE] = {0};
    for (size_t i = 0; i < input->voter_count; i++) {
        int32_t at[3];
        for (size_t axis = 0; axis < 3; axis++)
            at[axis] = block->first[axis] +
                       voter_cell(rotated(rotation, &input->voters[3 * i], axis), volume->reach);
        for (int z = 0; z < block->size[2]; z++) {
            uint64_t misses = volume->words[grid_index(volume->size, at[0], at[1], at[2] + z)];
            for (int y = 0; y < block->size[1]; y++)
                for (int x = 0; x < block->size[0]; x++)
                    counts[z][y][x] += !(misses >> (8 * y + x) & 1);
        }
    }
    struct peak best = {0};
    for (uint32_t cell = 0; cell < BLOCK_CELLS; cell++)
        keep_better(&best, counts[cell / 64][cell / 8 % 8][cell % 8],
                    (uint64_t)index * BLOCK_CELLS + cell);
    return best;
}

// Returns false if stopped.
static bool count_tile(struct reference_engine *self, const struct matrix3 *rotation,
                       const int32_t first[3], struct peak *best) {
    const struct vote_input *input = self->host.input;
    const struct pair_input *pairs = &input->pairs;
    const int32_t *tile = self->tile;
    memset(self->histogram, 0, grid_cells(tile) * sizeof *self->histogram);
    for (size_t i = 0; i < input->voter_count; i++) {
        if (should_stop(&self->host.engine, i))
            return false;
        const float *voter = &input->voters[3 * i];
        float turned[3] = {rotated(rotation, voter, 0), rotated(rotation, voter, 1),
                           rotated(rotation, voter, 2)};
        for (size_t j = 0; j < pairs->target_count; j++) {
            int32_t bin[3];
            bool inside = true;
            for (size_t axis = 0; axis < 3; axis++) {
                bin[axis] =
                    pair_bin(pairs->targets[3 * j + axis], turned[axis], pairs->bins[axis]) -
                    first[axis];
                inside = inside && bin[axis] >= 0 && bin[axis] < tile[axis];
            }
            if (inside)
                self->histogram[grid_index(tile, bin[0], bin[1], bin[2])]++;
        }
    }
    const uint32_t *count = self->histogram;
    for (int32_t x = 0; x < tile[0]; x++)
        for (int32_t y = 0; y < tile[1]; y++)
            for (int32_t z = 0; z < tile[2]; z++)
                keep_better(best, *count++,
                            bin_cell(pairs->bins, first[0] + x, first[1] + y, first[2] + z));
    return true;
}

static struct peak vote_on_pairs(struct reference_engine *self, const struct matrix3 *rotation) {
    const int32_t *bins = self->host.input->pairs.bins;
    struct peak best = {0};
    int32_t first[3];
    for (first[0] = 0; first[0] < bins[0]; first[0] += self->tile[0])
        for (first[1] = 0; first[1] < bins[1]; first[1] += self->tile[1])
            for (first[2] = 0; first[2] < bins[2]; first[2] += self->tile[2])
                if (!count_tile(self, rotation, first, &best))
                    return (struct peak){0};
    return best;
}

static struct peak vote_on_template(const struct template_input *input, const struct block *block,
                                    uint32_t index) {
    uint32_t counts[BLOCK_SIDE][SHELL_DEPTH][BLOCK_SIDE] = {0};
    for (size_t i = 0; i < TEMPLATE_VOTERS; i++) {
        int32_t word = input->voters[index][i], at_y = word % MARK_SPAN,
                at_z = word / MARK_SPAN % VOTER_DEPTH,
                at_x = word / MARK_SPAN / VOTER_DEPTH % VOTER_SPAN,
                layer = word / MARK_SPAN / VOTER_DEPTH / VOTER_SPAN;
        for (int y = 0; y < BLOCK_SIDE; y++)
            for (int z = 0; z < SHELL_DEPTH; z++)
                for (int x = 0; x < BLOCK_SIDE; x++)
                    counts[y][z][x] +=
                        *mark_at(input, block, at_x + x, at_y + y, at_z + z) >> layer & 1;
    }
    struct peak best = {0};
    for (uint32_t cell = 0; cell < SHELL_CELLS; cell++)
        keep_better(&best, counts[cell / 32][cell / 8 % 4][cell % 8],
                    (uint64_t)index * SHELL_CELLS + cell);
    return best;
}

// Over the quota, the last of those with the fewest votes leaves the list.
static void vote_on_templates(struct host_engine *host, uint64_t block, uint32_t min_count) {
    const struct template_input *input = &host->input->templates;
    struct peak *list = host->shortlist + host->size;
    uint32_t size = 0;
    for (uint32_t i = 0; i < input->count && !should_stop(&host->engine, i); i++) {
        struct peak next = vote_on_template(input, &input->blocks[block], i);
        next.rotation = block;
        if (next.count < MAX(min_count, MIN_TEMPLATE_VOTES))
            continue;
        if (size == input->quota) {
            uint32_t worst = 0;
            for (uint32_t k = 0; k < size; k++)
                worst = list[k].count <= list[worst].count ? k : worst;
            if (next.count <= list[worst].count)
                continue;
            memmove(list + worst, list + worst + 1, (--size - worst) * sizeof *list);
        }
        list[size++] = next;
    }
    host->size += size;
}

static bool vote(struct engine *engine, uint32_t min_count) {
    struct reference_engine *self = (struct reference_engine *)engine;
    struct host_engine *host = &self->host;
    for (uint32_t i = 0; i < host->batch_size; i++) {
        if (host->input->kind == BY_TEMPLATES) {
            vote_on_templates(host, host->batch_first + i, min_count);
            continue;
        }
        for (uint32_t block = 0; block < candidates_per_rotation(host->input); block++) {
            if (ds_watch_poll(engine->runtime->watch, 0))
                return true;
            struct peak best = host->input->kind == BY_PAIRS
                                   ? vote_on_pairs(self, &host->batch[i])
                                   : vote_on_block(host->input, &host->batch[i], block);
            best.rotation = host->batch_first + i;
            if (best.count >= min_count)
                host->shortlist[host->size++] = best;
        }
    }
    return true;
}

static float loss_of(const struct host_engine *host, const struct peak *candidate) {
    const struct vote_input *input = host->input;
    const struct pair_input *pairs = &input->pairs;
    struct matrix3 rotation = rotation_at(&input->rotations, candidate->rotation);
    float translation[3], moved[3];
    bin_center(pairs->bins, candidate->cell, translation);
    double sum = 0;
    for (size_t i = 0; i < input->voter_count; i++) {
        if (should_stop(&host->engine, i))
            return INFINITY;
        for (size_t axis = 0; axis < 3; axis++)
            moved[axis] = rotated(&rotation, &input->voters[3 * i], axis) + translation[axis];
        float nearest = INFINITY;
        for (size_t j = 0; j < pairs->target_count; j++) {
            const float *y = &pairs->targets[3 * j];
            float distance =
                norm_length(y[0] - moved[0], y[1] - moved[1], y[2] - moved[2], pairs->loss.norm);
            nearest = MIN(nearest, distance);
        }
        sum += loss_term(&pairs->loss, nearest);
    }
    return (float)sum;
}

static bool rescore(struct engine *engine, uint32_t first, uint32_t count, float bound) {
    (void)bound;
    struct host_engine *host = (struct host_engine *)engine;
    for (uint32_t i = first; i < first + count; i++)
        host->shortlist[i].loss = loss_of(host, &host->shortlist[i]);
    return true;
}

struct engine *ds_reference_engine(const struct runtime *runtime) {
    static const struct engine_ops ops = {
        DSES_ENGINE_REFERENCE, begin,   ds_host_rotations, vote,
        ds_host_sort,          rescore, ds_host_load,      ds_host_fetch};
    struct reference_engine *self = ARENA_NEW(runtime->scratch, struct reference_engine, 1);
    *self = (struct reference_engine){.host.engine = {.ops = &ops, .runtime = runtime}};
    return &self->host.engine;
}
