// The neighbours of a sparse cloud's points; and its surface near a query, by moving least squares
// (Levin, 2004), with a query in each lane.

// Brings the narrow sum over the wide one to a little over 1 for a point that is no copy, so that a
// faint signal is followed. From ModelNet.
static const float COPY_CONTRAST = 0.44f;

// Sums over the offsets from a query to the points around it, under a wide weight and a narrow one.
struct surroundings {
    vf weight, spread[6], narrow;
    struct vec3 sum, lift, narrow_sum;
};

struct vicinity {
    const struct tree *tree;
    struct point center;
    const uint32_t *leaves;
    size_t count;
};

INLINE size_t count_within(vf (*distances2)[PARTS], size_t rows, float radius) {
    size_t count = 0;
    for (size_t i = 0; i < rows; i++)
        count += (size_t)__builtin_popcount(row_below(distances2[i], radius * radius));
    return count;
}

// A mean lies inside every boundary and bend, which would draw a scan of one end towards the
// middle. Adding the mean of these lifts undoes that: Tukey's twicing.
INLINE struct point lift_of(const struct vicinity *near, vf (*distances2)[PARTS], float radius2,
                            float nearest2) {
    float per_support2 = 1 / (SUPPORT2 * radius2 + nearest2);
    vf sums[4][PARTS] = {0}, e[3];
    for (size_t i = 0; i < near->count; i++) {
        UNROLL
        for (size_t part = 0; part < PARTS; part++) {
            vf distance2 = distances2[i][part],
               rest = vf_max(1 - distance2 * per_support2, vf_all(0));
            vf weight = vf_where((distance2 > 0) & (distance2 < radius2), rest * rest);
            leaf_offsets(&near->tree->leaves[near->leaves[i]], part, near->center, e);
            UNROLL
            for (int axis = 0; axis < 3; axis++)
                sums[axis][part] += weight * e[axis];
            sums[3][part] += weight;
        }
    }
    float scale = -1 / (row_sum(sums[3]) + NEARLY_ZERO);
    return (struct point){
        {row_sum(sums[0]) * scale, row_sum(sums[1]) * scale, row_sum(sums[2]) * scale}};
}

INLINE void list_neighbours(struct vicinity near, float radius, struct neighbours *out) {
    vf distances2[MAX_LEAVES][PARTS], e[3], nearest2 = vf_all(radius * radius);
    for (size_t i = 0; i < near.count; i++) {
        UNROLL
        for (size_t part = 0; part < PARTS; part++) {
            leaf_offsets(&near.tree->leaves[near.leaves[i]], part, near.center, e);
            vf distance2 = distances2[i][part] = combine(e[0], e[1], e[2], SQUARED);
            nearest2 = vf_min(vf_select(distance2 > 0, distance2, nearest2), nearest2);
        }
    }
    for (int i = 0;
         i < MAX_RESIZINGS && count_within(distances2, near.count, radius) > MAX_NEIGHBOURS; i++)
        radius *= 1 / RESIZING;
    size_t count = 0;
    for (size_t i = 0; i < near.count && count < MAX_NEIGHBOURS; i++)
        count += append_slots(out->slots + count, near.leaves[i],
                              row_below(distances2[i], radius * radius));
    out->count = (uint32_t)MIN(count, MAX_NEIGHBOURS);
    out->radius = radius;
    out->lift = lift_of(&near, distances2, radius * radius, vf_least(nearest2));
}

static void neighbours(const struct tree *tree, const struct point *centers, size_t count,
                       float radius, struct neighbours *out) {
    struct vicinities near;
    find_vicinities(tree, centers, count, radius, &near);
    for (size_t i = 0; i < count; i++)
        list_neighbours((struct vicinity){tree, centers[i], near.leaves[i], near.counts[i]}, radius,
                        &out[i]);
}

// The neighbour with one number, of each lane's list.
struct neighbour {
    struct vec3 offset; // from the query
    vf distance2, weight;
    vi lift;
};

// exp(-x rate) as (1 - x rate / 8)^8, cut off before the power would be denormal, and slow.
INLINE vf falloff(vf x, float rate) {
    vf base = 1 - x * (rate / 8);
    base = (vf)((vi)base & (base > 0.1f));
    base *= base;
    base *= base;
    return base * base;
}

// Returns the length of the longest list. Each pass over the neighbours is a loop of its own, so
// that its sums fit the registers.
INLINE size_t fetch_neighbours(const struct neighbourhoods *model, const uint16_t *nearest,
                               struct vec3 query, struct neighbour *out) {
    const uint16_t *lists[LANES];
    size_t longest = 0;
    UNROLL
    for (int lane = 0; lane < LANES; lane++) {
        lists[lane] = model->lists[nearest[lane]];
        longest = MAX(longest, model->sizes[nearest[lane]]);
    }
    const struct surfel *points = model->points;
    for (size_t i = 0; i < longest; i++) {
        const float *quads[LANES];
        vf loaded[4];
        UNROLL
        for (int lane = 0; lane < LANES; lane++)
            quads[lane] = points[lists[lane][i]].at.v;
        vf_load_quads(quads, loaded);
        out[i].offset = minus((struct vec3){{loaded[0], loaded[1], loaded[2]}}, query);
        out[i].distance2 = dot(out[i].offset, out[i].offset);
        out[i].lift = (vi)loaded[3];
    }
    return longest;
}

INLINE void add_wide(struct surroundings *s, struct neighbour *n, vf per_support2) {
    vf rest = vf_max(1 - n->distance2 * per_support2, vf_all(0));
    struct vec3 weighted = times(n->offset, n->weight = rest * rest);
    s->weight += n->weight;
    s->sum = plus(s->sum, weighted);
    int next = 0;
    UNROLL
    for (int a = 0; a < 3; a++) {
        UNROLL
        for (int b = a; b < 3; b++)
            s->spread[next++] += weighted.v[a] * n->offset.v[b];
    }
}

// The lifts are summed as they are packed, with their bias and their places' values.
INLINE void add_narrow(struct surroundings *s, const struct neighbour *n, float per_copy2) {
    vf narrow = falloff(n->distance2, per_copy2);
    s->narrow += narrow;
    s->narrow_sum = plus(s->narrow_sum, times(n->offset, narrow));
    UNROLL
    for (int axis = 0; axis < 3; axis++)
        s->lift.v[axis] +=
            n->weight * vf_of(n->lift & (((1 << NORMAL_BITS) - 1) << (NORMAL_BITS * axis)));
}

INLINE struct vec3 mean_lift(const struct surroundings *s, float unit) {
    const float half = 1 << (NORMAL_BITS - 1);
    struct vec3 lift;
    UNROLL
    for (int axis = 0; axis < 3; axis++)
        lift.v[axis] =
            (s->lift.v[axis] * (1.0f / (float)(1 << (NORMAL_BITS * axis))) - half * s->weight) /
            s->weight * (unit / (half - 1));
    return lift;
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
    struct vec3 query = plus(load3(row->arm, at), all3(pose->translation));
    const float *quads[LANES];
    float radii2[LANES];
    UNROLL
    for (int lane = 0; lane < LANES; lane++) {
        quads[lane] = model->points[nearest[lane]].at.v;
        radii2[lane] = model->radii2[nearest[lane]];
    }
    struct vec3 direct = minus(gather3(quads), query);
    vf support2 = SUPPORT2 * vf_load(radii2) + dot(direct, direct), per_support2 = 1 / support2;
    struct neighbour around[MAX_NEIGHBOURS];
    size_t count = fetch_neighbours(model, nearest, query, around);
    struct surroundings s = {.weight = vf_all(NEARLY_ZERO), .narrow = vf_all(NEARLY_ZERO)};
    for (size_t i = 0; i < count; i++)
        add_wide(&s, &around[i], per_support2);
    for (size_t i = 0; i < count; i++)
        add_narrow(&s, &around[i], 0.5f / copy_variance);

    struct vec3 mean = times(s.sum, 1 / s.weight), metric[3];
    metric_of(&s, mean, variance, metric);
    mean = plus(mean, mean_lift(&s, model->lift_unit));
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
