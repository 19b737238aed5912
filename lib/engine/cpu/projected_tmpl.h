// Candidates before a camera, one in each lane: their views' points, and the pixels that those fall
// on. The kernels of depth and of the colour picture share these.

// In kernel scales: the picture shows a view's point, unless the depth there is farther from it.
static const float OWN_DEPTH = 3;

struct candidate_lanes {
    const struct projective_job *job;
    struct lanes_pose pose;
    const struct surfel *surfaces[LANES], *contours[LANES], *edges[LANES]; // of each one's view
    vf scale, per_scale, tap;
    vf evidence[EVIDENCE_KINDS], picture[PICTURE_KINDS];
    struct vec3 normals, outwards; // sums over the inliers, and over the contour points at an edge
};

// A view's point in the camera's axes, with where it falls in the image.
struct projected {
    struct vec3 arm, normal;
    vf z, per_z, u, v;
    vi packed; // the normal, with any flags
};

struct sample {
    vf z;
    vi tags;
};

INLINE struct projected project_point(const struct candidate_lanes *c,
                                      const struct surfel *const lists[LANES], size_t index) {
    const struct camera *camera = &c->job->map->camera;
    const float *quads[LANES];
    vf surfel[4];
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
        quads[lane] = lists[lane][index].at.v;
    vf_load_quads(quads, surfel);
    struct projected p;
    p.arm = apply(c->pose.row, (struct vec3){{surfel[0], surfel[1], surfel[2]}});
    p.normal = apply(c->pose.row, unpack_normal((vi)surfel[3], VIEW_NORMAL_BITS));
    p.packed = (vi)surfel[3];
    p.z = vf_max(p.arm.v[2] + c->pose.translation.v[2], vf_all(1e-3f));
    p.per_z = 1 / p.z;
    p.u = (p.arm.v[0] + c->pose.translation.v[0]) * p.per_z * camera->fx + (camera->cx + 0.5f);
    p.v = (p.arm.v[1] + c->pose.translation.v[1]) * p.per_z * camera->fy + (camera->cy + 0.5f);
    return p;
}

INLINE void locate_pixels(const struct depth_map *map, vf u, vf v, uint32_t indices[LANES]) {
    vi inside = (u >= 0) & (u < (float)map->width) & (v >= 0) & (v < (float)map->height);
    vi index = vi_of(vf_where(inside, v)) * map->width + vi_of(vf_where(inside, u));
    index |= ~inside & (map->width * map->height);
    memcpy(indices, &index, sizeof index);
}

// The same in the colour picture.
INLINE void locate_in_picture(const struct projective_job *job, vf u, vf v,
                              uint32_t indices[LANES]) {
    locate_pixels(job->map, u + job->picture->shift[0], v + job->picture->shift[1], indices);
}

INLINE struct sample read_pixels(const struct projective_job *job, const uint32_t indices[LANES]) {
    const float *quads[LANES];
    vf pixel[4];
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
        quads[lane] = &job->map->pixels[indices[lane]].z;
    vf_load_quads(quads, pixel);
    return (struct sample){pixel[0] * job->per_diameter, (vi)pixel[1]};
}

INLINE vi has_flag(vi tags, int32_t flags) {
    return (tags & flags) != 0;
}

INLINE vi on_wide_plane(vi tags, int32_t widest) {
    return (tags & (PLANE_LEVELS - 1) << PLANE_SHIFT) > widest << PLANE_SHIFT;
}

INLINE vi on_background(vi tags, int32_t widest) {
    return on_wide_plane(tags, widest) & ~has_flag(tags, RAISED);
}

INLINE vi are_available(const struct projective_job *job, struct sample s) {
    return (s.z > 0) & ~has_flag(s.tags, MASKED | CLAIMED) & ~on_background(s.tags, job->widest);
}

INLINE void count_where(struct candidate_lanes *c, enum evidence_kind kind, vi lanes) {
    c->evidence[kind] += vf_where(lanes, vf_all(1));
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

INLINE struct vec3 ray_of(const struct candidate_lanes *c, const struct projected *p) {
    return times(plus(p->arm, c->pose.translation), p->per_z);
}

INLINE void load_candidates(struct candidate_lanes *c, const struct candidate *candidates,
                            int count) {
    for (int lane = 0; lane < LANES; lane++) {
        const struct candidate *from = &candidates[MIN(lane, count - 1)];
        set_lane_pose(&c->pose, lane, &from->pose);
        c->surfaces[lane] = from->view->surface;
        c->contours[lane] = from->view->contour;
        c->edges[lane] = c->job->edges ? c->job->edges[from->view->index]->points : NULL;
        c->scale[lane] = from->kernel_scale;
        c->tap[lane] = from->tap;
    }
}
