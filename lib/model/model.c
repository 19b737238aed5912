#include "model/model.h"

#include "geometry/ordering.h"
#include "support/watch.h"

enum {
    MIN_MESH_SAMPLES = 1 << 11,
    MAX_MESH_SAMPLES = 1 << 20,
    BALL_SAMPLES = 256,
};
// A scan of another extent needs volumes of other cells. This holds a few dozen of a part's.
static const size_t GRIDS_HEADROOM = (size_t)30 << 20;

static void drop_missing(struct cloud *cloud) {
    struct cloud all = *cloud;
    cloud->count = 0;
    for (size_t i = 0; i < all.count; i++)
        if (!isnan(all.points[i].v[0]))
            cloud_append(cloud, &all, i);
}

static void load_mesh(struct model *model, const struct model_input *input,
                      const struct runtime *runtime) {
    for (size_t i = 0; i < model->cloud.count; i++)
        model->skipped += isnan(model->cloud.points[i].v[0]) != 0;
    model->mesh = ds_mesh_make(model->cloud, input->cloud->triangles, input->cloud->triangle_count,
                               model->cache.keep, runtime->pool);
    if (!model_is_mesh(model)) { // every triangle is flat: only the vertices are left to go by
        drop_missing(&model->cloud);
        model->has_colors = model->cloud.colors;
        return;
    }
    if (input->with_colors && input->cloud->texture_count)
        model->mesh.texturing = ds_texturing_load(input->cloud, model->mesh.areas, model->mesh.area,
                                                  model->cache.keep, runtime->scratch);
    // Vertices crowd where a mesh curves, so its bulk is measured by area.
    struct cloud samples =
        ds_mesh_sample(&model->mesh, BALL_SAMPLES, runtime->scratch, runtime->pool);
    model->ball = ds_points_ball(samples.points, samples.count, runtime->scratch);
}

bool ds_model_load(struct model *model, const struct model_input *input, struct arena *keep,
                   const struct runtime *runtime) {
    struct ball ball;
    int distinct = ds_cloud_measure(input->cloud, runtime->scratch, runtime->pool, &ball);
    if (distinct == 0)
        return fail(runtime->failure, DSES_ERROR_ARGUMENT,
                    "%s has no finite points: all %zu are NaN or infinite", input->name,
                    input->cloud->count);
    if (distinct < 3)
        return fail(runtime->failure, DSES_ERROR_ARGUMENT,
                    "%s has only %d distinct finite point%s; a pose needs at least three",
                    input->name, distinct, distinct == 1 ? "" : "s");
    double unit = input->unit > 0 ? input->unit : ball.radius;
    if (!(ball.radius > 1e-100 && ball.radius < 1e100 && fabs(log10(ball.radius / unit)) < 12))
        return fail(runtime->failure, DSES_ERROR_ARGUMENT,
                    "%s has a radius of %g, which is out of all proportion; check its units and "
                    "scalar type",
                    input->name, ball.radius);
    ds_model_wrap(model, (struct cloud){0}, (struct ball){.radius = ball.radius / unit}, keep);
    model->frame = (struct frame){input->rotation, ball.center, unit};
    model->has_colors = input->with_colors;
    model->keeps_grids = input->prepared;
    model->cloud = ds_cloud_load(input->cloud, &model->frame,
                                 input->with_colors && input->cloud->colors, keep, runtime->pool);
    model->skipped = input->cloud->count - model->cloud.count;
    if (input->cloud->triangle_count)
        load_mesh(model, input, runtime);
    return model->has_colors == input->with_colors ||
           fail(runtime->failure, DSES_ERROR_ARGUMENT,
                "%s has a texture, but none of its triangles has an area", input->name);
}

void ds_model_wrap(struct model *model, struct cloud cloud, struct ball ball, struct arena *keep) {
    memset(model, 0, sizeof *model);
    model->cloud = cloud;
    model->ball = ball;
    model->cache.keep = keep;
}

// Under so many points, indexing takes a few milliseconds, and is worth finishing.
static const struct interrupt *
interrupt_for(const struct model *model, const struct runtime *runtime, struct interrupt *room) {
    enum { QUICK_POINTS = 1 << 16 };
    *room = ds_watch_interrupt(runtime->watch, runtime->scratch);
    size_t points = model_is_mesh(model) ? model->mesh.triangle_count / 2 : model->cloud.count;
    return model->interruptible && points > QUICK_POINTS ? room : NULL;
}

void ds_model_order(struct model *model, const struct runtime *runtime) {
    struct interrupt interrupt;
    if (model_is_mesh(model))
        return;
    runtime->pool->interrupt = interrupt_for(model, runtime, &interrupt);
    if (runtime->pool->interrupt && ds_watch_check(runtime->watch))
        ds_arena_fail(runtime->scratch);
    ds_cloud_order(&model->cloud, model->ball, runtime->scratch, runtime->pool);
    runtime->pool->interrupt = NULL;
    struct ball ball = ds_cloud_ball(&model->cloud, runtime->scratch);
    model->ball = ball.radius > 0 ? ball : model->ball;
}

// A power of two, so that a prepared target serves scans of about one size. 0 for a cloud.
static int32_t sample_count(const struct model *model, double spacing) {
    int32_t count = model_is_mesh(model) ? MIN_MESH_SAMPLES : 0;
    while (count && count < MAX_MESH_SAMPLES && count * square(spacing) < model->mesh.area)
        count *= 2;
    return count;
}

struct cloud ds_model_points(const struct model *model, double spacing, struct arena *arena,
                             struct pool *pool) {
    if (!model_is_mesh(model))
        return model->cloud;
    return ds_mesh_sample(&model->mesh, (size_t)sample_count(model, spacing), arena, pool);
}

struct sampling {
    const struct model *model;
    double spacing;
};

static const void *build_surface(const void *argument, struct arena *keep,
                                 const struct runtime *runtime) {
    const struct sampling *sampling = argument;
    const struct model *model = sampling->model;
    struct surface *surface = ARENA_NEW(keep, struct surface, 1);
    struct interrupt interrupt;
    runtime->pool->interrupt = interrupt_for(model, runtime, &interrupt);
    *surface = ds_surface_build(ds_model_points(model, sampling->spacing, keep, runtime->pool),
                                model->ball.radius, model->mesh.area, keep, runtime);
    runtime->pool->interrupt = NULL;
    return surface;
}

const struct surface *ds_model_surface(struct model *model, double spacing,
                                       const struct runtime *runtime) {
    struct part_key key = {build_surface, NULL, {sample_count(model, spacing)}};
    return ds_cache_part(&model->cache, key, &(struct sampling){model, spacing}, runtime);
}

double ds_model_spacing(struct model *model, double spacing, const struct runtime *runtime) {
    if (model_is_mesh(model))
        return sqrt(model->mesh.area / sample_count(model, spacing));
    return ds_model_surface(model, spacing, runtime)->spacing;
}

static const void *build_triangles(const void *argument, struct arena *keep,
                                   const struct runtime *runtime) {
    const struct model *model = argument;
    struct tree *tree = ARENA_NEW(keep, struct tree, 1);
    struct interrupt interrupt;
    runtime->pool->interrupt = interrupt_for(model, runtime, &interrupt);
    *tree = ds_mesh_tree(&model->mesh, keep, runtime->scratch, runtime->pool);
    runtime->pool->interrupt = NULL;
    return tree;
}

const struct tree *ds_model_tree(struct model *model, const struct runtime *runtime) {
    if (!model_is_mesh(model))
        return &ds_model_surface(model, INFINITY, runtime)->tree;
    return ds_cache_part(&model->cache, (struct part_key){.build = build_triangles}, model,
                         runtime);
}

struct indexing {
    struct model *model;
    const struct runtime *runtime;
};

static void run_indexing(void *argument) {
    const struct indexing *work = argument;
    ds_model_order(work->model, work->runtime);
    ds_model_tree(work->model, work->runtime);
}

bool ds_model_index(struct model *model, bool interruptible, const struct runtime *runtime) {
    model->interruptible = interruptible;
    bool done = ds_arena_guard(runtime->scratch, model->cache.keep, run_indexing,
                               &(struct indexing){model, runtime});
    model->interruptible = false;
    runtime->pool->interrupt = NULL;
    if (!done && !(interruptible && watch_stopped(runtime->watch)))
        ds_arena_fail(runtime->scratch);
    return done;
}

void ds_model_reduce_to_samples(struct model *model, const struct runtime *runtime) {
    enum { SAMPLES = 1 << 14 }; // under QUICK_POINTS, so quick to index
    model->cloud = ds_mesh_sample(&model->mesh, SAMPLES, model->cache.keep, runtime->pool);
    model->cloud.normals = NULL;
    model->mesh = (struct mesh){.area = 0};
    ds_model_index(model, false, runtime);
}

struct box ds_model_box(struct model *model, const struct runtime *runtime) {
    if (!model_is_mesh(model))
        return ds_model_surface(model, INFINITY, runtime)->box;
    return ds_tree_box(ds_model_tree(model, runtime));
}

static const void *build_grids(const void *argument, struct arena *keep,
                               const struct runtime *runtime) {
    const struct grids_key *key = argument;
    if (!has_room(keep))
        return NULL;
    ds_arena_expect(keep, GRIDS_HEADROOM);
    return ds_grids_build(*key, key->surface->box, keep, runtime);
}

const struct grids *ds_model_grids(struct model *model, struct grids_key key, struct box box,
                                   const struct runtime *runtime) {
    if (!ds_grids_fits(key, key.surface->box))
        return ds_grids_build(key, box, runtime->scratch, runtime);
    struct part_key part = {build_grids, key.surface, {key.step, key.padding}};
    const struct grids *kept =
        model->keeps_grids ? ds_cache_part(&model->cache, part, &key, runtime) : NULL;
    return kept ? kept : ds_grids_build(key, key.surface->box, runtime->scratch, runtime);
}
