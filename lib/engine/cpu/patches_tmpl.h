// The planes through the points around a row of places. Each place sums its own moments, and then
// all the planes are fitted at once, one in each lane, as ds_plane_fit() fits one.

enum { MOMENTS = sizeof(struct moments) / sizeof(float) };

// Leaves each moment as four partial sums.
INLINE void sum_moments(const struct tree *tree, const uint32_t *leaves, size_t leaf_count,
                        struct point center, float radius2, quad out[MOMENTS]) {
    vf sums[MOMENTS][PARTS];
    for (size_t part = 0; part < PARTS; part++) {
        vf sum[MOMENTS] = {0}, e[3];
        for (size_t i = 0; i < leaf_count; i++) {
            leaf_offsets(&tree->leaves[leaves[i]], part, center, e);
            vi inside = combine(e[0], e[1], e[2], SQUARED) < radius2;
            vf one = vf_where(inside, vf_all(1)), x = vf_where(inside, e[0]),
               y = vf_where(inside, e[1]), z = vf_where(inside, e[2]);
            const vf terms[MOMENTS] = {one, x, y, z, x * x, x * y, x * z, y * y, y * z, z * z};
            UNROLL
            for (int term = 0; term < MOMENTS; term++)
                sum[term] += terms[term];
        }
        UNROLL
        for (int term = 0; term < MOMENTS; term++)
            sums[term][part] = sum[term];
    }
    UNROLL
    for (int term = 0; term < MOMENTS; term++)
        out[term] = row_folded(sums[term]);
}

// Adds up one moment of each lane's place.
INLINE vf moment_of(quad (*sums)[MOMENTS], size_t term) {
    const float *quads[LANES];
    vf parts[4];
    UNROLL
    for (size_t lane = 0; lane < LANES; lane++)
        quads[lane] = (const float *)&sums[lane][term];
    vf_load_quads(quads, parts);
    return (parts[0] + parts[2]) + (parts[1] + parts[3]);
}

INLINE vf trace_of(const struct vec3 rows[3]) {
    return rows[0].v[0] + rows[1].v[1] + rows[2].v[2];
}

// The zero vector gives the z axis.
INLINE struct vec3 unit_of(struct vec3 a) {
    vf length2 = dot(a, a);
    return select3(length2 > NEARLY_ZERO, times(a, 1 / vf_sqrt(length2 + NEARLY_ZERO)),
                   all3((const float[]){0, 0, 1}));
}

// Of a symmetric matrix whose trace is near 1, by power iteration from its largest diagonal entry.
INLINE struct vec3 leading_axis(const struct vec3 rows[3], int powers) {
    vi second = rows[1].v[1] > rows[0].v[0];
    struct vec3 axis = select3(rows[2].v[2] > vf_max(rows[0].v[0], rows[1].v[1]), rows[2],
                               select3(second, rows[1], rows[0]));
    for (int i = 0; i < powers; i++)
        axis = apply(rows, axis);
    return unit_of(axis);
}

INLINE struct vec3 perpendicular_to(struct vec3 a) {
    vf along_x = one_if_below(vf_abs(a.v[1]), vf_abs(a.v[0]));
    return unit_of(cross(a, (struct vec3){{1 - along_x, along_x, vf_all(0)}}));
}

// Sets the axes and the variances from a covariance, which is in units of `unit`.
INLINE void set_planes(const struct vec3 spread[3], vf unit, struct patch_fits *out, size_t at) {
    struct vec3 adjugate[3], direction = leading_axis(spread, 3);
    UNROLL
    for (int a = 0; a < 3; a++)
        adjugate[a] = cross(spread[(a + 1) % 3], spread[(a + 2) % 3]);
    vf trace = vf_max(trace_of(spread), vf_all(0)), minors = trace_of(adjugate);
    vi planar = minors > 1e-6f; // or else a line, to within the rounding of the moments
    vf per_minors = vf_where(planar, 1 / vf_max(minors, vf_all(1e-6f)));
    UNROLL
    for (int a = 0; a < 3; a++)
        adjugate[a] = times(adjugate[a], per_minors);
    struct vec3 normal = select3(planar, leading_axis(adjugate, 2), perpendicular_to(direction));
    vf thickness = vf_where(planar, vf_max(dot(normal, apply(spread, normal)), vf_all(0)));
    vf sum = trace - thickness, product = vf_where(planar, minors - thickness * sum);
    vf gap = vf_sqrt(vf_max(sum * sum - 4 * product, vf_all(0)));
    store3(out->normal, at, normal);
    store3(out->direction, at, direction);
    vf_store(&out->thickness[at], thickness * unit);
    vf_store(&out->width[at], vf_where(planar, vf_max((sum - gap) / 2, thickness) * unit));
    vf_store(&out->length[at], (sum + gap) / 2 * unit);
}

INLINE void fit_lanes(quad (*sums)[MOMENTS], struct patch_fits *out, size_t at) {
    vf moments[MOMENTS];
    for (size_t term = 0; term < MOMENTS; term++)
        moments[term] = moment_of(sums, term);
    vf count = vf_max(moments[0], vf_all(1)), share = 1 / count;
    struct vec3 mean = times((struct vec3){{moments[1], moments[2], moments[3]}}, share), spread[3];
    for (int a = 0, next = 4; a < 3; a++)
        for (int b = a; b < 3; b++)
            spread[a].v[b] = spread[b].v[a] = moments[next++] * share - mean.v[a] * mean.v[b];
    // The second term is over what rounding leaves of points that coincide.
    vf unit = vf_abs(trace_of(spread)) + 1e-6f * dot(mean, mean) + NEARLY_ZERO;
    for (int a = 0; a < 3; a++)
        spread[a] = times(spread[a], 1 / unit);
    vf_store(&out->count[at], count);
    store3(out->mean, at, mean);
    set_planes(spread, unit, out, at);
}

static void fit_patches(const struct tree *tree, const struct point *centers, size_t count,
                        float radius, struct patch_fits *out) {
    struct vicinities near;
    quad sums[ROW][MOMENTS];
    find_vicinities(tree, centers, count, radius, &near);
    for (size_t i = 0; i < count; i++)
        sum_moments(tree, near.leaves[i], near.counts[i], centers[i], radius * radius, sums[i]);
    memset(sums + count, 0, (ROW - count) * sizeof *sums);
    for (size_t at = 0; at < count; at += LANES)
        fit_lanes(sums + at, out, at);
}
