// Compares the colours of a model's views with the picture, with one candidate in each lane. The
// lighting is unknown, so the evidence is correlations: gain and white balance do not change them.

// Set by hand, not fitted. A chroma, and a root of brightness, that vary by less than these are
// mostly noise; and two chromas that are this far apart are half alike.
static const float PLAIN_CHROMA = 0.03f, PLAIN_BRIGHTNESS = 0.03f, ALIKE_CHROMA = 0.25f;
static const float CHANCE_AGREEMENT = 0.4f; // of unrelated colours
// Keeps the fit of shading sound on a flat face, whose normals do not vary.
static const float PLAIN_NORMAL = 0.1f;

// The values whose covariances are summed, and the pairs of them that are needed.
enum { NORMAL_X, NORMAL_Y, MODEL_BRIGHTNESS, SEEN_BRIGHTNESS, SHADED_VALUES };
enum { MODEL_CHROMA, SEEN_CHROMA };

struct moments_lanes {
    vf sums[SHADED_VALUES], products[SHADED_VALUES][SHADED_VALUES];
};

struct color_sums {
    vf count, agreement;
    struct moments_lanes shaded, chromas[2];
};

INLINE void add_moments(struct moments_lanes *m, const vf *values, int count, vi where) {
    UNROLL
    for (int a = 0; a < count; a++) {
        vf value = vf_where(where, values[a]);
        m->sums[a] += value;
        UNROLL
        for (int b = a; b < count; b++)
            m->products[a][b] += value * values[b];
    }
}

// Turns the products into covariances.
INLINE void center_moments(struct moments_lanes *m, int count, vf per_count) {
    for (int a = 0; a < count; a++)
        for (int b = a; b < count; b++)
            m->products[a][b] =
                (m->products[a][b] - m->sums[a] * m->sums[b] * per_count) * per_count;
}

INLINE vf code_byte(vi codes, int byte, float unit) {
    return vf_of((codes >> 8 * byte & 255) - 128) * (1 / unit);
}

INLINE void add_color(const struct candidate_lanes *c, const struct projected *p, vi own,
                      struct color_sums *sums) {
    const struct projective_job *job = c->job;
    uint32_t indices[LANES];
    locate_pixels(job->map, p->u, p->v, indices);
    struct sample s = read_pixels(job, indices);
    locate_in_picture(job, p->u, p->v, indices);
    vi seen;
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
        seen[lane] = (int32_t)job->picture->colors[indices[lane]];
    vi compared = (seen < 0) & (dot(p->normal, ray_of(c, p)) < 0) &
                  ((s.z == 0) | (~has_flag(s.tags, MASKED | CLAIMED) &
                                 (vf_abs(s.z - p->z) < OWN_DEPTH * c->scale + job->slack)));
    vf gap2 = {0};
    UNROLL
    for (int axis = 0; axis < 2; axis++) {
        const vf pair[2] = {code_byte(own, axis, CHROMA_UNIT), code_byte(seen, axis, CHROMA_UNIT)};
        add_moments(&sums->chromas[axis], pair, 2, compared);
        gap2 += (pair[0] - pair[1]) * (pair[0] - pair[1]);
    }
    const vf shaded[SHADED_VALUES] = {p->normal.v[0], p->normal.v[1], code_byte(own, 2, 255),
                                      code_byte(seen, 2, 255)};
    add_moments(&sums->shaded, shaded, SHADED_VALUES, compared);
    sums->count += vf_where(compared, vf_all(1));
    sums->agreement += vf_where(compared, 1 / (1 + gap2 * (1 / (ALIKE_CHROMA * ALIKE_CHROMA))));
}

// Shading is taken as linear in the normal, and is eliminated from the covariances of brightness.
INLINE void remove_shading(vf covariances[SHADED_VALUES][SHADED_VALUES]) {
    for (int k = NORMAL_X; k <= NORMAL_Y; k++) {
        vf per_pivot = 1 / (covariances[k][k] + PLAIN_NORMAL * PLAIN_NORMAL);
        for (int a = k + 1; a < SHADED_VALUES; a++)
            for (int b = a; b < SHADED_VALUES; b++)
                covariances[a][b] -= covariances[k][a] * covariances[k][b] * per_pivot;
    }
}

static void finish_colors(const struct projective_job *job, struct color_sums *sums,
                          vf out[PICTURE_KINDS]) {
    vf per_count = 1 / vf_max(sums->count, vf_all(1)), chroma[2][2] = {0};
    for (int axis = 0; axis < 2; axis++) {
        center_moments(&sums->chromas[axis], 2, per_count);
        for (int i = 0; i < 4; i++)
            chroma[i / 2][i % 2] += sums->chromas[axis].products[i / 2][i % 2];
    }
    center_moments(&sums->shaded, SHADED_VALUES, per_count);
    vf(*shaded)[SHADED_VALUES] = sums->shaded.products;
    remove_shading(shaded);
    // Variances, in those of noise.
    const float colored = job->picture->is_grey ? 0.0f : 1.0f,
                per_chroma = colored / (2 * PLAIN_CHROMA * PLAIN_CHROMA),
                per_brightness = 1 / (PLAIN_BRIGHTNESS * PLAIN_BRIGHTNESS);
    vf own_chroma = 1 + chroma[MODEL_CHROMA][MODEL_CHROMA] * per_chroma,
       seen_chroma = 1 + chroma[SEEN_CHROMA][SEEN_CHROMA] * per_chroma,
       own_brightness = 1 + shaded[MODEL_BRIGHTNESS][MODEL_BRIGHTNESS] * per_brightness,
       seen_brightness = 1 + shaded[SEEN_BRIGHTNESS][SEEN_BRIGHTNESS] * per_brightness;
    out[COLOR_COMPARED] = sums->count / (float)job->surface_points;
    out[COLOR_CONTRAST] = 1 - 1 / vf_max(own_chroma, own_brightness);
    out[COLOR_CHROMA] =
        chroma[MODEL_CHROMA][SEEN_CHROMA] * per_chroma / vf_sqrt(own_chroma * seen_chroma);
    out[COLOR_BRIGHTNESS] = shaded[MODEL_BRIGHTNESS][SEEN_BRIGHTNESS] * per_brightness /
                            vf_sqrt(own_brightness * seen_brightness);
    out[COLOR_AGREEMENT] = colored * (sums->agreement * per_count - CHANCE_AGREEMENT);
}

static void compare_lanes(const struct projective_job *job, struct candidate *candidates,
                          int count) {
    struct candidate_lanes c = {.job = job};
    struct color_sums sums = {0};
    const uint32_t *codes[LANES];
    load_candidates(&c, candidates, count);
    for (int lane = 0; lane < LANES; lane++)
        codes[lane] = job->colors[candidates[MIN(lane, count - 1)].view->index];
    for (size_t i = 0; i < job->surface_points; i++) {
        struct projected p = project_point(&c, c.surfaces, i);
        vi own;
        UNROLL
        for (int lane = 0; lane < LANES; lane++)
            own[lane] = (int32_t)codes[lane][i];
        add_color(&c, &p, own, &sums);
    }
    finish_colors(job, &sums, c.picture);
    for (int lane = 0; lane < count; lane++)
        for (int i = COLOR_COMPARED; i < PICTURE_KINDS; i++)
            candidates[lane].picture[i] = c.picture[i][lane];
}

static void compare_colors(const struct projective_job *job, struct candidate *candidates,
                           size_t count) {
    for (size_t first = 0; first < count; first += LANES)
        compare_lanes(job, candidates + first, (int)MIN(count - first, LANES));
}
