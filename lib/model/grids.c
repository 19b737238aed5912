#include "model/grids.h"

#include "support/pool.h"

enum { STEPS_PER_OCTAVE = 8 };                  // a cell is within 4.5% of the size asked for
static const double MAX_GRIDS_BYTES = 20 << 20; // keeps a whole call under 64 MiB
static const double THINNING = 1.5; // field cells per surfel: planes need no more, and cost less

// Of ICP on a field, from ModelNet and the scan sets: the factor on the cut after each step, and
// how much the distance to a surfel counts beside that to its plane.
static const float CUT_SHRINK = 0.82f, POINT_WEIGHT = 0.1f;

int32_t ds_ladder_step(double cell) {
    return (int32_t)lround(log2(cell) * STEPS_PER_OCTAVE);
}

double ds_ladder_cell(int32_t step) {
    return exp2((double)step / STEPS_PER_OCTAVE);
}

bool ds_grids_fits(struct grids_key key, struct box box) {
    double cell = ds_ladder_cell(key.step);
    double words = key.padding ? ds_field_cells(box_grown(box, key.padding * cell), cell) : 0;
    return ds_field_cells(box, cell / 2) * sizeof(int32_t) + words * sizeof(uint64_t) <=
           MAX_GRIDS_BYTES;
}

// Of a dense leaf, a few points about half a voxel apart reach nearly all the voxels that it does.
static uint32_t leaf_stride(const struct tree *tree, uint32_t leaf, float voxel) {
    float side = box_longest_side(tree->leaf_boxes[leaf]) / voxel, size = tree->leaf_sizes[leaf];
    float wanted = 4 * side * side + 1;
    return wanted < size ? (uint32_t)(size / wanted) : 1;
}

uint32_t ds_thin(const struct tree *tree, struct box box, double voxel, uint32_t **listed,
                 struct arena *scratch) {
    uint32_t capacity = MIN(tree->leaf_count, FIELD_MAX_SURFELS / TREE_WIDTH) * TREE_WIDTH;
    uint32_t *slots = *listed = ARENA_NEW(scratch, uint32_t, capacity);
    struct field grid = ds_field_plan(box, voxel);
    size_t cells = grid_cells(grid.size);
    bool *taken = memset(ARENA_NEW(scratch, bool, cells), 0, cells);
    float scale = 1 / grid.cell;
    uint32_t count = 0;
    for (uint32_t leaf = 0; leaf < tree->leaf_count && count + TREE_WIDTH <= capacity; leaf++) {
        if (box_is_empty(box_intersection(box, tree->leaf_boxes[leaf])))
            continue;
        uint32_t slot = leaf * TREE_WIDTH, end = slot + tree->leaf_sizes[leaf];
        for (uint32_t stride = leaf_stride(tree, leaf, grid.cell); slot < end; slot += stride) {
            struct point p = tree_point(tree, slot), at = point_sub(p, box.low);
            if (!box_contains(&box, p))
                continue;
            bool *voxel_taken =
                &taken[grid_index(grid.size, (int32_t)(at.v[0] * scale), (int32_t)(at.v[1] * scale),
                                  (int32_t)(at.v[2] * scale))];
            slots[count] = slot;
            count += !*voxel_taken;
            *voxel_taken = true;
        }
    }
    return count;
}

struct filling {
    struct field *field;
    const struct surface *surface;
    const struct runtime *runtime;
    const uint32_t *slots;
};

static void surfel_span(void *argument, size_t first, size_t end) {
    const struct filling *work = argument;
    ds_surface_prepare(work->surface, work->runtime->kernels, work->slots + first, end - first);
    for (size_t i = first; i < end; i++) {
        struct patch patch =
            ds_surface_patch(work->surface, work->runtime->kernels, work->slots[i]);
        struct point at = tree_point(&work->surface->tree, work->slots[i]);
        work->field->surfels[i] =
            ds_field_surfel(work->field, at, ds_patch_normal(work->surface, patch, at));
    }
}

static void splat_task(void *argument, size_t task, unsigned worker) {
    (void)worker;
    const struct filling *work = argument;
    size_t slabs = (size_t)work->field->size[0], tasks = work->runtime->pool->threads;
    work->runtime->kernels->splat(work->field, (int32_t)(slabs * task / tasks),
                                  (int32_t)(slabs * (task + 1) / tasks));
}

void ds_field_fill(struct field *field, struct arena *keep, const struct runtime *runtime) {
    field->surfels[field->surfel_count] = (struct surfel){{{-1e6f, -1e6f, -1e6f}}, 0};
    field->entries = ARENA_NEW(keep, int32_t, grid_cells(field->size));
    ds_pool_run(runtime->pool, runtime->pool->threads, splat_task,
                &(struct filling){.field = field, .runtime = runtime});
}

struct grids *ds_grids_build(struct grids_key key, struct box box, struct arena *keep,
                             const struct runtime *runtime) {
    struct grids *grids = ARENA_NEW(keep, struct grids, 1);
    *grids = (struct grids){.key = key, .field = ds_field_plan(box, ds_ladder_cell(key.step) / 2)};
    struct field *field = &grids->field;
    uint32_t *slots;
    // A surface that is already sparse keeps nearly all its points.
    double voxel = field->cell * (key.surface->spacing > THINNING * field->cell ? 1 : THINNING);
    field->surfel_count = ds_thin(&key.surface->tree, box, voxel, &slots, runtime->scratch);
    field->surfels = ARENA_NEW(keep, struct surfel, field->surfel_count + 1);
    struct filling work = {field, key.surface, runtime, slots};
    ds_pool_for(runtime->pool, field->surfel_count, PATCH_BATCH, surfel_span, &work);
    ds_field_fill(field, keep, runtime);
    if (key.padding)
        grids->volume = ds_volume_build(field, MARK_RADIUS, key.padding, keep);
    return grids;
}

struct alignment ds_alignment(const struct grids *grids, const struct point *points, uint32_t count,
                              uint32_t steps, float cut) {
    // A point that moves along a surface changes its neighbour, so it pulls back half as hard.
    bool bare = grids->key.surface->dimension == 0;
    return (struct alignment){
        &grids->field,           points,         count, steps, cut * grids->field.cell, CUT_SHRINK,
        bare ? 1 : POINT_WEIGHT, bare ? 1 : 0.5f};
}
