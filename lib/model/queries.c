#include "model/queries.h"

#include "support/order.h"

enum {
    QUERY_CHUNK = 64, // about ten microseconds
    MAX_STRIDES = 48, // a ray that needs more only grazes the surface
};

struct querying {
    const struct distance_query *query;
    const struct kernels *kernels;
    float *distances;
};

static void norms_of_offsets(const struct querying *work, size_t first, size_t count,
                             const uint32_t *slots) {
    float queries[3][ROW] = {0}, offsets[3][ROW], normals[3][ROW];
    uint32_t row[ROW] = {0};
    for (size_t i = 0; i < count; i++) {
        set_lane(queries, i, work->query->points[first + i]);
        row[i] = slots[i];
    }
    work->kernels->project(work->query->tree, queries, row, offsets, normals);
    for (size_t i = 0; i < count; i++)
        work->distances[first + i] =
            slots[i] == NO_SLOT
                ? work->query->reach
                : norm_length(offsets[0][i], offsets[1][i], offsets[2][i], work->query->p);
}

static void query_span(void *argument, size_t first, size_t end) {
    const struct querying *work = argument;
    const struct distance_query *q = work->query;
    size_t count = end - first;
    uint32_t slots[QUERY_CHUNK];
    for (size_t i = 0; i < count; i++)
        slots[i] = q->hints ? q->hints[first + i] : NO_SLOT;
    // No p-norm is below the Euclidean one over the root of 3.
    bool converts = q->tree->triangles && q->p != 2;
    work->kernels->nearest(q->tree, q->points + first, count, converts ? 2 : q->p,
                           converts ? sqrtf(3) * q->reach : q->reach, slots,
                           work->distances + first);
    for (size_t i = 0; converts && i < count; i += ROW)
        norms_of_offsets(work, first + i, MIN(count - i, ROW), slots + i);
}

void ds_distances(const struct distance_query *query, const struct runtime *runtime,
                  float *distances) {
    struct querying work = {query, runtime->kernels, NULL};
    work.distances = distances;
    ds_pool_for(runtime->pool, query->count, QUERY_CHUNK, query_span, &work);
}

// The kernel cuts a list short if its radius is still too large after shrinking.
static void resize_list(const struct tree *tree, const struct kernels *kernels, struct point center,
                        float radius, float reach, struct neighbours *list) {
    enum { MAX_RETRIES = 4 };
    const float growth = 1.4f; // doubles the points on a surface
    while (list->count < FEW_NEAREST && list->radius == radius && radius < reach) {
        radius = MIN(growth * radius, reach);
        kernels->neighbours(tree, &center, 1, radius, list);
    }
    for (int i = 0; i < MAX_RETRIES && list->count == MAX_NEIGHBOURS && list->radius < radius;
         i++) {
        radius = list->radius;
        kernels->neighbours(tree, &center, 1, radius, list);
    }
}

static void sort_list(const struct tree *tree, struct point center, const struct neighbours *list,
                      struct nearest_few *out) {
    float distances2[MAX_NEIGHBOURS];
    for (size_t i = 0; i < MAX_NEIGHBOURS; i++)
        distances2[i] =
            i < list->count ? point_distance2(tree_point(tree, list->slots[i]), center) : INFINITY;
    out->count = list->count;
    for (uint32_t i = 0; i < list->count; i++) {
        uint32_t rank = 0; // counting needs no branches
        for (uint32_t j = 0; j < MAX_NEIGHBOURS; j++)
            rank += (distances2[j] < distances2[i]) | ((distances2[j] == distances2[i]) & (j < i));
        out->indices[rank] = tree->origins[list->slots[i]];
        out->distances[rank] = sqrtf(distances2[i]);
    }
}

void ds_nearest_few(const struct tree *tree, const struct kernels *kernels,
                    const struct point *centers, size_t count, float reach, float *radius,
                    struct nearest_few *out) {
    const float wanted = 1.6f * FEW_NEAREST; // random points then seldom need another try
    struct neighbours lists[ROW];
    float first = MIN(*radius, reach), radii[ROW];
    kernels->neighbours(tree, centers, count, first, lists);
    for (size_t i = 0; i < count; i++) {
        resize_list(tree, kernels, centers[i], first, reach, &lists[i]);
        sort_list(tree, centers[i], &lists[i], &out[i]);
        radii[i] = lists[i].radius * sqrtf(wanted / (float)MAX(lists[i].count, FEW_NEAREST / 2));
    }
    *radius = MAX(ds_quantile(radii, count, 0.5), reach / 1024);
}

// Sphere tracing (Hart, 1996): no disc is much nearer than the nearest point.
static float march(const struct surface *surface, const struct kernels *kernels,
                   struct ray_query ray) {
    float spacing = surface->spacing, start = MAX(ray.from, 2 * spacing), t = start;
    uint32_t slot = NO_SLOT;
    for (int stride = 0; stride < MAX_STRIDES && t < ray.to; stride++) {
        struct point at =
            point_of(vec_add(vec_of(ray.origin), vec_scale(vec_of(ray.direction), t)));
        float distance;
        kernels->nearest(&surface->tree, &at, 1, 2, ray.to - t + spacing, &slot, &distance);
        if (slot == NO_SLOT)
            break;
        if (distance < DISC_RADIUS * spacing) {
            struct point near = tree_point(&surface->tree, slot);
            struct point normal =
                ds_patch_normal(surface, ds_surface_patch(surface, kernels, slot), near);
            float height = point_dot(point_sub(near, at), normal),
                  slope = point_dot(ray.direction, normal);
            if (fabsf(height) < DISC_RADIUS * spacing * fabsf(slope) &&
                t + height / slope > ray.from)
                return MIN(t + height / slope, ray.to);
        }
        t += MAX(distance - spacing / 2, spacing / 2);
    }
    return ray.to;
}

float ds_cast(const struct tree *tree, const struct surface *surface, const struct kernels *kernels,
              struct ray_query ray) {
    return tree->triangles ? kernels->cast(tree, ray.origin, ray.direction, ray.from, ray.to)
                           : march(surface, kernels, ray);
}
