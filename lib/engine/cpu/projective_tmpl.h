// Projective matching of a model's views in a depth image, with one candidate in each lane: steps
// of ICP, and then the evidence at each point. Nothing is summed across lanes.

enum {
    POINT_GROUP = 16, // points whose cache misses overlap
    CONTOUR_GROUP = 8,
    TAPS = 4, // across a contour: two inside it, and two outside
};

// The cosine of 70 degrees: along a steeper face, a depth says little of the distance to it.
static const float LEAST_FACING = 0.35f;
// A contour is read at two scales. The taps of the second span a stereo camera's ramps.
static const float WIDE_TAPS = 3;
// The rest are fitted to generated scenes. In diameters: how far in depth a pixel just inside a
// contour may be from the view's own; and how far behind a pixel a point is still embedded.
static const float CONTOUR_DEPTH = 0.08f, EMBEDDED_DEPTH = 0.2f;
// Cosines: of normals that may be matched, and of those on one surface across a contour.
static const float PAIRED_COSINE = 0.5f, ALIGNED_COSINE = 0.85f;
static const float SLACK_SHRINK = 0.58f;
static const float NORMAL_ERROR_SLOPE = 3; // the error of a normal is 1 from 48 degrees
static const float FALL_SCALES = 1.7f;     // kernel scales behind its plane, where a surface ends
// The weight in ICP of an edge that is a hole or a gap, which is less exact than a step.
static const float SOFT_EDGE_WEIGHT = 0.5f;
// Fitted to real frames: how firmly an edge of the picture holds a pose, against a step in depth.
static const float EDGE_CONSTRAINT = 2;

// Pulls along the mean of the two normals (Rusinkiewicz, "A Symmetric Objective Function for ICP",
// 2019), which converges from farther away than either alone.
INLINE void pull_surface(const struct candidate_lanes *c, const struct projected *p,
                         struct sample s, struct lanes_system *sys) {
    struct vec3 seen = unpack_normal(s.tags, PIXEL_NORMAL_BITS);
    struct vec3 normal = times(plus(p->normal, seen), vf_all(0.5f));
    vf facing = -dot(normal, plus(p->arm, c->pose.translation)) * p->per_z, gap = s.z - p->z;
    vf behind = gap * vf_max(facing, vf_all(LEAST_FACING)) * c->per_scale, u = behind * behind;
    vi paired =
        are_available(c->job, s) & (u < UNEXPLAINED) & (dot(p->normal, seen) > PAIRED_COSINE);
    pull_along(sys, p->arm, normal, -gap * facing, vf_where(paired, weight_of(u)));
}

INLINE void count_surface(struct candidate_lanes *c, const struct projected *p, struct sample s) {
    vf facing = -dot(p->normal, plus(p->arm, c->pose.translation)) * p->per_z;
    vf behind = (s.z - p->z) * vf_max(facing, vf_all(LEAST_FACING)) * c->per_scale;
    vf u = behind * behind, cosine = dot(p->normal, unpack_normal(s.tags, PIXEL_NORMAL_BITS));
    vi seen = (s.z > 0) & (facing > 0), near = seen & (u < UNEXPLAINED);
    vi available = are_available(c->job, s), inlier = near & available;
    vi hidden = seen & ~near & (behind < 0);
    vi background = on_background(s.tags, c->job->widest) & (p->z - s.z < SUNK_DEPTH);
    vi embedded = hidden & available & (p->z - s.z < EMBEDDED_DEPTH);
    c->evidence[SURFACE_COST] += vf_where(inlier, cost_of(u));
    c->evidence[SURFACE_NORMAL_ERROR] +=
        vf_where(inlier, vf_min((1 - cosine) * NORMAL_ERROR_SLOPE, vf_all(1)));
    c->normals = plus(c->normals, times(p->normal, vf_where(inlier, vf_all(1))));
    count_where(c, SURFACE_INLIER, inlier);
    count_where(c, SURFACE_ON_PLANE, inlier & on_wide_plane(s.tags, c->job->widest));
    count_where(c, SURFACE_SHARED, near & ~available);
    count_where(c, SURFACE_FREE_SPACE, seen & ~near & ~hidden);
    count_where(c, SURFACE_EMBEDDED, embedded);
    count_where(c, SURFACE_BEHIND_PLANE, hidden & background);
    count_where(c, SURFACE_OCCLUDED, hidden & ~embedded & ~background);
    count_where(c, SURFACE_HOLE, (s.z == 0) & (s.tags >= 0));
    count_where(c, SURFACE_OFF_FRAME, s.tags < 0);
}

// Adds to the system; or without one, to the evidence.
INLINE void match_surface(struct candidate_lanes *c, struct lanes_system *sys) {
    struct projected points[POINT_GROUP];
    uint32_t indices[POINT_GROUP][LANES];
    for (size_t first = 0; first < c->job->surface_points; first += POINT_GROUP) {
        for (size_t i = 0; i < POINT_GROUP; i++) {
            points[i] = project_point(c, c->surfaces, first + i);
            locate_pixels(c->job->map, points[i].u, points[i].v, indices[i]);
        }
        for (size_t i = 0; i < POINT_GROUP; i++) {
            if (sys)
                pull_surface(c, &points[i], read_pixels(c->job, indices[i]), sys);
            else
                count_surface(c, &points[i], read_pixels(c->job, indices[i]));
        }
    }
}

// The image along a line that crosses the contour, against the plane of its innermost tap.
struct profile {
    struct sample inner, outer;
    vi starts;        // the inner tap is available, and where the view has its surface
    vi falls, ends;   // the outer tap lies behind that plane, or is a hole in the frame
    vi interrupted;   // any tap does either
    vi continues;     // the outer tap is on that plane, and has its normal
    vi occluded;      // it lies well in front of the contour
    vf offset;        // from the contour to the first interruption, in taps
    vf middle_offset; // and to half the height of the fall
};

// The pixels of a profile. They are located for a group of points before any is read, so that the
// loads do not wait for their addresses.
struct tap_line {
    vf dx, dy;   // from one tap to the next, on the plane z = 1
    float first; // the place of the innermost, in taps
    uint32_t indices[TAPS][LANES];
};

// Each point's taps are shifted by a share of their spacing, so that their mean has no steps.
INLINE void locate_taps(const struct candidate_lanes *c, const struct projected *p, size_t index,
                        vf spacing, struct tap_line *line) {
    const struct camera *camera = &c->job->map->camera;
    struct vec3 ray = ray_of(c, p);
    line->dx = (p->normal.v[0] - p->normal.v[2] * ray.v[0]) * p->per_z * spacing;
    line->dy = (p->normal.v[1] - p->normal.v[2] * ray.v[1]) * p->per_z * spacing;
    line->first = (float)(index * 5 % 16) / 16 - (TAPS / 2.0f - 1.0f / 32);
    UNROLL
    for (int tap = 0; tap < TAPS; tap++) {
        float at = line->first + (float)tap;
        locate_pixels(c->job->map, p->u + line->dx * (camera->fx * at),
                      p->v + line->dy * (camera->fy * at), line->indices[tap]);
    }
}

INLINE struct profile read_profile(const struct candidate_lanes *c, const struct projected *p,
                                   const struct tap_line *line) {
    const struct projective_job *job = c->job;
    const float first = line->first;
    struct sample taps[TAPS];
    UNROLL
    for (int tap = 0; tap < TAPS; tap++)
        taps[tap] = read_pixels(job, line->indices[tap]);
    struct profile f = {.inner = taps[0], .outer = taps[TAPS - 1], .offset = vf_all(first + 0.5f)};
    struct vec3 normal = unpack_normal(f.inner.tags, PIXEL_NORMAL_BITS);
    vf slope = normal.v[0] * line->dx + normal.v[1] * line->dy,
       facing = dot(normal, ray_of(c, p)) + slope * first;
    vi off_plane = ~on_wide_plane(f.inner.tags, job->widest);
    vf heights[TAPS];
    UNROLL
    for (int tap = 1; tap < TAPS; tap++) {
        vi measured = taps[tap].z > 0;
        heights[tap] =
            (taps[tap].z * (facing + slope * (float)tap) - f.inner.z * facing) * c->per_scale;
        // The edge of a wide plane has been found already, to within the noise alone.
        vi onto_plane = off_plane & on_wide_plane(taps[tap].tags, job->widest);
        f.falls = measured & ((heights[tap] < -FALL_SCALES) |
                              (onto_plane & (heights[tap] < -FALL_SCALES / 4)));
        f.ends = ~measured & (taps[tap].tags >= 0);
        f.interrupted |= f.falls | f.ends;
        f.offset += vf_where(~f.interrupted, vf_all(1));
    }
    vf per_fall = 1 / vf_min(heights[TAPS - 1], vf_all(-FALL_SCALES / 4));
    f.middle_offset = vf_all(first + 0.5f);
    UNROLL
    for (int tap = 1; tap < TAPS - 1; tap++)
        f.middle_offset += vf_where(
            taps[tap].z > 0, vf_min(vf_max(1 - heights[tap] * per_fall, vf_all(0)), vf_all(1)));
    f.starts = are_available(job, f.inner) & (vf_abs(f.inner.z - p->z) < CONTOUR_DEPTH);
    f.continues = (vf_abs(heights[TAPS - 1]) < FALL_SCALES) &
                  (dot(normal, unpack_normal(f.outer.tags, PIXEL_NORMAL_BITS)) > ALIGNED_COSINE);
    f.occluded = (f.outer.z > 0) & (f.outer.z < p->z - CONTOUR_DEPTH) & ~f.falls;
    return f;
}

// A contour point's two profiles, and the edge that they show.
struct crossing {
    struct profile fine, wide;
    vi sharp;  // the fine profile shows one
    vi soft;   // only the wide one does
    vf offset; // to it, in taps of that profile
};

INLINE struct crossing cross_contour(const struct candidate_lanes *c, const struct projected *p,
                                     const struct tap_line lines[2]) {
    struct crossing x = {.fine = read_profile(c, p, &lines[0]),
                         .wide = read_profile(c, p, &lines[1])};
    x.sharp = x.fine.starts & x.fine.interrupted;
    x.soft = ~x.sharp & ~x.fine.occluded & x.wide.starts & (x.wide.falls | x.wide.ends);
    x.offset = vf_select(x.sharp, x.fine.offset,
                         vf_select(x.wide.falls, x.wide.middle_offset, x.wide.offset));
    return x;
}

INLINE void count_edges(struct candidate_lanes *c, const struct crossing *x) {
    const struct profile *fine = &x->fine, *wide = &x->wide;
    vi step = fine->falls | (fine->ends & wide->starts & wide->falls) |
              (fine->ends & ~wide->starts & (wide->outer.z > fine->inner.z + CONTOUR_DEPTH));
    vi in_void = fine->ends & (wide->outer.z == 0);
    vi eroded = fine->inner.z == 0;
    count_where(c, CONTOUR_STEP, x->sharp & step);
    count_where(c, CONTOUR_VOID, x->sharp & in_void);
    count_where(c, CONTOUR_GAP, x->sharp & ~step & ~in_void);
    count_where(c, CONTOUR_ERODED, x->soft & (eroded | wide->ends));
    count_where(c, CONTOUR_RAMP, x->soft & ~(eroded | wide->ends));
    c->evidence[CONTOUR_OFFSET] += vf_where(x->sharp, x->offset);
    c->evidence[CONTOUR_OFFSET2] += vf_where(x->sharp, x->offset * x->offset);
    c->evidence[CONTOUR_WIDE_OFFSET] += vf_where(x->soft, x->offset);
    c->evidence[CONTOUR_WIDE_OFFSET2] += vf_where(x->soft, x->offset * x->offset);
}

// A round side is steeper than the ramp that a sensor makes of it, so nothing falls behind its
// plane.
INLINE vi slopes_down(const struct candidate_lanes *c, const struct projected *p,
                      const struct profile *wide) {
    vf rise = p->z - wide->inner.z;
    return are_available(c->job, wide->inner) & (rise > -CONTOUR_DEPTH) & (rise < EMBEDDED_DEPTH) &
           (wide->outer.z > wide->inner.z + CONTOUR_DEPTH) & ~wide->continues;
}

INLINE void count_contour(struct candidate_lanes *c, const struct projected *p,
                          const struct crossing *x) {
    const struct profile *fine = &x->fine;
    vi no_edge = ~(x->sharp | x->soft) & (fine->inner.tags >= 0) & (fine->outer.tags >= 0);
    vi hole = no_edge & (fine->inner.z == 0);
    vi occluded = no_edge & ~hole & (fine->occluded | (fine->inner.z < p->z - CONTOUR_DEPTH));
    vi open = no_edge & ~hole & ~occluded, inside = open & fine->starts;
    vi abuts = inside & fine->continues & has_flag(fine->outer.tags, CLAIMED);
    vi crease = inside & ~fine->continues, edge = x->sharp | x->soft | crease | abuts;
    count_edges(c, x);
    count_where(c, CONTOUR_HOLE, hole);
    count_where(c, CONTOUR_SLOPE, no_edge & slopes_down(c, p, &x->wide));
    count_where(c, CONTOUR_OCCLUDED, occluded);
    count_where(c, CONTOUR_OVERHANG, open & ~fine->starts);
    count_where(c, CONTOUR_ABUTS, abuts);
    count_where(c, CONTOUR_CREASE, crease);
    count_where(c, CONTOUR_CONTINUES, inside & ~abuts & fine->continues);
    count_where(c, CONTOUR_ON_BACKGROUND, edge & on_background(x->wide.outer.tags, c->job->widest));
    count_where(c, CONTOUR_SPREAD, edge);
    c->outwards = plus(c->outwards, times(p->normal, vf_where(edge, vf_all(1))));
}

INLINE void count_contours(struct candidate_lanes *c) {
    struct projected points[CONTOUR_GROUP];
    struct tap_line lines[CONTOUR_GROUP][2];
    for (size_t first = 0; first < c->job->contour_points; first += CONTOUR_GROUP) {
        for (size_t i = 0; i < CONTOUR_GROUP; i++) {
            points[i] = project_point(c, c->contours, first + i);
            locate_taps(c, &points[i], first + i, c->tap, &lines[i][0]);
            locate_taps(c, &points[i], first + i, c->tap * WIDE_TAPS, &lines[i][1]);
        }
        for (size_t i = 0; i < CONTOUR_GROUP; i++) {
            struct crossing x = cross_contour(c, &points[i], lines[i]);
            count_contour(c, &points[i], &x);
        }
    }
}

// ICP reads one profile, at the job's own scale. `weight` is that of each point.
INLINE void pull_contours(const struct candidate_lanes *c, struct lanes_system *sys, float weight) {
    vf spacing = c->tap * c->job->pulling_taps;
    struct projected points[CONTOUR_GROUP];
    struct tap_line lines[CONTOUR_GROUP];
    for (size_t first = 0; first < c->job->contour_points; first += CONTOUR_GROUP) {
        for (size_t i = 0; i < CONTOUR_GROUP; i++) {
            points[i] = project_point(c, c->contours, first + i);
            locate_taps(c, &points[i], first + i, spacing, &lines[i]);
        }
        for (size_t i = 0; i < CONTOUR_GROUP; i++) {
            struct profile f = read_profile(c, &points[i], &lines[i]);
            vf trust = vf_select(f.falls, vf_all(weight), vf_all(SOFT_EDGE_WEIGHT * weight));
            pull_along(sys, points[i].arm, points[i].normal,
                       vf_select(f.falls, f.middle_offset, f.offset) * spacing,
                       vf_where(f.starts & f.interrupted, trust));
        }
    }
}

static void match_lanes(const struct projective_job *job, struct candidate *candidates, int count) {
    struct candidate_lanes c = {.job = job};
    load_candidates(&c, candidates, count);
    float slack = job->slack,
          ratio = (float)job->surface_points / (float)MAX(job->contour_points, 1);
    for (uint32_t step = 0; step < job->steps; step++, slack *= SLACK_SHRINK) {
        struct lanes_system sys = {0};
        vf x[6];
        c.per_scale = 1 / (c.scale + slack);
        match_surface(&c, &sys);
        pull_contours(&c, &sys, job->contour_weight * ratio);
        if (job->edges)
            pull_to_edges(&c, &sys, job->edge_weight * job->picture->alignment * ratio);
        solve_lanes(&sys, 0, 0, x);
        take_step(&c.pose, x);
    }
    c.per_scale = 1 / (c.scale + slack);
    match_surface(&c, NULL);
    count_contours(&c);
    if (job->edges)
        count_picture_edges(&c);
    c.evidence[SURFACE_SPREAD] = c.evidence[SURFACE_INLIER] - vf_sqrt(dot(c.normals, c.normals));
    c.evidence[CONTOUR_SPREAD] -= vf_sqrt(dot(c.outwards, c.outwards));
    for (int i = 0; i < EVIDENCE_KINDS; i++)
        c.evidence[i] /=
            (float)MAX(i < SURFACE_KINDS ? job->surface_points : job->contour_points, 1);
    for (int lane = 0; lane < count; lane++) {
        candidates[lane].pose = lane_pose(&c.pose, lane);
        for (int i = 0; i < EVIDENCE_KINDS; i++)
            candidates[lane].evidence[i] = c.evidence[i][lane];
        float weight = job->edges ? job->picture->alignment *
                                        job->edges[candidates[lane].view->index]->length /
                                        (float)MAX(job->contour_points, 1)
                                  : 0;
        for (int i = 0; i < PICTURE_KINDS; i++)
            candidates[lane].picture[i] = c.picture[i][lane] * weight;
    }
}

static void match_projective(const struct projective_job *job, struct candidate *candidates,
                             size_t count) {
    for (size_t first = 0; first < count; first += LANES)
        match_lanes(job, candidates + first, (int)MIN(count - first, LANES));
}

static void constrain(const struct projective_job *job, const struct candidate *candidates,
                      size_t count, struct constraints *out) {
    for (size_t first = 0; first < count; first += LANES) {
        struct candidate_lanes c = {.job = job};
        struct lanes_system surface = {0}, contour = {0};
        int used = (int)MIN(count - first, LANES);
        load_candidates(&c, candidates + first, used);
        c.per_scale = 1 / c.scale;
        match_surface(&c, &surface);
        pull_contours(&c, &contour, 1);
        if (job->edges)
            pull_to_edges(&c, &contour, EDGE_CONSTRAINT * job->picture->alignment);
        for (int lane = 0; lane < used; lane++) {
            for (int i = 0; i < 36; i++) {
                int a = MIN(i / 6, i % 6), b = MAX(i / 6, i % 6);
                out[first + lane].surface[i / 6][i % 6] =
                    surface.h[a][b][lane] / (float)job->surface_points;
                out[first + lane].contour[i / 6][i % 6] =
                    contour.h[a][b][lane] / (float)job->contour_points;
            }
        }
    }
}
