// Times each stage on each instruction set, beside a loop that only touches its memory.
// Cycles are counted by timing a chain of dependent multiplications, three cycles each.
#include "api/context.h"
#include "model/grids.h"
#include "shapes.h"

enum { POINTS = 1024, ROTATIONS = 256, REACH = 10, CANDIDATES = 64, BINS = 50, REPEATS = 200 };

struct bench {
    const struct kernels *kernels;
    struct surface surface;
    const struct grids *grids;
    struct vote_input input;
    float columns[3 * MAX_VOTERS];
    struct point queries[POINTS], in_bins[POINTS];
    struct pair_tile tile;
    uint32_t offsets[ROTATIONS * MAX_VOTERS];
    uint32_t cells[POINTS]; // of the queries, in the field
    int32_t bins[POINTS];   // and in the tile, from its middle
};

static volatile uint64_t sink;

// Each stage returns how many of its units it did.
static double multiply(struct bench *b) {
    (void)b;
    uint64_t value = sink | 3;
    for (int i = 0; i < 100000; i++)
        value *= value;
    sink = value;
    return 3 * 100000;
}

// With a threshold of one vote no block is left early, so the loads can be counted.
static double vote(struct bench *b) {
    struct peak out[ROTATION_GROUP];
    for (size_t i = 0; i < ROTATIONS; i += ROTATION_GROUP)
        b->kernels->occupancy(&b->input, b->columns, &b->input.rotations.list[i], ROTATION_GROUP, 1,
                              out);
    return ROTATIONS * MAX_VOTERS;
}

// The first and last word of each load touch the same cache lines as the whole of it.
static double vote_limit(struct bench *b) {
    uint64_t sum = 0;
    for (size_t i = 0; i < COUNT_OF(b->offsets); i++)
        sum ^=
            b->input.occupancy.words[b->offsets[i]] ^ b->input.occupancy.words[b->offsets[i] + 7];
    sink = sum;
    return ROTATIONS * MAX_VOTERS;
}

static double align(struct bench *b) {
    struct candidate candidates[CANDIDATES];
    for (size_t i = 0; i < CANDIDATES; i++)
        candidates[i] =
            (struct candidate){.pose = {{1, 0, 0, 0, 1, 0, 0, 0, 1}, {0.002f * (float)i, 0, 0}}};
    b->kernels->align(
        &(struct alignment){&b->grids->field, b->queries, 128, 3, 0.2f, 0.8f, 0.1f, 0.5f},
        candidates, CANDIDATES);
    return CANDIDATES * 128 * 3;
}

// One entry of the field, and the surfel that it names.
static double align_limit(struct bench *b) {
    const struct field *field = &b->grids->field;
    int32_t sum = 0;
    for (size_t i = 0; i < POINTS; i++)
        sum ^= field->surfels[field->entries[b->cells[i]] & FIELD_MAX_SURFELS].normal;
    sink = (uint64_t)sum;
    return POINTS;
}

static uint32_t touch(const void *memory, size_t bytes) {
    enum { LINE = 64 };
    uint32_t sum = 0;
    for (size_t at = 0; at < bytes; at += LINE)
        sum ^= ((const uint32_t *)memory)[at / sizeof sum];
    return sum;
}

// One path down the tree: the root, one more node and a leaf. A query needs at least that.
static double tree_limit(struct bench *b) {
    const struct tree *tree = &b->surface.tree;
    uint32_t sum = 0;
    for (size_t i = 0; i < POINTS; i++) {
        const struct tree_node *node = &tree->nodes[MAX(tree->nodes->child[i % TREE_WIDTH], 0)];
        sum ^=
            touch(tree->nodes, sizeof *node) ^ touch(node, sizeof *node) ^
            touch(&tree->leaves[~MIN(node->child[i / TREE_WIDTH % 4], -1)], sizeof *tree->leaves);
    }
    sink = sum;
    return POINTS;
}

static double nearest(struct bench *b) {
    uint32_t slots[POINTS];
    float distances[POINTS];
    b->kernels->nearest(&b->surface.tree, b->queries, POINTS, 2, 0.2f,
                        memset(slots, 0xff, sizeof slots), distances);
    return POINTS;
}

static double patches(struct bench *b) {
    struct patch_fits fits;
    for (size_t i = 0; i < POINTS; i += ROW)
        b->kernels->fit_patches(&b->surface.tree, b->queries + i, ROW, b->surface.patch_radius,
                                &fits);
    return POINTS;
}

static double splat(struct bench *b) {
    b->kernels->splat(&b->grids->field, 0, b->grids->field.size[0]);
    return b->grids->field.surfel_count;
}

// One entry in each row of a surfel's window.
static double splat_limit(struct bench *b) {
    const struct field field = b->grids->field;
    for (size_t i = 0; i < field.surfel_count; i++) {
        const float *at = field.surfels[i].at.v;
        for (int32_t x = -FIELD_WINDOW / 2; x < FIELD_WINDOW / 2; x++) {
            volatile int32_t *entry = &field.entries[grid_index(
                field.size, (int32_t)at[0] + x, (int32_t)at[1] - FIELD_WINDOW / 2, (int32_t)at[2])];
            for (int y = 0; y < FIELD_WINDOW; y++, entry += field.size[2])
                *entry |= 0;
        }
    }
    return field.surfel_count;
}

// One count for each pair, at the sum of two ready offsets.
static double pairs_limit(struct bench *b) {
    for (size_t i = 0; i < POINTS; i++) {
        uint32_t *counts = b->tile.counts + BINS * BINS * BINS / 2 - b->bins[i];
        for (size_t j = 0; j < POINTS; j++)
            counts[b->bins[j]]++;
    }
    memset(b->tile.counts, 0, sizeof *b->tile.counts * BINS * BINS * BINS);
    return POINTS * POINTS;
}

static double pairs(struct bench *b) {
    uint32_t bin;
    b->kernels->count_pairs(&b->tile, b->in_bins, POINTS);
    sink = b->kernels->fullest_bin(&b->tile, &bin);
    return POINTS * POINTS;
}

// The clock's rate drifts, so each repeat is timed beside its own multiplications.
static double cycles_of(double (*stage)(struct bench *), struct bench *b) {
    double least[2] = {INFINITY, INFINITY};
    for (int i = 0; i < 2 * REPEATS; i++) {
        double start = now_ms(), units = i % 2 ? multiply(b) : stage(b);
        least[i % 2] = fmin(least[i % 2], (now_ms() - start) / units);
    }
    return least[0] / least[1];
}

static void set_up_votes(struct bench *b, struct arena *arena) {
    static const struct block block = {{8, 6, 4}, {8, 8, 8}};
    const struct volume *volume = &b->grids->volume;
    b->input = (struct vote_input){
        .rotations = ds_rotations_uniform(ROTATIONS, arena),
        .voter_count = MAX_VOTERS,
        .occupancy = {
            volume->words, {volume->size[0], volume->size[1], volume->size[2]}, REACH, &block, 1}};
    for (size_t i = 0; i < COUNT_OF(b->offsets); i++) {
        struct point voter =
            point_of(vec_scale(vec_of(b->queries[i % MAX_VOTERS]), 1 / volume->cell));
        int32_t cell[3];
        for (size_t axis = 0; axis < 3; axis++) {
            b->columns[axis * MAX_VOTERS + i % MAX_VOTERS] = voter.v[axis];
            cell[axis] =
                block.first[axis] +
                voter_cell(rotated(&b->input.rotations.list[i / MAX_VOTERS], voter.v, axis), REACH);
        }
        b->offsets[i] = (uint32_t)grid_index(volume->size, cell[0], cell[1], cell[2]);
    }
    struct point *targets = ARENA_NEW(arena, struct point, POINTS);
    for (size_t i = 0; i < POINTS; i++) {
        b->in_bins[i] = point_of(vec_scale(vec_of(b->queries[i]), BINS / 4.0));
        targets[i] =
            point_sub(b->in_bins[i], (struct point){{-BINS / 2.0f, -BINS / 2.0f, -BINS / 2.0f}});
    }
    static struct tree tree;
    static uint32_t counts[BINS * BINS * BINS + 16], leaves[POINTS + TREE_WIDTH];
    static int32_t bins[PAIR_BUFFER + 16];
    tree = ds_tree_build(targets, POINTS, KEEP_REPEATS, arena, arena, &(struct pool){.threads = 1});
    b->tile = (struct pair_tile){&tree, {0, 0, 0}, {BINS, BINS, BINS}, counts, leaves, bins};
}

static void locate_queries(struct bench *b) {
    const struct field *field = &b->grids->field;
    for (size_t i = 0; i < POINTS; i++) {
        int32_t cell[3];
        for (int axis = 0; axis < 3; axis++) {
            double at = (b->queries[i].v[axis] - field->origin.v[axis]) / field->cell;
            cell[axis] = (int32_t)clamp(at, 0, field->size[axis] - 1);
            b->bins[i] = b->bins[i] * BINS +
                         (int32_t)clamp(b->in_bins[i].v[axis], 1 - BINS / 4.0, BINS / 4.0 - 1);
        }
        b->cells[i] = (uint32_t)grid_index(field->size, cell[0], cell[1], cell[2]);
    }
}

static void set_up(struct bench *b, dses_context *context) {
    uint64_t random = 1;
    struct shape part = shape_make("bracket", 0, 60),
                 sample = shape_sample(&part, (size_t)2 * POINTS, 0.0005, &random);
    struct cloud cloud = ds_cloud_allocate(POINTS, false, &context->models);
    for (; cloud.count < POINTS; cloud.count++) {
        for (size_t axis = 0; axis < 3; axis++) { // scaled to a radius near 1
            cloud.points[cloud.count].v[axis] =
                (float)(sample.points[6 * cloud.count + axis] / 0.075);
            b->queries[cloud.count].v[axis] =
                (float)(sample.points[6 * cloud.count + 3 + axis] / 0.075);
        }
    }
    b->surface = ds_surface_build(cloud, 1, 0, &context->models, &context->runtime);
    b->grids = ds_grids_build((struct grids_key){&b->surface, ds_ladder_step(0.14), 12},
                              b->surface.box, &context->models, &context->runtime);
    set_up_votes(b, &context->models);
    locate_queries(b);
    shape_free(&part);
    shape_free(&sample);
}

static const struct {
    const char *name;
    double (*run)(struct bench *), (*limit)(struct bench *);
} STAGES[] = {{"Occupancy vote, per 512 bits loaded", vote, vote_limit},
              {"Alignment, per point and step", align, align_limit},
              {"Nearest of 1,024 points, per query", nearest, tree_limit},
              {"Plane of a patch", patches, tree_limit},
              {"Field, per surfel", splat, splat_limit},
              {"Pair vote, per pair", pairs, pairs_limit}};

int main(void) {
    static struct bench b;
    dses_context *context = NULL;
    dses_context_create(&context);
    dses_context_set_threads(context, 1);
    set_up(&b, context);
    const struct kernels *sets[MAX_KERNEL_SETS];
    size_t count = ds_kernels_available(sets);
    printf("| Cycles | Limit |");
    for (size_t set = 0; set < count; set++)
        printf(" %s |", sets[set]->name);
    printf("\n|%.*s\n", 4 * (int)(count + 2), "---|---|---|---|---|");
    for (size_t stage = 0; stage < COUNT_OF(STAGES); stage++) {
        printf("| %s | %.1f |", STAGES[stage].name, cycles_of(STAGES[stage].limit, &b));
        for (size_t set = 0; set < count; set++) {
            b.kernels = sets[set];
            printf(" %.1f |", cycles_of(STAGES[stage].run, &b));
        }
        putchar('\n');
    }
    dses_context_destroy(context);
    return 0;
}
