// Closest points, on a triangle in each lane, and rays. Nothing depends on which way one faces.

static const float NEARLY_ZERO = 1e-30f; // keeps a division finite, as for a flat triangle

struct triangles {
    struct vec3 corner, first, second;
};

struct closest {
    struct vec3 offset; // from the query
    struct vec3 normal; // twice as long as the area
    vf distance2;
    vi on_face;
};

INLINE struct triangles triangles_of(const struct tree *tree, const uint32_t slots[LANES]) {
    const float *quads[3][LANES];
    struct vec3 corners[3];
    UNROLL
    for (size_t lane = 0; lane < LANES; lane++) {
        UNROLL
        for (size_t k = 0; k < 3; k++)
            quads[k][lane] = face_corner(tree->faces, tree->origins[slots[lane]], k)->v;
    }
    UNROLL
    for (size_t k = 0; k < 3; k++)
        corners[k] = gather3(quads[k]);
    return (struct triangles){corners[0], minus(corners[1], corners[0]),
                              minus(corners[2], corners[0])};
}

// The offset from `p` to the segment that runs from the origin along `edge`.
INLINE struct vec3 to_segment(struct vec3 p, struct vec3 edge) {
    vf along = dot(p, edge) / (dot(edge, edge) + NEARLY_ZERO);
    return minus(times(edge, vf_min(vf_max(along, vf_all(0)), vf_all(1))), p);
}

INLINE void keep_closer(struct closest *best, struct vec3 offset) {
    vf distance2 = dot(offset, offset);
    best->offset = select3(distance2 < best->distance2, offset, best->offset);
    best->distance2 = vf_min(distance2, best->distance2);
}

// The foot on the plane if it is inside, and otherwise the closest point of the three edges. Cross
// products keep the test exact for slivers, where the usual Gram determinant cancels.
INLINE struct closest closest_on(const struct triangles *t, struct vec3 query) {
    struct vec3 p = minus(query, t->corner);
    struct closest best = {.offset = to_segment(p, t->first), .normal = cross(t->first, t->second)};
    best.distance2 = dot(best.offset, best.offset);
    keep_closer(&best, to_segment(p, t->second));
    keep_closer(&best, to_segment(minus(p, t->first), minus(t->second, t->first)));

    struct vec3 turned = cross(best.normal, p);
    vf area2 = dot(best.normal, best.normal), height = dot(p, best.normal);
    vf u = dot(turned, t->second), v = -dot(turned, t->first),
       drop = height / (area2 + NEARLY_ZERO);
    best.on_face = (u > 0) & (v > 0) & (u + v < area2);
    best.offset = select3(best.on_face, times(best.normal, -drop), best.offset);
    best.distance2 = vf_select(best.on_face, drop * height, best.distance2);
    return best;
}

static unsigned project(const struct tree *tree, const float queries[3][ROW],
                        const uint32_t slots[ROW], float offsets[3][ROW], float normals[3][ROW]) {
    const float touching2 = 1e-10f; // a shorter offset has the direction of its rounding errors
    uint32_t picked[ROW];
    for (size_t lane = 0; lane < ROW; lane++)
        picked[lane] = slots[lane] == NO_SLOT ? 0 : slots[lane];
    unsigned edges = 0;
    for (size_t at = 0; at < ROW; at += LANES) {
        struct triangles t = triangles_of(tree, picked + at);
        struct closest c = closest_on(&t, load3(queries, at));
        vi on_edge = ~c.on_face & (c.distance2 > touching2);
        struct vec3 normal = select3(on_edge, c.offset, c.normal);
        store3(offsets, at, c.offset);
        store3(normals, at, times(normal, 1 / vf_sqrt(dot(normal, normal) + NEARLY_ZERO)));
        edges |= vf_below(vf_of(on_edge), vf_all(0)) << at;
    }
    return edges;
}

struct ray {
    const struct tree *tree;
    quad origin, direction;
    struct point inverse;
    float from, to;
};

// Returns the lanes whose box the ray meets, and how far along it enters each.
INLINE unsigned enter_boxes(const struct ray *ray, const struct box_row *boxes,
                            float entries[TREE_WIDTH]) {
    unsigned met = 0;
    UNROLL
    for (size_t at = 0; at < TREE_WIDTH; at += LANES) {
        vf enter = vf_all(ray->from), leave = vf_all(ray->to);
        UNROLL
        for (int axis = 0; axis < 3; axis++) {
            // Choosing the faces by the sign, not by which is nearer, keeps an empty box empty.
            float inverse = ray->inverse.v[axis], origin = ray->origin[axis];
            const float *low = &boxes->low[axis][at], *high = &boxes->high[axis][at];
            enter = vf_max((vf_load(inverse > 0 ? low : high) - origin) * inverse, enter);
            leave = vf_min((vf_load(inverse > 0 ? high : low) - origin) * inverse, leave);
        }
        vf_store(&entries[at], enter);
        met |= vf_below(enter, leave * 1.00001f) << at; // a flat box is entered and left at once
    }
    return met;
}

// Moller and Trumbore, "Fast, Minimum Storage Ray/Triangle Intersection" (1997).
INLINE void cast_on_triangle(struct ray *ray, uint32_t triangle) {
    const float overlap = 1e-5f; // so that no ray slips between two triangles
    struct faces faces = ray->tree->faces;
    quad corner = quad_of(face_corner(faces, triangle, 0)), p = ray->origin - corner;
    quad first = quad_of(face_corner(faces, triangle, 1)) - corner;
    quad second = quad_of(face_corner(faces, triangle, 2)) - corner;
    quad across = quad_cross(ray->direction, second), along = quad_cross(p, first);
    float determinant = quad_dot(first, across);
    if (fabsf(determinant) <= NEARLY_ZERO)
        return;
    float inverse = 1 / determinant, distance = quad_dot(second, along) * inverse;
    float u = quad_dot(p, across) * inverse, v = quad_dot(ray->direction, along) * inverse;
    bool hit = (u > -overlap) & (v > -overlap) & (u + v < 1 + overlap) & (distance > ray->from);
    ray->to = MIN(hit ? distance : ray->to, ray->to);
}

// A ray meets the boxes of only a few triangles, so filling the lanes with them would cost more.
static void cast_on_leaf(struct ray *ray, uint32_t leaf) {
    float entries[TREE_WIDTH];
    const uint32_t *triangles = &ray->tree->origins[(size_t)leaf * TREE_WIDTH];
    __builtin_prefetch(triangles);
    for (unsigned met = enter_boxes(ray, &ray->tree->triangles[leaf], entries); met; met &= met - 1)
        cast_on_triangle(ray, triangles[__builtin_ctz(met)]);
}

// `lanes` is not empty.
INLINE int first_entered(const float entries[TREE_WIDTH], unsigned lanes) {
    int first = __builtin_ctz(lanes);
    while (lanes &= lanes - 1)
        first = entries[__builtin_ctz(lanes)] < entries[first] ? __builtin_ctz(lanes) : first;
    return first;
}

// The nearest box comes first, as a hit in it rules out those behind.
static void cast_on_node(struct ray *ray, int32_t index) {
    const struct tree_node *node = &ray->tree->nodes[index];
    float entries[TREE_WIDTH];
    __builtin_prefetch(node->child);
    for (unsigned open = enter_boxes(ray, &node->boxes, entries); open;) {
        int lane = first_entered(entries, open);
        if (entries[lane] > ray->to)
            return;
        open &= ~(1u << lane);
        if (node->child[lane] < 0)
            cast_on_leaf(ray, (uint32_t)~node->child[lane]);
        else
            cast_on_node(ray, node->child[lane]);
    }
}

static float cast(const struct tree *tree, struct point origin, struct point direction, float from,
                  float to) {
    const float least_slope = 1e-12f; // its inverse times FAR_AWAY is still a float
    struct ray ray = {tree, quad_from(origin), quad_from(direction), {{0}}, from, to};
    for (int axis = 0; axis < 3; axis++)
        ray.inverse.v[axis] =
            1 / (fabsf(direction.v[axis]) > least_slope ? direction.v[axis] : least_slope);
    cast_on_node(&ray, 0);
    return ray.to;
}
