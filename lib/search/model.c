#include "search/model.h"

#include <time.h>
#include <unistd.h>

enum {
    MIN_MESH_SAMPLES = 1 << 13, // doubles with each density, up to a million
    BALL_SAMPLES = 256,
};
// Samples of a mesh per source radius. Each carries its triangle's plane, so only a strip half a
// spacing wide along each edge differs from the mesh itself.
static const double MESH_RESOLUTION = 40;
static const size_t MAX_KEPT_BYTES = (size_t)256 << 20;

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
    const uint32_t *triangles = input->cloud->triangles;
    size_t count = input->cloud->triangle_count;
    if (input->prepared)
        triangles = memcpy(ARENA_NEW(model->keep, uint32_t, 3 * count), triangles,
                           3 * count * sizeof *triangles);
    model->mesh = ds_mesh_make(model->cloud, triangles, count, model->keep, runtime->pool);
    if (!model_is_mesh(model)) { // every triangle is flat: only the vertices are left to go by
        drop_missing(&model->cloud);
        return;
    }
    // Vertices crowd where a mesh curves, so its bulk is measured by area.
    struct cloud samples =
        ds_mesh_sample(&model->mesh, BALL_SAMPLES, runtime->scratch, runtime->pool);
    model->ball = ds_points_ball(samples.points, samples.count, runtime->scratch);
}

bool ds_model_load(struct model *model, const struct model_input *input, struct arena *keep,
                   const struct runtime *runtime) {
    struct ball ball;
    int distinct = ds_cloud_measure(input->cloud, runtime->scratch, &ball);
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
    model->keeps_rungs = input->prepared;
    model->cloud =
        ds_cloud_load(input->cloud, &model->frame, input->with_colors, keep, runtime->pool);
    model->skipped = input->cloud->count - model->cloud.count;
    if (input->cloud->triangle_count)
        load_mesh(model, input, runtime);
    return true;
}

void ds_model_wrap(struct model *model, struct cloud cloud, struct ball ball, struct arena *keep) {
    memset(model, 0, sizeof *model);
    model->cloud = cloud;
    model->ball = ball;
    model->keep = keep;
}

static int mesh_density(const struct model *model, double scale) {
    double wanted = model->mesh.area * square(MESH_RESOLUTION / scale);
    int density = 0;
    while (density + 1 < MESH_DENSITIES && (MIN_MESH_SAMPLES << density) < wanted)
        density++;
    return density;
}

struct cloud ds_model_points(const struct model *model, double scale, struct arena *arena,
                             struct pool *pool) {
    if (!model_is_mesh(model))
        return model->cloud;
    return ds_mesh_sample(&model->mesh, (size_t)MIN_MESH_SAMPLES << mesh_density(model, scale),
                          arena, pool);
}

struct order {
    struct model *model;
    const struct runtime *runtime;
    double scale;
    struct rung_key key;
};

static void lock(struct model *model) {
    for (pid_t self = getpid();;) {
        pid_t holder = atomic_load(&model->builder);
        if (holder != self && atomic_compare_exchange_strong(&model->builder, &holder, self))
            return;
        nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
    }
}

static void build_locked(void (*build)(void *), struct order *order) {
    struct model *model = order->model;
    struct arena *scratch = order->runtime->scratch;
    lock(model);
    struct arena_mark kept = model->keep->top, borrowed = scratch->top;
    bool built = ds_arena_guard(model->keep, scratch, build, order);
    if (!built)
        ds_arena_rewind(model->keep, kept);
    atomic_store(&model->builder, 0);
    ds_arena_rewind(scratch, borrowed);
    if (!built)
        ds_arena_fail(scratch);
}

static void build_surface(void *argument) {
    const struct order *order = argument;
    struct model *model = order->model;
    int density = mesh_density(model, order->scale);
    if (atomic_load(&model->surfaces[density]))
        return;
    struct surface *surface = ARENA_NEW(model->keep, struct surface, 1);
    *surface =
        ds_surface_build(ds_model_points(model, order->scale, model->keep, order->runtime->pool),
                         model->ball.radius, model->mesh.area, model->keep, order->runtime);
    atomic_store(&model->surfaces[density], surface);
}

const struct surface *ds_model_surface(struct model *model, double scale,
                                       const struct runtime *runtime) {
    int density = mesh_density(model, scale);
    if (!atomic_load(&model->surfaces[density]))
        build_locked(build_surface,
                     &(struct order){.model = model, .runtime = runtime, .scale = scale});
    return atomic_load(&model->surfaces[density]);
}

double ds_model_spacing(struct model *model, double scale, const struct runtime *runtime) {
    if (model_is_mesh(model))
        return sqrt(model->mesh.area / (MIN_MESH_SAMPLES << mesh_density(model, scale)));
    return ds_model_surface(model, scale, runtime)->spacing;
}

static const struct rung *find_rung(struct model *model, struct rung_key key) {
    const struct rung *rung = atomic_load(&model->rungs);
    while (rung && (rung->key.surface != key.surface || rung->key.step != key.step ||
                    (key.padding && rung->key.padding != key.padding)))
        rung = rung->next;
    return rung;
}

static void build_rung(void *argument) {
    const struct order *order = argument;
    struct model *model = order->model;
    if (find_rung(model, order->key) || model->rung_bytes > MAX_KEPT_BYTES)
        return;
    struct rung *rung =
        ds_rung_build(order->key, order->key.surface->box, model->keep, order->runtime);
    model->rung_bytes += grid_cells(rung->field.size) * sizeof(int32_t) +
                         grid_cells(rung->volume.size) * sizeof(uint64_t);
    rung->next = atomic_load(&model->rungs);
    atomic_store(&model->rungs, rung);
}

const struct rung *ds_model_rung(struct model *model, struct rung_key key, struct box box,
                                 const struct runtime *runtime) {
    if (!ds_rung_fits(key, key.surface->box))
        return ds_rung_build(key, box, runtime->scratch, runtime);
    if (model->keeps_rungs && !find_rung(model, key))
        build_locked(build_rung, &(struct order){.model = model, .runtime = runtime, .key = key});
    const struct rung *rung = find_rung(model, key);
    return rung ? rung : ds_rung_build(key, key.surface->box, runtime->scratch, runtime);
}
