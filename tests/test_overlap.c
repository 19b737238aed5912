// The kernels for two scans, on every instruction set that can run, against plain loops and known
// shapes. tests/python/test_scans.py covers what a user sees.
#include "match/likelihood.h"
#include "propose/point_pairs.h"
#include "support.h"

static const struct kernels *sets[MAX_KERNEL_SETS];
static size_t set_count;

static struct vec random_direction(void) {
    return vec_unit((struct vec){{uniform(-1, 1), uniform(-1, 1), uniform(-1, 1)}});
}

static struct point along(struct vec from, struct vec direction, double length) {
    return point_of(vec_add(from, vec_scale(direction, length)));
}

// A scanner inside a sphere that it sees all of, or a camera that sees a cap of one.
START_TEST(a_range_map_knows_what_was_seen_through) {
    enum { COUNT = 30000, TRIALS = 500 };
    const double least_cosine = _i ? 0.9 : -1, footprint = _i ? 0.03 : 0.15;
    struct vec eye = vec_scale(random_direction(), 5), ahead = random_direction();
    static struct point points[COUNT];
    for (size_t count = 0; count < COUNT;) {
        struct vec ray = random_direction();
        points[count] = along(eye, ray, 2);
        count += vec_dot(ray, ahead) >= least_cosine;
    }
    struct range_map map = ds_range_map(points, COUNT, eye, footprint, context->runtime.scratch);
    int known = 0;
    for (size_t i = 0; i < TRIALS; i++) {
        struct vec ray = vec_unit(vec_sub(vec_of(points[i]), eye));
        known += fabsf(ds_range_clearance(&map, along(eye, ray, 1.5)) - 0.5f) < 1e-3f;
        ck_assert_float_lt(ds_range_clearance(&map, along(eye, ray, 2.01)), 0);
        ck_assert(!_i || ds_range_clearance(&map, along(eye, ray, -1)) < 0);
    }
    ck_assert_int_ge(known, TRIALS - 2);
    ck_assert(isfinite(ds_range_clearance(&map, point_of(eye))));
}
END_TEST

static int32_t digit(double value, int32_t base) {
    return (int32_t)clamp(floor(value), 0, base - 1);
}

// As engine/overlap.h defines it; -1 out of reach.
static int32_t plain_feature(struct vec at, struct vec n, bool oriented) {
    double radius = hypot(at.v[0], at.v[1]), azimuth = atan2(at.v[1], at.v[0]);
    if (radius <= 1 || vec_length(at) >= PAIR_REACH)
        return -1;
    double sign = !oriented && vec_dot(n, at) > n.v[2] / 2 ? -1 : 1;
    const double leans[3] = {n.v[2], n.v[0] * cos(azimuth) + n.v[1] * sin(azimuth),
                             n.v[1] * cos(azimuth) - n.v[0] * sin(azimuth)};
    int32_t key =
        digit(radius, PAIR_REACH) * (2 * PAIR_REACH + 1) + (int32_t)lround(at.v[2]) + PAIR_REACH;
    for (int i = 0; i < 3; i++)
        key = key * PAIR_LEANS +
              digit(sign * leans[i] * LEANS_PER_UNIT + PAIR_LEANS / 2.0, PAIR_LEANS);
    return key * SPINS + digit(fmod(azimuth / (2 * PI) + 1, 1) * SPINS, SPINS);
}

START_TEST(pair_features_match_plain_loops) {
    enum { ROWS = 40, COUNT = ROWS * ROW };
    struct oriented_row rows[ROWS];
    struct pose frame = {ds_rotation_from_vector(random_direction()), random_direction()};
    struct pose32 narrow = ds_pose_narrowed(&frame);
    struct partners partners = {rows, ROWS, 0.3f, _i};
    int32_t plain[COUNT], features[MAX_KERNEL_SETS][COUNT + ROW];
    size_t count = 0, rounded = 0;
    for (size_t i = 0; i < COUNT; i++) {
        struct vec at = vec_scale(random_direction(), uniform(0, 4)), normal = random_direction();
        set_lane(rows[i / ROW].at, i % ROW, point_of(at));
        set_lane(rows[i / ROW].normal, i % ROW, point_of(normal));
        plain[count] = plain_feature(vec_scale(pose_apply(&frame, at), 1 / partners.step),
                                     rotate(&frame.rotation, normal), _i);
        count += plain[count] >= 0;
    }
    for (size_t set = 0; set < set_count; set++) {
        ck_assert_uint_eq(sets[set]->describe_pairs(&partners, &narrow, features[set]), count);
        ck_assert_mem_eq(features[set], features[0], count * sizeof *plain);
    }
    for (size_t i = 0; i < count; i++) {
        ck_assert_int_eq(features[0][i] >> SPIN_BITS, plain[i] >> SPIN_BITS);
        ck_assert_int_le((features[0][i] - plain[i] + 1) & (SPINS - 1), 2);
        rounded += features[0][i] != plain[i];
    }
    ck_assert(count > COUNT / 2 && rounded < count / 16);
}
END_TEST

// Two scans of hills from above, each of two thirds of them, in one frame.
struct hills {
    struct model scans[2];
    struct priors priors;
    struct overlap overlap;
};

static void open_hills(struct hills *hills, bool sighted) {
    enum { COUNT = 12000 };
    struct arena *scratch = context->runtime.scratch;
    for (int side = 0; side < 2; side++) {
        struct cloud cloud = ds_cloud_allocate(COUNT, false, scratch);
        for (; cloud.count < COUNT; cloud.count++) {
            double x = uniform(-1.2, 0.4) + 0.8 * side, y = uniform(-0.8, 0.8);
            cloud.points[cloud.count] = point_of(
                (struct vec){{x, y, 0.15 * sin(5 * x + 3 * y * y) * cos(4 * y + x * x + 1)}});
        }
        ds_model_wrap(&hills->scans[side], cloud, ds_cloud_ball(&cloud, scratch), &context->models);
    }
    struct viewpoint eye = {sighted, {{0, 0, 5}}};
    hills->priors = (struct priors){
        .region = ds_region_unbounded(), .source_viewpoint = eye, .target_viewpoint = eye};
    hills->overlap =
        ds_overlap_open(&hills->scans[0], &hills->scans[1], &hills->priors, &context->runtime);
}

static struct pose32 shaken(double by) {
    struct pose pose = {ds_rotation_from_vector(vec_scale(random_direction(), by)),
                        vec_scale(random_direction(), by)};
    return ds_pose_narrowed(&pose);
}

// Half of what one side adds to the counts of engine/overlap.h.
static void add_plain_shares(const struct overlap *overlap, int side, const struct pose *pose,
                             double cut, double *shares) {
    const struct oriented_scan *own = &overlap->scans[side], *other = &overlap->scans[!side];
    const struct field *field = &other->field;
    for (const struct oriented_point *p = own->points; p < own->points + own->count; p++) {
        struct vec at = pose_apply(pose, vec_of(p->at)),
                   in = vec_scale(vec_sub(at, vec_of(field->origin)), 1 / field->cell);
        int32_t entry = field->entries[grid_index(field->size, digit(in.v[0], field->size[0]),
                                                  digit(in.v[1], field->size[1]),
                                                  digit(in.v[2], field->size[2]))];
        size_t index = (size_t)(entry & FIELD_MAX_SURFELS);
        double share = 0.5 / (double)own->count;
        if (other->ranges)
            shares[OVERLAP_FREE_SPACE] +=
                share * clamp(ds_range_clearance(other->ranges, point_of(at)) /
                                      (FREE_SPACE_MARGIN * field->cell) -
                                  1,
                              0, 1);
        if (index == other->count)
            continue;
        struct vec error = vec_sub(vec_of(field->surfels[index].at), in),
                   normal = vec_of(other->points[index].normal);
        double cosine = vec_dot(normal, rotate(&pose->rotation, vec_of(p->normal))),
               height2 = square(vec_dot(error, normal));
        double past2 = vec_dot(error, error) - square(SURFEL_RADIUS);
        double facing =
            ((other->ranges ? cosine : fabs(cosine)) - LEAST_AGREEMENT) / (1 - LEAST_AGREEMENT);
        double agreement = square(MAX(1 - MAX(height2, past2) / square(cut), 0)) * MAX(facing, 0);
        double rarity =
            pow(4, -(double)((uint32_t)packed_rarity(other->points[index].rarity) >> RARITY_SHIFT));
        shares[OVERLAP_INLIER] += share * agreement;
        shares[OVERLAP_TIGHT] +=
            share * square(agreement) * (1 - ds_point_cost((float)(height2 / square(TIGHT_WIDTH))));
        shares[OVERLAP_DETAIL] += share * agreement * MIN(p->rarity, rarity);
        shares[OVERLAP_NEAR_MISS] += share *
                                     (past2 < height2 && vec_length(error) < FIELD_WINDOW / 2.0) *
                                     MAX(1 - 4 * agreement, 0);
    }
}

START_TEST(overlaps_match_plain_loops_and_converge) {
    enum { COUNT = 21 };
    struct hills hills;
    open_hills(&hills, _i);
    struct candidate start[COUNT], ends[MAX_KERNEL_SETS][COUNT];
    for (size_t i = 0; i < COUNT; i++)
        start[i] = (struct candidate){.pose = shaken(i < COUNT / 2 ? 0.04 : 0.3)};
    ds_match(&hills.overlap.base, (struct match_level){.extra_points = 1 << 20, .reach = 2.5f},
             (struct candidates){start, COUNT});
    for (size_t i = 0; i < COUNT; i++) {
        double shares[OVERLAP_SHARES] = {0};
        struct pose pose = ds_pose_widened(&start[i].pose), back = ds_pose_inverse(&pose);
        add_plain_shares(&hills.overlap, 0, &pose, 1.5, shares);
        add_plain_shares(&hills.overlap, 1, &back, 1.5, shares);
        for (int k = 0; k < OVERLAP_SHARES; k++)
            ck_assert_double_eq_tol(start[i].evidence[k], shares[k], 0.003);
    }
    for (size_t set = 0; set < set_count; set++) {
        context->runtime.kernels = sets[set];
        ds_match(&hills.overlap.base, (struct match_level){512, 512, 4, 3, 0},
                 (struct candidates){memcpy(ends[set], start, sizeof start), COUNT});
        ck_assert_mem_eq(ends[set], ends[0], sizeof start);
    }
    struct pose32 truth = shaken(0);
    for (size_t i = 0; i < COUNT / 2; i++) {
        ck_assert_float_lt(pose32_gap2(&ends[0][i].pose, &truth, 1), 0.005f * 0.005f);
        ck_assert(ends[0][i].evidence[OVERLAP_INLIER] > 0.4 &&
                  ends[0][i].evidence[OVERLAP_FREE_SPACE] == 0);
    }
}
END_TEST

START_TEST(the_vote_proposes_the_truth_on_any_number_of_threads) {
    enum { PARTS = 60, ROOM = PARTS * PICKS_PER_PART };
    struct hills hills;
    open_hills(&hills, _i);
    struct candidate items[2][ROOM];
    struct candidates candidates[2] = {{items[0], 0}, {items[1], 0}};
    for (int i = 0; i < 2; i++) {
        ck_assert_int_eq(dses_context_set_threads(context, 1 + 2 * i), DSES_OK);
        ds_vote_point_pairs(&hills.overlap, NULL, (struct pair_level){PARTS, 700}, &candidates[i]);
    }
    ck_assert_uint_eq(candidates[0].count, candidates[1].count);
    ck_assert_mem_eq(items[0], items[1], candidates[0].count * sizeof **items);
    struct pose32 truth = shaken(0);
    size_t right = 0;
    for (size_t i = 0; i < candidates[0].count; i++)
        right += pose32_gap2(&items[0][i].pose, &truth, 1) < 0.2f * 0.2f;
    ck_assert_uint_ge(right, PARTS / 8);
}
END_TEST

void add_tests(TCase *tests) {
    set_count = ds_kernels_available(sets);
    tcase_add_loop_test(tests, a_range_map_knows_what_was_seen_through, 0, 2);
    tcase_add_loop_test(tests, pair_features_match_plain_loops, 0, 2);
    tcase_add_loop_test(tests, overlaps_match_plain_loops_and_converge, 0, 2);
    tcase_add_loop_test(tests, the_vote_proposes_the_truth_on_any_number_of_threads, 0, 2);
}
