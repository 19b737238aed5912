// The surface of a sparse cloud near a query, by moving least squares (Levin, 2004), with a query
// in each lane.

// Brings the narrow sum over the wide one to a little over 1 for a point that is no copy, so that a
// faint signal is followed. From ModelNet.
static const float COPY_CONTRAST = 0.44f;

// Sums over the offsets from a query to the points around it, under a wide weight and a narrow one.
struct surroundings {
    vf weight, spread[6], narrow;
    struct vec3 sum, lift, narrow_sum;
};

INLINE struct vec3 gather(const float (*table)[4], const uint16_t points[LANES], vf *fourth) {
    const float *quads[LANES];
    vf loaded[4];
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
        quads[lane] = table[points[lane]];
    vf_load_quads(quads, loaded);
    *fourth = loaded[3];
    return (struct vec3){{loaded[0], loaded[1], loaded[2]}};
}

// exp(-x) as (1 - x / 8)^8, cut off before the power would be denormal, and slow.
INLINE vf falloff(vf x) {
    vf base = 1 - x * 0.125f;
    base = (vf)((vi)base & (base > 0.1f));
    base *= base;
    base *= base;
    return base * base;
}

INLINE void add_neighbour(struct surroundings *s, struct vec3 offset, struct vec3 lift,
                          vf per_support2, float per_copy2) {
    vf distance2 = dot(offset, offset), rest = vf_max(1 - distance2 * per_support2, vf_all(0));
    vf weight = rest * rest, narrow = falloff(distance2 * per_copy2);
    struct vec3 weighted = times(offset, weight);
    s->weight += weight;
    s->sum = plus(s->sum, weighted);
    s->lift = plus(s->lift, times(lift, weight));
    s->narrow += narrow;
    s->narrow_sum = plus(s->narrow_sum, times(offset, narrow));
    int next = 0;
    UNROLL
    for (int a = 0; a < 3; a++) {
        UNROLL
        for (int b = a; b < 3; b++)
            s->spread[next++] += weighted.v[a] * offset.v[b];
    }
}

// 2 variance (C + variance I)^-1, where C is the covariance of the surroundings.
INLINE void metric_of(const struct surroundings *s, struct vec3 mean, float variance,
                      struct vec3 metric[3]) {
    struct vec3 c[3];
    vf per_weight = 1 / s->weight;
    int next = 0;
    UNROLL
    for (int a = 0; a < 3; a++) {
        UNROLL
        for (int b = a; b < 3; b++) {
            vf entry = (s->spread[next++] * per_weight - mean.v[a] * mean.v[b]) * (1 / variance);
            c[a].v[b] = c[b].v[a] = a == b ? vf_abs(entry) + 1 : entry;
        }
    }
    UNROLL
    for (int a = 0; a < 3; a++)
        metric[a] = cross(c[(a + 1) % 3], c[(a + 2) % 3]);
    vf scale = 2 / vf_max(dot(c[0], metric[0]), vf_all(1));
    UNROLL
    for (int a = 0; a < 3; a++)
        metric[a] = times(metric[a], scale);
}

INLINE void blend_lanes(const struct neighbourhoods *model, const uint16_t *nearest,
                        const struct pose32 *pose, float variance, float copy_variance,
                        struct matches *row, size_t at) {
    vf radius2, unused;
    struct vec3 query = plus(load3(row->arm, at), all3(pose->shift));
    struct vec3 direct = minus(gather(model->points, nearest, &radius2), query);
    vf direct2 = dot(direct, direct), support2 = SUPPORT2 * radius2 + direct2,
       per_support2 = 1 / support2;
    struct surroundings s = {.weight = vf_all(NEARLY_ZERO), .narrow = vf_all(NEARLY_ZERO)};
    size_t longest = 0;
    for (int lane = 0; lane < LANES; lane++)
        longest = MAX(longest, model->sizes[nearest[lane]]);
    for (size_t i = 0; i < longest; i++) {
        uint16_t points[LANES];
        UNROLL
        for (int lane = 0; lane < LANES; lane++)
            points[lane] = model->lists[nearest[lane]][i];
        add_neighbour(&s, minus(gather(model->points, points, &unused), query),
                      gather(model->lifts, points, &unused), per_support2, 0.5f / copy_variance);
    }
    struct vec3 mean = times(s.sum, 1 / s.weight), metric[3];
    metric_of(&s, mean, variance, metric);
    mean = plus(mean, times(s.lift, 1 / s.weight));
    store3(row->anchor, at, plus(query, mean));
    for (int a = 0, next = 0; a < 3; a++)
        for (int b = a; b < 3; b++)
            vf_store(&row->metric[next++][at], metric[a].v[b]);
    store3(row->copy, at, times(s.narrow_sum, 1 / s.narrow));
    vf ratio = s.narrow / s.weight * support2 * (COPY_CONTRAST / copy_variance);
    vf_store(&row->copy_ratio[at], vf_min(ratio, vf_all(1e6f)));
}

static void blend(const struct neighbourhoods *model, const uint16_t nearest[ROW],
                  const struct pose32 *pose, float variance, float copy_variance,
                  struct matches *row) {
    for (size_t at = 0; at < ROW; at += LANES)
        blend_lanes(model, nearest + at, pose, variance, copy_variance, row, at);
}
