// The features of an anchor's pairs, with one partner in each lane. engine/overlap.h defines them.

// The azimuth of (x, y) in turns, from 0 to 1, to within a degree.
INLINE vf azimuth_of(vf x, vf y) {
    vf slope = (vf_abs(x) - vf_abs(y)) / (vf_abs(x) + vf_abs(y) + 1e-20f);
    vf quarter = 0.125f + slope * (0.03124f * slope * slope - 0.15624f);
    vf half = vf_select(x < 0, 0.5f - quarter, quarter);
    return vf_select(y < 0, 1 - half, half);
}

INLINE vi with_digit(vi key, int32_t base, vf digit) {
    return key * base + vi_of(vf_min(vf_max(digit, vf_all(0)), vf_all((float)base - 1)));
}

// `at` is in steps, and `radius` from the axis.
INLINE vi feature_of(struct vec3 at, struct vec3 normal, vf radius, bool oriented) {
    vf per_radius = 1 / vf_max(radius, vf_all(1)), sign = vf_all(LEANS_PER_UNIT);
    if (!oriented) // a partner in the anchor's plane faces neither way, so it follows the anchor
        sign = vf_select(dot(normal, at) > normal.v[2] / 2, -sign, sign);
    const vf leans[3] = {normal.v[2], (at.v[0] * normal.v[0] + at.v[1] * normal.v[1]) * per_radius,
                         (at.v[0] * normal.v[1] - at.v[1] * normal.v[0]) * per_radius};
    vi key = with_digit((vi){0}, PAIR_REACH, radius);
    key = with_digit(key, 2 * PAIR_REACH + 1, at.v[2] + (PAIR_REACH + 0.5f));
    UNROLL
    for (int i = 0; i < 3; i++)
        key = with_digit(key, PAIR_LEANS, leans[i] * sign + PAIR_LEANS / 2.0f);
    return with_digit(key, SPINS, azimuth_of(at.v[0], at.v[1]) * SPINS);
}

static size_t describe_pairs(const struct partners *partners, const struct pose32 *frame,
                             int32_t *out) {
    const struct vec3 axes[3] = {all3(frame->rotation), all3(frame->rotation + 3),
                                 all3(frame->rotation + 6)};
    float per_step = 1 / partners->step;
    size_t count = 0;
    for (size_t i = 0; i < partners->row_count * PARTS; i++) {
        const struct oriented_row *row = &partners->rows[i / PARTS];
        struct vec3 at, normal;
        UNROLL
        for (int axis = 0; axis < 3; axis++) {
            at.v[axis] =
                (dot(axes[axis], load3(row->at, i % PARTS * LANES)) + frame->translation[axis]) *
                per_step;
            normal.v[axis] = dot(axes[axis], load3(row->normal, i % PARTS * LANES));
        }
        vf radius2 = at.v[0] * at.v[0] + at.v[1] * at.v[1];
        unsigned kept = vf_below(vf_all(1), radius2) &
                        vf_below(radius2 + at.v[2] * at.v[2], vf_all(PAIR_REACH * PAIR_REACH));
        vi_append(out + count, feature_of(at, normal, vf_sqrt(radius2), partners->oriented), kept);
        count += (size_t)__builtin_popcount(kept);
    }
    return count;
}
