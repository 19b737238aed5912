// Lays views over a depth image, with one placement in each lane: ICP by projection, and then what
// the image says of each point. Nothing is summed across lanes.

enum {
    OVERLAY_GROUP = 16, // points whose cache misses overlap
    TAPS = 4,           // across an outline: two inside it, and two outside
};

// The cosine of 70 degrees: along a steeper face, a depth says little of the distance to it.
static const float LEAST_FACING = 0.35f;
// The rest are from generated scenes. In diameters: how far in depth a pixel just inside an outline
// may be from the view's own; and how far under a surface a point is buried, and not just behind
// it.
static const float RIM_DEPTH = 0.08f, BURIED_DEPTH = 0.2f;
// Cosines: of normals that may pull on each other, and of those on one surface across an outline.
static const float PAIRED_COSINE = 0.5f, ALIGNED_COSINE = 0.85f;
static const float SLACK_SHRINK = 0.58f;
static const float ASKEW_SLOPE = 3;    // a normal is wholly askew from 48 degrees
static const float FALL_WIDTHS = 1.7f; // behind its plane, that a surface has ended

struct overlay_lanes {
    const struct overlay *job;
    struct lanes_pose pose;
    const struct view *views[LANES];
    vf per_width, tap;
    vf tallies[TALLY_COUNT];
    struct vec3 normals, outwards; // sums over the faces that are met, and the rims that end
};

// A view's point in the camera's axes, with where it falls in the image.
struct projected {
    struct vec3 arm, normal;
    vf z, per_z, u, v;
};

struct sample {
    vf z;
    vi tags;
};

INLINE struct vec3 turned(const struct lanes_pose *pose, struct vec3 p) {
    return (struct vec3){{dot(pose->row[0], p), dot(pose->row[1], p), dot(pose->row[2], p)}};
}

INLINE struct projected project_point(const struct overlay_lanes *o, bool rim, size_t index) {
    const struct camera *camera = &o->job->map->camera;
    const float *quads[LANES];
    vf surfel[4];
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
        quads[lane] = (rim ? o->views[lane]->rims : o->views[lane]->faces)[index].at.v;
    vf_load_quads(quads, surfel);
    struct projected p;
    p.arm = turned(&o->pose, (struct vec3){{surfel[0], surfel[1], surfel[2]}});
    p.normal = turned(&o->pose, unpack_normal((vi)surfel[3], SIGHT_NORMAL_BITS));
    p.z = vf_max(p.arm.v[2] + o->pose.shift.v[2], vf_all(1e-3f));
    p.per_z = 1 / p.z;
    p.u = (p.arm.v[0] + o->pose.shift.v[0]) * p.per_z * camera->fx + (camera->cx + 0.5f);
    p.v = (p.arm.v[1] + o->pose.shift.v[1]) * p.per_z * camera->fy + (camera->cy + 0.5f);
    return p;
}

INLINE void locate_pixels(const struct depth_map *map, vf u, vf v, int32_t indices[LANES]) {
    vi inside = (u >= 0) & (u < (float)map->width) & (v >= 0) & (v < (float)map->height);
    vi index = vi_of(vf_where(inside, v)) * map->width + vi_of(vf_where(inside, u));
    index |= ~inside & (map->width * map->height);
    memcpy(indices, &index, sizeof index);
}

INLINE struct sample read_pixels(const struct overlay *job, const int32_t indices[LANES]) {
    const float *quads[LANES];
    vf pixel[4];
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
        quads[lane] = &job->map->pixels[indices[lane]].z;
    vf_load_quads(quads, pixel);
    return (struct sample){pixel[0] * job->per_diameter, (vi)pixel[1]};
}

// Whether a pixel is on a flat patch that is too wide for the model; a taken one is not.
INLINE vi is_wide(const struct overlay *job, struct sample s) {
    return (s.tags >> FLAT_SHIFT) > job->widest;
}

INLINE vi is_free(const struct overlay *job, struct sample s) {
    return (s.z > 0) & (s.tags >= 0) & ~is_wide(job, s);
}

INLINE void pull_along(struct lanes_system *sys, struct vec3 arm, struct vec3 normal, vf distance,
                       vf weight) {
    struct vec3 lever = cross(arm, normal);
    const vf j[6] = {lever.v[0], lever.v[1], lever.v[2], normal.v[0], normal.v[1], normal.v[2]};
    UNROLL
    for (int a = 0; a < 6; a++) {
        vf weighted = weight * j[a];
        sys->g[a] += weighted * distance;
        UNROLL
        for (int b = a; b < 6; b++)
            sys->h[a][b] += weighted * j[b];
    }
    sys->weight += weight;
    sys->inertia += weight * dot(arm, arm);
}

// Pulls along the mean of the two normals (Rusinkiewicz, "A Symmetric Objective Function for ICP",
// 2019), which converges from farther away than either alone.
INLINE void pull_face(const struct overlay_lanes *o, const struct projected *p, struct sample s,
                      struct lanes_system *sys) {
    struct vec3 seen = unpack_normal(s.tags, SIGHT_NORMAL_BITS);
    struct vec3 normal = times(plus(p->normal, seen), vf_all(0.5f));
    vf facing = -dot(normal, plus(p->arm, o->pose.shift)) * p->per_z, gap = s.z - p->z;
    vf behind = gap * vf_max(facing, vf_all(LEAST_FACING)) * o->per_width, u = behind * behind;
    vi paired = is_free(o->job, s) & (u < UNEXPLAINED) & (dot(p->normal, seen) > PAIRED_COSINE);
    pull_along(sys, p->arm, normal, -gap * facing, vf_where(paired, weight_of(u)));
}

INLINE void tally_face(struct overlay_lanes *o, const struct projected *p, struct sample s) {
    vf facing = -dot(p->normal, plus(p->arm, o->pose.shift)) * p->per_z;
    vf behind = (s.z - p->z) * vf_max(facing, vf_all(LEAST_FACING)) * o->per_width;
    vf u = behind * behind, cosine = dot(p->normal, unpack_normal(s.tags, SIGHT_NORMAL_BITS));
    vi seen = (s.z > 0) & (facing > 0), near = seen & (u < UNEXPLAINED), free = is_free(o->job, s);
    vi hidden = seen & ~near & (behind < 0);
    const vf one = vf_all(1);
    o->tallies[MET] += vf_where(near & free, one);
    o->tallies[COST] += vf_where(near & free, cost_of(u));
    o->tallies[ASKEW] += vf_where(near & free, vf_min((1 - cosine) * ASKEW_SLOPE, one));
    o->normals = plus(o->normals, times(p->normal, vf_where(near & free, one)));
    o->tallies[SHARED] += vf_where(near & ~free, one);
    o->tallies[PIERCED] += vf_where(seen & ~near & ~hidden, one);
    o->tallies[BURIED] += vf_where(hidden & free & (p->z - s.z < BURIED_DEPTH), one);
    o->tallies[WALLED] += vf_where(hidden & is_wide(o->job, s), one);
    o->tallies[HIDDEN] += vf_where(hidden, one);
}

INLINE void overlay_faces(struct overlay_lanes *o, struct lanes_system *sys) {
    struct projected points[OVERLAY_GROUP];
    int32_t indices[OVERLAY_GROUP][LANES];
    for (size_t first = 0; first < o->job->faces; first += OVERLAY_GROUP) {
        for (size_t i = 0; i < OVERLAY_GROUP; i++) {
            points[i] = project_point(o, false, first + i);
            locate_pixels(o->job->map, points[i].u, points[i].v, indices[i]);
        }
        for (size_t i = 0; i < OVERLAY_GROUP; i++) {
            if (sys)
                pull_face(o, &points[i], read_pixels(o->job, indices[i]), sys);
            else
                tally_face(o, &points[i], read_pixels(o->job, indices[i]));
        }
    }
}

// The image along a line that crosses the outline, against the plane of its innermost tap.
struct crossing {
    vi starts;                      // that tap is where the view has its surface
    vi falls, ends, level, aligned; // the outermost: lies behind that plane, is a hole, or is on it
    vi lost;                        // the innermost tap is a hole
    vi blocked;                     // or lies well in front of the outline
    vf slip;                        // from the outline to where the surface ends, in taps
};

INLINE struct crossing cross_outline(const struct overlay_lanes *o, const struct projected *p,
                                     size_t index) {
    const struct overlay *job = o->job;
    const struct camera *camera = &job->map->camera;
    // Each point's taps are shifted by a share of their spacing, so that their mean has no steps.
    float first = (float)(index * 5 % 16) / 16 - (TAPS / 2.0f - 1.0f / 32);
    struct vec3 ray = times(plus(p->arm, o->pose.shift), p->per_z);
    vf dx = (p->normal.v[0] - p->normal.v[2] * ray.v[0]) * p->per_z * o->tap,
       dy = (p->normal.v[1] - p->normal.v[2] * ray.v[1]) * p->per_z * o->tap;
    struct sample taps[TAPS];
    UNROLL
    for (int tap = 0; tap < TAPS; tap++) {
        int32_t indices[LANES];
        float at = first + (float)tap;
        locate_pixels(job->map, p->u + dx * (camera->fx * at), p->v + dy * (camera->fy * at),
                      indices);
        taps[tap] = read_pixels(job, indices);
    }
    struct vec3 normal = unpack_normal(taps[0].tags, SIGHT_NORMAL_BITS);
    vf slope = normal.v[0] * dx + normal.v[1] * dy, facing = dot(normal, ray) + slope * first;
    struct crossing c = {.slip = vf_all(first + 0.5f)};
    vi within = ~(vi){0};
    UNROLL
    for (int tap = 1; tap < TAPS; tap++) {
        vf height =
            (taps[tap].z * (facing + slope * (float)tap) - taps[0].z * facing) * o->per_width;
        c.ends = taps[tap].z == 0;
        // The edge of a wide flat has been found already, to within the noise alone.
        c.falls = ~c.ends & ((height < -FALL_WIDTHS) |
                             (is_wide(job, taps[tap]) & (height < -FALL_WIDTHS / 4)));
        c.level = ~c.ends & ~c.falls & (height < FALL_WIDTHS);
        within &= ~(c.ends | c.falls);
        c.slip += vf_where(within, vf_all(1));
    }
    struct sample outer = taps[TAPS - 1];
    c.starts = is_free(job, taps[0]) & (vf_abs(taps[0].z - p->z) < RIM_DEPTH);
    c.lost = (taps[0].z == 0) & (c.ends | (outer.z > p->z));
    c.aligned = dot(normal, unpack_normal(outer.tags, SIGHT_NORMAL_BITS)) > ALIGNED_COSINE;
    c.blocked = ~c.ends & (outer.z < taps[0].z - RIM_DEPTH);
    return c;
}

INLINE void overlay_rims(struct overlay_lanes *o, struct lanes_system *sys) {
    const struct overlay *job = o->job;
    float weight = job->rim_weight * (float)job->faces / (float)MAX(job->rims, 1);
    const vf one = vf_all(1);
    for (size_t i = 0; i < job->rims; i++) {
        struct projected p = project_point(o, true, i);
        struct crossing c = cross_outline(o, &p, i);
        if (sys) {
            // A hole may be a shadow, or start well inside the outline.
            vf trust = vf_where(c.falls, one) + vf_where(c.ends, one * 0.5f);
            pull_along(sys, p.arm, p.normal, c.slip * o->tap, vf_where(c.starts, trust * weight));
            continue;
        }
        vi runs_on = c.level & c.aligned;
        o->tallies[STEP] += vf_where(c.starts & c.falls, one);
        o->tallies[SLIP] += vf_where(c.starts & (c.falls | c.ends), c.slip * c.slip);
        o->tallies[CREASE] += vf_where(c.starts & ~(c.falls | c.ends | runs_on | c.blocked), one);
        o->tallies[SHADOW] += vf_where(c.starts & c.ends, one);
        o->outwards =
            plus(o->outwards, times(p.normal, vf_where(c.starts & ~(runs_on | c.blocked), one)));
        o->tallies[LOST] += vf_where(c.lost, one);
        o->tallies[RUNS_ON] += vf_where(c.starts & runs_on, one);
    }
}

static void overlay_lanes(const struct overlay *job, struct placement *placements, int count) {
    struct overlay_lanes o = {.job = job};
    vf width;
    for (int lane = 0; lane < LANES; lane++) {
        const struct placement *from = &placements[MIN(lane, count - 1)];
        set_lane_pose(&o.pose, lane, &from->pose);
        o.views[lane] = from->view;
        width[lane] = from->width;
        o.tap[lane] = from->tap;
    }
    float slack = job->slack;
    for (uint32_t step = 0; step < job->steps; step++, slack *= SLACK_SHRINK) {
        struct lanes_system sys = {0};
        vf x[6];
        o.per_width = 1 / (width + slack);
        overlay_faces(&o, &sys);
        overlay_rims(&o, &sys);
        solve_lanes(&sys, 0, 0, x);
        take_step(&o.pose, x);
    }
    o.per_width = 1 / (width + slack);
    overlay_faces(&o, NULL);
    overlay_rims(&o, NULL);
    o.tallies[CURVED] = o.tallies[MET] - vf_sqrt(dot(o.normals, o.normals));
    o.tallies[ENCLOSED] = o.tallies[STEP] + o.tallies[CREASE] + o.tallies[SHADOW] -
                          vf_sqrt(dot(o.outwards, o.outwards));
    for (int lane = 0; lane < count; lane++) {
        placements[lane].pose = lane_pose(&o.pose, lane);
        for (int i = 0; i < TALLY_COUNT; i++)
            placements[lane].tallies[i] =
                o.tallies[i][lane] / (float)MAX(i < STEP ? job->faces : job->rims, 1);
    }
}

static void overlay(const struct overlay *job, struct placement *placements, size_t count) {
    for (size_t first = 0; first < count; first += LANES)
        overlay_lanes(job, placements + first, (int)MIN(count - first, LANES));
}
