// Compares a rendering with a depth image. A pixel is allowed any depth that the rendering has
// within the band: the interval between its erosion and its dilation by a square.

typedef uint8_t vb __attribute__((vector_size(LANES)));

struct interval {
    vf nearest, farthest;
};

INLINE struct interval interval_along(const float *nearest, const float *farthest, ptrdiff_t step,
                                      int32_t reach) {
    struct interval all = {vf_load(nearest), vf_load(farthest)};
    for (ptrdiff_t by = step; by <= reach * step; by += step) {
        all.nearest = vf_max(all.nearest, vf_max(vf_load(nearest - by), vf_load(nearest + by)));
        all.farthest = vf_min(all.farthest, vf_min(vf_load(farthest - by), vf_load(farthest + by)));
    }
    return all;
}

INLINE vi label_where(vi lanes, enum pixel_label label, vi otherwise) {
    return (lanes & (int32_t)label) | (~lanes & otherwise);
}

// All are inverse depths.
INLINE vi labels_of(vf measured, vf rendered, struct interval band, float margin) {
    vf slack = margin * band.nearest * band.nearest;
    vi covered = rendered > 0, at_silhouette = band.farthest == 0;
    // Beside the silhouette, the slope on one side stands for that on the other.
    vf farthest =
        vf_select(at_silhouette, vf_select(covered, 2 * rendered - band.nearest, band.nearest),
                  band.farthest);
    vi in_front = measured > band.nearest + slack, behind = measured < farthest - slack;
    vi label = label_where(at_silhouette, PIXEL_EDGE, (vi){0} + PIXEL_FREE_SPACE);
    label = label_where(~behind, PIXEL_AGREES, label);
    label = label_where(in_front, PIXEL_IN_FRONT, label);
    label = label_where(measured == 0, PIXEL_HOLE, label) & covered;
    return label_where(~covered & (measured > 0) & ~in_front & ~behind, PIXEL_FRINGE, label);
}

static void label_pixels(const struct labelling *job) {
    const struct raster *r = &job->rendering;
    for (size_t y = 0; y < (size_t)r->height; y++) {
        for (size_t at = y * r->pitch; at < y * r->pitch + (size_t)r->width; at += LANES) {
            struct interval row = interval_along(r->values + at, r->values + at, 1, job->band);
            vf_store(job->nearest + at, row.nearest);
            vf_store(job->farthest + at, row.farthest);
        }
    }
    for (size_t y = 0; y < (size_t)r->height; y++) {
        for (size_t x = 0, at = y * r->pitch; x < (size_t)r->width; x += LANES, at += LANES) {
            struct interval band = interval_along(job->nearest + at, job->farthest + at,
                                                  (ptrdiff_t)r->pitch, job->band);
            vf measured = vf_load(job->measured.first + y * job->measured.pitch + x) * job->per_map;
            vb labels = __builtin_convertvector(
                labels_of(measured, vf_load(r->values + at), band, job->margin), vb);
            memcpy(job->labels + at, &labels, sizeof labels);
        }
    }
}

INLINE vi load_bytes(const uint8_t *from) {
    vb bytes;
    memcpy(&bytes, from, sizeof bytes);
    return __builtin_convertvector(bytes, vi);
}

INLINE vf rendered_at(const struct rendering_pair *pair, int which, ptrdiff_t at) {
    return vf_load(pair->renderings[which].values + at) * pair->scales[which];
}

// -1 in the lanes where they do.
INLINE vi differ_at(const struct rendering_pair *pair, ptrdiff_t at) {
    return vf_abs(rendered_at(pair, 0, at) - rendered_at(pair, 1, at)) > pair->margin / 2;
}

// Counts downwards, as masks are -1.
INLINE void count_faults(const struct rendering_pair *pair, ptrdiff_t at, vf measured, vi differ,
                         vi faults[2][FAULT_KINDS]) {
    const vf values[2] = {rendered_at(pair, 0, at), rendered_at(pair, 1, at)};
    const vi labels[2] = {load_bytes(pair->labels[0] + at), load_bytes(pair->labels[1] + at)};
    vi seen = differ & (measured > 0), available = seen & (load_bytes(pair->available + at) > 0);
    float near = pair->margin / 2;
    UNROLL
    for (int own = 0; own < 2; own++) {
        vf error = values[own] - measured, other = values[!own] - measured;
        vi missing = (labels[own] == PIXEL_OUTSIDE) | (labels[own] > PIXEL_FREE_SPACE);
        faults[own][FAULT_CONTRADICTED] +=
            (seen & (labels[own] == PIXEL_FREE_SPACE) & (labels[!own] != PIXEL_FREE_SPACE)) |
            (available & missing & (labels[!own] == PIXEL_AGREES));
        faults[own][FAULT_TOO_NEAR] += seen & (error > near) & (other < near);
        faults[own][FAULT_TOO_FAR] += available & (error < -near) & (vf_abs(other) < near);
        faults[own][FAULT_HOLE] += differ & ~seen & (values[!own] == 0);
    }
}

INLINE int32_t count_of(vi sums) {
    int32_t count = 0;
    for (int lane = 0; lane < LANES; lane++)
        count -= sums[lane];
    return count;
}

// Two fits of one shape differ along lines that are a pixel wide. So a pixel counts only if three
// of its four neighbours differ too.
static struct rendering_difference compare_renderings(const struct rendering_pair *pair) {
    const struct raster *r = pair->renderings;
    ptrdiff_t pitch = (ptrdiff_t)r->pitch;
    vi covered = {0}, differing = {0}, faults[2][FAULT_KINDS] = {0};
    for (ptrdiff_t y = 0; y < r->height; y++) {
        for (ptrdiff_t x = 0, at = y * pitch; x < r->width; x += LANES, at += LANES) {
            vi differ = differ_at(pair, at);
            covered += vf_load(r->values + at) > 0;
            if (!vw_any((vw)differ))
                continue;
            differ &= differ_at(pair, at - 1) + differ_at(pair, at + 1) +
                          differ_at(pair, at - pitch) + differ_at(pair, at + pitch) <=
                      -3;
            vf measured = vf_load(pair->measured.first + y * (ptrdiff_t)pair->measured.pitch + x);
            vf nearer = vf_max(rendered_at(pair, 0, at), rendered_at(pair, 1, at));
            differing += differ & (measured > 0) & (measured < nearer + pair->margin);
            count_faults(pair, at, measured, differ, faults);
        }
    }
    struct rendering_difference difference = {count_of(covered), count_of(differing), {{0}}};
    for (int i = 0; i < 2 * FAULT_KINDS; i++)
        difference.faults[i / FAULT_KINDS][i % FAULT_KINDS] =
            count_of(faults[i / FAULT_KINDS][i % FAULT_KINDS]);
    return difference;
}
