// A z-buffer rasteriser with barycentric edge functions (Pineda, "A Parallel Algorithm for Polygon
// Rasterization", 1988). Triangles are first queued by size, and most of a fine mesh's are dropped
// there, as they lie between the pixels' centres. Small ones are drawn one to a lane, and large
// ones a row at a time. Both evaluate the same expression at each pixel, so the image does not
// depend on the width.

enum {
    SMALL_TRIANGLE = 4, // pixels along each side of its box
    FRAGMENT_BATCH = 512,
    QUEUED = 128,
};

static const float EDGE_OVERLAP = 1e-4f; // barycentric: no pixel slips between two triangles

// Triangles in the image. Each barycentric coordinate is linear in the offset from a corner.
struct flat_triangles {
    vf x, y, value;         // of that corner
    vf first[2], second[2]; // the gradients of the two coordinates
    vf rises[2];            // of the value, to the other corners
    vf low[2], high[2];     // the first and last column and row whose centre is in the box
};

INLINE vf vf_floor_positive(vf a) {
    return vf_of(vi_of(a));
}

// Returns the corner's column, its row, and the value to interpolate. Clears the lanes of `valid`
// whose corner is not finite, or not in front of the camera.
INLINE struct vec3 projected_corner(const struct projection *p, bool parallel, struct vec3 corner,
                                    vi *valid) {
    vf w = parallel ? vf_all(1) : dot(all3(p->rows[3]), corner) + p->rows[3][3], per_w = 1 / w;
    struct vec3 projected;
    UNROLL
    for (int i = 0; i < 3; i++)
        projected.v[i] = (dot(all3(p->rows[i]), corner) + p->rows[i][3]) * per_w;
    *valid &= (w > 0) & (vf_abs(projected.v[0] + projected.v[1]) < INFINITY);
    return projected;
}

// The first and last pixel along an axis whose centre is in the box. It is empty unless `valid`.
INLINE void pixel_span(const struct vec3 corners[3], int axis, vi valid,
                       const struct raster *raster, vf *low, vf *high) {
    vf a = corners[0].v[axis], b = corners[1].v[axis], c = corners[2].v[axis];
    vf least = vf_where(valid, vf_min(vf_min(a, b), c) + 0.999f),
       most = vf_where(valid, vf_max(vf_max(a, b), c) + 1.001f);
    vf side = vf_all((float)(axis ? raster->height : raster->width));
    *low = vf_floor_positive(vf_min(vf_max(least, vf_all(0)), side));
    *high = vf_floor_positive(vf_min(vf_max(most, vf_all(0)), side)) - 1;
}

// Of projected corners. A triangle without an area gets an empty box.
INLINE struct flat_triangles flatten(const struct vec3 corners[3], const struct raster *raster) {
    struct vec3 a = corners[0], ab = minus(corners[1], a), ac = minus(corners[2], a);
    vf area = ab.v[0] * ac.v[1] - ab.v[1] * ac.v[0], per_area = 1 / area;
    vi valid = (vf_abs(area) > 1e-12f) & (vf_abs(area) < 1e30f);
    struct flat_triangles t = {a.v[0],
                               a.v[1],
                               a.v[2],
                               {ac.v[1] * per_area, -ac.v[0] * per_area},
                               {-ab.v[1] * per_area, ab.v[0] * per_area},
                               {ab.v[2], ac.v[2]},
                               {{0}},
                               {{0}}};
    UNROLL
    for (int axis = 0; axis < 2; axis++)
        pixel_span(corners, axis, valid, raster, &t.low[axis], &t.high[axis]);
    return t;
}

// The value at a pixel, or 0 if the triangle does not cover it.
INLINE vf covering_value(const struct flat_triangles *t, vf x, vf y) {
    vf dx = x - t->x, dy = y - t->y;
    vf u = t->first[0] * dx + t->first[1] * dy, v = t->second[0] * dx + t->second[1] * dy;
    vi inside = (u > -EDGE_OVERLAP) & (v > -EDGE_OVERLAP) & (u + v < 1 + EDGE_OVERLAP) &
                (x <= t->high[0]) & (y <= t->high[1]);
    return vf_where(inside, t->value + u * t->rises[0] + v * t->rises[1]);
}

// The covered pixels of small triangles are listed without branches, and drawn in batches.
struct fragments {
    int32_t at[FRAGMENT_BATCH + (SMALL_TRIANGLE * SMALL_TRIANGLE + 1) * LANES];
    int32_t values[FRAGMENT_BATCH + (SMALL_TRIANGLE * SMALL_TRIANGLE + 1) * LANES]; // floats' bits
    size_t count;
};

// Positive floats order like their bits.
INLINE void draw_fragments(struct fragments *f, const struct raster *raster) {
    for (size_t i = 0; i < f->count; i++) {
        int32_t old;
        memcpy(&old, &raster->values[f->at[i]], sizeof old);
        old = MAX(old, f->values[i]);
        memcpy(&raster->values[f->at[i]], &old, sizeof old);
    }
    f->count = 0;
}

INLINE void list_fragments(const struct flat_triangles *t, unsigned lanes, int side, size_t pitch,
                           struct fragments *f) {
    vi corner = vi_of(t->low[1]) * (int32_t)pitch + vi_of(t->low[0]);
    size_t count = f->count;
    UNROLL
    for (int i = 0; i < side * side; i++) {
        int32_t dx = i % side, dy = i / side;
        vf value = covering_value(t, t->low[0] + (float)dx, t->low[1] + (float)dy);
        unsigned hit = lanes & vf_below(vf_all(0), value);
        vi_append(f->at + count, corner + (dy * (int32_t)pitch + dx), hit);
        vi_append(f->values + count, (vi)value, hit);
        count += (size_t)__builtin_popcount(hit);
    }
    f->count = count;
}

// Narrows a row's columns, with a pixel to spare, to where level + slope (x - origin) is positive.
INLINE void clip_span(float level, float slope, float origin, float span[2]) {
    float crossing = origin - (level + 2 * EDGE_OVERLAP) / (slope != 0 ? slope : 1);
    if (slope > 0)
        span[0] = MIN(MAX(span[0], crossing - 1), span[1] + 1);
    else if (slope < 0)
        span[1] = MAX(MIN(span[1], crossing + 1), span[0] - 1);
}

INLINE void draw_large(const struct flat_triangles *all, int lane, const struct raster *raster) {
    struct flat_triangles t;
    UNROLL
    for (size_t i = 0; i < sizeof t / sizeof(vf); i++)
        ((vf *)&t)[i] = vf_all(((const vf *)all)[i][lane]);
    bool wide = t.high[0][0] - t.low[0][0] > 2 * LANES;
    for (int32_t y = (int32_t)t.low[1][0]; y <= (int32_t)t.high[1][0]; y++) {
        float span[2] = {t.low[0][0], t.high[0][0]}, dy = (float)y - t.y[0];
        if (wide) {
            float u = t.first[1][0] * dy, v = t.second[1][0] * dy;
            clip_span(u, t.first[0][0], t.x[0], span);
            clip_span(v, t.second[0][0], t.x[0], span);
            clip_span(1 - u - v, -t.first[0][0] - t.second[0][0], t.x[0], span);
        }
        for (int32_t x = (int32_t)span[0] / LANES * LANES; x <= (int32_t)span[1]; x += LANES) {
            vf columns = lane_numbers() + (float)x;
            vf value = vf_where(columns >= t.low[0], covering_value(&t, columns, vf_all((float)y)));
            vf_store(raster_at(raster, x, y), vf_max(vf_load(raster_at(raster, x, y)), value));
        }
    }
}

// Projected triangles, whose boxes have up to `side` pixels along each side; or more, if that is 0.
struct triangle_queue {
    float corners[9][QUEUED + 2 * LANES]; // a vector may be appended, and then one of zeros
    size_t count;
    int side;
};

INLINE void draw_queue_of(struct triangle_queue *queue, int side, const struct raster *raster) {
    struct fragments fragments;
    fragments.count = 0;
    for (size_t i = 0; i < 9; i++) // the lanes past the end have no area
        vf_store(&queue->corners[i][queue->count], vf_all(0));
    for (size_t first = 0; first < queue->count; first += LANES) {
        struct vec3 corners[3];
        UNROLL
        for (size_t i = 0; i < 9; i++)
            corners[i / 3].v[i % 3] = vf_load(&queue->corners[i][first]);
        struct flat_triangles t = flatten(corners, raster);
        unsigned drawn = vf_below(t.low[0], t.high[0] + 1);
        if (side)
            list_fragments(&t, drawn, side, raster->pitch, &fragments);
        for (; !side && drawn; drawn &= drawn - 1)
            draw_large(&t, __builtin_ctz(drawn), raster);
        if (fragments.count >= FRAGMENT_BATCH || first + LANES >= queue->count)
            draw_fragments(&fragments, raster);
    }
    queue->count = 0;
}

static void draw_queue(struct triangle_queue *queue, const struct raster *raster) {
    if (queue->side == SMALL_TRIANGLE / 2)
        draw_queue_of(queue, SMALL_TRIANGLE / 2, raster);
    else if (queue->side == SMALL_TRIANGLE)
        draw_queue_of(queue, SMALL_TRIANGLE, raster);
    else
        draw_queue_of(queue, 0, raster);
}

INLINE void enqueue(struct triangle_queue *queue, const struct vec3 corners[3], unsigned lanes,
                    const struct raster *raster) {
    size_t count = queue->count;
    UNROLL
    for (size_t i = 0; i < 9; i++)
        vi_append((int32_t *)&queue->corners[i][count], (vi)corners[i / 3].v[i % 3], lanes);
    queue->count = count + (size_t)__builtin_popcount(lanes);
    if (queue->count >= QUEUED)
        draw_queue(queue, raster);
}

INLINE void queue_triangles(struct faces faces, size_t count, struct projection projection,
                            bool parallel, struct raster raster, struct triangle_queue queues[3]) {
    for (size_t first = 0; first < count; first += LANES) {
        struct vec3 corners[3];
        vi valid = ~(vi){0};
        UNROLL
        for (size_t k = 0; k < 3; k++) {
            const float *quads[LANES];
            UNROLL
            for (size_t lane = 0; lane < LANES; lane++)
                quads[lane] = face_corner(faces, MIN(first + lane, count - 1), k)->v;
            corners[k] = projected_corner(&projection, parallel, gather3(quads), &valid);
        }
        vf low[2], high[2];
        UNROLL
        for (int axis = 0; axis < 2; axis++)
            pixel_span(corners, axis, valid, &raster, &low[axis], &high[axis]);
        vf columns = high[0] - low[0] + 1, rows = high[1] - low[1] + 1;
        unsigned drawn = vf_below(vf_all(0), vf_min(columns, rows)),
                 wider = drawn & vf_below(vf_all(SMALL_TRIANGLE / 2.0f), vf_max(columns, rows)),
                 large = drawn & vf_below(vf_all(SMALL_TRIANGLE), vf_max(columns, rows));
        enqueue(&queues[0], corners, drawn & ~wider, &raster);
        if (wider)
            enqueue(&queues[1], corners, wider & ~large, &raster);
        if (large)
            enqueue(&queues[2], corners, large, &raster);
    }
}

static void rasterise(struct faces faces, size_t count, const struct projection *projection,
                      const struct raster *raster) {
    const float *w = projection->rows[3];
    struct triangle_queue queues[3];
    for (int i = 0; i < 3; i++) {
        queues[i].count = 0;
        queues[i].side = i == 2 ? 0 : SMALL_TRIANGLE >> (1 - i);
    }
    if (w[0] == 0 && w[1] == 0 && w[2] == 0 && w[3] == 1)
        queue_triangles(faces, count, *projection, true, *raster, queues);
    else
        queue_triangles(faces, count, *projection, false, *raster, queues);
    for (int i = 0; i < 3; i++)
        draw_queue(&queues[i], raster);
}
