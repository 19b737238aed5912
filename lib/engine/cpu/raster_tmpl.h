// A z-buffer rasteriser with barycentric edge functions (Pineda, "A Parallel Algorithm for Polygon
// Rasterization", 1988). Small triangles are drawn one to a lane, and large ones a row at a time.
// Both evaluate the same expression at each pixel, so the image does not depend on the width.

enum {
    SMALL_TRIANGLE = 4, // pixels along each side of its box
    FRAGMENT_BATCH = 512,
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

// Returns the corner's column, its row, and the value to interpolate. Clears the lanes of `ahead`
// whose corner is not in front of the camera.
INLINE struct vec3 projected_corner(const struct projection *p, struct vec3 corner, vi *ahead) {
    vf w = dot(all3(p->rows[3]), corner) + p->rows[3][3], per_w = 1 / w;
    struct vec3 projected;
    UNROLL
    for (int i = 0; i < 3; i++)
        projected.v[i] = (dot(all3(p->rows[i]), corner) + p->rows[i][3]) * per_w;
    *ahead &= w > 0;
    return projected;
}

// A triangle that is flat, not finite or between the pixels' centres gets an empty box.
INLINE struct flat_triangles flatten(const struct vec3 corners[3], const struct projection *p,
                                     const struct raster *raster) {
    vi valid = ~(vi){0};
    struct vec3 a = projected_corner(p, corners[0], &valid),
                b = projected_corner(p, corners[1], &valid),
                c = projected_corner(p, corners[2], &valid);
    struct vec3 ab = minus(b, a), ac = minus(c, a);
    vf area = ab.v[0] * ac.v[1] - ab.v[1] * ac.v[0], per_area = 1 / area;
    valid &= (vf_abs(area) > 1e-12f) & (vf_abs(area) < 1e30f);
    struct flat_triangles t = {a.v[0],
                               a.v[1],
                               a.v[2],
                               {ac.v[1] * per_area, -ac.v[0] * per_area},
                               {-ab.v[1] * per_area, ab.v[0] * per_area},
                               {ab.v[2], ac.v[2]},
                               {{0}},
                               {{0}}};
    const float sides[2] = {(float)raster->width, (float)raster->height};
    UNROLL
    for (int axis = 0; axis < 2; axis++) {
        vf least = vf_where(valid, vf_min(vf_min(a.v[axis], b.v[axis]), c.v[axis]) + 0.999f),
           most = vf_where(valid, vf_max(vf_max(a.v[axis], b.v[axis]), c.v[axis]) + 1.001f);
        t.low[axis] = vf_floor_positive(vf_min(vf_max(least, vf_all(0)), vf_all(sides[axis])));
        t.high[axis] = vf_floor_positive(vf_min(vf_max(most, vf_all(0)), vf_all(sides[axis]))) - 1;
    }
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

static void rasterise(struct faces faces, size_t count, const struct projection *projection,
                      const struct raster *raster) {
    struct fragments fragments;
    fragments.count = 0;
    for (size_t first = 0; first < count; first += LANES) {
        const float *quads[3][LANES];
        UNROLL
        for (size_t lane = 0; lane < LANES; lane++) {
            UNROLL
            for (size_t k = 0; k < 3; k++)
                quads[k][lane] = face_corner(faces, MIN(first + lane, count - 1), k)->v;
        }
        const struct vec3 corners[3] = {gather3(quads[0]), gather3(quads[1]), gather3(quads[2])};
        struct flat_triangles t = flatten(corners, projection, raster);
        vf columns = t.high[0] - t.low[0] + 1, rows = t.high[1] - t.low[1] + 1;
        unsigned drawn = vf_below(vf_all(0), vf_min(columns, rows)),
                 large = drawn & vf_below(vf_all(SMALL_TRIANGLE), vf_max(columns, rows));
        if (drawn & ~large & vf_below(vf_all(SMALL_TRIANGLE / 2.0f), vf_max(columns, rows)))
            list_fragments(&t, drawn & ~large, SMALL_TRIANGLE, raster->pitch, &fragments);
        else if (drawn & ~large)
            list_fragments(&t, drawn & ~large, SMALL_TRIANGLE / 2, raster->pitch, &fragments);
        if (fragments.count >= FRAGMENT_BATCH || first + LANES >= count)
            draw_fragments(&fragments, raster);
        for (; large; large &= large - 1)
            draw_large(&t, __builtin_ctz(large), raster);
    }
}
