// The arithmetic of refinement, on rows of contacts. Each lane of a row has its own sums, which are
// added up in one order at the end, so the result does not depend on the width.

// How fast the density of offsets to a sample of a surface falls, per squared spacing. It is pi for
// random samples and near 0 for even ones.
static const float SAMPLE_FALLOFF = (float)(PI / 2);

INLINE void vf_store(float *to, vf value) {
    memcpy(to, &value, sizeof value);
}

INLINE struct vec3 load3(const float rows[3][ROW], size_t at) {
    return (struct vec3){{vf_load(&rows[0][at]), vf_load(&rows[1][at]), vf_load(&rows[2][at])}};
}

// 1 where a < b, and 0 elsewhere.
INLINE vf one_if_below(vf a, vf b) {
    return (vf)((vi)vf_all(1) & (a < b));
}

static unsigned place(struct contacts *row, const struct tree_leaf *points,
                      const struct pose32 *pose, float still2) {
    unsigned stale = 0;
    UNROLL
    for (size_t at = 0; at < ROW; at += LANES) {
        struct vec3 p = load3(points->at, at), drift;
        UNROLL
        for (size_t axis = 0; axis < 3; axis++) {
            const float *r = &pose->rotation[3 * axis];
            vf arm = r[0] * p.v[0] + r[1] * p.v[1] + r[2] * p.v[2];
            vf_store(&row->arm[axis][at], arm);
            drift.v[axis] = arm + pose->shift[axis] - vf_load(&row->asked[axis][at]);
        }
        stale |= vf_below(vf_all(still2), dot(drift, drift)) << at;
    }
    return stale;
}

static void measure(struct contacts *row, const struct pose32 *pose) {
    UNROLL
    for (size_t at = 0; at < ROW; at += LANES) {
        struct vec3 error = load3(row->near, at);
        UNROLL
        for (int axis = 0; axis < 3; axis++) {
            error.v[axis] -= vf_load(&row->arm[axis][at]) + pose->shift[axis];
            vf_store(&row->error[axis][at], error.v[axis]);
        }
        vf height = dot(error, load3(row->normal, at));
        vf across2 = vf_max(dot(error, error) - height * height, vf_all(0));
        vf past_rim =
            vf_max(vf_sqrt(across2) - DISC_RADIUS * vf_load(&row->spacing[at]), vf_all(0));
        vf_store(&row->height[at], height);
        vf_store(&row->across2[at], across2);
        vf_store(&row->gap[at], vf_sqrt(height * height + past_rim * past_rim));
    }
}

// Laid out as struct pulls.
struct lane_pulls {
    vf h[21], g[6], weight, twin_weight, twin_arm[3], twin_inertia[6], twin_error2;
};

// One residual, `error`, that moving the point along `direction` reduces.
INLINE void pull_along(struct lane_pulls *sum, struct vec3 arm, struct vec3 direction, vf error,
                       vf weight) {
    struct vec3 lever = cross(arm, direction);
    const vf j[6] = {lever.v[0],     lever.v[1],     lever.v[2],
                     direction.v[0], direction.v[1], direction.v[2]};
    int next = 0;
    UNROLL
    for (int a = 0; a < 6; a++) {
        vf weighted = weight * j[a];
        sum->g[a] += weighted * error;
        UNROLL
        for (int b = a; b < 6; b++)
            sum->h[next++] += weighted * j[b];
    }
}

INLINE void pull_together(struct lane_pulls *sum, struct vec3 arm, struct vec3 error, vf weight) {
    struct vec3 force = {{weight * error.v[0], weight * error.v[1], weight * error.v[2]}},
                torque = cross(arm, force);
    int next = 0;
    sum->twin_weight += weight;
    sum->twin_error2 += dot(force, error);
    UNROLL
    for (int a = 0; a < 3; a++) {
        sum->g[a] += torque.v[a];
        sum->g[3 + a] += force.v[a];
        sum->twin_arm[a] += weight * arm.v[a];
        UNROLL
        for (int b = a; b < 3; b++)
            sum->twin_inertia[next++] += weight * arm.v[a] * arm.v[b];
    }
}

// The chance that a contact is a twin: Gaussian offsets against those to a sample of the surface.
INLINE vf twin_chance(const struct weighting *w, vf across2, vf spacing) {
    vf ratio =
        vf_max(vf_min(spacing * spacing * w->per_twin_variance, vf_all(1e12f)), vf_all(1e-6f));
    vf rate = vf_max(0.5f - SAMPLE_FALLOFF / ratio, vf_all(0));
    // exp(-x) as (1 - x / 16)^16
    vf decay = vf_max(1 - vf_min(across2 * w->per_twin_variance, vf_all(1e6f)) * rate * (1.0f / 16),
                      vf_all(0));
    decay *= one_if_below(vf_all(0.1f), decay); // the power would be denormal, and slow
    UNROLL
    for (int doubling = 0; doubling < 4; doubling++)
        decay *= decay;
    vf odds = ratio * decay * (w->twin_share * (float)(0.5 / PI));
    return odds / (odds + (1 - w->twin_share));
}

INLINE void add_contacts(struct lane_pulls *sum, const struct contacts *row, size_t at,
                         const struct weighting *w) {
    struct vec3 arm = load3(row->arm, at), normal = load3(row->normal, at),
                error = load3(row->error, at);
    vf gap = vf_load(&row->gap[at]), height = vf_load(&row->height[at]),
       across2 = vf_load(&row->across2[at]);
    vf spacing = vf_load(&row->spacing[at]), rest = vf_max(1 - gap * gap * w->per_cut2, vf_all(0)),
       weight = rest * rest;
    sum->weight += weight;
    if (w->twin_share > 0) {
        vf twin = weight * twin_chance(w, across2, spacing);
        pull_together(sum, arm, error, twin);
        weight -= twin;
    }
    // A rough patch's normal is uncertain, and that matters more the farther along it we are.
    if (!w->planes_only)
        weight /=
            1 + vf_load(&row->roughness[at]) * vf_min(across2 * w->per_variance, vf_all(1e6f));
    pull_along(sum, arm, normal, height, weight);
    vf rim = DISC_RADIUS * spacing;
    weight *= one_if_below(rim * rim, across2);
    if (w->planes_only || !vf_below(vf_all(0), weight))
        return;
    vf across = vf_max(vf_sqrt(across2), vf_all(1e-15f));
    UNROLL
    for (int axis = 0; axis < 3; axis++)
        error.v[axis] = (error.v[axis] - height * normal.v[axis]) / across;
    pull_along(sum, arm, error, across - rim, weight);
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

static struct pulls pull(const struct contacts *rows, size_t count, const struct weighting *w) {
    enum { TERMS = sizeof(struct pulls) / sizeof(float) };
    vf parts[PARTS * TERMS];
    for (size_t part = 0; part < PARTS; part++) {
        struct lane_pulls sum = {0};
        for (size_t i = 0; i < count; i++)
            add_contacts(&sum, &rows[i], part * LANES, w);
        memcpy(&parts[part * TERMS], &sum, sizeof sum);
    }
    float sums[TERMS];
    struct pulls result;
    fold_rows(parts, TERMS, sums);
    return *(struct pulls *)memcpy(&result, sums, sizeof result);
}

INLINE vf cost_of(const struct contacts *row, size_t at, const struct judging *j) {
    vf gap = vf_load(&row->gap[at]), height = vf_load(&row->height[at]), distance2 = gap * gap;
    if (j->measure == BY_POINT)
        distance2 = height * height + vf_load(&row->across2[at]);
    if (j->measure == BY_PLANE) // only a missing neighbour is that far
        distance2 = height * height + distance2 * one_if_below(vf_all(FAR_AWAY / 2), gap);
    vf rest = vf_max(1 - distance2 * j->per_cut2, vf_all(0)), fit = rest * rest * rest;
    return 1 - (j->colored ? fit * (1 - vf_load(&row->color_cost[at])) : fit);
}

static struct duel compare(const struct contacts *first, const struct contacts *second,
                           size_t points, const struct judging *j) {
    enum { TERMS = sizeof(struct duel) / sizeof(float) };
    static const float LANE_NUMBERS[ROW] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    vf parts[PARTS * TERMS] = {0};
    for (size_t part = 0, at = 0; part < PARTS; part++, at += LANES) {
        vf *sum = &parts[part * TERMS];
        for (size_t i = 0; i * ROW < points; i++) {
            vf real = one_if_below(vf_load(&LANE_NUMBERS[at]), vf_all((float)(points - i * ROW)));
            vf a = real * cost_of(&first[i], at, j), b = real * cost_of(&second[i], at, j);
            sum[0] += a;
            sum[1] += b - a;
            sum[2] += (b - a) * (b - a);
            sum[3] += one_if_below(a, vf_all(EXPLAINED)) * one_if_below(vf_all(UNEXPLAINED), b);
            sum[4] += one_if_below(b, vf_all(EXPLAINED)) * one_if_below(vf_all(UNEXPLAINED), a);
        }
    }
    float sums[TERMS];
    fold_rows(parts, TERMS, sums);
    return (struct duel){sums[0], sums[1], sums[2], sums[3], sums[4]};
}
