#include "model/oriented.h"

#include "model/grids.h"
#include "support/order.h"

enum {
    COMPARED = 256, // surfels that each one's rarity is measured against
    RARE = 6,       // of those: with so many in its plane, a surfel's rarity is a half
};
// From room scans, and none is critical. In cells: the surfels' spacing, the radius of their
// patches, and the half-thickness of a plane. Then the cosine within which normals are alike.
static const float THINNING = 1.4f, PATCH_RADIUS = 1.4f, PLANE_BAND = 1.5f, ALIKE = 0.93f;
// Likewise: a surfel's chance of being drawn falls with this power of how many are like it.
static const float RARITY_POWER = 0.75f;

struct fitting {
    const struct surface *surface;
    const struct kernels *kernels;
    const uint32_t *slots;
    struct oriented_point *points;
    struct vec eye;
    float radius;
};

static void fit_span(void *argument, size_t first, size_t end) {
    const struct fitting *work = argument;
    struct point centers[ROW] = {0};
    struct patch_fits fits;
    for (size_t i = first; i < end; i++)
        centers[i - first] = tree_point(&work->surface->tree, work->slots[i]);
    work->kernels->fit_patches(&work->surface->tree, centers, end - first, work->radius, &fits);
    for (size_t i = first; i < end; i++) {
        struct vec normal = vec_of(lane_point(fits.normal, i - first));
        double height = vec_dot(normal, vec_of(lane_point(fits.mean, i - first)));
        struct vec on_plane = vec_add(vec_of(centers[i - first]), vec_scale(normal, height));
        normal = vec_scale(normal, copysign(1, vec_dot(normal, vec_sub(work->eye, on_plane))));
        work->points[i] = (struct oriented_point){point_of(on_plane), point_of(normal), 1};
    }
}

static struct oriented_row *rows_of(const struct oriented_point *points, size_t count,
                                    struct arena *arena) {
    struct oriented_row *rows = ARENA_NEW(arena, struct oriented_row, divide_up(count, ROW));
    const struct oriented_point none = {.at = {{LARGEST_COORDINATE, 0, 0}}};
    for (size_t i = 0; i < divide_up(count, ROW) * ROW; i++) {
        set_lane(rows[i / ROW].at, i % ROW, i < count ? points[i].at : none.at);
        set_lane(rows[i / ROW].normal, i % ROW, i < count ? points[i].normal : none.normal);
    }
    return rows;
}

// Sets a point's rarity. Returns how common it is, by its normal and by its plane.
static float weigh(struct oriented_point *point, const struct oriented_row *compared, float band) {
    float level = point_dot(point->at, point->normal);
    int alike = 0, coplanar = 0;
    for (const struct oriented_row *row = compared; row < compared + COMPARED / ROW; row++) {
        for (size_t lane = 0; lane < ROW; lane++) {
            int same = fabsf(point_dot(point->normal, lane_point(row->normal, lane))) > ALIKE;
            alike += same;
            coplanar +=
                same & (fabsf(point_dot(point->normal, lane_point(row->at, lane)) - level) < band);
        }
    }
    point->rarity = (float)(1 / (1 + square((double)coplanar / RARE)));
    return (float)(alike + coplanar + RARE);
}

// The points come in the tree's order, so steps of the golden ratio draw them evenly over the scan.
static struct oriented_point *rarest_first(struct oriented_point *points, size_t count, float cell,
                                           struct arena *keep, struct arena *scratch) {
    struct oriented_point compared[COMPARED];
    for (size_t i = 0; i < COMPARED; i++)
        compared[i] = points[i * count / COMPARED];
    const struct oriented_row *rows = rows_of(compared, COMPARED, scratch);
    struct keyed *order = ARENA_NEW(scratch, struct keyed, 2 * count);
    for (uint32_t i = 0; i < count; i++) {
        float draw = (float)(i * 0x9e3779b9u), common = weigh(&points[i], rows, PLANE_BAND * cell);
        order[i] = (struct keyed){float_key(draw * powf(common, RARITY_POWER)), i};
    }
    ds_sort_keyed(order, order + count, count, 32);
    struct oriented_point *ordered = ARENA_NEW(keep, struct oriented_point, count);
    for (size_t i = 0; i < count; i++)
        ordered[i] = points[order[i].index];
    return ordered;
}

const struct range_map *ds_ranges_of(const struct surface *surface, struct vec eye, double cell,
                                     struct arena *arena) {
    struct range_map *ranges = ARENA_NEW(arena, struct range_map, 1);
    // A pixel must hold a few points, or gaps in a near surface would show as space.
    *ranges = ds_range_map(surface->cloud.points, surface->cloud.count, eye,
                           MAX(cell, 2 * surface->spacing), arena);
    return ranges;
}

struct oriented_scan ds_oriented_scan(const struct surface *surface, const struct vec *eye,
                                      double cell, struct arena *keep,
                                      const struct runtime *runtime) {
    struct arena *scratch = runtime->scratch;
    struct field field = ds_field_plan(surface->box, cell);
    uint32_t *slots;
    size_t count = field.surfel_count =
        ds_thin(&surface->tree, surface->box, THINNING * cell, &slots, scratch);
    struct oriented_point *points = ARENA_NEW(scratch, struct oriented_point, count);
    struct fitting work = {surface,
                           runtime->kernels,
                           slots,
                           points,
                           eye ? *eye : (struct vec){{0}},
                           MAX(PATCH_RADIUS * field.cell, surface->patch_radius)};
    ds_pool_for(runtime->pool, count, ROW, fit_span, &work);
    points = rarest_first(points, count, field.cell, keep, scratch);
    field.surfels = ARENA_NEW(keep, struct surfel, count + 1);
    for (size_t i = 0; i < count; i++) {
        field.surfels[i] = ds_field_surfel(&field, points[i].at, points[i].normal);
        field.surfels[i].normal |= packed_rarity(points[i].rarity);
    }
    ds_field_fill(&field, keep, runtime);
    return (struct oriented_scan){field, eye ? ds_ranges_of(surface, *eye, cell, keep) : NULL,
                                  points, rows_of(points, count, keep), count};
}

struct oriented_order {
    const struct surface *surface;
    const struct vec *eye;
    double cell;
};

static const void *build_oriented(const void *argument, struct arena *keep,
                                  const struct runtime *runtime) {
    const struct oriented_order *order = argument;
    if (!has_room(keep))
        return NULL;
    struct oriented_scan *scan = ARENA_NEW(keep, struct oriented_scan, 1);
    *scan = ds_oriented_scan(order->surface, order->eye, order->cell, keep, runtime);
    return scan;
}

const struct oriented_scan *ds_kept_oriented_scan(struct model *model,
                                                  const struct surface *surface,
                                                  const struct vec *eye, double cell,
                                                  const struct runtime *runtime) {
    struct vec at = eye ? *eye : (struct vec){{INFINITY}};
    struct part_key key = {build_oriented, surface, {cell, at.v[0], at.v[1], at.v[2]}};
    return model->keeps_grids ? ds_cache_part(&model->cache, key,
                                              &(struct oriented_order){surface, eye, cell}, runtime)
                              : NULL;
}

bool ds_has_boundary(struct model *cloud, const struct runtime *runtime) {
    enum { ASKED = 128, ON_BOUNDARY = 4 }; // scans show 5 to 50, and most whole models none
    // A neighbourhood then holds about 150 points, whose mean is 0.04 radii off by chance. That of
    // a half disc is 0.42 radii off.
    const double spacings = 7, lopsided = 0.22;
    const struct surface *surface = ds_model_surface(cloud, INFINITY, runtime);
    double radius = MAX(spacings * surface->spacing, 2 * surface->patch_radius);
    if (3 * radius > cloud->ball.radius) // so sparse a cloud shows its limbs, and not its boundary
        return false;
    size_t found = 0;
    struct patch_fits fits;
    for (size_t i = 0, count = MIN(surface->sample.count, ASKED); i < count && found < ON_BOUNDARY;
         i++) {
        size_t lane = i % ROW;
        if (lane == 0)
            runtime->kernels->fit_patches(&surface->tree, surface->sample.points + i,
                                          MIN(count - i, ROW), (float)radius, &fits);
        struct vec aside =
            vec_cross(vec_of(lane_point(fits.mean, lane)), vec_of(lane_point(fits.normal, lane)));
        found += fits.thickness[lane] < SHAPELESS * fits.width[lane] &&
                 vec_length(aside) > lopsided * radius;
    }
    return found == ON_BOUNDARY;
}
