// Aligns one scan with another, with one candidate in each lane: point-to-plane ICP among the
// points whose normals agree, and the shares of points that agree and that contradict.

// Small, as it pulls a partial overlap towards a fuller one.
static const float OVERLAP_POINT_WEIGHT = 0.02f;

// The vector form of ds_range_clearance().
INLINE vf clearance(const struct range_map *map, struct vec3 at) {
    struct vec3 p;
    UNROLL
    for (size_t axis = 0; axis < 3; axis++)
        p.v[axis] =
            dot(all3(&map->to_sensor.rotation[3 * axis]), at) + map->to_sensor.translation[axis];
    vf range = vf_sqrt(dot(p, p)), clear = {0};
    vf scale = 1 / vf_sqrt(vf_max(range * (range + p.v[2]), vf_all(RANGE_FLOOR)));
    vi pixel = {0};
    UNROLL
    for (int axis = 1; axis >= 0; axis--)
        pixel = with_digit(pixel, map->size[axis],
                           (p.v[axis] * scale - map->low[axis]) * map->per_pixel);
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
        clear[lane] = map->clear[pixel[lane]];
    return clear - range;
}

// Writes the float's exponent.
INLINE vf unpack_rarity(vi packed) {
    return (vf)((127 - 2 * (packed >> RARITY_SHIFT & 3)) << 23);
}

// How a point lies on its surfel.
struct contact {
    struct vec3 normal;
    vf height;
    vi over;      // its disc, and not past its boundary
    vf agreement; // from 0 to 1, by distance and by normal
};

INLINE struct contact contact_of(const struct overlap_job *job, const struct lanes_pose *pose,
                                 const struct pairing *pair, struct point normal, float cut) {
    struct vec3 own = all3(normal.v),
                turned = {{dot(pose->row[0], own), dot(pose->row[1], own), dot(pose->row[2], own)}};
    struct contact c = {.normal = unpack_normal(pair->normal, NORMAL_BITS)};
    c.height = dot(c.normal, pair->error);
    vf cosine = dot(turned, c.normal), distance2 = dot(pair->error, pair->error);
    vf height2 = c.height * c.height, past2 = distance2 - SURFEL_RADIUS * SURFEL_RADIUS;
    vf rest = vf_max(1 - vf_max(height2, past2) * (1 / (cut * cut)), vf_all(0));
    vf facing =
        ((job->ranges ? cosine : vf_abs(cosine)) - LEAST_AGREEMENT) * (1 / (1 - LEAST_AGREEMENT));
    c.over = (past2 < height2) & (distance2 < FIELD_WINDOW * FIELD_WINDOW / 4.0f);
    c.agreement = rest * rest * vf_max(facing, vf_all(0));
    return c;
}

INLINE void count_contact(const struct overlap_job *job, const struct lanes_pose *pose,
                          const struct pairing *pair, const struct contact *c, float rarity,
                          vf *shares) {
    shares[OVERLAP_INLIER] += c->agreement;
    shares[OVERLAP_TIGHT] +=
        c->agreement * c->agreement *
        (1 - cost_of(c->height * c->height * (1 / (TIGHT_WIDTH * TIGHT_WIDTH))));
    shares[OVERLAP_DETAIL] += c->agreement * vf_min(vf_all(rarity), unpack_rarity(pair->normal));
    shares[OVERLAP_NEAR_MISS] += vf_where(c->over, vf_max(1 - 4 * c->agreement, vf_all(0)));
    if (!job->ranges)
        return;
    const struct field *field = job->field;
    struct vec3 at =
        plus(times(plus(pair->arm, pose->translation), vf_all(field->cell)), all3(field->origin.v));
    vf margins = clearance(job->ranges, at) * (1 / (FREE_SPACE_MARGIN * field->cell));
    shares[OVERLAP_FREE_SPACE] += vf_min(vf_max(margins - 1, vf_all(0)), vf_all(1));
}

// Adds up either `sys` or `counts`.
INLINE void pair_oriented_points(const struct overlap_job *job, const struct lanes_pose *pose,
                                 float cut, struct lanes_system *sys, vf *shares) {
    struct pairing pairs[VOTER_GROUP];
    struct point places[VOTER_GROUP];
    for (size_t first = 0; first < job->point_count; first += VOTER_GROUP) {
        const struct oriented_point *points = job->points + first;
        size_t count = MIN(job->point_count - first, VOTER_GROUP);
        for (size_t i = 0; i < count; i++)
            places[i] = points[i].at;
        pair_up(job->field, pose, places, count, pairs);
        for (size_t i = 0; i < count; i++) {
            struct contact c = contact_of(job, pose, &pairs[i], points[i].normal, cut);
            if (shares)
                count_contact(job, pose, &pairs[i], &c, points[i].rarity, shares);
            else if (vf_below(vf_all(0), c.agreement))
                add_plane_pull(sys, &pairs[i], c.normal, c.height, c.agreement,
                               OVERLAP_POINT_WEIGHT);
        }
    }
}

static void match_overlap_lanes(const struct overlap_job *job, struct candidate *candidates,
                                int count) {
    struct lanes_pose pose = {0};
    for (int lane = 0; lane < LANES; lane++)
        set_lane_pose(&pose, lane, &candidates[MIN(lane, count - 1)].pose);
    enter_field(job->field, &pose);
    float cut = job->cut;
    for (uint32_t step = 0; step < job->steps; step++, cut *= job->shrink) {
        struct lanes_system sys = {0};
        vf x[6];
        pair_oriented_points(job, &pose, cut, &sys, NULL);
        solve_lanes(&sys, OVERLAP_POINT_WEIGHT, 0.5f, x);
        take_step(&pose, x);
    }
    vf shares[OVERLAP_SHARES] = {0};
    if (!job->steps)
        pair_oriented_points(job, &pose, cut, NULL, shares);
    leave_field(job->field, &pose);
    for (int lane = 0; lane < count; lane++) {
        candidates[lane].pose = job->steps ? lane_pose(&pose, lane) : candidates[lane].pose;
        for (int i = 0; i < OVERLAP_SHARES; i++)
            candidates[lane].evidence[i] = shares[i][lane] / (float)job->point_count;
    }
}

static void match_overlap(const struct overlap_job *job, struct candidate *candidates,
                          size_t count) {
    for (size_t first = 0; first < count; first += LANES)
        match_overlap_lanes(job, candidates + first, (int)MIN(count - first, LANES));
}
