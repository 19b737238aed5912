// The arithmetic of the likelihood, on rows of matches. Each lane of a row has its own sums, which
// are added up in one order at the end, so the result does not depend on the width.

static const float LARGEST_U = 1e12f; // its square is still a float

static unsigned place(struct matches *row, const struct tree_leaf *points,
                      const struct pose32 *pose, float still) {
    unsigned stale = 0;
    UNROLL
    for (size_t at = 0; at < ROW; at += LANES) {
        struct vec3 p = load3(points->at, at), arm;
        UNROLL
        for (size_t axis = 0; axis < 3; axis++)
            arm.v[axis] = dot(all3(&pose->rotation[3 * axis]), p);
        store3(row->arm, at, arm);
        struct vec3 drift = minus(plus(arm, all3(pose->translation)), load3(row->asked, at));
        vf allowed2 = still * still + vf_load(&row->residual2[at]) * (1.0f / 16);
        stale |= vf_below(allowed2, dot(drift, drift)) << at;
    }
    return stale;
}

INLINE void load_metric(const struct matches *row, size_t at, struct vec3 metric[3]) {
    static const int ENTRY[3][3] = {{0, 1, 2}, {1, 3, 4}, {2, 4, 5}};
    UNROLL
    for (int i = 0; i < 9; i++)
        metric[i / 3].v[i % 3] = vf_load(&row->metric[ENTRY[i / 3][i % 3]][at]);
}

INLINE struct vec3 error_of(const struct matches *row, size_t at, const struct pose32 *pose) {
    return minus(load3(row->anchor, at), plus(load3(row->arm, at), all3(pose->translation)));
}

static void measure(struct matches *row, const struct pose32 *pose) {
    UNROLL
    for (size_t at = 0; at < ROW; at += LANES) {
        struct vec3 metric[3], error = error_of(row, at, pose);
        load_metric(row, at, metric);
        vf_store(&row->residual2[at],
                 vf_abs(dot(error, apply(metric, error))) + vf_load(&row->beyond2[at]));
    }
}

INLINE vf u_of(const struct matches *row, size_t at, const struct weighting *w) {
    vf u = vf_load(&row->residual2[at]) * w->per_width2 +
           vf_load(&row->color2[at]) * w->per_color_width2;
    return vf_min(u, vf_all(LARGEST_U));
}

// The likelihood of a point that may be a copy, over that of one that is not.
INLINE vf copy_gain(const struct matches *row, size_t at, const struct weighting *w) {
    return 1 + w->copy_share * (vf_load(&row->copy_ratio[at]) - 1);
}

// Adds J^T metric J and J^T force, where J takes a twist to the motion of the point.
INLINE void add_pull(vf sum[27], struct vec3 arm, const struct vec3 metric[3], struct vec3 force) {
    struct vec3 mixed[3], torque = cross(arm, force);
    UNROLL
    for (int b = 0; b < 3; b++)
        mixed[b] = cross(arm, metric[b]);
    int next = 0;
    UNROLL
    for (int a = 0; a < 3; a++) {
        struct vec3 row = {{mixed[0].v[a], mixed[1].v[a], mixed[2].v[a]}}, turn = cross(arm, row);
        UNROLL
        for (int b = a; b < 6; b++)
            sum[next++] += b < 3 ? turn.v[b % 3] : row.v[b % 3];
    }
    UNROLL
    for (int a = 0; a < 3; a++) {
        UNROLL
        for (int b = a; b < 3; b++)
            sum[next++] += metric[a].v[b];
        sum[21 + a] += torque.v[a];
        sum[24 + a] += force.v[a];
    }
}

// The likelihood of matches.h: a point's cost, and its weight in a step.
INLINE vf cost_of(vf u) {
    return vf_log((1 + u) / (1 + u * (1 / TAIL))) * (2.5f / NATS_PER_COST);
}

INLINE vf weight_of(vf u) {
    return 1 / ((1 + u) * (1 + u * (1 / TAIL)));
}

INLINE void add_matches(vf sum[27], const struct matches *row, size_t at, const struct pose32 *pose,
                        const struct weighting *w) {
    vf u = u_of(row, at, w), weight = weight_of(u), spring = vf_all(0);
    if (w->copy_share > 0)
        spring = weight * w->copy_share * vf_load(&row->copy_ratio[at]) / copy_gain(row, at, w);
    struct vec3 metric[3];
    load_metric(row, at, metric);
    UNROLL
    for (int a = 0; a < 3; a++)
        metric[a] = times(metric[a], weight - spring);
    struct vec3 force =
        plus(apply(metric, error_of(row, at, pose)), times(load3(row->copy, at), spring));
    // A doubtful copy that moves may change its original, so it pulls back less than a spring
    // would.
    UNROLL
    for (int a = 0; a < 3; a++)
        metric[a].v[a] += spring * (0.5f + 0.5f * w->copy_share * w->copy_share);
    add_pull(sum, load3(row->arm, at), metric, force);
}

// Adds up `terms` sums that are each spread over the parts of a row.
INLINE void fold_rows(const vf *parts, size_t terms, float *out) {
    for (size_t term = 0; term < terms; term++) {
        vf row[PARTS];
        UNROLL
        for (size_t part = 0; part < PARTS; part++)
            row[part] = parts[part * terms + term];
        out[term] = row_sum(row);
    }
}

static struct pulls pull(const struct matches *rows, size_t count, const struct pose32 *pose,
                         const struct weighting *w) {
    enum { TERMS = sizeof(struct pulls) / sizeof(float) };
    vf parts[PARTS * TERMS];
    for (size_t part = 0; part < PARTS; part++) {
        vf sum[TERMS] = {0};
        for (size_t i = 0; i < count; i++)
            add_matches(sum, &rows[i], part * LANES, pose, w);
        memcpy(&parts[part * TERMS], sum, sizeof sum);
    }
    float sums[TERMS];
    struct pulls result;
    fold_rows(parts, TERMS, sums);
    return *(struct pulls *)memcpy(&result, sums, sizeof result);
}

struct point_terms {
    vf cost, explained, unexplained;
};

// A hidden point is an outlier, and contradicts the sensor besides.
INLINE struct point_terms point_terms_of(const struct matches *row, size_t at,
                                         const struct weighting *w) {
    vf hidden = vf_load(&row->hidden[at]), u = u_of(row, at, w);
    vf cost = cost_of(u) + hidden;
    u += hidden * LARGEST_U;
    return (struct point_terms){cost, one_if_below(u, vf_all(EXPLAINED)),
                                one_if_below(vf_all(UNEXPLAINED), u)};
}

static struct paired_sums compare(const struct matches *first, const struct matches *second,
                                  size_t points, const struct weighting *w) {
    enum { TERMS = sizeof(struct paired_sums) / sizeof(float) };
    vf parts[PARTS * TERMS] = {0};
    for (size_t part = 0, at = 0; part < PARTS; part++, at += LANES) {
        for (size_t i = 0; i * ROW < points; i++) {
            vf real = one_if_below(lane_numbers() + (float)at, vf_all((float)(points - i * ROW)));
            struct point_terms a = point_terms_of(&first[i], at, w),
                               b = point_terms_of(&second[i], at, w);
            vf lead = b.cost - a.cost, full = lead;
            if (w->copy_share > 0)
                full += vf_log(copy_gain(&first[i], at, w) / copy_gain(&second[i], at, w)) *
                        (1 / NATS_PER_COST);
            const vf terms[TERMS] = {a.cost,
                                     lead,
                                     lead * lead,
                                     full,
                                     full * full,
                                     a.explained * b.unexplained,
                                     b.explained * a.unexplained,
                                     a.unexplained};
            UNROLL
            for (size_t term = 0; term < TERMS; term++)
                parts[part * TERMS + term] += real * terms[term];
        }
    }
    float sums[TERMS];
    struct paired_sums result;
    fold_rows(parts, TERMS, sums);
    return *(struct paired_sums *)memcpy(&result, sums, sizeof result);
}
