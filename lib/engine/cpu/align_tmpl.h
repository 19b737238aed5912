// Robust point-to-plane ICP through a field, with one candidate in each lane.

INLINE void claim_row(int32_t *restrict entries, const int32_t *restrict along_z, int32_t rest) {
    _Pragma("GCC unroll 1") // a loop becomes one vector; unrolled, it stays scalar
        for (int z = 0; z < FIELD_WINDOW; z++) entries[z] = MIN(entries[z], along_z[z] + rest);
}

static void splat(const struct field *shared, int32_t first_x, int32_t end_x) {
    const struct field field = *shared;
    int32_t none = (INT32_MAX & ~FIELD_MAX_SURFELS) | (int32_t)field.surfel_count;
    size_t end = grid_index(field.size, end_x, 0, 0);
    for (size_t i = grid_index(field.size, first_x, 0, 0); i < end; i++)
        field.entries[i] = none;
    for (int32_t index = 0; index < (int32_t)field.surfel_count; index++) {
        const float *at = field.surfels[index].at.v;
        int32_t corner[3], keys[3][FIELD_WINDOW];
        for (int axis = 0; axis < 3; axis++)
            corner[axis] = (int32_t)(at[axis] + 0.5f) - FIELD_WINDOW / 2;
        if (corner[0] >= end_x || corner[0] + FIELD_WINDOW <= first_x)
            continue;
        for (int axis = 0; axis < 3; axis++) {
            _Pragma("GCC unroll 1") for (int i = 0; i < FIELD_WINDOW; i++) {
                float offset = (float)(corner[axis] + i) + 0.5f - at[axis];
                keys[axis][i] = (int32_t)(offset * offset * FIELD_DISTANCE_UNITS)
                                << FIELD_INDEX_BITS;
            }
        }
        for (int x = MAX(first_x - corner[0], 0); x < MIN(end_x - corner[0], FIELD_WINDOW); x++) {
            int32_t *row =
                &field.entries[grid_index(field.size, corner[0] + x, corner[1], corner[2])];
            for (int y = 0; y < FIELD_WINDOW; y++, row += field.size[2])
                claim_row(row, keys[2], keys[0][x] + keys[1][y] + index);
        }
    }
}

// Of one point: its offset from the pose's origin, and the surfel that the field gives it.
struct pairing {
    struct vec3 arm, error;
    vi normal;
};

// Scalar loads beat gather instructions on most processors. Each pass is a loop of its own, so that
// the cache misses of many points overlap.
INLINE void pair_up(const struct field *field, const struct lanes_pose *pose,
                    const struct point *points, size_t count, struct pairing *out) {
    int32_t cells[VOTER_GROUP][LANES];
    float scale = 1 / field->cell;
    for (size_t i = 0; i < count; i++) {
        const float *p = points[i].v;
        struct vec3 point = {{vf_all(p[0] * scale), vf_all(p[1] * scale), vf_all(p[2] * scale)}};
        vi cell = {0};
        UNROLL
        for (int axis = 0; axis < 3; axis++) {
            out[i].arm.v[axis] = dot(pose->row[axis], point);
            vf at = vf_max(out[i].arm.v[axis] + pose->translation.v[axis], vf_all(0));
            cell =
                cell * field->size[axis] + vi_of(vf_min(at, vf_all((float)field->size[axis] - 1)));
        }
        memcpy(cells[i], &cell, sizeof cell);
    }
    for (size_t i = 0; i < count; i++) {
        const float *quads[LANES];
        vf surfel[4];
        UNROLL
        for (int lane = 0; lane < LANES; lane++)
            quads[lane] = field->surfels[field->entries[cells[i][lane]] & FIELD_MAX_SURFELS].at.v;
        vf_load_quads(quads, surfel);
        UNROLL
        for (int axis = 0; axis < 3; axis++)
            out[i].error.v[axis] = surfel[axis] - (out[i].arm.v[axis] + pose->translation.v[axis]);
        out[i].normal = (vi)surfel[3];
    }
}

INLINE void add_plane_pull(struct lanes_system *sys, const struct pairing *pair, struct vec3 normal,
                           vf height, vf weight, float point_weight) {
    struct vec3 force;
    vf plane_pull = height * (1 - point_weight);
    UNROLL
    for (int axis = 0; axis < 3; axis++)
        force.v[axis] = weight * (normal.v[axis] * plane_pull + pair->error.v[axis] * point_weight);
    struct vec3 torque = cross(pair->arm, force), lever = cross(pair->arm, normal);
    const vf j[6] = {lever.v[0], lever.v[1], lever.v[2], normal.v[0], normal.v[1], normal.v[2]};
    UNROLL
    for (int a = 0; a < 6; a++) {
        vf weighted = weight * j[a];
        sys->g[a] += a < 3 ? torque.v[a] : force.v[a - 3];
        UNROLL
        for (int b = a; b < 6; b++)
            sys->h[a][b] += weighted * j[b];
    }
    sys->weight += weight;
    sys->inertia += weight * dot(pair->arm, pair->arm);
}

INLINE void add_pairing(struct lanes_system *sys, const struct pairing *pair, float per_cut2,
                        float point_weight, bool solving) {
    struct vec3 normal = unpack_normal(pair->normal, NORMAL_BITS);
    vf height = dot(normal, pair->error), plane_pull = height * (1 - point_weight);
    vf distance2 = height * plane_pull + dot(pair->error, pair->error) * point_weight;
    vf rest = vf_max(1 - distance2 * per_cut2, vf_all(0)), weight = rest * rest;
    sys->fit += weight * rest;
    if (solving)
        add_plane_pull(sys, pair, normal, height, weight, point_weight);
}

// Returns the score before the step.
INLINE vf align_step(const struct alignment *job, struct lanes_pose *pose, float cut,
                     bool solving) {
    struct lanes_system sys = {0};
    struct pairing pairs[VOTER_GROUP];
    float per_cut = job->field->cell / cut;
    for (size_t first = 0; first < job->point_count; first += VOTER_GROUP) {
        size_t count = MIN(job->point_count - first, VOTER_GROUP);
        pair_up(job->field, pose, job->points + first, count, pairs);
        for (size_t i = 0; i < count; i++)
            add_pairing(&sys, &pairs[i], per_cut * per_cut, job->point_weight, solving);
    }
    if (solving) {
        vf x[6];
        solve_lanes(&sys, job->point_weight, job->point_stiffness, x);
        take_step(pose, x);
    }
    return sys.fit / (float)job->point_count;
}

INLINE void enter_field(const struct field *field, struct lanes_pose *pose) {
    for (int r = 0; r < 3; r++)
        pose->translation.v[r] = (pose->translation.v[r] - field->origin.v[r]) / field->cell;
}

INLINE void leave_field(const struct field *field, struct lanes_pose *pose) {
    for (int r = 0; r < 3; r++)
        pose->translation.v[r] = pose->translation.v[r] * field->cell + field->origin.v[r];
}

static void align_lanes(const struct alignment *job, struct candidate *candidates, int count) {
    struct lanes_pose pose = {0};
    for (int lane = 0; lane < LANES; lane++)
        set_lane_pose(&pose, lane, &candidates[MIN(lane, count - 1)].pose);
    enter_field(job->field, &pose);
    float cut = job->cut;
    vf score = job->steps ? vf_all(0) : align_step(job, &pose, cut, false);
    for (uint32_t step = 0; step < job->steps; step++, cut *= job->shrink)
        score = align_step(job, &pose, cut, true);
    leave_field(job->field, &pose);
    for (int lane = 0; lane < count; lane++) {
        candidates[lane].pose = job->steps ? lane_pose(&pose, lane) : candidates[lane].pose;
        candidates[lane].score = score[lane];
    }
}

static void align(const struct alignment *job, struct candidate *candidates, size_t count) {
    for (size_t first = 0; first < count; first += LANES)
        align_lanes(job, candidates + first, (int)MIN(count - first, LANES));
}
